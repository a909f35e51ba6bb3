"""Runs Windows' Python, with Lineside's Windows wheels, under Wine on Linux.

    python packaging/wine.py install            makes build/wine; needs micromamba and the network
    python packaging/wine.py ARGUMENT...        runs that Python, as in: -m lineside self-test

It needs Debian's wine, wine64 and binutils-mingw-w64-x86-64. `install` takes wheels only, so it also shows that every
dependency has one for Windows.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / "build" / "wine"
PYTHON, PREFIX = HOME / "python", HOME / "prefix"
SYSTEM = PREFIX / "drive_c" / "windows" / "system32"
VERSION = "3.11"  # later ones call a function that Wine 8 lacks
# Linux's pip skips what a package needs only on Windows.
ONLY_ON_WINDOWS = ("colorama", "tzdata", "pefile", "pywin32-ctypes")
# Wine has no network drives. It takes a share's path for a folder in its prefix, and calls no host.
SHARE = "lineside.invalid", "data"


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "WINE"))}
    return kept | {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        # Microsoft's C runtime; no offers to fetch .NET or Gecko; no menu entries; no debugger for a crash to wait for.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=;winemenubuilder.exe=d;winedbg.exe=d",
        "WINEPATH": windows_path(PYTHON / "Library" / "bin"),  # conda's libraries, such as SQLite
        # Wine passes these on without their first word. Qt's own plug-in for Windows crashes in Wine 8.
        "WINEQT_QPA_PLATFORM": "offscreen",
        "WINEQT_QPA_FONTDIR": windows_path(ROOT / "resources" / "fonts"),
        "PYTHONPATH": windows_path(ROOT / "app"),
        "PYTHONPYCACHEPREFIX": windows_path(HOME / "pycache"),  # or Linux's pytest would find Windows' paths in its own
        "LINESIDE_TEST_SHARE": "\\\\" + "\\".join(SHARE),
    }


def wine(*words: object) -> int:
    """Run a Windows program, and return its exit status. Python cannot open its streams there unless they are pipes."""
    # Debian's `wine` is a script that first complains of the missing 32-bit half.
    command = [shutil.which("wine64", path="/usr/lib/wine") or "wine", *map(str, words)]
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=environment(), **streams) as process:
        while block := process.stdout.read1():
            sys.stdout.buffer.write(block)
            sys.stdout.buffer.flush()
    return process.returncode


def run(*words: object) -> None:
    if subprocess.call([str(word) for word in words]):
        sys.exit(f"This failed: {' '.join(map(str, words))}")


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    return [*project["dependencies"], *extras["test"], *extras["bundle"], *ONLY_ON_WINDOWS]


def install_python() -> None:
    conda = "--quiet", "--yes", "--platform=win-64", "--override-channels", "--channel=conda-forge"
    run("micromamba", "create", *conda, "--prefix", PYTHON, f"python={VERSION}", "ucrt", "icu")
    wheels = "--only-binary=:all:", "--platform=win_amd64", f"--python-version={VERSION}"
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", "--upgrade"
    run(*pip, *wheels, "--target", PYTHON / "Lib" / "site-packages", *requirements())


def install_prefix() -> None:
    if wine("winecfg", "-v", "win10"):
        sys.exit("Wine could not make its prefix.")
    PREFIX.joinpath("dosdevices", "unc", *SHARE).mkdir(parents=True)
    # Wheels written in Rust need this library of Windows'. The stand-in is for Wine alone, and is never shipped.
    exports = HOME / "bcryptprimitives.def"
    exports.write_text("LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n", "utf-8")
    run("x86_64-w64-mingw32-ld", "--shared", "-e", 0, exports, "-o", SYSTEM / "bcryptprimitives.dll")


def install() -> None:
    """Make `HOME` afresh, unless it was made by this very script for the same requirements."""
    stamp, wanted = HOME / "installed", "\n".join([*requirements(), Path(__file__).read_text("utf-8")])
    if stamp.exists() and stamp.read_text("utf-8") == wanted:
        return
    if missing := [name for name in ("wine", "x86_64-w64-mingw32-ld", "micromamba") if not shutil.which(name)]:
        sys.exit(f"Install {', '.join(missing)} first. See docs/developers/windows.md.")
    shutil.rmtree(HOME, ignore_errors=True)
    HOME.mkdir(parents=True)
    with ThreadPoolExecutor() as pool:
        for part in [pool.submit(install_python), pool.submit(install_prefix)]:
            part.result()
    # As on Windows 10, the system has ICU, for Qt, and Microsoft's C runtime. The built folder carries neither.
    for library in [*PYTHON.glob("Library/bin/icu*.dll"), PYTHON / "Library" / "bin" / "ucrtbase.dll"]:
        library.rename(SYSTEM / library.name)
    stamp.write_text(wanted, "utf-8")


def main(arguments: list[str]) -> int:
    if arguments == ["install"]:
        install()
        return 0
    if not arguments or not (HOME / "installed").exists():
        sys.exit(__doc__)
    return wine(PYTHON / "python.exe", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
