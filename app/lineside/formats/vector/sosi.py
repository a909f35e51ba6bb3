"""Reads SOSI, Norway's text format for maps. Each object type is a layer, and the northing comes first."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely

from lineside.errors import InputError, located
from lineside.formats.limits import MOST_VERTICES, too_many_shapes
from lineside.formats.tabular.tables import clean_cell, column_name
from lineside.formats.vector.curves import Points, arc_through
from lineside.formats.vector.drawing import Drawing, Feature, line_through
from lineside.formats.vector.kof import system_named
from lineside.language import tr
from lineside.model.quantities import parse_number
from lineside.progress import checkpoint

_WORD = re.compile(r""""[^"\n]*"|'[^'\n]*'|![^\n]*|[^\s!]+""")
_ENCODINGS = {"ISO8859-10": "iso8859-10", "ISO8859-1": "latin-1", "DOSN8": "cp865", "ND7": "ascii", "DECN7": "ascii"}
_SEVEN_BITS = str.maketrans("[\\]{|}", "ÆØÅæøå")
_AXES = {"NØ": 2, "NØH": 3, "NØD": 3}
_COLUMNS = {"navn": "name", "fmnavn": "name", "høyde": "sosi_høyde"}  # a contour's altitude, not a height
_CHECKS_EVERY = 1000


@dataclass
class _Group:
    sort: str
    elements: list[tuple[str, list[str]]] = field(default_factory=list)

    def words(self, name: str) -> list[str]:
        return [word for key, words in self.elements if key == name for word in words]

    @property
    def serial(self) -> str:
        return "".join(self.words(self.sort)[:1]).rstrip(":")


def read_drawing(path: Path, dataset_kind: str) -> Drawing:
    with located(str(path)):
        groups = _groups(_decoded(path.read_bytes()))
        if not groups or groups[0].sort != "HODE" or not groups[0].words("ENHET"):
            raise InputError(tr("it has no SOSI header with ENHET. Export it again."))
    head, code = groups[0], "".join(groups[0].words("KOORDSYS")[:1])
    drawing = Drawing(crs=system_named(int(code)) if code.isdecimal() else "", typed=True)
    if groups[-1].sort != "SLUTT":
        drawing.warnings.append(tr("it does not end with .SLUTT, so it may be cut off. Check that nothing is missing."))
    if not drawing.crs:
        drawing.warnings.append(tr("its KOORDSYS '{code}' names no known CRS. Check the CRS.", code=code))
    body = [group for group in groups[1:] if group.sort not in ("SLUTT", "TEKST", "OBJEKT", "DEF", "OBJDEF")]
    places = [tr("{file}, feature {number}", file=path, number=group.serial) for group in body]
    lines, left = {}, MOST_VERTICES
    for group, place in zip(body, places, strict=True):
        with located(place):
            lines[group.serial] = points = _curved(group.sort, _points(group, head))
            left -= len(points)
            if left < 0:
                raise too_many_shapes()
    if len(lines) < len(body):
        raise InputError(tr("{path}: two of its objects share a number. Export it again.", path=path))
    borders = {
        ref for group in body if group.sort == "FLATE" for ref in re.findall(r"\d+", " ".join(group.words("REF")))
    }
    for group, place in zip(body, places, strict=True):
        layer, points = " ".join(group.words("OBJTYPE")), lines[group.serial]
        with located(place):
            if group.sort == "FLATE":
                shapes = [_area(" ".join(group.words("REF")), lines)]
            elif group.sort in ("PUNKT", "SYMBOL", "SVERM"):
                shapes = [_shape([point]) for point in points[: None if group.sort == "SVERM" else 1]]
            elif group.sort in ("KURVE", "LINJE", "BUEP", "SIRKELP") and points:
                # An area stands for its borders, which would otherwise be obstacles with no height.
                shapes = [] if dataset_kind == "obstacles" and group.serial in borders else [_shape(points)]
            else:
                shapes = []
                drawing.unread[layer, group.sort] += 1
        drawing.features += [Feature(place, layer, shape, _cells(group)) for shape in shapes]
    return drawing


def _decoded(content: bytes) -> str:
    """Return a file's text. Editors save as UTF-8 and leave TEGNSETT as it was, so valid UTF-8 overrules it."""
    stated = re.search(rb"\.\.TEGNSETT\s+[\"']?([\w-]+)", content[:10_000])
    name = stated[1].decode().upper() if stated else ""
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp865" if b"..N\x9d" in content else _ENCODINGS.get(name, "cp1252"), errors="replace")
    return text.translate(_SEVEN_BITS) if "..N\\" in text else text


def _groups(text: str) -> list[_Group]:
    groups: list[_Group] = []
    for count, match in enumerate(_WORD.finditer(text)):
        if count % _CHECKS_EVERY == 0:
            checkpoint(match.start(), len(text))
        word = match[0]
        name = word.lstrip(".").upper()
        if word[0] == "." and name[:1].isalpha():
            if word[1] != ".":
                groups.append(_Group(name))
            if groups:
                groups[-1].elements.append((name, []))
        elif groups and word[0] != "!":
            elements = groups[-1].elements
            if elements[-1][0] == "KP" and elements[-1][1]:  # coordinates may go on after a node's mark
                elements.append((next((key for key, _ in reversed(elements) if key in _AXES), ""), []))
            elements[-1][1].append(word.strip("\"'"))
    return groups


def _points(group: _Group, head: _Group) -> Points:
    unit = parse_number((group.words("ENHET") or head.words("ENHET"))[0])
    upward = parse_number((group.words("ENHET-H") or head.words("ENHET-H") or [repr(unit)])[0])
    north, east = map(parse_number, head.words("ORIGO-NØ") or ["0", "0"])
    level = next((parse_number(word) for word in group.words("HØYDE") if word != "*"), math.nan)
    points = []
    for key, words in group.elements:
        if axes := _AXES.get(key):
            if len(words) % axes:
                raise InputError(tr("its geometry is damaged. Draw it again, or remove the feature."))
            for at in range(0, len(words), axes):
                z = parse_number(words[at + 2]) * upward if key == "NØH" else level
                points.append((east + parse_number(words[at + 1]) * unit, north + parse_number(words[at]) * unit, z))
    return points


def _curved(sort: str, points: Points) -> Points:
    """Return a group's points, with an arc or a circle, which is given by three points on it, as chords."""
    return arc_through(points, whole_circle=sort == "SIRKELP") if sort in ("BUEP", "SIRKELP") else points


def _shape(points: Points) -> Any:
    return line_through([point[:2] for point in points] if all(math.isnan(z) for _, _, z in points) else points)


def _area(references: str, lines: dict[str, Points]) -> Any:
    def ring(text: str) -> list[tuple[float, float]]:
        corners: list[tuple[float, float]] = []
        for sign, serial in re.findall(r":(-?)(\d+)", text):
            if serial not in lines:
                raise InputError(tr("its border {number} is not in the file. Export it again.", number=serial))
            corners += [(x, y) for x, y, _ in lines[serial][:: -1 if sign else 1]]
            if len(corners) > MOST_VERTICES:
                raise too_many_shapes()
        return corners

    holes = [ring(text) for text in re.findall(r"\(([^()]*)\)", references)]
    outline = ring(re.sub(r"\([^()]*\)", "", references))
    if len(outline) < 3:
        raise InputError(tr("its geometry is damaged. Draw it again, or remove the feature."))
    return shapely.Polygon(outline, [hole for hole in holes if len(hole) > 2])


def _cells(group: _Group) -> dict[str, str]:
    skipped = {group.sort, "OBJTYPE", "REF", "KP", "ENHET", "ENHET-H", *_AXES}
    cells = {
        column_name(key): clean_cell(" ".join(words)) for key, words in group.elements if words and key not in skipped
    }
    return {_COLUMNS.get(column, column): text for column, text in cells.items()}
