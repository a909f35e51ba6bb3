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

# PyInstaller follows import statements. Lineside imports its books, kinds and readers by name; the others
# import from compiled code, or carry tables and fonts.
BY_NAME = ("lineside", "pyogrio", "rasterio")
WITH_DATA = ("pyogrio", "rasterio", "ezdxf")
# Libraries import these if they happen to be installed. Lineside needs none, and the notices would not cover them.
UNWANTED = ("requests", "tkinter", "readline", "PySide6.QtNetwork", "PySide6.QtDesigner")


def draw_icon(path: Path) -> None:
    """The window's own icon. PyInstaller turns it into .ico or .icns."""
    from PySide6.QtGui import QGuiApplication

    from lineside.ui.icons import application_icon

    application = QGuiApplication(["bundle", "-platform", "offscreen"])
    if not application_icon().pixmap(256).save(str(path)):
        sys.exit(f"Could not write {path}.")
    application.shutdown()


def freeze(out: Path, work: Path, icon: Path, excluded: list[str]) -> None:
    words = [sys.executable, "-m", "PyInstaller", str(SOURCE / "lineside" / "__main__.py"), "--name=lineside"]
    words += ["--onedir", "--noconfirm", "--noupx", "--log-level=WARN"]
    words += ["--optimize=0"]  # a rule's docstring is its explanation to the user
    words += [f"--distpath={out}", f"--workpath={work}", f"--specpath={work}", f"--paths={SOURCE}"]
    words += [f"--collect-submodules={name}" for name in BY_NAME]
    words += [f"--collect-data={name}" for name in WITH_DATA]
    words += [f"--exclude-module={name}" for name in excluded]
    for name in "docs", "resources", "sample_surveys":
        words.append(f"--add-data={ROOT / name}{os.pathsep}lineside/_bundled/{name}")
    if sys.platform == "win32":  # the commands need a console, and a double click should not leave one open
        words += [f"--icon={icon}", "--hide-console=hide-early"]
    elif sys.platform == "darwin":
        words += [f"--icon={icon}", "--windowed"]
    if subprocess.call(words, cwd=work, env={**os.environ, "PYTHONPATH": str(SOURCE)}):
        sys.exit("The build failed; PyInstaller says why above.")


def self_test(folder: Path) -> int:
    """Away from the checkout, and with nothing in the environment that could lead it to a Python."""
    with TemporaryDirectory() as empty:
        environment = {"PATH": empty}
        if sys.platform == "win32":
            environment |= {"SYSTEMROOT": os.environ["SYSTEMROOT"], "TEMP": empty, "USERPROFILE": empty}
        return subprocess.call([folder / "lineside", "self-test"], cwd=empty, env=environment)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="where the folder `lineside` is made")
    out = parser.parse_args().out.resolve()
    if not find_spec("PyInstaller"):
        sys.exit('PyInstaller is missing. Run: pip install ".[bundle]"')
    sys.path.insert(0, str(SOURCE))
    from notices import foreign_modules, gnu_texts, write_notices

    folder = out / "lineside"
    if folder.exists() and not (folder / "_internal").is_dir():
        sys.exit(f"{folder} is not an earlier build, and would be replaced. Give another --out.")
    gnu_texts()  # a missing one should not cost a whole build
    print(f"Building {folder}. It takes a few minutes.", flush=True)
    with TemporaryDirectory() as name:
        work = Path(name)
        icon = work / "lineside.png"
        draw_icon(icon)
        freeze(out, work, icon, [*UNWANTED, *foreign_modules()])
        shutil.copy(icon, folder)
        write_notices(folder / "licences", work / "lineside" / "COLLECT-00.toc")
    size = sum(path.lstat().st_size for path in folder.rglob("*"))
    print(f"Built {folder}: {size / 1e6:.0f} MB.", flush=True)
    return self_test(folder)


if __name__ == "__main__":
    sys.exit(main())
