"""The editable sheets of line speeds and cant."""

from collections.abc import Sequence
from dataclasses import replace

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import distance_of
from lineside.formats.survey.datasets.cant import CANT
from lineside.formats.survey.datasets.speeds import DIRECTION, SPEED, direction_of
from lineside.formats.tabular.sheets.sheet import MILEAGE, TRACK, SheetColumn
from lineside.formats.tabular.sheets.track_sheet import Changes, Key, TrackSheet
from lineside.formats.tabular.tables import TextRow
from lineside.language import phrase, tr
from lineside.model.fields import Field
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.model.quantities import file_figure
from lineside.model.track import CantPoint, SpeedRange, Track, sorted_speeds


class SpeedSheet(TrackSheet):
    """The sheet of line speeds, with a row for each range."""

    title = phrase("Speeds")
    hint = phrase("Speeds may not overlap, except that a lower speed for one direction may lie within one for both.")
    columns = (
        TRACK,
        SheetColumn("from", phrase("From"), numeric=True),
        SheetColumn("to", phrase("To"), numeric=True),
        SheetColumn("speed", SPEED.label, SPEED.unit, numeric=True),
        SheetColumn("direction", DIRECTION.label, choices=("both", *map(str, Direction))),
    )
    identity = ("track", "direction", "from")

    def distances(self, track: Track) -> list[float]:
        return [item.start for item in track.speeds]

    def texts(self, track: Track, index: int) -> dict[str, str]:
        start, end, speed, direction, _ = track.speeds[index]
        label = track.scale.label
        return {
            "from": str(label(start)),
            "to": str(label(end, back=True)),
            "speed": file_figure(speed),
            "direction": str(direction or "both"),
        }

    def matches(self, project: Project, rows: Sequence[TextRow]) -> list[Key | None]:
        """Return the key of the row that each given row updates, which must be one of its own direction."""
        spelt = []
        for row in rows:
            with located(row.place):
                spelt.append(TextRow(row.place, {**row.cells, "direction": str(direction_of(row) or "both")}))
        return super().matches(project, spelt)

    def edited(self, track: Track, changes: Changes) -> Track:
        touched = {index for index, _ in changes}
        speeds = [item for index, item in enumerate(track.speeds) if index not in touched]
        result = track
        for index, row in changes:
            fresh = self.fresh(track, index, row)
            start, end, speed, direction, slowest = SpeedRange(0.0, 0.0, 0.0) if index is None else track.speeds[index]
            start = distance_of(row, track, "from") if "from" in fresh else start
            end = distance_of(row, track, "to") if "to" in fresh else end
            with located(row.place):
                if end <= start:
                    raise InputError(tr("its end lies before its start. Give the lower mileage first."))
                if "speed" in fresh:
                    speed, slowest = _number(row, SPEED), None
                direction = direction_of(row) if "direction" in fresh else direction
                speeds.append(SpeedRange(start, end, speed, direction, slowest))
                result = replace(track, speeds=sorted_speeds(speeds))
        return result

    def keeping(self, track: Track, indices: Sequence[int]) -> Track:
        return replace(track, speeds=tuple(track.speeds[index] for index in indices))


class CantSheet(TrackSheet):
    """The sheet of cant, with a row for each point."""

    title = phrase("Cant")
    hint = phrase("Cant is positive with the left rail higher. It runs straight between rows, and is 0 outside them.")
    columns = (TRACK, MILEAGE, SheetColumn("cant", CANT.label, CANT.unit, numeric=True))

    def distances(self, track: Track) -> list[float]:
        return [point.distance for point in track.cant]

    def texts(self, track: Track, index: int) -> dict[str, str]:
        distance, cant = track.cant[index]
        return {"mileage": str(track.scale.label(distance)), "cant": file_figure(cant)}

    def edited(self, track: Track, changes: Changes) -> Track:
        points = list(track.cant)
        for index, row in changes:
            fresh = self.fresh(track, index, row)
            distance, cant = (0.0, 0.0) if index is None else points[index]
            distance = distance_of(row, track) if "mileage" in fresh else distance
            with located(row.place):
                point = CantPoint(distance, _number(row, CANT) if "cant" in fresh else cant)
            if index is None:
                points.append(point)
            else:
                points[index] = point
        return replace(track, cant=tuple(sorted(points, key=lambda point: point.distance)))

    def keeping(self, track: Track, indices: Sequence[int]) -> Track:
        return replace(track, cant=tuple(track.cant[index] for index in indices))


def _number(row: TextRow, field: Field) -> float:
    value = row.required_number(field.name, field.unit)
    field.checked(value)
    return value
