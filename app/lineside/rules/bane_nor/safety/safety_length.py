"""The safety distance and safety zone after a board, corrected for gradient (ENG-816, -921, -1936 to -1939)."""

import math
from typing import NamedTuple

import numpy as np

from lineside.language import local_number, tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import Board, TrackObject
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.limits import Comparison, at_least, at_most, column, finding, not_checked
from lineside.rules.site import Site

_SAFETY, _TABLE = BOOK.figures["safety"], BOOK.figures["gradient_compensation"]
LOOK = 500.0  # more than the longest safety distance


class GradientWindow(NamedTuple):
    """The track over which a mean gradient is taken: one way to a board, and one on from it."""

    before: Path
    after: Path
    gradient: float | None  # the mean, negative where it falls; None without levels


class SafetyLength(NamedTuple):
    """A board's safety distance: the table's base length, and what a fall adds to it."""

    speed: float  # of the table's column
    base: float
    windows: tuple[GradientWindow, ...]
    gradient: float | None  # the most falling
    added: float | None  # None if it cannot be worked out; `note` then says why
    missing: Missing | None
    note: str  # the working, for findings
    unseen: float = 0.0  # the most that the track before the start of the data could add to that

    @property
    def distance(self) -> float | None:
        return None if self.added is None else self.base + self.added

    @property
    def longest(self) -> float:
        """The most that the distance can be, whatever the gradients that are not known.

        With a fall or a release speed beyond the tables, it is taken to be longer than any that they give.
        """
        if self.distance is not None:
            return self.distance + self.unseen
        if self.missing is None and (self.gradient is None or self.gradient < 0):
            return LOOK
        return self.base + _most_added(self.speed)

    def cut_short(self, along: Path) -> Finding:
        """The finding for a length that will do only if the track before the data falls little enough."""
        message = tr("A fall further back could add {by} m. Load more track.", by=figure(self.unseen))
        return not_checked(Missing.TRACKS, self.note, message, along=along)

    def unknown(self, *sentences: str, cause: TrackObject | str | None = None, along: Path | None = None) -> Finding:
        """The finding of a rule that needs the distance when it cannot be worked out."""
        if self.missing:
            return not_checked(self.missing, *sentences, self.note, along=along)
        return finding(Status.REVIEW, *sentences, self.note, cause=cause, along=along)

    def judge(self, measured: float, cause: TrackObject | str, along: Path, *more: str) -> Finding:
        """Whether something lies beyond the safety distance."""
        name = cause if isinstance(cause, str) else cause.name
        words = {"name": name, "measured": figure(measured, 1), "required": figure(self.base)}
        if self is SHUNTING:
            lies = tr("{name} lies {measured} m after the end of shunting; {required} m required.", **words)
        else:
            lies = tr("{name} lies {measured} m after the board.", **words)
        if self.distance is None:
            return self.unknown(lies, cause=cause, along=along)
        met = at_least(measured, self.distance)
        if met and not at_least(measured, self.longest):
            return self.cut_short(along)
        return met.finding(lies, self.note, *more, "" if met else self.cure(met), cause=cause, along=along)

    def cure(self, short: Comparison) -> str:
        """The sentence that says how to make up a length that is too short."""
        if self is SHUNTING:
            return tr("End the shunting {by} m further back.", by=short.words["by"])
        return tr("Move the board {by} m back, or lower its release speed.", by=short.words["by"])


SHUNTING = SafetyLength(_SAFETY["speeds"][-1], _SAFETY["shunting"], (), None, 0.0, None, "")  # on any gradient


def rounded(gradient: float) -> float:
    """Towards fall. What lies within the arithmetic's noise of a row is on it."""
    step: float = _TABLE["step"]
    return math.floor(round(gradient, 4) / step) * step


def compensation(gradient: float, speed: float) -> float | None:
    """The metres to add, or None beyond the table."""
    if abs(round(gradient, 4)) > _TABLE["steepest"]:
        return None
    row = round((rounded(gradient) + _TABLE["steepest"]) / _TABLE["step"])
    return float(_TABLE["added"][column(speed, _SAFETY["speeds"])][row])


def safety_of(board: Board, site: Site) -> SafetyLength:
    """Ask through `site.once`."""
    stated = board.value("release_speed")
    release = float(_SAFETY["speeds"][0] if stated is None else stated)
    index = column(release, _SAFETY["speeds"])
    speed, base = _SAFETY["speeds"][index], float(_SAFETY["distance"][index])
    after = _rises(site.paths(board, board.direction, base))
    approaches = [site.paths(board, board.direction.opposite, length) for length in _SAFETY["before"]]
    windows = tuple(
        GradientWindow(back, on, None if up is None or rise is None else 1000 * (rise - up) / (back.length + on.length))
        for paths in approaches
        for back, up in _rises(paths)
        for on, rise in after
        if back.length + on.length > 0
    )
    known = [window.gradient for window in windows if window.gradient is not None]

    def without(missing: Missing | None, note: str, gradient: float | None = None) -> SafetyLength:
        return SafetyLength(speed, base, windows, gradient, None, missing, note)

    if not at_most(release, speed):
        return without(
            None, tr("No safety distance is given above {speed} km/h. Lower the release speed.", speed=speed)
        )
    if not known or len(known) < len(windows):
        return without(Missing.GRADIENTS, tr("The safety distance needs the gradients round the board. Add them."))
    if any(path.ending is Ending.DATA_END and not at_least(path.length, base) for path, _ in after):
        return without(Missing.TRACKS, tr("The track data ends within the safety distance. Extend the survey."))
    gradient = min(known)
    added = compensation(gradient, speed)
    if added is None:
        note = tr(
            "The mean gradient of {gradient} ‰ lies beyond the table. Have the safety distance calculated.",
            gradient=figure(gradient, 1),
        )
        return without(None, note, gradient)
    notes = [
        tr(
            "The safety distance is {distance} m: {base} m at {speed} km/h, and {added} m for {gradient} ‰.",
            distance=figure(base + added),
            base=figure(base),
            speed=speed,
            added=local_number(f"{added:+g}"),
            gradient=figure(rounded(gradient), 1),
        )
    ]
    if stated is None:
        notes.append(tr("The release speed is the default."))
    if any(low <= rounded(gradient) <= high for low, high in _TABLE["restored"]):
        notes.append(tr("That row of the gradient table is restored from its neighbours: check it in the standard."))
    if cut := [path.length for path in approaches[-1] if path.ending is Ending.DATA_END]:
        notes.append(tr("The track data starts {length} m before the board.", length=figure(min(cut))))
    unseen = max((_added_at_worst(each, speed) - added for each in windows), default=0.0) if cut else 0.0
    return SafetyLength(speed, base, windows, gradient, added, None, " ".join(notes), max(unseen, 0.0))


def _most_added(speed: float) -> float:
    return float(max(_TABLE["added"][column(speed, _SAFETY["speeds"])]))


def _added_at_worst(window: GradientWindow, speed: float) -> float:
    """The compensation if the part of the approach that is not in the data falls as steeply as the table goes."""
    known = window.before.length + window.after.length
    lacking = _SAFETY["before"][-1] - window.before.length if window.before.ending is Ending.DATA_END else 0.0
    added = compensation(((window.gradient or 0.0) * known - _TABLE["steepest"] * lacking) / (known + lacking), speed)
    return _most_added(speed) if added is None else added


def _rises(paths: list[Path]) -> list[tuple[Path, float | None]]:
    """How much each climbs. One that runs into another ends at that one's level, and adds nothing."""
    whole = [path for path in paths if path.ending is not Ending.MERGED] or paths
    return [(path, _rise(path)) for path in whole]


def _rise(path: Path) -> float | None:
    middles = [leg.before + leg.length / 2 for leg in path.legs if leg.length > 0]
    levels = path.levels(np.sort(np.concatenate([np.linspace(0.0, path.length, 141), middles])))
    return float(levels.altitude[-1] - levels.altitude[0]) if levels.known.all() else None
