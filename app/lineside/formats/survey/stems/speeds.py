"""Line speeds, from one mileage to another."""

from collections.abc import Sequence
from dataclasses import replace

from lineside.errors import InputError, located
from lineside.formats.survey.stems.along import (
    Source,
    TrackChooser,
    area_along,
    names_of,
    note_clipping,
    rows_by_track,
    source_of,
    unclipped_distance,
    with_tracks,
    with_units,
)
from lineside.formats.survey.stems.leftovers import BadRows
from lineside.formats.tabular.tables import Row, Table
from lineside.formats.tabular.vocabulary import folded
from lineside.language import phrase, tr
from lineside.model.fields import choice, number
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import SpeedRange, Track, in_order

COLUMNS = {"track": "", "from": "", "to": "", "speed": "km/h", "direction": ""}
SPEED = replace(number(phrase("Speed"), "km/h", 1, 400), name="speed")
DIRECTION = replace(choice(phrase("Direction"), *Direction), name="direction")
_BOTH = {"both", "bothdirections", "begge", "beggeretninger", "beggeveje", "beggeveier"}


def add_all(project: Project, sources: Sequence[Source]) -> Project:
    """The project with the speeds of all the tables, in place of those that their tracks had."""
    sources = [Source(_sound_rows(project, source), source.reading) for source in sources]
    tracks, clipped = [], []
    for track, rows in rows_by_track(project, sources, main_only=True):
        ranges = [_range(row, track) for row in rows]
        cut = [each._replace(start=max(each.start, 0.0), end=min(each.end, track.length)) for each in ranges]
        clipped += [track.name] * (cut != ranges)
        files = names_of([source_of(row, sources) for row in rows] if sources[1:] else sources)
        with located(tr("{file}, track {track}", file=files, track=track.name)):
            tracks.append(replace(track, speeds=_joined([each for each in cut if each.start < each.end])))
    note_clipping(clipped, names_of(sources), sources[0].reading)
    return with_tracks(project, tracks)


def _sound_rows(project: Project, source: Source) -> Table:
    """The table without its bad rows, which leave their stretches with no speed."""
    source.table.require("from", "to", "speed")
    table = with_units(project, source.table, "speeds", COLUMNS, source.reading)
    chooser = TrackChooser(project, table, replace(source.reading, remarks=[]))
    bad, rows = BadRows(table.name, "speeds", source.reading), []
    for row in table:
        area = None
        try:
            for track in (tracks := chooser.tracks_of(row)):
                ends = [unclipped_distance(row, track, column) for column in ("from", "to")]
                try:
                    _range(row, track)
                except InputError:
                    area = None if tracks[1:] else area_along(track, *ends)
                    raise
            rows.append(row)
        except InputError as error:
            bad.left_out(row.place, "", error, area)
    bad.report(len(table))
    return replace(table, rows=tuple(rows))


def _range(row: Row, track: Track) -> SpeedRange:
    start, end = sorted(unclipped_distance(row, track, column) for column in ("from", "to"))
    with located(row.place):
        if start == end:
            raise InputError(tr("from and to are the same place. Give the stretch that the speed holds for."))
        speed = row.required_number("speed", SPEED.unit)
        SPEED.checked(speed)
        return SpeedRange(start, end, speed, direction_of(row))


def _joined(ranges: list[SpeedRange]) -> tuple[SpeedRange, ...]:
    """The ranges in order, with one in place of any that overlap and agree."""
    found: list[SpeedRange] = []
    last: dict[tuple[float, Direction | None], int] = {}
    for each in in_order(ranges):
        index = last.get((each.speed, each.direction))
        if index is not None and each.start < found[index].end - MILLIMETRE:
            found[index] = found[index]._replace(end=max(each.end, found[index].end))
        else:
            last[each.speed, each.direction] = len(found)
            found.append(each)
    return in_order(found)


def direction_of(row: Row) -> Direction | None:
    """The direction of the trains that a row binds. None, from an empty cell, means both."""
    text = row.text("direction")
    return None if not text or folded(text) in _BOTH else Direction(str(DIRECTION.parse(text)))
