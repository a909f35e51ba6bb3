"""Line speeds, from one mileage to another."""

from dataclasses import replace

from lineside.errors import InputError, located
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.stems.along import distance_of, rows_by_track, with_tracks
from lineside.formats.tabular.tables import Row, Table
from lineside.formats.tabular.vocabulary import folded
from lineside.language import phrase, tr
from lineside.model.fields import choice, number
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.model.track import SpeedRange, Track, in_order

COLUMNS = {"track": "", "from": "", "to": "", "speed": "km/h", "direction": ""}
SPEED = replace(number(phrase("Speed"), "km/h", 1, 400), name="speed")
DIRECTION = replace(choice(phrase("Direction"), *Direction), name="direction")
_BOTH = {"both", "begge", "beggeretninger", "beggeveje", "beggeveier"}


def add(project: Project, table: Table, _reading: Reading) -> Project:
    table.require("track", "from", "to", "speed")
    tracks = []
    for track, rows in rows_by_track(project, table):
        speeds = in_order({_range(row, track) for row in rows})
        with located(tr("{file}, track {track}", file=table.name, track=track.name)):
            tracks.append(replace(track, speeds=speeds))
    return with_tracks(project, tracks)


def _range(row: Row, track: Track) -> SpeedRange:
    start, end = sorted(distance_of(row, track, column) for column in ("from", "to"))
    with located(row.place):
        if start == end:
            raise InputError(tr("from and to are the same place. Give the stretch that the speed holds for."))
        speed = row.required_number("speed", SPEED.unit)
        SPEED.checked(speed)
        return SpeedRange(start, end, speed, direction_of(row))


def direction_of(row: Row) -> Direction | None:
    """The direction of the trains that a row binds. None, from an empty cell, means both."""
    text = row.text("direction")
    return None if not text or folded(text) in _BOTH else Direction(str(DIRECTION.parse(text)))
