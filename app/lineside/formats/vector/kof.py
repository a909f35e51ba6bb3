"""Reads the points and lines of a KOF file, Norway's format for land surveys (version 2.0).

Block 01 states the CRS and the axis order, and block 05 is a point. Columns are fixed, but many writers stray.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.tabular.tables import read_text, tidy
from lineside.formats.vector.drawing import Drawing, Feature, line_through
from lineside.language import tr
from lineside.model.quantities import parse_number
from lineside.progress import checkpoint

_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?", re.ASCII)
_NAME, _CODE, _FIRST, _SECOND, _HEIGHT = slice(4, 14), slice(15, 23), slice(24, 36), slice(37, 48), slice(49, 57)
_GAPS = 3, 14, 23, 36, 48, 57
# SOSI's numbers for coordinate systems: EUREF89 UTM 31 to 36, ED50 UTM, NGO 1948, and NTM 5 to 30.
_SYSTEMS = ((21, 26, 25810), (31, 36, 23000), (1, 8, 27390), (205, 230, 4900))


@dataclass(frozen=True)
class KofPoint:
    place: str  # its file and row
    name: str
    code: str  # the theme code
    x: float  # the easting, if the file is right about its axis order
    y: float
    z: float | None
    crs: str  # as the last block 01 states it; empty if none does
    comments: tuple[str, ...] = ()  # the blocks 00 since the point before


def read_kof(path: Path) -> list[KofPoint]:
    """Headers are often wrong about the CRS, so hold the points against something that is known."""
    points: list[KofPoint] = []
    comments: list[str] = []
    crs, east_first = "", False
    for place, block, line in _blocks(path):
        with located(place):
            if block == "00":
                comments.append(line[4:].strip())
            elif block == "01":
                crs, east_first = _header(line)
            elif block == "05":
                name, code, first, second, z = _in_columns(line) or _in_words(line)
                x, y = (first, second) if east_first else (second, first)
                points.append(KofPoint(place, tidy(name), tidy(code), x, y, z, crs, tuple(comments)))
                comments.clear()
    if not points:
        raise InputError(tr("{path}: it holds no points. Export them as KOF coordinates, block 05.", path=path))
    return points


def _blocks(path: Path) -> Iterator[tuple[str, str, str]]:
    lines = read_text(path).splitlines()
    for number, line in enumerate(lines, 1):
        checkpoint(number, len(lines))
        words = line.replace("\ufeff", "").strip()
        if re.match(r"\d\d(\s|$)", words):  # a minus sign comments a line out
            yield tr("{file}, row {row}", file=path, row=number), words[:2], " " + words


def _header(line: str) -> tuple[str, bool]:
    units = re.search(r"\$(\d)\d?(\d?)", line)
    if units and units[2] == "2":
        raise InputError(tr("its lengths are in feet. Export them in metres."))
    dated = re.search(r"\s\d{8}\s+\d{1,3}\s+(\d+)", line)
    fixed = line[30:37].strip()
    stated = fixed if line[43:44] == "$" or not dated else dated[1]
    code = int(stated) if stated.isascii() and stated.isdigit() else 0
    return system_named(code), bool(units and units[1] == "2")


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
    epsg = next((code + shift for low, high, shift in _SYSTEMS if low <= code <= high), code if code > 2000 else 0)
    return f"EPSG:{epsg}" if epsg else ""


def read_drawing(path: Path, _stem: str) -> Drawing:
    """Each theme code is a layer. In block 09, 91 starts a line, 99 ends it and 96 closes it."""
    points = {point.place: point for point in read_kof(path)}
    systems = {point.crs for point in points.values()} - {""}
    if len(systems) > 1:
        raise InputError(tr("{path}: it states several coordinate systems. Save each on its own.", path=path))
    drawing = Drawing(crs="".join(systems))
    lines: list[list[KofPoint]] = []  # those that are being measured, side by side
    order: Iterator[int] = cycle([0])

    def add(run: list[KofPoint], closed: bool = False) -> None:
        axes = 3 if any(point.z is not None for point in run) else 2
        corners = [(point.x, point.y, math.nan if point.z is None else point.z)[:axes] for point in run]
        if run:
            cells = {"name": run[0].name} if len(run) == 1 else {}
            drawing.features.append(Feature(run[0].place, run[0].code, line_through(corners, closed), cells))

    for place, block, line in _blocks(path):
        code = re.match(r" 09[\s_]+(9[169]|[78][2-9])(\s|$)", line) if block == "09" else None
        if block == "05" and lines:
            lines[next(order)].append(points[place])
        elif block == "05":
            add([points[place]])
        elif code:
            for run in lines:
                add(run, code[1] == "96")
            # 72 to 79 cross that many lines in the same order each time, and 82 to 89 there and back.
            across = list(range({"91": 1, "96": 0, "99": 0}.get(code[1], int(code[1][1]))))
            lines, order = [[] for _ in across], cycle(across + across[::-1] if code[1][0] == "8" else across)
    if lines:
        drawing.warnings.append(tr("its last line is not ended, so it may be cut off. Check that nothing is missing."))
    for run in lines:
        add(run)
    return drawing
