"""Reads railML 2.2 to 2.5 and 3.x: the network, and what stands along it."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element as Node

from numpy.typing import ArrayLike

from lineside.errors import InputError, located
from lineside.formats.alignment.railml import centre_lines, own_records, to_model, version2, version3
from lineside.formats.alignment.railml.draft import Omission, RailmlDraft
from lineside.formats.alignment.railml.schematic_layout import opens_as_schematic, schematic_lines
from lineside.formats.alignment.railml.states import set_states
from lineside.formats.safe_xml import parse_xml
from lineside.formats.survey.datasets.along_track import with_tracks
from lineside.formats.survey.datasets.tracks import ends_of, with_new_tracks
from lineside.formats.survey.import_context import ImportContext, area_of
from lineside.language import tr
from lineside.model import edits
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.survey.import_account import ANYTHING
from lineside.model.track import Track

LARGEST = 200 * 2**20  # bytes
DEEPEST = 50
_LISTED = 5  # elements with one fault that get a message each
_GROUPING_BOOKS = "bane-nor", "fjernbane"  # their balises are of a kind that knows its group


def add(project: Project, path: Path, context: ImportContext) -> Project:
    file = str(path)
    with located(file):
        root = _root(path)
        draft = version3.read(root) if root.find(".//netElement") is not None else version2.read(root)
        if not draft.tracks:
            first = [
                f"{omission.tag} {omission.id}: {omission.cause}"
                for omission in draft.omissions
                if omission.holds == "tracks"
            ][:1]
            empty = tr("it holds no railML tracks. Export the infrastructure, with its topology.")
            raise InputError(first[0] if first else empty)
        to_model.normalise_tracks(draft)
        mapped = centre_lines.from_coordinates(draft, context)
        schematic = not mapped
        lengths = {key: draft_track.length for key, draft_track in draft.tracks.items()}
        lines, levels, crs = mapped or centre_lines.CentreLines(schematic_lines(lengths, draft.joints), {}, "")
        tracks, doubts = {}, dict[str, float]()
        for key, draft_track in draft.tracks.items():
            with located(draft_track.name):
                tracks[key] = to_model.track_of(draft, key, lines[key], levels.get(key), doubts)
        for item in draft.items:
            if item.values.get("group") and project.rules in _GROUPING_BOOKS:
                item.kind = "grouped_balise"
        if not own_records.is_own(root):
            set_states(root, draft)
        own_records.restore(root, draft, tracks)
        objects = to_model.objects_of(draft, tracks, project.objects.next_id)
    found = list(tracks.values())
    surveyed = project if schematic and (project.tracks or context.schematic) else None
    if surveyed:
        project = Project(project.name, "", {t.name: t for t in found}, project.rules, schematic=True)
    elif schematic:
        context.crs = ""
        project = replace(with_tracks(project, found), schematic=True)
    else:
        context.accept_design(file, crs, ends_of(found))
        project = with_new_tracks(project, found, file, context)
    _remark(draft, schematic, doubts, file, context)
    _account_for_omissions(draft, tracks, file, context)
    if any(speed_range.slowest for track in found for speed_range in track.speeds):
        message = tr("it has several speeds for one direction. The highest is the line speed; HKT sends the lowest.")
        context.note(file, message)
    joins = dict.fromkeys([*project.stated_joins, *to_model.joins_of(draft, tracks)])
    with located(file):
        project = edits.put(replace(project, stated_joins=tuple(joins)), *objects)
        if surveyed:
            context.set_aside(file, project)
    return surveyed or project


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


def _remark(draft: RailmlDraft, schematic: bool, doubts: dict[str, float], file: str, context: ImportContext) -> None:
    draft_tracks = draft.tracks.values()
    if schematic:
        if any(draft_track.points for draft_track in draft_tracks):
            cause = tr("its coordinates are too few to give the centre lines, or do not fit its lengths.")
        else:
            cause = tr("it has no coordinates.")
        context.warn(file, f"{cause} {opens_as_schematic()}")
    if misses := [f"{name} ({miss:+.2f} m)" for name, miss in doubts.items()]:
        message = tr(
            "the stated mileage does not keep pace with the length on these tracks. The length counts: {names}.",
            names=", ".join(misses[:10]) + (" …" if misses[10:] else ""),
        )
        context.warn(file, message, Position(next(iter(doubts)), 0.0))
    if schematic and draft.drawn_lengths:
        message = tr("it states no lengths, so they are measured on its drawing, which may not be to scale.")
        context.leave_unread(file, "length", ANYTHING, message)
    for message in draft.warnings:
        context.warn(file, message)
    if draft.unused:
        names = ", ".join(f"{tag} ({count})" for tag, count in draft.unused.items())
        context.note(file, tr("these elements are not read: {names}.", names=names))


def _account_for_omissions(draft: RailmlDraft, tracks: dict[str, Track], file: str, context: ImportContext) -> None:
    """Report each element that is left out, with where it lies. Many with one fault are reported together."""
    groups = defaultdict[tuple[str, str, str], list[Omission]](list)
    for each in dict.fromkeys(draft.omissions):
        if not (context.is_ignored(file, each.tag) or context.is_ignored(file, f"{each.tag} {each.id}")):
            groups[each.tag, each.holds, each.cause].append(each)

    def points(omission: Omission) -> ArrayLike:
        line = tracks[omission.track].line
        return line.outline[:, 1:] if omission.at is None else line.point(min(max(omission.at, 0), line.length))

    for (tag, holds, cause), members in groups.items():
        for group in [members] if len(members) > _LISTED else [[member] for member in members]:
            part = tag if group[1:] else f"{tag} {group[0].id}".strip()
            area = area_of(map(points, group)) if all(member.track in tracks for member in group) else None
            element = f"{part} ({len(group)})" if group[1:] else part
            message = tr("{element} is left out, wholly or in part: {cause}", element=element, cause=cause)
            context.leave_unread(file, part, holds, message, area)
