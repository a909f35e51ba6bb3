"""The editable sheet of gradients."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import distance_of
from lineside.formats.survey.datasets.gradients import check_steepness, radius_of
from lineside.formats.tabular.sheets.sheet import MILEAGE, TRACK, SheetColumn
from lineside.formats.tabular.sheets.track_sheet import Changes, TrackSheet
from lineside.formats.tabular.tables import TextRow
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import phrase, tr
from lineside.model.quantities import MILLIMETRE, file_figure
from lineside.model.track import Track

_CURVE = "radius", "before", "after"


@dataclass
class _Level:
    point: ProfilePoint
    gradient: float | None = None  # on from here, if it is to hold
    insists: bool = False  # the gradient is newly given
    stated: bool = False  # the altitude is given in this edit
    curved: bool = False  # a vertical curve is newly given
    moved: bool = False  # by the gradient before it
    place: str = ""  # of the row that changes it


class GradientSheet(TrackSheet):
    """The sheet of profile points. Its rows hold altitudes if the survey gave any, and otherwise gradients."""

    title = phrase("Gradients")
    hint = phrase("A gradient holds to the next row. Where altitudes are known, a new gradient moves that row's.")
    columns = (
        TRACK,
        MILEAGE,
        SheetColumn("altitude", phrase("Altitude"), "m", numeric=True),
        SheetColumn("gradient", phrase("Gradient"), "‰", numeric=True),
        SheetColumn("radius", phrase("Radius"), "m", numeric=True),
        SheetColumn("before", phrase("Parabola before"), "m", numeric=True),
        SheetColumn("after", phrase("Parabola after"), "m", numeric=True),
    )

    def distances(self, track: Track) -> list[float]:
        return list(track.profile.knots.tolist()) if track.profile else []

    def texts(self, track: Track, index: int) -> dict[str, str]:
        if track.profile is None:
            return {}
        point, *later = (ProfilePoint(*row) for row in track.profile.rows[index : index + 2].tolist())
        return {
            "mileage": str(track.scale.label(point.distance)),
            "altitude": _text(point.altitude) if track.profile.absolute else "",
            "gradient": _text(_gradient(point, later[0])) if later else "",
            **{name: file_figure(size) if (size := getattr(point, name)) else "" for name in _CURVE},
        }

    def edited(self, track: Track, changes: Changes) -> Track:
        if not any(self.fresh(track, index, row) for index, row in changes):
            return track
        levels, absolute = _levels(track), bool(track.profile and track.profile.absolute)
        for index, row in changes:
            if index is None:
                levels.append(_Level(ProfilePoint(0.0, math.nan)))
            self._read(track, index, row, levels[-1 if index is None else index])
        levels.sort(key=lambda level: level.point.distance)
        last = levels[-1]
        if last.insists:
            if track.length - last.point.distance <= MILLIMETRE:
                raise InputError(tr("{place}: the track ends here, so no gradient can follow.", place=last.place))
            levels.append(_Level(ProfilePoint(track.length, math.nan)))
        with located(changes[0][1].place if len(changes) == 1 else tr("Track {track}", track=track.name)):
            if len(levels) < 2:
                raise InputError(tr("one altitude makes no profile. Give a gradient with it."))
        for level in levels[0], levels[-1]:
            if level.curved:
                raise InputError(tr("{place}: the first or last row cannot have a vertical curve.", place=level.place))
        anchor = next((level for level in levels if level.stated and not math.isnan(level.point.altitude)), None)
        if not absolute:
            _anchor(levels, anchor)
        _follow_gradients(levels, absolute=absolute)
        with located(changes[0][1].place if len(changes) == 1 else tr("Track {track}", track=track.name)):
            profile = Profile.from_points((level.point for level in levels), absolute=absolute or anchor is not None)
        return replace(track, profile=profile)

    def keeping(self, track: Track, indices: Sequence[int]) -> Track:
        if not indices or track.profile is None:
            return replace(track, profile=None)
        if len(indices) < 2:
            raise InputError(tr("track {track} would have one row left. Delete that too.", track=track.name))
        every = _levels(track)
        levels = [every[index] for index in indices]
        _follow_gradients(levels, absolute=track.profile.absolute)
        profile = Profile.from_points((level.point for level in levels), absolute=track.profile.absolute)
        return replace(track, profile=profile)

    def _read(self, track: Track, index: int | None, row: TextRow, level: _Level) -> None:
        fresh = self.fresh(track, index, row)
        values = {"distance": distance_of(row, track)} if "mileage" in fresh else {}
        level.place, level.stated = row.place if fresh else "", bool(row.text("altitude"))
        with located(row.place):
            if "altitude" in fresh:
                altitude = row.number("altitude", "m")
                values["altitude"] = math.nan if altitude is None else altitude
            if (gradient := row.number("gradient", "‰")) is not None:
                if "gradient" in fresh or level.gradient is None:
                    level.gradient, level.insists = gradient, "gradient" in fresh
            elif index is None and not level.stated:
                raise InputError(tr("it has neither an altitude nor a gradient. Give one."))
            elif index is not None and fresh == {"gradient"}:
                raise InputError(tr("the gradient cannot be empty. Give one, or delete the row."))
            for name in fresh.intersection(_CURVE):
                values[name] = radius_of(row) if name == "radius" else row.number(name, "m") or 0.0
                if values[name] < 0:
                    raise InputError(tr("a length cannot be negative. Correct it."))
            point = level.point._replace(**values)
            if fresh.intersection(_CURVE):
                point = _one_curve(point, values)
                level.curved = any(point[2:])
        if index is None and not level.stated and track.profile:
            straight = Profile.from_points(ProfilePoint(*each[:2]) for each in track.profile.points)
            point = point._replace(altitude=float(straight.altitude(point.distance)))
        level.point = point


def _one_curve(point: ProfilePoint, given: dict[str, float]) -> ProfilePoint:
    """Return a point with the one vertical curve that was given.

    A parabola goes before a radius, and needs both its lengths, so neither may be left to have no effect.
    """
    lengths = [given[name] for name in _CURVE[1:] if name in given]
    if any(lengths):
        return point._replace(before=point.before or max(lengths), after=point.after or max(lengths))
    return point._replace(before=0.0, after=0.0) if lengths or given.get("radius") else point


def _levels(track: Track) -> list[_Level]:
    levels = [_Level(point) for point in track.profile.points] if track.profile else []
    if track.profile and not track.profile.absolute:
        for level, after in pairwise(levels):
            gradient = _gradient(level.point, after.point)
            level.gradient = None if math.isnan(gradient) else gradient
    return levels


def _anchor(levels: list[_Level], anchor: _Level | None) -> None:
    """Give the first point the altitude from which the gradients lead to the stated one."""
    first = levels[0].point
    altitude = 0.0 if math.isnan(first.altitude) else first.altitude
    if anchor:
        altitude = anchor.point.altitude
        for level, after in pairwise(levels):
            if level is anchor:
                break
            altitude -= (level.gradient or 0.0) * (after.point.distance - level.point.distance) / 1000
    levels[0].point = first._replace(altitude=altitude)


def _follow_gradients(levels: list[_Level], *, absolute: bool) -> None:
    for level, after in pairwise(levels):
        start, run = level.point.altitude, after.point.distance - level.point.distance
        place = level.place if level.insists else after.place or level.place
        if place and run < MILLIMETRE:
            raise InputError(f"{place}: " + tr("another row has the same track and mileage. Remove one."))
        with located(place):
            if level.insists and math.isnan(start):
                if math.isnan(after.point.altitude):
                    raise InputError(tr("the altitude is not known here. Give it too."))
                start = after.point.altitude - (level.gradient or 0.0) * run / 1000
                level.point = level.point._replace(altitude=start)
            if level.gradient is not None and (level.insists or level.moved or not absolute):
                reached = start + level.gradient * run / 1000
                if not after.stated:
                    after.point, after.moved = after.point._replace(altitude=reached), True
                elif level.insists and abs(after.point.altitude - reached) > 2 * MILLIMETRE + run * 1e-6:
                    message = tr(
                        "the gradient leads to altitude {reached:.3f}, but the next row gives {altitude:.3f}. "
                        "Correct one of them, or paste only one of the two columns.",
                        reached=reached,
                        altitude=after.point.altitude,
                    )
                    raise InputError(message)
            if place:
                check_steepness(_gradient(level.point, after.point))


def _gradient(point: ProfilePoint, after: ProfilePoint) -> float:
    return 1000 * (after.altitude - point.altitude) / (after.distance - point.distance)


def _text(value: float) -> str:
    return "" if math.isnan(value) else file_figure(value, 3)
