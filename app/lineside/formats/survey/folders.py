"""Lists the files of a survey folder, and tells those that are no survey from the rest."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from lineside.formats.registry import HEAD, format_of, head_of
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.text import unreadable
from lineside.formats.vector.gis_file_checks import SHAPEFILE_PARTS
from lineside.model.kinds import KINDS

# What other programs keep beside a file, and what says nothing but what the folder is.
_COMPANIONS = {
    *(".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".qml", ".qgz", ".qgs", ".sld", ".lyr", ".csvt", ".tfw", ".lax"),
    *(".ovr", ".aux", ".msk", ".gpkg-wal", ".gpkg-shm", ".gpkg-journal", ".bak", ".md", ".prj", ".cpg"),
}
_LITTER = re.compile(
    r"[.~].*|.*~|__macosx|thumbs\.db|desktop\.ini|.*\.\w{3,7}\.(xml|cache)|(readme|note|licen[cs]e)(\.txt)?"
)
_PAPERS = {
    *(".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".msg", ".eml", ".html", ".htm", ".lnk", ".log"),
    *(".png", ".jpg", ".jpeg", ".gif", ".bmp", ".heic", ".webp", ".svg", ".mp4", ".mov", ".avi", ".mp3", ".m4a"),
    *(".py", ".pyc", ".sh", ".bat", ".ps1", ".exe", ".lock"),
}
_EXPORTED_LAYERS = "tracks", "track_names", "leaders", "notice", "about", "findings", "sight_lines", "removed"
_STAMP = re.compile(rb"[ ,;]Lineside \d+\.\d+\.\d|creator=.Lineside")  # as in `Made with: Lineside 0.1.0`


def without_parts(paths: Sequence[Path]) -> list[Path]:
    """The files, less those that belong to a Shapefile among them."""
    shapes = {path.with_suffix("") for path in paths if path.suffix.lower() == ".shp"}
    return [path for path in paths if path.suffix.lower() not in SHAPEFILE_PARTS or path.with_suffix("") not in shapes]


def entries_of(folder: Path, context: ImportContext) -> list[Path]:
    """The files and folders in it, less companions and what the user leaves out."""
    try:
        paths = sorted(path for path in folder.iterdir() if not _LITTER.fullmatch(path.name.lower()))
    except OSError as error:
        raise unreadable(folder, error) from error
    paths = [path for path in without_parts(paths) if path.suffix.lower() not in _COMPANIONS]
    return [path for path in paths if not context.is_ignored(str(path))]


def files_under(folder: Path, context: ImportContext, seen: set[str] | None = None) -> Iterator[Path]:
    """Yield the files in a folder, at any depth. A link that leads back is followed once."""
    seen = {os.path.realpath(folder.parent)} if seen is None else seen
    if (real := os.path.realpath(folder)) not in seen:
        seen.add(real)
        for path in entries_of(folder, context):
            yield from files_under(path, context, seen) if path.is_dir() and not format_of(path) else [path]


def is_document(path: Path) -> bool:
    """Return whether a file's ending shows it to be a document, a picture, a recording or a program's own."""
    return path.suffix.lower() in _PAPERS


def is_exported_layer(name: str) -> bool:
    """Return whether Lineside gives this name to a layer of a drawing or GeoPackage that it exports."""
    return name.lower() in {*KINDS, *_EXPORTED_LAYERS} or name.startswith(("REVISION_", "SCHEMATIC_"))


def is_deliverable(path: Path) -> bool:
    """Whether Lineside exported this file. Track data as CSV has its stamp in the first file of a set."""
    firsts = (path.with_stem(path.stem[: dash.start()]) for dash in re.finditer("(?<=.)-", path.stem))
    return any(map(_is_stamped, [path, *firsts]))


def _is_stamped(path: Path) -> bool:
    head = head_of(path)
    if path.suffix.lower() == ".xlsx":
        with (
            suppress(OSError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error),
            zipfile.ZipFile(path) as book,
            book.open("xl/sharedStrings.xml") as texts,
        ):
            head = texts.read(HEAD).replace(b">", b" ")
    return bool(_STAMP.search(head))
