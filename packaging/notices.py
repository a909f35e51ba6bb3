"""Gathers the licence notices of all that the self-contained folder holds, from what is installed."""

import ast
import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
KEPT = PROJECT.parent / "packaging" / "licences"  # the notices of packages whose wheels carry none
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice|authors", re.IGNORECASE)
CODE = {".py", ".pyc", ".pyi", ".so", ".pyd", ".dll", ".dylib"}
# Qt's wheels do not carry the texts that the LGPL obliges us to pass on. Debian keeps them in the second folder.
GNU_TEXTS = ("LGPL-3", "GPL-3", "LGPL-2.1")
GNU_FOLDERS = (PROJECT.parent / "build" / "licences", Path("/usr/share/common-licenses"))

PREFACE = """\
Lineside is built with the software listed below. Each folder here holds the notices of one package.

Qt, PySide6 and Shiboken6 {qt} are copyright The Qt Company Ltd. and others, and are used, unchanged, under the GNU
Lesser General Public License, version 3: see LGPL-3.txt and GPL-3.txt. They are separate shared libraries under
_internal. You may replace them with your own compatible builds, and reverse engineer Lineside to debug such a change.
Their source is at https://download.qt.io/official_releases/ (qt and QtForPython), and the notices of the code
within Qt are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.

GEOS, which comes with shapely, pyogrio and rasterio, is likewise a replaceable shared library, under the GNU Lesser
General Public License, version 2.1: see LGPL-2.1.txt. Its source is at https://libgeos.org.

The font Roboto is copyright Google Inc., under the Apache License 2.0: see Roboto.txt.

"""


def dependencies() -> list[metadata.Distribution]:
    """Those that pyproject.toml names, and theirs in turn."""
    waiting = [Requirement(text) for text in tomllib.loads(PROJECT.read_text("utf-8"))["project"]["dependencies"]]
    seen: set[tuple[str, str]] = set()
    while waiting:
        wanted = waiting.pop()
        name = canonicalize_name(wanted.name)
        for extra in {"", *wanted.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                needs = map(Requirement, metadata.requires(name) or [])
                waiting += [need for need in needs if not need.marker or need.marker.evaluate({"extra": extra})]
    return [metadata.distribution(name) for name in sorted({name for name, _ in seen})]


def foreign_modules() -> list[str]:
    """Installed, but no dependency. They are kept out, so that the notices cover all that is in."""
    # PyInstaller handles setuptools and its own modules itself.
    ours = {canonicalize_name(each.name) for each in dependencies()} | {"lineside", "pyinstaller", "setuptools"}
    owners = metadata.packages_distributions().items()
    return [name for name, its in owners if name.isidentifier() and ours.isdisjoint(map(canonicalize_name, its))]


def gnu_texts() -> list[Path]:
    found = []
    for name in GNU_TEXTS:
        paths = [folder / name for folder in GNU_FOLDERS if (folder / name).is_file()]
        if not paths:
            sys.exit(f"The text of the GNU {name} must go with the folder. Save it as {GNU_FOLDERS[0] / name}.")
        found.append(paths[0])
    return found


def write_notices(folder: Path, collected: Path) -> None:
    """`collected` is PyInstaller's list of the files that it took."""
    folder.mkdir()
    for text in gnu_texts():
        shutil.copy(text, folder / f"{text.name}.txt")
    lines = [_package(each, folder) for each in [*dependencies(), metadata.distribution("pyinstaller")]]
    shutil.copy(PROJECT.parent / "resources" / "fonts" / "LICENSE.txt", folder / "Roboto.txt")
    python = [Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), *Path(sys.base_prefix).glob("LICENSE*.txt")]
    shutil.copy(next(filter(Path.is_file, python)), folder / "Python.txt")
    lines.append(f"Python {sys.version.split()[0]}: Python.txt")
    (files,) = ast.literal_eval(collected.read_text("utf-8"))
    libraries = [path for _, path, kind in files if kind == "BINARY"]
    lines += _conda_packages(folder, libraries) + _system_libraries(folder / "system", libraries)
    preface = PREFACE.format(qt=metadata.version("PySide6-Essentials"))
    (folder / "README.txt").write_text(preface + "\n".join(lines) + "\n", "utf-8")


def _package(package: metadata.Distribution, folder: Path) -> str:
    """Copies its notices, and gives its line in the list."""
    own = folder / package.name
    own.mkdir()
    (own / "METADATA.txt").write_text(package.read_text("METADATA") or package.read_text("PKG-INFO") or "", "utf-8")
    for file in package.files or []:
        if NOTICE.search(str(file)) and file.suffix not in CODE and ".." not in file.parts:
            target = own.joinpath(*file.parts[1:] or file.parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file.locate(), target)
    if (kept := KEPT / f"{package.name}.txt").is_file():
        shutil.copy(kept, own / "LICENSE.txt")
    facts = package.metadata
    classes = [text.split(" :: ")[-1] for text in facts.get_all("Classifier", []) if text.startswith("License")]
    stated = facts.get("License-Expression") or ", ".join(classes) or facts.get("License") or "see its folder"
    return f"{package.name} {package.version}: {stated.splitlines()[0]}"


def _conda_packages(folder: Path, libraries: list[str]) -> list[str]:
    """A Python from conda has its libraries, such as OpenSSL, in packages with notices of their own."""
    lines, taken = [], set(map(Path, libraries))
    for record in sorted(Path(sys.base_prefix).glob("conda-meta/*.json")):
        package = json.loads(record.read_text("utf-8"))
        if any(Path(sys.base_prefix, file) in taken for file in package["files"]):
            if (notices := Path(package["extracted_package_dir"], "info", "licenses")).is_dir():
                shutil.copytree(notices, folder / "conda" / package["name"])
            lines.append(f"{package['name']} {package['version']}, in conda: {package.get('license')}")
    return lines


def _system_libraries(folder: Path, libraries: list[str]) -> list[str]:
    """PyInstaller also takes the libraries of the system that the wheels link to."""
    homes = (sys.prefix, sys.base_prefix) if sys.base_prefix != "/usr" else (sys.prefix,)
    homes += tuple(str(Path(home).resolve()) for home in homes)
    taken = sorted(Path(path) for path in libraries if not path.startswith(homes))
    owners: dict[str, str] = {}
    if taken and shutil.which("dpkg-query"):
        query = ["dpkg-query", "--search", *(f"*/{path.resolve().name}" for path in taken)]
        answer = subprocess.run(query, capture_output=True, text=True, check=False).stdout
        owners = {line.rpartition("/")[2]: line.partition(":")[0] for line in answer.splitlines()}
    folder.mkdir()
    lines = []
    for path in taken:
        owner = owners.get(path.resolve().name, "")
        if owner and (notice := Path("/usr/share/doc", owner, "copyright")).is_file():
            shutil.copy(notice, folder / f"{owner}.txt")
            lines.append(f"{path.name}: system/{owner}.txt")
        else:
            print(f"warning: found no licence notice for {path}. Add it before you pass the folder on.")
            lines.append(f"{path.name}: no notice was found")
    return lines
