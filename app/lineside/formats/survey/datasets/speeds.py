"""Reads tables of line speeds, each from one mileage to another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import (
    GatheredTable,
    TrackChooser,
    area_along,
    names_of,
    note_clipping,
    refuse_off_track,
    unclipped_distance,
    with_tracks,
    with_units,
)
from lineside.formats.survey.datasets.speed_doubts import (
    account_for_qualifiers,
    compare_with_attribute,
    with_named_direction,
)
from lineside.formats.survey.datasets.unread_parts import BadRows
from lineside.formats.survey.import_context import Area, area_of
from lineside.formats.tabular.tables import TextRow
from lineside.formats.tabular.vocabulary import folded
from lineside.language import phrase, tr
from lineside.model.fields import choice, number
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import SpeedRange, Track, sorted_speeds

COLUMNS = {"track": "", "from": "", "to": "", "speed": "km/h", "direction": ""}
SPEED = replace(number(phrase("Speed"), "km/h", 1, 400), name="speed")
DIRECTION = replace(choice(phrase("Direction"), *Direction), name="direction")
_SLOWEST = 5.0  # km/h
_BOTH = {"both", "bothdirections", "begge", "beggeretninger", "beggeveje", "beggeveier"}


def add_all(project: Project, sources: Sequence[GatheredTable]) -> Project:
    """The project with the speeds of all the tables, in place of those that their tracks had."""
    ranges: dict[str, list[SpeedRange]] = {}
    files: dict[str, list[GatheredTable]] = {}
    for source in sources:
        for name, found in _ranges_in(project, source).items():
            ranges.setdefault(name, []).extend(found)
            files.setdefault(name, []).append(source)
    tracks, clipped = [], []
    for name, whole in ranges.items():
        track = project.tracks[name]
        if any(speed_range.start < 0 or speed_range.end > track.length for speed_range in whole):
            clipped.append(name)
            whole[:] = [
                speed_range._replace(start=max(speed_range.start, 0.0), end=min(speed_range.end, track.length))
                for speed_range in whole
            ]
        with located(tr("{file}, track {track}", file=names_of(files[name]), track=name)):
            tracks.append(
                replace(
                    track, speeds=_joined([speed_range for speed_range in whole if speed_range.start < speed_range.end])
                )
            )
        if name in sources[0].context.new_tracks:
            compare_with_attribute(tracks[-1], files[name][0].table.name, files[name][0].context)
    note_clipping(clipped, names_of(sources), sources[0].context)
    return with_tracks(project, tracks)


def _ranges_in(project: Project, source: GatheredTable) -> dict[str, list[SpeedRange]]:
    """A table's speeds by track, uncut. A bad row leaves its stretch with none."""
    source.table.require("from", "to", "speed")
    account_for_qualifiers(source.table, COLUMNS, source.context)
    table = with_units(project, with_named_direction(source.table, source.context), "speeds", COLUMNS, source.context)
    chooser, bad = TrackChooser(project, table, source.context), BadRows(table.name, "speeds", source.context)
    found: dict[str, list[SpeedRange]] = {}
    first_rows: dict[str, TextRow] = {}  # of each track that is named
    for row in table:
        tracks: list[Track] = []
        try:
            for_line = chooser.is_for_line(row)
            tracks = chooser.main_tracks_under(row) if for_line else chooser.tracks_of(row)
            for track in tracks:
                each = _range(row, track)
                found.setdefault(track.name, []).append(each)
                if not for_line:
                    first_rows.setdefault(track.name, row)
        except InputError as error:
            bad.left_out(row.place, "", error, _area(row, tracks))
    bad.report(len(table))
    for name, row in first_rows.items():
        if not any(
            speed_range.end > 0 and speed_range.start < project.tracks[name].length for speed_range in found[name]
        ):
            refuse_off_track(row, project.tracks[name])
    if not found:
        refuse_off_track(table.rows[0], chooser.line[0])
    return found


def _area(row: TextRow, tracks: list[Track]) -> Area | None:
    """Return the area of a bad row. None unless its tracks and mileages can be read."""
    with suppress(InputError):
        areas = [
            area_along(track, *(unclipped_distance(row, track, end) for end in ("from", "to"))) for track in tracks
        ]
        return area_of(area for area in areas if area)
    return None


def _range(row: TextRow, track: Track) -> SpeedRange:
    start, end = sorted(unclipped_distance(row, track, column) for column in ("from", "to"))
    with located(row.place):
        if start == end:
            raise InputError(tr("from and to are the same place. Give the stretch that the speed holds for."))
        speed = row.required_number("speed", SPEED.unit)
        SPEED.checked(speed)
        if speed < _SLOWEST:
            raise InputError(tr("{speed:g} km/h is too slow for a line speed. Check its decimal mark.", speed=speed))
        return SpeedRange(start, end, speed, direction_of(row))


def _joined(ranges: list[SpeedRange]) -> tuple[SpeedRange, ...]:
    """The ranges in order, with one in place of any that overlap and agree."""
    found: list[SpeedRange] = []
    last: dict[tuple[float, Direction | None], int] = {}
    for speed_range in sorted_speeds(ranges):
        index = last.get((speed_range.speed, speed_range.direction))
        if index is not None and speed_range.start < found[index].end - MILLIMETRE:
            found[index] = found[index]._replace(end=max(speed_range.end, found[index].end))
        else:
            last[speed_range.speed, speed_range.direction] = len(found)
            found.append(speed_range)
    return sorted_speeds(found)


def direction_of(row: TextRow) -> Direction | None:
    """The direction of the trains that a row binds. None, from an empty cell, means both."""
    text = row.text("direction")
    return None if not text or folded(text) in _BOTH else Direction(str(DIRECTION.parse(text)))
