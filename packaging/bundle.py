"""Builds a folder that runs Lineside with no Python and no network, then runs `lineside self-test` inside it."""

import argparse
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "app"


def draw_icon(path: Path) -> None:
    """The window's own icon. PyInstaller turns it into .ico or .icns."""
    from PySide6.QtGui import QGuiApplication

    from lineside.ui.icons import application_icon

    application = QGuiApplication(["bundle", "-platform", "offscreen"])
    if not application_icon().pixmap(256).save(str(path)):
        sys.exit(f"Could not write {path}.")
    application.shutdown()


def freeze(out: Path, work: Path, icon: Path) -> None:
    words = [sys.executable, "-m", "PyInstaller", str(ROOT / "packaging" / "lineside.spec"), "--noconfirm"]
    words += ["--log-level=WARN", f"--distpath={out}", f"--workpath={work}", "--", str(icon)]
    if subprocess.call(words, cwd=work, env={**os.environ, "PYTHONPATH": str(SOURCE)}):
        sys.exit("The build failed; PyInstaller says why above.")


def self_test(folder: Path) -> int:
    """Run it away from the checkout, and with nothing in the environment that could lead it to a Python."""
    with TemporaryDirectory() as empty:
        environment = {"PATH": empty}
        if sys.platform == "win32":
            environment |= {"SYSTEMROOT": os.environ["SYSTEMROOT"], "TEMP": empty, "USERPROFILE": empty}
            environment |= {name: value for name, value in os.environ.items() if "QT_QPA_" in name}  # for Wine
        status = subprocess.call([folder / "lineside", "self-test"], cwd=empty, env=environment)
        if sys.platform == "win32" and not status:
            # As after a double click, it is given no streams to print to.
            words = [folder / "lineside-window", "self-test", "--only=window"]
            status = subprocess.call(words, cwd=empty, env=environment, creationflags=subprocess.DETACHED_PROCESS)
            print("The program with no console", "FAILED." if status else "opened its window.")
        return status


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="where the folder `lineside` is made")
    out = parser.parse_args().out.resolve()
    if not find_spec("PyInstaller"):
        sys.exit('PyInstaller is missing. Run: pip install ".[bundle]"')
    sys.path.insert(0, str(SOURCE))
    from notices import gnu_texts, write_notices

    folder = out / "lineside"
    if folder.exists() and not (folder / "_internal").is_dir():
        sys.exit(f"{folder} is not an earlier build, and would be replaced. Give another --out.")
    gnu_texts()  # a missing one should not cost a whole build
    print(f"Building {folder}. It takes a few minutes.", flush=True)
    work = ROOT / "build" / "bundle" / sys.platform  # PyInstaller reuses what has not changed since the last build
    work.mkdir(parents=True, exist_ok=True)
    draw_icon(icon := work / "lineside.png")
    freeze(out, work, icon)
    shutil.copy(icon, folder)
    write_notices(folder / "licences", work / "lineside" / "COLLECT-00.toc")
    size = sum(path.lstat().st_size for path in folder.rglob("*"))
    print(f"Built {folder}: {size / 1e6:.0f} MB.", flush=True)
    return self_test(folder)


if __name__ == "__main__":
    sys.exit(main())
