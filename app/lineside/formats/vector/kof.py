"""Reads the points and lines of a KOF file, Norway's format for land surveys (version 2.0).

Block 01 states the CRS and the axis order, block 05 is a point, and block 09 starts or ends a line.
Columns are fixed, but many writers stray.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import cycle
from pathlib import Path

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.tabular.tables import clean_cell
from lineside.formats.text import read_text
from lineside.formats.vector.curves import arc_through, arcs_through, spline_through
from lineside.formats.vector.drawing import Drawing, Feature, line_through
from lineside.geometry.crs import fits_only_swapped
from lineside.language import tr
from lineside.model.quantities import parse_number
from lineside.progress import checkpoint

_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?", re.ASCII)
_NAME, _CODE, _FIRST, _SECOND, _HEIGHT = slice(4, 14), slice(15, 23), slice(24, 36), slice(37, 48), slice(49, 57)
_GAPS = 3, 14, 23, 36, 48, 57
# The EPSG code for each of SOSI's numbers.
_SYSTEMS = {
    **{code: 27390 + code for code in range(1, 9)},  # NGO 1948
    **{code: 25810 + code for code in range(19, 27)},  # EUREF89 UTM 29 to 36
    **{code: 23000 + code for code in range(31, 37)},  # ED50 UTM
    **{code: 32570 + code for code in range(59, 67)},  # WGS 84 UTM 29 to 36
    **{code: 4900 + code for code in range(205, 231)},  # NTM 5 to 30
    **{9: 4817, 73: 3035, 74: 3034, 84: 4258, 184: 4326, 300: 3857},
}
_LINE_CODE = re.compile(r" 09[\s_.]*([789]\d)(\s|$)")
_SPLINE, _ARC, _SWARM, _CLOSE, _END = 92, 93, 94, 96, 99
_OBSERVATIONS = {"03", "04", "06", "07", "08"}  # blocks that hold measurements, but no finished coordinates
_COORDINATES = re.compile(r"\d{4}[.,]\d+[\s;,]+\d{4,}[.,]\d")


@dataclass(frozen=True)
class KofPoint:
    """One point of a KOF file, from a block 05."""

    place: str  # its file and row
    name: str
    code: str  # the theme code
    x: float  # the easting, if the file is right about its axis order
    y: float
    z: float | None
    crs: str  # as the last block 01 states it; empty if none does
    comments: tuple[str, ...] = ()  # the blocks 00 since the point before


@dataclass
class KofFile:
    """The contents of a KOF file: its points, the codes that join them into lines, and the rows that are not read."""

    points: list[KofPoint] = field(default_factory=list)
    line_codes: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # row and code, by the next point
    unread_rows: list[int] = field(default_factory=list)  # they look like measurements
    warnings: list[str] = field(default_factory=list)


def read_kof(path: Path) -> KofFile:
    """Return what a KOF file holds. Headers are often wrong about the CRS, so hold the points against known ones."""
    found, comments = KofFile(), list[str]()
    crs, east_first, faults = "", False, []
    for row, block, line in _blocks(path):
        place = tr("{file}, row {row}", file=path, row=row)
        if block == "00":
            comments.append(line[4:].strip())
        elif block == "01":
            with located(place):
                system, east_first = _header(line)
            crs = system_named(system)
            if system and not crs:
                message = tr("its coordinate system {code} is unknown, so it counts as stating none.", code=system)
                found.warnings.append(message)
        elif block == "05":
            try:
                name, code, first, second, z = _in_columns(line) or _in_words(line)
            except InputError as error:
                faults.append(f"{place}: {error}")
                found.unread_rows.append(row)
                continue
            x, y = (first, second) if east_first else (second, first)
            found.points.append(KofPoint(place, clean_cell(name), clean_cell(code), x, y, z, crs, tuple(comments)))
            comments.clear()
        elif match := _LINE_CODE.match(line):
            found.line_codes.setdefault(len(found.points), []).append((row, int(match[1])))
        elif block in _OBSERVATIONS or (not block and _COORDINATES.search(line)):
            found.unread_rows.append(row)
    if not found.points:
        message = tr("{path}: it holds no points. Export them as KOF coordinates, block 05.", path=path)
        raise InputError(faults[0] if faults else message)
    return found


def _blocks(path: Path) -> Iterator[tuple[int, str, str]]:
    """Yield each row's number, its block's number if it has one, and its text."""
    lines = read_text(path).splitlines()
    for number, line in enumerate(lines, 1):
        checkpoint(number, len(lines))
        words = line.replace("\ufeff", "").strip()
        if not words.startswith("-"):  # a minus sign comments a line out
            yield number, words[:2] if re.match(r"\d\d(\s|$)|09[_.]", words) else "", " " + words


def _header(line: str) -> tuple[int, bool]:
    """Return the number of the coordinate system, or 0, and whether the easting comes first."""
    units = re.search(r"\$(\d)\d?(\d?)", line)
    if units and units[2] == "2":
        raise InputError(tr("its lengths are in feet. Export them in metres."))
    dated = re.search(r"\s\d{8}\s+\d{1,3}\s+(\d+)", line)
    fixed = line[30:37].strip()
    stated = fixed if line[43:44] == "$" or not dated else dated[1]
    code = int(stated) if stated.isascii() and stated.isdigit() else 0
    return code, bool(units and units[1] == "2")


def _in_columns(line: str) -> tuple[str, str, float, float, float | None] | None:
    first, second, height = (line[column].strip() for column in (_FIRST, _SECOND, _HEIGHT))
    if "\t" in line or any(line[gap : gap + 1].strip() for gap in _GAPS):
        return None
    if not (_NUMBER.fullmatch(first) and _NUMBER.fullmatch(second) and (not height or _NUMBER.fullmatch(height))):
        return None
    return line[_NAME], line[_CODE], parse_number(first), parse_number(second), parse_number(height) if height else None


def _in_words(line: str) -> tuple[str, str, float, float, float | None]:
    """Names and codes may be numbers too, so the coordinates are the first two running that have decimals."""
    words = line.split()[1:]
    decimal = [bool((match := _NUMBER.fullmatch(word)) and match[1]) for word in words]
    at = next((at for at in range(len(words) - 1) if decimal[at] and decimal[at + 1]), None)
    if at == 0 and len(words) > 2 and decimal[2] and line[_NAME].strip() == words[0] and len(words[0]) < 7:
        at = 1  # a point named like 12.1
    if at is None:
        raise InputError(tr("it has no two coordinates. Write it like: 05 NAME CODE 6700000.000 300000.000 10.000"))
    name, code = (" ".join(words[: at - 1]), words[at - 1]) if at > 1 else (" ".join(words[:at]), "")
    height = words[at + 2] if len(words) > at + 2 and _NUMBER.fullmatch(words[at + 2]) else ""
    return name, code, parse_number(words[at]), parse_number(words[at + 1]), parse_number(height) if height else None


def system_named(code: int) -> str:
    """The CRS that SOSI and KOF give this number; empty if none."""
    epsg = _SYSTEMS.get(code, code if code > 2000 else 0)
    return f"EPSG:{epsg}" if epsg else ""


def system_number(crs: str) -> int | None:
    """Return a CRS's number for block 01: SOSI's if it has one, else its EPSG code, as railway programs write it."""
    if not (epsg := crs.removeprefix("EPSG:")).isdecimal():
        return None
    return next((code for code, known in _SYSTEMS.items() if known == int(epsg)), int(epsg))


def read_drawing(path: Path, _dataset_kind: str) -> Drawing:
    """Return the points and lines. Each theme code is a layer."""
    found = read_kof(path)
    systems = {point.crs for point in found.points} - {""}
    if len(systems) > 1:
        raise InputError(tr("{path}: it states several coordinate systems. Save each on its own.", path=path))
    drawing = Drawing(crs="".join(systems), warnings=found.warnings)
    if drawing.crs and _is_swapped(found.points, drawing.crs):
        found.points = [replace(point, x=point.y, y=point.x) for point in found.points]
        message = tr(
            "its coordinates lie in the area of {crs} only with their axes swapped, and are read so.", crs=drawing.crs
        )
        drawing.warnings.append(message)
    lines: list[list[KofPoint]] = []  # those that are being measured, side by side
    order: Iterator[int] = cycle([0])
    started, unread = 0, found.unread_rows
    for index, point in enumerate([*found.points, None]):
        for row, code in found.line_codes.get(index, ()):
            drawing.features += [_feature(run, started, closed=code == _CLOSE) for run in lines if run]
            across = _order_across(code)
            if not across and code not in (_SWARM, _CLOSE, _END):
                unread.append(row)  # its points are read, but not how they are joined
            started, lines, order = code, [[] for _ in set(across)], cycle(across)
        if point and lines:
            lines[next(order)].append(point)
        elif point:
            drawing.features.append(_feature([point]))
    if any(lines):
        drawing.warnings.append(tr("its last line is not ended, so it may be cut off. Check that nothing is missing."))
        drawing.features += [_feature(run, started) for run in lines if run]
    for layer in {feature.layer for feature in drawing.features} if unread else ():
        drawing.unread[layer, rows_named(unread)] += len(unread)
    return drawing


def _is_swapped(points: list[KofPoint], crs: str) -> bool:
    """Return whether the header is wrong about the axis order, as some programs' always is."""
    try:
        return fits_only_swapped(np.array([(point.x, point.y) for point in points[:: len(points) // 200 + 1]]), crs)
    except InputError:  # the user may yet give a CRS in place of one that is unknown
        return False


def rows_named(rows: list[int]) -> str:
    """Return the first few row numbers, for a message."""
    return tr("KOF rows {rows}", rows=", ".join(map(str, sorted(rows)[:10])) + (" …" if rows[10:] else ""))


def _order_across(code: int) -> list[int]:
    """Return the lines that the points after a code go to, in turn. It is empty if the code starts no line."""
    if code in (91, _SPLINE, _ARC):
        return [0]
    # 72 to 79 cross that many lines in the same order each time, and 82 to 89 there and back.
    across = list(range(code % 10)) if code < 90 and code % 10 > 1 else []
    return across + across[::-1] if code > 80 else across


def _feature(run: list[KofPoint], code: int = 0, *, closed: bool = False) -> Feature:
    corners = [(point.x, point.y, math.nan if point.z is None else point.z) for point in run]
    if code == _SPLINE:
        corners = spline_through(corners, closed=closed)
    elif code == _ARC and closed and len(corners) == 3:
        corners = arc_through(corners, whole_circle=True)
    elif code == _ARC:
        corners = arcs_through(corners)
    axes = 3 if any(point.z is not None for point in run) else 2
    shape = line_through([corner[:axes] for corner in corners], closed)
    return Feature(run[0].place, run[0].code, shape, {"name": run[0].name} if len(run) == 1 else {})
