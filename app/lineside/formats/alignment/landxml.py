"""Reads the alignments of a LandXML file as tracks."""

import re
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TypeVar
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError, located
from lineside.formats.alignment.alignment_file import AlignmentFile
from lineside.formats.alignment.falling_mileage import falls_throughout, reversed_track
from lineside.formats.alignment.landxml_document import LandXmlDocument, open_document
from lineside.formats.alignment.landxml_levels import Stationing, read_cant, read_profile
from lineside.formats.alignment.landxml_plan import LARGEST_MISS, ROUNDING, Notes, read_plan
from lineside.formats.alignment.purpose import NonTrackPurpose, purpose_of
from lineside.formats.survey.import_context import Area, ImportContext, area_of
from lineside.geometry.crs_databases import parse_crs
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.project import Project
from lineside.model.track import Track, TrackPosition, TrackRole

Choice = TypeVar("Choice", bound=StrEnum)

# What else a file may hold that bears on checks, by its path in the file.
_OTHER_DATA = {"Surfaces/Surface": "terrain", "PlanFeatures/PlanFeature": "obstacles"}
_READ = {"Units", "CoordinateSystem", "Alignments", "Project", "Application", "FeatureDictionary", "Feature"}


def add(project: Project, path: Path, context: ImportContext) -> Project:
    return read_landxml(path, context).added_to(project)


def read_landxml(path: Path, context: ImportContext | None = None) -> AlignmentFile:
    design = AlignmentFile(path, context or ImportContext())
    with located(str(path)):
        document = open_document(path)
        alignments = document.root.findall(".//Alignments/Alignment")
        named = dict(
            zip(design.names_for([node.get("name", "").strip() for node in alignments]), alignments, strict=True)
        )
        plans = {
            name: [node for node in each.iterfind("CoordGeom/*") if node.tag != "Feature"]
            for name, each in named.items()
        }
        areas = {name: _area(document, nodes) for name, nodes in plans.items() if nodes}
        chosen = design.choose_tracks((name, _purpose(named[name]), area) for name, area in areas.items())
        for name, alignment in named.items():
            if name in chosen:
                notes: Notes = []
                with design.alignment(name, areas[name]):
                    design.add_track(_track(document, alignment, name, plans[name], design, notes), notes)
            elif name not in areas:
                design.leave_empty(name)
        design.require_tracks()
        design.crs = _crs(document)
        _account_for_others(document, design)
    return design


def _purpose(alignment: Node) -> NonTrackPurpose | None:
    """Return why an alignment is no track, or None for a track. Only a track has cant, or the features of one."""
    if any(alignment.find(path) is not None for path in ("Cant/CantStation", "Feature[@code='lineside']")):
        return None
    return purpose_of(alignment.get("name", ""))


def _area(document: LandXmlDocument, nodes: list[Node]) -> Area | None:
    """The area of the elements' ends, even if they do not fit together. None if one of them cannot be read."""
    try:
        ends = [document.point(node, tag) for node in nodes for tag in ("Start", "End")]
    except InputError:
        return None
    return area_of([(end.real, end.imag) for end in ends])


def _account_for_others(document: LandXmlDocument, design: AlignmentFile) -> None:
    others = {node.tag for node in document.root if len(node)} - _READ
    if document.root.find(".//*[@pntRef]") is not None:
        others.discard("CgPoints")
    for path, holds in _OTHER_DATA.items():
        if found := document.root.findall(path):
            others.discard(tag := path.partition("/")[0])
            message = tr(
                "its {type} are not read: {count}. Give them as {stem}.", type=tag, count=len(found), stem=holds
            )
            design.leave_unread(tag, holds, message)
    if others:
        design.note(tr("these elements are not read: {names}.", names=", ".join(sorted(others))))


def _track(
    document: LandXmlDocument, alignment: Node, name: str, nodes: list[Node], design: AlignmentFile, notes: Notes
) -> Track:
    line = read_plan(document, nodes, notes)
    stated = None
    with suppress(InputError):  # it only serves as a check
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
    role, position = own.pop("role", ""), own.pop("position", "")
    track = Track(name, line, stationing.scale, attributes=tuple(own.items()))
    with design.part(name, "gradients", line):
        track = replace(track, profile=read_profile(document, alignment, stationing, design.is_ignored, notes))
    with design.part(name, "cant", line):
        cant, pivot = read_cant(document, alignment, stationing, design.is_ignored, notes)
        track = replace(track, cant=cant, cant_pivot=pivot)
    with design.part(name, "tracks", line):
        track = replace(track, role=_choice("role", role, TrackRole))
    with design.part(name, "tracks", line):
        track = replace(track, position=_choice("position", position, TrackPosition))
    if posts:
        return replace(track, scale=_by_km_posts(document, equations, start, line.length))
    return reversed_track(track, notes) if falling else track


def _is_km_post(node: Node) -> bool:
    """Return whether a station equation is an Inframodel km post.

    Its coordinates are optional. Without them, it shows by having a number and changing no station.
    """
    unchanged = node.get("staAhead") == node.get("staInternal") and node.get("desc", "").strip().isdecimal()
    return unchanged or node.find("Feature[@code='IM_kmPostCoords']") is not None


def _by_km_posts(document: LandXmlDocument, nodes: list[Node], start: float, length: float) -> MileageScale:
    """Return the mileage scale that Inframodel's km posts give.

    Their `desc` is the kilometre that starts there, maybe before the track.
    """
    posts = []
    for node in nodes:
        name = node.get("desc", "").strip()
        with located(tr("km post '{name}'", name=name[:40])):
            if not (match := re.fullmatch(r"(?:km *)?(\d{1,5})", name, re.IGNORECASE | re.ASCII)):
                raise InputError(tr("its desc is not a whole kilometre. Give one, or remove the post."))
            posts.append((document.length(node, "staInternal") - start, 1000.0 * int(match[1])))
    posts.sort()
    at, label = max((post for post in posts if post[0] <= ROUNDING), default=posts[0])
    runs = [MileageBreak(0.0, Mileage(label - at))]
    for at, label in posts:
        if ROUNDING < at < length and abs(runs[-1].ahead.metres + at - runs[-1].distance - label) > ROUNDING:
            runs.append(MileageBreak(at, Mileage(label)))
    return MileageScale(length, runs[0].ahead, tuple(runs[1:]))


def _choice(name: str, text: str, cls: type[Choice]) -> Choice | None:
    try:
        return cls(text.strip().lower()) if text.strip() else None
    except ValueError:
        choices = ", ".join(cls)
        message = tr("{name} cannot be '{text}'. Give one of: {choices}.", name=name, text=text, choices=choices)
        raise InputError(message) from None


def _scale(
    document: LandXmlDocument, equations: list[Node], start: float, length: float, notes: Notes
) -> tuple[MileageScale, bool]:
    """Return the mileage scale that station equations give, negated if the mileage falls, and whether it does."""
    if all(node.get("staInternal") for node in equations):
        with located("StaEquation"):
            equations.sort(key=lambda node: document.length(node, "staInternal"))
    runs, falling = [MileageBreak(0.0, Mileage(start))], [False]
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
            runs[-1], falling[-1] = MileageBreak(runs[-1].distance, ahead), falls
        else:
            runs.append(MileageBreak(min(distance, length), ahead))
            falling.append(falls)
    return MileageScale(length, runs[0].ahead, tuple(runs[1:])), falls_throughout(falling)


def _crs(document: LandXmlDocument) -> str:
    system = document.root.find("CoordinateSystem")
    if system is None:
        return ""
    code = system.get("epsgCode", "").strip().upper().removeprefix("EPSG:")
    text = f"EPSG:{code}" if code.strip("0") else system.get("ogcWktCode", "").strip()
    return grid_named(text) if text else ""


def grid_named(text: str) -> str:
    """Return a CRS's name as it was given. Refuse one that is unknown, or is no map grid in metres."""
    try:
        crs = parse_crs(text)
    except InputError as error:
        message = tr("its coordinate system '{crs}' is unknown. Correct its epsgCode, or remove it.", crs=text[:60])
        raise InputError(message) from error
    # The tracks come back in metres, and would be read in the system's own unit.
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(tr("its coordinate system {crs} is not a grid in metres. Export it in one.", crs=crs.name))
    return text
