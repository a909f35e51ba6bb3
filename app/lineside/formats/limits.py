"""Limits on size and nesting, well above real files, and the reading of zip archives within them."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder

from lineside.errors import InputError
from lineside.language import tr

MEGABYTE = 1_000_000
LARGEST_FILE = 500 * MEGABYTE  # of those that are read whole, and of what an archive unpacks to
LARGEST_GIS_FILE = 2000 * MEGABYTE  # a GeoPackage, or one part of a Shapefile: only one layer is read
DEEPEST_XML = 100
DEEPEST_BLOCK = 20
MOST_SHAPES = 2_000_000
MOST_VERTICES = 20_000_000
MOST_MEMBERS = 10_000
TIGHTEST_PACKING = 500  # a table of blank-padded text reaches about 200, and deflate at most 1032
_SMALL = 20 * MEGABYTE  # harmless however it is packed


def check_size(path: Path, largest: int | None = None) -> None:
    largest = largest or LARGEST_FILE
    if path.stat().st_size > largest:
        raise InputError(
            tr("it is larger than {size} MB. Cut it down to the line's corridor.", size=largest // MEGABYTE)
        )


def too_many_shapes() -> InputError:
    return InputError(tr("it holds too many shapes, or nests them too deeply. Export only what the line needs."))


class ShallowTree(TreeBuilder):
    """An XML tree builder that stops the parser at the first element that lies too deep."""

    depth = 0

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        self.depth += 1
        if self.depth > DEEPEST_XML:
            raise InputError(tr("it is nested over {depth} deep. Export it again.", depth=DEEPEST_XML))
        return super().start(tag, attrs)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag)


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive that is within the limits.

    Read its members with `unpacked`, and never use their names as paths.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if (
                len(members) > MOST_MEMBERS
                or size > min(LARGEST_FILE, max(_SMALL, TIGHTEST_PACKING * path.stat().st_size))
                # The other methods unpack without bound, whatever size is stated.
                or any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members)
            ):
                raise InputError(tr("it is too large or too tightly packed. Unpack it, and open the file itself."))
            yield archive
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(tr("it is damaged, locked or not a zip archive. Pack it again.")) from error


def members_ending(archive: zipfile.ZipFile, *endings: str) -> list[str]:
    names = (name for name in archive.namelist() if not name.startswith("__MACOSX"))
    return [name for name in names if name.lower().endswith(endings)]


def unpacked(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)
