"""Reads tables of mileage breaks, and of km posts, from each of which the mileage counts anew."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import GatheredTable, TrackChooser, names_of, with_tracks
from lineside.formats.survey.datasets.centre_lines import turned_round
from lineside.formats.survey.datasets.reference_mileage import with_reference_mileage
from lineside.formats.survey.datasets.unread_parts import account_for_columns
from lineside.formats.survey.import_context import ImportContext, area_of
from lineside.formats.survey.layer_reader import PLACE_COLUMNS
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale, parse_mileage, possible_mileages
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track

COLUMNS = {"track": "", "back": "", "ahead": "", "mileage": "", "reference": "", **PLACE_COLUMNS}
POST_REACH = 30.0  # a post that names no track counts for all that pass this near
NAMED_POST_REACH = 200.0
_PAST_END = 0.05
_LARGE_JUMP = 50.0
_FOR_LINE = "for the whole line"  # a cell that marks such a break; no heading can be spelt so


class _Post(NamedTuple):
    distance: float
    row: TextRow


def add_all(project: Project, sources: Sequence[GatheredTable]) -> Project:
    """The project with the breaks, posts and references of all the tables."""
    table, context = _as_one(project, sources), sources[0].context
    followers = [row for row in table if row.text("reference")]
    own = tuple(row for row in table if not row.text("reference"))
    context.without_mileage -= (waiting := context.without_mileage & {row.text("track") for row in followers})
    if own or not followers:
        project = _with_marks(project, replace(table, rows=own), context, {row.text("track") for row in followers})
    context.without_mileage |= waiting
    while followers:
        names = {row.text("track") for row in followers}
        row = next((row for row in followers if row.text("reference") not in names), followers[0])
        followers.remove(row)
        with located(row.place):
            if row.text("reference") in names:
                raise InputError(tr("the references go round in a circle. Give one track its own mileage."))
            track, reference = project.track(row.required("track")), project.track(row.text("reference"))
            project = with_tracks(project, [with_reference_mileage(track, reference, table.name, context)])
    return project


def _as_one(project: Project, sources: Sequence[GatheredTable]) -> TextTable:
    """The rows of all the tables, each once. A break for the whole line gets a row for each track that it lies on."""
    rows: dict[object, TextRow] = {}
    for table, context in sources:
        account_for_columns(table, "mileage", COLUMNS, context)
        if not all(row.text("reference") for row in table):
            table.require(*(["back", "ahead"] if table.has("back") or table.has("ahead") else ["mileage"]))
        chooser, earlier = TrackChooser(project, table, context), set(rows)
        for row in table:
            with located(row.place):
                if row.fault:
                    raise InputError(row.fault)
                is_break = row.text("back") or row.text("ahead")
                names = [track.name for track in chooser.tracks_of(row)] if is_break else [row.text("track")]
            for name in names:
                cells = {**row.cells, "track": name, _FOR_LINE: "yes" * bool(is_break and chooser.is_for_line(row))}
                key = (
                    *(cells.get(column, "") for column in ("track", "back", "ahead", "mileage", "reference")),
                    row.geometry,
                )
                if key not in earlier:
                    rows[(key, row.place) if key in rows else key] = replace(row, cells=cells)
    columns = tuple({column: None for table, _ in sources for column in table.columns})
    return TextTable(names_of(sources), columns, tuple(rows.values()))


def _on_track(track: Track, rows: list[TextRow]) -> list[TextRow]:
    """The breaks without those for the whole line that lie before the track's start or after its end."""
    found, first, left = [], track.scale.start.metres, track.length
    if not any(row.text(_FOR_LINE) for row in rows):
        return rows
    for row in sorted(rows, key=_back_of):
        with located(row.place):
            backs = [back for back in possible_mileages(row.required("back")) if first < back.metres < first + left]
            if backs:
                first, left = ahead_of(row, backs[0]).metres, left - (backs[0].metres - first)
        if backs or not row.text(_FOR_LINE):
            found.append(row)
    return found


def _back_of(row: TextRow) -> float:
    with located(row.place):
        return possible_mileages(row.required("back"))[0].metres


def _with_marks(project: Project, table: TextTable, context: ImportContext, followers: set[str]) -> Project:
    breaks: dict[str, list[TextRow]] = defaultdict(list)
    posts: dict[str, list[_Post]] = defaultdict(list)
    names = list(project.tracks)
    index = LineIndex([track.line for track in project.tracks.values()]) if table.has("mileage") else None
    for row in table:
        with located(row.place):
            if index is None or row.text("back") or row.text("ahead"):
                breaks[project.track(row.required("track")).name].append(row)
                continue
            places = _post_places(project, row, index, names)
        if not places:
            area = area_of([shapely.get_coordinates(row.geometry)])
            context.warn(row.place, tr("the post stands beside no track, and is not used."), area=area)
        for name, distance in places.items():
            if name not in followers:
                posts[name].append(_Post(distance, row))
    if table.rows and not (posts or breaks):
        raise InputError(tr("{file}: none of its posts stands beside a track. Check its CRS.", file=table.name))
    every = {row.place: row for rows in breaks.values() for row in rows}
    for name in list(breaks):
        if name in followers:
            breaks[name] = [row for row in breaks[name] if not row.text(_FOR_LINE)]
        elif name not in posts:
            breaks[name] = _on_track(project.tracks[name], breaks[name])
        if not breaks[name]:
            del breaks[name]
    if unused := list(every.keys() - {row.place for rows in breaks.values() for row in rows}):
        if not (breaks or posts):
            raise InputError(tr("{file}: none of its breaks lies on a track. Check their mileages.", file=table.name))
        context.note(table.name, tr("breaks that lie on no track are not used: {count}.", count=len(unused)))
    if posts and (missed := [name for name in names if name in context.without_mileage and name not in posts]):
        message = tr("no post stands beside these tracks, so they start at 0+000: {names}.", names=", ".join(missed))
        context.warn(table.name, message, Position(missed[0], 0.0))
    tracks = []
    for name in {**breaks, **posts}:
        track = project.tracks[name]
        if track.scale.breaks:
            message = tr("it replaces the mileage breaks that track {track} had.", track=name)
            context.warn(table.name, message, Position(name, track.scale.breaks[0].distance))
        marks = _marks(sorted(posts[name], key=lambda post: post.distance))
        if len(marks) > 1 and marks[-1][0].ahead.metres < marks[0][0].ahead.metres:
            if (other_way := turned_round(track, table.name, context)) is None:
                message = tr(
                    "{place}: the posts count down along track {track}. Draw the track in rising mileage.",
                    place=marks[-1][1].place,
                    track=name,
                )
                raise InputError(message)
            track = other_way
            marks = [
                (MileageBreak(max(track.length - mark.distance, 0.0), mark.ahead), row) for mark, row in marks[::-1]
            ]
        tracks.append(replace(track, scale=_scale(track, marks, breaks[name], context)))
    return with_tracks(project, tracks)


def _post_places(project: Project, row: TextRow, index: LineIndex, names: list[str]) -> dict[str, float]:
    if not isinstance(row.geometry, shapely.Point):
        raise InputError(tr("a km post needs a place. Give it as a point, or as x and y."))
    named = project.track(row.text("track")).name if row.text("track") else None
    feet = index.near(row.geometry.x, row.geometry.y, NAMED_POST_REACH if named else POST_REACH)
    return {
        names[number]: foot.distance
        for number, foot in reversed(feet)  # the nearest pass of a loop comes last, and stays
        if named in (None, names[number]) and foot.gap**2 - foot.offset**2 <= _PAST_END**2
    }


def _marks(posts: list[_Post]) -> list[tuple[MileageBreak, TextRow]]:
    """The label at each post. Bare numbers are in the unit that fits the distance between the posts."""
    options = []
    for post in posts:
        with located(post.row.place):
            text = post.row.required("mileage")
            options.append(possible_mileages(text) if len(posts) > 1 else [parse_mileage(text)])
    if not posts:
        return []
    span = posts[-1].distance - posts[0].distance
    unit = min((0, -1), key=lambda unit: abs(abs(options[-1][unit].metres - options[0][unit].metres) - span))
    return [(MileageBreak(post.distance, labels[unit]), post.row) for post, labels in zip(posts, options, strict=True)]


def _scale(
    track: Track, marks: list[tuple[MileageBreak, TextRow]], rows: list[TextRow], context: ImportContext
) -> MileageScale:
    start = track.scale.start
    if marks and (track.name in context.without_mileage or marks[0][0].distance < MILLIMETRE):
        first = marks[0][0]
        start = Mileage(first.ahead.metres - first.distance)
        for row in rows:
            with located(row.place):
                if marks[0][0].distance >= MILLIMETRE and ahead_of(row, first.ahead).metres <= first.ahead.metres:
                    raise InputError(tr("the break lies before the first post. Give the track a start_mileage."))
    try:
        return _walked(track, start, marks, rows, context)
    except InputError as error:
        # The file's order settles which of two places is meant, so another is tried only if that fails.
        try:
            in_order = sorted(rows, key=_back_of)
            return _walked(track, start, marks, in_order, context)
        except InputError:
            raise error from None


def _walked(
    track: Track, start: Mileage, marks: list[tuple[MileageBreak, TextRow]], rows: list[TextRow], context: ImportContext
) -> MileageScale:
    """Go along the track, and take each break or post as it comes."""
    length = track.length
    found, waiting, jumps = [MileageBreak(0.0, start)], list(rows), []
    for mark, post in [*marks, (MileageBreak(length, start), None)]:
        while waiting:
            row, here = waiting[0], found[-1]
            with located(row.place):
                stretch = MileageScale(max(mark.distance - here.distance, 0.0), here.ahead)
                backs = possible_mileages(row.required("back"))
                if post and backs[-1].metres > stretch.runs[0].last + MILLIMETRE:
                    break
                if post and len(backs) > 1:
                    parse_mileage(row.text("back"))  # among posts, a bare number could lie in any stretch
                along = stretch.distance(row.text("back"))
                found.append(
                    MileageBreak(min(here.distance + along, length), ahead_of(waiting.pop(0), stretch.label(along)))
                )
        jump = mark.ahead.metres - (found[-1].ahead.metres + mark.distance - found[-1].distance)
        if post and abs(jump) > MILLIMETRE:
            found.append(mark)
            jumps.append((post, jump, Position(track.name, mark.distance)))
    for post, jump, place in jumps:
        if abs(jump) > _LARGE_JUMP:
            context.warn(post.place, tr("the mileage jumps {jump:+.1f} m at this post. Check it.", jump=jump), place)
    return MileageScale(length, start, tuple(found[1:]))


def ahead_of(row: TextRow, back: Mileage) -> Mileage:
    """Return the mileage after a row's break.

    A bare number is in the unit that puts it nearer the mileage before it.
    """
    return Mileage(
        min(possible_mileages(row.required("ahead")), key=lambda label: abs(label.metres - back.metres)).metres
    )
