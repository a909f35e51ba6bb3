"""Installs Lineside into .venv and opens the sample. `python packaging/start.py test` runs the tests instead."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
SAMPLE = ROOT / "sample_surveys" / "s-bane"


def run(*command: object) -> int:
    return subprocess.call([str(word) for word in command], cwd=ROOT)


def install(target: str) -> None:
    """Skipped once it is done for this pyproject.toml, so that later starts need no network."""
    stamp, wanted = VENV / f"installed{target}", f"{ROOT}\n{(ROOT / 'pyproject.toml').read_text('utf-8')}"
    if stamp.exists() and stamp.read_text("utf-8") == wanted:
        return
    print(f"Installing into {VENV}. The first time takes a minute or two.", flush=True)
    if run(sys.executable, "-m", "venv", VENV):
        sys.exit("Could not make .venv. On Debian and Ubuntu, install python3-venv.")
    if run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target):
        sys.exit("The installation failed; pip says why above. It needs the network, this once.")
    stamp.write_text(wanted, "utf-8")


def has_screen() -> bool:
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install(".[test]")
        return run(
            PYTHON,
            "-m",
            "pytest",
            "--quiet",
            "--numprocesses=auto",
            "--maxprocesses=4",
            "--dist=worksteal",
            "-m=not slow",  # a later -m takes its place
            *arguments[1:],
        )
    if arguments:
        sys.exit("usage: python packaging/start.py [test]")
    install(".")
    lineside = PYTHON, "-m", "lineside"
    if has_screen():
        return run(*lineside, SAMPLE)
    print("There is no screen, so the sample is checked and exported here. Its faults are deliberate.\n", flush=True)
    if run(*lineside, "check", SAMPLE) > 1:  # 1 only says that it found the faults
        return 2
    output = ROOT / "output"
    output.mkdir(exist_ok=True)
    print(flush=True)
    return run(*lineside, "export", SAMPLE, "--route-book", output / "route-book.pdf", "--vtd", output / "vtd.xlsx")


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        sys.exit("Lineside needs Python 3.11 or newer.")
    sys.exit(main(sys.argv[1:]))
