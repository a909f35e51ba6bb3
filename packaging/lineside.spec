"""PyInstaller's recipe for the self-contained folder. `bundle.py` runs it, with the icon's path as its argument."""

import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, get_package_paths

sys.path.insert(0, SPECPATH)
from notices import foreign_modules
from trimming import MODULES, is_wanted

ROOT = Path(SPECPATH).parent
ICON = sys.argv[1] if sys.platform in ("win32", "darwin") else None
# PyInstaller follows import statements. These packages import their own modules by name, or from compiled code.
BY_NAME = ("lineside", "attr", "attrs", "charset_normalizer", "dateutil", "pyogrio", "rasterio")


def modules_of(package):
    """Return the names of a package's modules, from its files, so that none need be imported."""
    parent, folder = map(Path, get_package_paths(package))
    files = (path.relative_to(parent) for path in folder.rglob("*") if path.suffix in (".py", ".so", ".pyd"))
    names = {".".join([*path.parent.parts, path.name.partition(".")[0]]).removesuffix(".__init__") for path in files}
    return sorted(name for name in names if not any(f"{name}.".startswith(f"{each}.") for each in MODULES))


own_files = [(str(ROOT / name), f"lineside/_bundled/{name}") for name in ("docs", "resources", "sample_surveys")]
found = Analysis(
    [str(ROOT / "app" / "lineside" / "__main__.py")],
    pathex=[str(ROOT / "app")],
    hiddenimports=[name for package in BY_NAME for name in modules_of(package)],
    datas=own_files + [file for package in ("pyogrio", "rasterio", "ezdxf") for file in collect_data_files(package)],
    excludes=[*MODULES, *foreign_modules()],
    optimize=0,  # a rule's docstring is its explanation to the user
)
archive = PYZ(found.pure)
# On Windows a program either has a console, which the commands need, or never opens one.
consoles = {"lineside": sys.platform != "darwin"} | ({"lineside-window": False} if sys.platform == "win32" else {})
programs = [
    EXE(archive, found.scripts, name=name, console=console, icon=ICON, exclude_binaries=True, upx=False)
    for name, console in consoles.items()
]
files = [entry for entry in (*found.binaries, *found.datas) if is_wanted(entry[0])]
folder = COLLECT(*programs, files, name="lineside", upx=False)
if sys.platform == "darwin":
    BUNDLE(folder, name="lineside.app", icon=ICON)
