"""Finds the files of a survey folder by their stems."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from pathlib import Path

from lineside.errors import InputError
from lineside.formats.point_cloud.clouds import is_cloud
from lineside.formats.raster.terrain import is_tile
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.whole_files import is_whole
from lineside.formats.tabular.tables import unreadable
from lineside.formats.tabular.vocabulary import stem_of
from lineside.language import tr

SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
# What other programs leave beside a file, and papers about it. None of them holds survey data.
_COMPANIONS = {
    *SHAPEFILE_PARTS,
    *(".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".qml", ".qgz", ".qgs", ".sld", ".lyr", ".csvt", ".tfw", ".lax"),
    *(".gpkg-wal", ".gpkg-shm", ".gpkg-journal", ".bak", ".pdf", ".png", ".jpg", ".md"),
}


def without_parts(paths: Sequence[Path]) -> list[Path]:
    """The files, less those that belong to a Shapefile among them."""
    shapes = {path.with_suffix("") for path in paths if path.suffix.lower() == ".shp"}
    return [path for path in paths if path.suffix.lower() not in SHAPEFILE_PARTS or path.with_suffix("") not in shapes]


def files_by_stem(folder: Path, stems: Collection[str], reading: Reading) -> dict[str, Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except OSError as error:
        raise unreadable(folder, error) from error
    found: dict[str, Path] = {}
    strays: list[tuple[Path, str]] = []
    for path in paths:
        stem, suffix = stem_of(path.stem), path.suffix.lower()
        if suffix in _COMPANIONS or suffix.endswith("~") or path.is_dir() or is_tile(path) or is_cloud(path):
            continue
        if stem not in stems:
            strays += [(path, meant) for meant in get_close_matches(stem.partition(".")[0], stems, 1, 0.75)]
        elif found.setdefault(stem, path) != path:
            message = tr(
                "{folder}: both {first} and {second} hold the {stem}. Remove or rename one.",
                folder=folder,
                first=found[stem].name,
                second=path.name,
                stem=stem,
            )
            raise InputError(message)
    for path in paths:
        if path.suffix.lower() in SHAPEFILE_PARTS and path.stem.lower() in set(stems) - {*found, "cloud"}:
            raise InputError(tr("{path}: its .shp file is missing. Copy all the parts of the Shapefile.", path=path))
    if "tracks" in stems and "tracks" not in found:
        whole = [path for path in paths if path.stem.lower() not in stems and is_whole(path)]
        if len(whole) == 1:  # nothing else can be meant
            found["tracks"] = whole[0]
            strays = [stray for stray in strays if stray[0] != whole[0]]
            reading.note(str(whole[0]), tr("no file is named tracks, so the tracks are read from this one."))
    for path, meant in strays:
        if meant == "cloud" and any(map(is_cloud, paths)):
            continue
        if meant not in found and not (meant == "terrain" and any(map(is_tile, paths))):
            reading.warn(str(path), tr("it is not read. If it holds the {stem}, name it so.", stem=meant))
    return found
