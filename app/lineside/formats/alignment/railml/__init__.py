"""Reads railML 2.2 to 2.5 and 3.x: the network, and what stands along it."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import Node, parse_xml
from lineside.formats.alignment.railml import building, own_records, version2, version3
from lineside.formats.alignment.railml.draft import Draft
from lineside.formats.alignment.railml.layout import laid_out
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.stems.along import with_tracks
from lineside.formats.survey.stems.tracks import ends_of, with_new_tracks
from lineside.geometry.line import MeasuredLine
from lineside.language import tr
from lineside.model import edits
from lineside.model.position import Position
from lineside.model.project import Project

LARGEST = 200 * 2**20  # bytes
DEEPEST = 50


def add(project: Project, path: Path, reading: Reading) -> Project:
    file = str(path)
    with located(file):
        root = _root(path)
        draft = version3.read(root) if root.find(".//netElement") is not None else version2.read(root)
        if not draft.courses:
            raise InputError(tr("it holds no railML tracks. Export the infrastructure, with its topology."))
        draft.crs.update(filter(None, (node.get("crsDefinition") for node in root.iter("geometricPositioningSystem"))))
        building.tidy(draft)
        lines = _surveyed(draft, reading)
        if (schematic := not lines) and project.tracks:
            raise InputError(tr("it is schematic, and cannot be combined with other tracks. Open it on its own."))
        lines = lines or laid_out({key: course.length for key, course in draft.courses.items()}, draft.joints)
        tracks, doubts = {}, list[str]()
        for key, course in draft.courses.items():
            with located(course.name):
                tracks[key] = building.track_of(course, lines[key], doubts)
        own_records.restore(root, draft, tracks)
        first = project.objects.next_id
        objects = [building.object_of(draft, tracks, item, first + count) for count, item in enumerate(draft.items)]
    found = list(tracks.values())
    if schematic:
        reading.crs = ""
        project = replace(with_tracks(project, found), schematic=True)
    else:
        codes = [re.split(r"[:/]", code.strip())[-1] for code in draft.crs]
        reading.accept_design(file, f"EPSG:{codes[0]}" if codes else "", ends_of(found))
        project = with_new_tracks(project, found, file, reading)
    _remark(draft, schematic, doubts, file, reading)
    if any(each.slowest for track in found for each in track.speeds):
        message = tr("it has several speeds for one direction. The highest is the line speed; HKT sends the lowest.")
        reading.note(file, message)
    joins = dict.fromkeys([*project.stated_joins, *building.joins_of(draft, tracks)])
    with located(file):
        return edits.put(replace(project, stated_joins=tuple(joins)), *objects)


def _root(path: Path) -> Node:
    if path.is_file() and path.stat().st_size > LARGEST:
        raise InputError(tr("it is larger than {size} MB. Export a part of the network.", size=LARGEST >> 20))
    root = parse_xml(path)
    level = [root]
    for _ in range(DEEPEST):
        for node in level:
            node.tag = node.tag.rpartition("}")[2]
        level = [child for node in level for child in node]
    if level:
        raise InputError(tr("its elements are nested more than {depth} deep. Export it again.", depth=DEEPEST))
    return root


def _surveyed(draft: Draft, reading: Reading) -> dict[str, MeasuredLine]:
    """Every track's centre line, or none. Drawing programs write their sheet's coordinates, with no CRS."""
    if len(draft.crs) > 1 or not (draft.mapped or draft.crs or reading.assumed):
        return {}
    lines = {key: line for key, course in draft.courses.items() if (line := building.surveyed_line(course))}
    return lines if len(lines) == len(draft.courses) else {}


def _remark(draft: Draft, schematic: bool, doubts: list[str], file: str, reading: Reading) -> None:
    courses = draft.courses.values()
    if schematic:
        if any(course.points for course in courses):
            cause = tr("its coordinates are too few to give the centre lines, or do not fit its lengths.")
        else:
            cause = tr("it has no coordinates.")
        effect = tr("It opens as a schematic: lengths and joins are true, and what rests on geometry is not checked.")
        reading.warn(file, f"{cause} {effect}")
    if doubts:
        message = tr(
            "the stated mileage does not keep pace with the length on these tracks. The length counts: {names}.",
            names=", ".join(doubts[:10]) + (" …" if doubts[10:] else ""),
        )
        reading.warn(file, message, Position(doubts[0], 0.0))
    if draft.left_out:
        names = ", ".join(f"{tag} ({count})" for tag, count in Counter(draft.left_out).items())
        reading.warn(file, tr("these elements are not read: {names}.", names=names))
