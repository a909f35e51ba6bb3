"""Reads the alignments of a LandXML file as tracks."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TypeVar

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import Document, Node, open_document
from lineside.formats.alignment.landxml_levels import Stationing, read_cant, read_profile
from lineside.formats.alignment.landxml_plan import LARGEST_MISS, ROUNDING, Notes, read_plan
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.reversing import one_way, reversed_track
from lineside.formats.survey.stems.tracks import ends_of, with_new_tracks
from lineside.geometry.crs_databases import parse_crs
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.mileage import Break, Mileage, MileageScale
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track, TrackPosition, TrackRole

Choice = TypeVar("Choice", bound=StrEnum)


@dataclass(frozen=True)
class LandXml:
    tracks: tuple[Track, ...]  # in metres, easting first
    crs: str  # as pyproj reads it; empty if the file states none
    remarks: tuple[Remark, ...]


def add(project: Project, path: Path, reading: Reading) -> Project:
    design = read_landxml(path)
    found = list(design.tracks)
    reading.remarks += design.remarks
    reading.accept_design(str(path), design.crs, ends_of(found))
    return with_new_tracks(project, found, str(path), reading)


def read_landxml(path: Path) -> LandXml:
    tracks: dict[str, Track] = {}
    remarks: list[Remark] = []
    with located(str(path)):
        document = open_document(path)
        for count, alignment in enumerate(document.root.iterfind(".//Alignments/Alignment"), 1):
            name = alignment.get("name", "").strip()
            if not name:
                raise InputError(tr("alignment {number} has no name. Give it one.", number=count))
            if name in tracks:
                raise InputError(tr("two alignments are named '{name}'. Rename one.", name=name))
            place = tr("alignment '{name}'", name=name)
            nodes = [node for node in alignment.iterfind("CoordGeom/*") if node.tag != "Feature"]
            if not nodes:
                remarks.append(Remark(f"{path.name}: {place}: " + tr("It has no geometry, and is left out.")))
                continue
            notes: Notes = []
            with located(place):
                track = tracks[name] = _track(document, alignment, name, nodes, notes)
            for distance, message in notes:
                position = Position(name, min(max(distance, 0.0), track.length))
                remarks.append(Remark(f"{path.name}: {place}: {message}", position))
        if not tracks:
            raise InputError(tr("it holds no alignment with geometry. Export the track centre lines as alignments."))
        return LandXml(tuple(tracks.values()), _crs(document), tuple(remarks))


def _track(document: Document, alignment: Node, name: str, nodes: list[Node], notes: Notes) -> Track:
    line = read_plan(document, nodes, notes)
    stated = document.stated(alignment, "length")
    if stated is not None and abs(stated - line.length) > LARGEST_MISS:
        message = tr(
            "Its length is stated as {stated:.3f} m, but its elements add up to {length:.3f} m. The elements are used.",
            stated=stated,
            length=line.length,
        )
        notes.append((line.length, message))
    start = document.stated(alignment, "staStart")
    if start is None and (start := document.stated(nodes[0], "staStart")) is None:
        start = 0.0
        notes.append((0.0, tr("It has no staStart, so its mileage starts at 0+000.")))
    equations = alignment.findall("StaEquation")
    posts = bool(equations) and all(map(_is_km_post, equations))
    scale, falling = MileageScale(line.length, Mileage(start)), False
    if not posts:
        scale, falling = _scale(document, equations, start, line.length, notes)
    stationing = Stationing(start, scale)
    own = {
        node.get("label", "").strip().lower(): node.get("value", "")
        for node in alignment.iterfind("Feature[@code='lineside']/Property")
    }
    track = Track(
        name,
        line,
        stationing.scale,
        profile=read_profile(document, alignment, stationing, notes),
        cant=read_cant(document, alignment, stationing, notes),
        role=_choice("role", own.pop("role", ""), TrackRole),
        position=_choice("position", own.pop("position", ""), TrackPosition),
        attributes=tuple(own.items()),
    )
    if posts:
        return replace(track, scale=_by_km_posts(document, equations, start, line.length))
    return reversed_track(track, notes) if falling else track


def _is_km_post(node: Node) -> bool:
    """Its coordinates are optional. Without them, it shows by having a number and changing no station."""
    unchanged = node.get("staAhead") == node.get("staInternal") and node.get("desc", "").strip().isdecimal()
    return unchanged or node.find("Feature[@code='IM_kmPostCoords']") is not None


def _by_km_posts(document: Document, nodes: list[Node], start: float, length: float) -> MileageScale:
    """Inframodel's equations are km posts: `desc` is the kilometre that starts there, maybe before the track."""
    posts = []
    for node in nodes:
        name = node.get("desc", "").strip()
        with located(tr("km post '{name}'", name=name[:40])):
            if not (match := re.fullmatch(r"(?:km *)?(\d{1,5})", name, re.IGNORECASE | re.ASCII)):
                raise InputError(tr("its desc is not a whole kilometre. Give one, or remove the post."))
            posts.append((document.length(node, "staInternal") - start, 1000.0 * int(match[1])))
    posts.sort()
    at, label = max((post for post in posts if post[0] <= ROUNDING), default=posts[0])
    runs = [Break(0.0, Mileage(label - at))]
    for at, label in posts:
        if ROUNDING < at < length and abs(runs[-1].ahead.metres + at - runs[-1].distance - label) > ROUNDING:
            runs.append(Break(at, Mileage(label)))
    return MileageScale(length, runs[0].ahead, tuple(runs[1:]))


def _choice(name: str, text: str, cls: type[Choice]) -> Choice | None:
    try:
        return cls(text.strip().lower()) if text.strip() else None
    except ValueError:
        choices = ", ".join(cls)
        message = tr("{name} cannot be '{text}'. Give one of: {choices}.", name=name, text=text, choices=choices)
        raise InputError(message) from None


def _scale(
    document: Document, equations: list[Node], start: float, length: float, notes: Notes
) -> tuple[MileageScale, bool]:
    """The labels, negated if they fall, and whether they do."""
    if all(node.get("staInternal") for node in equations):
        with located("StaEquation"):
            equations.sort(key=lambda node: document.length(node, "staInternal"))
    runs, falling = [Break(0.0, Mileage(start))], [False]
    for node in equations:
        with located(tr("station equation to {ahead}", ahead=node.get("staAhead", "?"))):
            falls = node.get("staIncrement", "").strip().lower() == "decreasing"
            ahead, back = Mileage(document.length(node, "staAhead")), document.stated(node, "staBack")
            sign = -1 if falling[-1] else 1
            by_label = None if back is None else runs[-1].distance + sign * back - runs[-1].ahead.metres
            if by_label is None or node.get("staInternal"):
                distance = document.length(node, "staInternal") - start
            else:
                distance = by_label
            if not runs[-1].distance - ROUNDING <= distance <= length + LARGEST_MISS:
                raise InputError(tr("it lies outside the alignment. Correct its station, or remove it."))
        if by_label is not None and abs(by_label - distance) > ROUNDING:
            message = tr(
                "The station equation to {ahead} has a staBack {miss:.3f} m from its staInternal, which is used.",
                ahead=ahead,
                miss=abs(by_label - distance),
            )
            notes.append((distance, message))
        ahead = Mileage(-ahead.metres) if falls else ahead
        if distance - runs[-1].distance <= ROUNDING:  # no track carries the labels before it
            runs[-1], falling[-1] = Break(runs[-1].distance, ahead), falls
        else:
            runs.append(Break(min(distance, length), ahead))
            falling.append(falls)
    return MileageScale(length, runs[0].ahead, tuple(runs[1:])), one_way(falling)


def _crs(document: Document) -> str:
    system = document.root.find("CoordinateSystem")
    if system is None:
        return ""
    code = system.get("epsgCode", "").strip().upper().removeprefix("EPSG:")
    text = f"EPSG:{code}" if code.strip("0") else system.get("ogcWktCode", "").strip()
    return grid_named(text) if text else ""


def grid_named(text: str) -> str:
    try:
        crs = parse_crs(text)
    except InputError as error:
        message = tr("its coordinate system '{crs}' is unknown. Correct its epsgCode, or remove it.", crs=text[:60])
        raise InputError(message) from error
    # The tracks come back in metres, and would be read in the system's own unit.
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(tr("its coordinate system {crs} is not a grid in metres. Export it in one.", crs=crs.name))
    return text
