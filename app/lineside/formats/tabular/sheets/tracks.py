"""The editable sheets of tracks and mileage breaks.

A new label moves nothing: all that lies along a track is held by distance.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.mileage import ahead_of
from lineside.formats.tabular.sheets.sheet import TRACK, SheetColumn
from lineside.formats.tabular.sheets.track_sheet import Changes, TrackSheet
from lineside.language import phrase, tr
from lineside.model.fields import choice
from lineside.model.mileage import Mileage, MileageBreak, MileageScale, parse_mileage
from lineside.model.quantities import MILLIMETRE, file_figure
from lineside.model.track import Track, TrackPosition, TrackRole

_CHOICES = (
    replace(choice(phrase("Role"), *TrackRole), name="role"),
    replace(choice(phrase("Position"), *TrackPosition), name="position"),
)


class TrackListSheet(TrackSheet):
    """The sheet with a row for each track: its role, position and start mileage."""

    title = phrase("Tracks")
    columns: tuple[SheetColumn, ...] = (
        TRACK,
        *(SheetColumn(field.name, field.label, choices=("", *map(str, field.choices))) for field in _CHOICES),
        SheetColumn("start_mileage", phrase("Start mileage"), numeric=True),
        SheetColumn("end_mileage", phrase("End mileage"), numeric=True, derived=True),
        SheetColumn("length", phrase("Length"), "m", numeric=True, derived=True),
    )
    identity = ("track",)
    grows = False

    def distances(self, track: Track) -> list[float]:
        return [0.0]

    def texts(self, track: Track, index: int) -> dict[str, str]:
        return {
            "role": str(track.role or ""),
            "position": str(track.position or ""),
            "start_mileage": str(track.scale.start),
            "end_mileage": str(track.scale.label(track.length, back=True)),
            "length": file_figure(track.length, 3),
        }

    def edited(self, track: Track, changes: Changes) -> Track:
        for index, row in changes:
            with located(row.place):
                if index is None:
                    raise InputError(tr("a track cannot be added here. Import its centre line."))
                fresh = self.fresh(track, index, row)
                values: dict[str, Any] = {f.name: f.parse(row.text(f.name)) for f in _CHOICES if f.name in fresh}
                if "start_mileage" in fresh:
                    start = Mileage(parse_mileage(row.required("start_mileage")).metres)
                    values["scale"] = replace(track.scale, start=start)
                track = replace(track, **values)
        return track

    def keeping(self, track: Track, indices: Sequence[int]) -> Track:
        raise InputError(tr("a track cannot be deleted here. Select it in the plan, and delete it there."))


class MileageBreakSheet(TrackSheet):
    """The sheet with a row for each mileage break."""

    title = phrase("Mileage breaks")
    hint = phrase("A break changes the labels up to the next one. Everything keeps its place on the ground.")
    columns = (
        TRACK,
        SheetColumn("back", phrase("Mileage back"), numeric=True),
        SheetColumn("ahead", phrase("Mileage ahead"), numeric=True),
        SheetColumn("jump", phrase("Jump"), "m", numeric=True, derived=True),
    )
    identity = ("track", "back")

    def distances(self, track: Track) -> list[float]:
        return [item.distance for item in track.scale.breaks]

    def texts(self, track: Track, index: int) -> dict[str, str]:
        back, ahead = track.scale.runs[index].last, track.scale.breaks[index].ahead
        return {"back": str(Mileage(back)), "ahead": str(ahead), "jump": file_figure(ahead.metres - back, 3)}

    def edited(self, track: Track, changes: Changes) -> Track:
        scale = track.scale
        # Each is read in the labels that those before it give.
        for index, row in sorted(changes, key=lambda change: (change[0] is None, change[0] or 0)):
            fresh, breaks = self.fresh(track, index, row), list(scale.breaks)
            with located(row.place):
                if index is None:
                    distance = scale.distance(row.required("back"))
                    new = MileageBreak(distance, ahead_of(row, scale.label(distance)))
                else:
                    before, after, new = scale.runs[index], scale.runs[index + 1], breaks.pop(index)
                    stretch = MileageScale(after.end - before.start, Mileage(before.first))
                    if "back" in fresh:
                        new = new._replace(distance=before.start + stretch.distance(row.required("back")))
                    if "ahead" in fresh:
                        new = new._replace(ahead=ahead_of(row, stretch.label(new.distance - before.start)))
                if "back" in fresh and any(abs(other.distance - new.distance) < MILLIMETRE for other in breaks):
                    raise InputError(tr("another row has the same track and mileage. Remove one."))
                scale = replace(scale, breaks=tuple(sorted([*breaks, new], key=lambda item: item.distance)))
        return replace(track, scale=scale)

    def keeping(self, track: Track, indices: Sequence[int]) -> Track:
        return replace(track, scale=replace(track.scale, breaks=tuple(track.scale.breaks[at] for at in indices)))
