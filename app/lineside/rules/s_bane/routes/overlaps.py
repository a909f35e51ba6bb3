"""The ICI overlap, and the distance that it puts between marker boards."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.rules.limits import at_least, at_most, column, finding, not_checked
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.routes.ici_speed import IciSpeed, ici_speed
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

TABLE = BOOK.figures["overlap"]
_ROWS = [[float(length) for length in lengths] for lengths in zip(*TABLE["lengths"], strict=True)]  # by speed
_LONGEST = 5000.0  # a calculated overlap longer than this means that the brakes hardly hold


class Overlap(NamedTuple):
    """The length required. If it is not `certain`, the profile gave out first and this is the least it can be."""

    length: float  # infinite where the brakes do not hold
    basis: str
    certain: bool = True
    tabled: bool = True


def calculated(speed: float, fall: Floats | float) -> Floats:
    """The overlap by the standard's formula, for mean falls in per mille. Infinite where the brakes do not hold."""
    lowered = speed - TABLE["lowered_by"] if speed > TABLE["lowered_above"] else speed
    velocity = (lowered + TABLE["overspeed"]) / 3.6
    braking = TABLE["braking"] - TABLE["gravity"] * np.maximum(fall, 0) / 1000
    distance = velocity**2 / (2 * np.maximum(braking, 1e-12)) + TABLE["response"] * velocity
    return np.where(braking <= 0, np.inf, distance)


def mean_falls(path: Path, lengths: Floats) -> Floats:
    """The mean fall in per mille over the first `lengths` of a path; NaN where the profile does not reach."""
    (track, direction, start, _, _), furthest = path.legs[0], float(lengths.max(initial=0.0))
    if furthest <= path.legs[0].length and track.profile and not np.isnan(track.profile.rows[:, 1]).any():
        altitude = track.profile.altitude(start + np.append(lengths, 0.0) * direction.sign)
        if not np.isnan(altitude[-1]):
            falls: Floats = 1000 * (altitude[-1] - altitude[:-1]) / lengths.clip(1e-3)
            return falls
    path = path.cut(furthest + 1.0)
    along = np.unique(np.concatenate([[0.0], lengths, path.profile_knots(), [leg.before + 1e-3 for leg in path.legs]]))
    along = np.union1d(along, (along[:-1] + along[1:]) / 2)
    levels = path.levels(along)
    known = np.logical_and.accumulate(levels.known) & (along <= path.length + 1e-3)
    index = np.searchsorted(along, lengths)
    return np.where(known[index], 1000 * (levels.altitude[0] - levels.altitude[index]) / lengths.clip(1e-3), np.nan)


def falls_over(path: Path, lengths: Sequence[float], site: Site) -> tuple[float, ...]:
    """Return the `mean_falls` over some lengths. Paths that part only further on share the work."""
    return site.network.cached_for_path(_falls, path.cut(max(lengths) + 1.0), *lengths)


def _falls(path: Path, *lengths: float) -> tuple[float, ...]:
    return tuple(mean_falls(path, np.array(lengths, np.float64)).tolist())


def overlaps(start: Path, speed: float, site: Site) -> Iterator[Overlap]:
    """The overlap required on each way that `start` goes on: the shortest row whose condition holds over itself."""
    rows = _ROWS[column(speed, TABLE["speeds"])]
    for path in site.extend(start, max(rows[-1], min(start.length, _LONGEST))):
        for length, fall, limit in zip(rows, falls_over(path, rows, site), TABLE["falls"], strict=True):
            if math.isnan(fall):
                yield Overlap(length, "", certain=False)
                break
            # Altitudes are only good to the millimetre, so it is the drop that is compared.
            if at_most(fall * length / 1000, limit * length / 1000):
                yield Overlap(length, row_note(limit))
                break
        else:
            yield from (_steep(longer, speed, rows[-1], site) for longer in site.extend(path, _LONGEST))


@rule(
    "2.3.4-1",
    BN1,
    phrase("Distance to the next marker board"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("2.4.7-6",),
)
def overlap_to_next_board(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The next board in the same direction is at least one ICI overlap away (2.4.7-6), which depends on the speed
    towards this board and the fall beyond it. Two routes that are combined need no overlap between them.
    """
    if board.combined:
        yield finding(Status.PASS, tr("The routes on both sides of it are combined, so they need no overlap."))
        return
    for way in site.ahead(board, MarkerBoard, facing=True):
        yield from room_for_overlap(board, SearchResult(way.path, way.item, way.buffer), site)


def room_for_overlap(board: MarkerBoard, way: SearchResult[TrackObject], site: Site) -> Iterator[Finding]:
    """Whether the ICI overlap behind a board ends before the object that ends a way."""
    speed = site.once(ici_speed, board)
    if way.item:
        found = _spacing(way, speed.binding, speed, site)
        if found.status is Status.FAIL and speed.marked < speed.binding:
            slower = _spacing(way, speed.marked, speed, site)
            if slower.status is Status.PASS:
                found = replace(found, status=Status.REVIEW, message=f"{found.message} {speed.marker_note}")
        yield found
    elif way.leaves_data:
        yield from _beyond_the_data(way, speed.binding, site)


def _spacing(way: SearchResult[TrackObject], speed: float, ici: IciSpeed, site: Site) -> Finding:
    assert way.item
    needed = list(overlaps(way.path, speed, site))
    overlap = max(needed, key=lambda each: each.length)
    words = {"board": way.item.name, "speed": figure(speed), "measured": figure(way.distance, 1)}
    if math.isinf(overlap.length):
        message = tr(
            "{measured} m to {board}, but the track falls too steeply for the overlap formula. Have it worked out.",
            **words,
        )
        unjudged = finding(Status.REVIEW, message, ici.note, cause=way.item, along=way.path)
        return replace(unjudged, measured=round(way.distance, 3))
    gap = at_least(way.distance, overlap.length)
    if gap and not all(each.certain for each in needed):
        message = tr(
            "{measured} m to {board}, but the overlap depends on a gradient that is not given. Load it.", **words
        )
        unknown = not_checked(Missing.GRADIENTS, message, ici.note, required=overlap.length, along=way.path)
        return replace(unknown, measured=gap.measured, cause=way.item.name, cause_id=way.item.id)
    words |= gap.words
    sentences = [tr("{measured} m to {board}; the ICI overlap at {speed} km/h is {required} m.", **words)]
    sentences.append(overlap.basis if overlap.certain else tr("A fall where no gradient is given would lengthen it."))
    meets_formula = False
    if not gap:
        formula = float(calculated(speed, falls_over(way.path, [way.distance], site)[0]))
        meets_formula = overlap.tabled and math.isfinite(formula) and bool(at_least(way.distance, formula))
        if meets_formula:
            sentences.append(tr("The formula gives only {length} m, which it meets.", length=figure(round(formula, 1))))
        sentences.append(tr("Move them {by} m further apart, or combine the routes.", **words))
    status = Status.REVIEW if meets_formula else Status.FAIL
    return gap.finding(*sentences, ici.note, otherwise=status, cause=way.item, along=way.path)


def _beyond_the_data(way: SearchResult[TrackObject], speed: float, site: Site) -> Iterator[Finding]:
    """Another board may stand just beyond the end of the track data."""
    standard = TABLE["lengths"][-1][column(speed, TABLE["speeds"])]
    longest = max(
        each.length if each.certain else max(each.length, standard) for each in overlaps(way.path, speed, site)
    )
    if math.isinf(longest) or not at_least(way.distance, longest):
        message = tr(
            "The track data ends {distance} m after the board, inside its overlap. Load more track.",
            distance=figure(way.distance, 1),
        )
        yield not_checked(Missing.TRACKS, message, required=None if math.isinf(longest) else longest, along=way.path)


def _steep(path: Path, speed: float, standard: float, site: Site) -> Overlap:
    """Steeper than the table goes: the shortest whole length that meets the formula for its own mean fall."""
    length, fall, certain = site.network.cached_for_path(_steep_length, path, speed, standard)
    basis = tr("It is calculated for a mean fall of {fall} ‰.", fall=figure(round(fall, 1)))
    return Overlap(length, basis, certain, tabled=False)


def _steep_length(path: Path, speed: float, standard: float) -> tuple[float, float, bool]:
    """Return that length, its mean fall, and whether it is certain."""
    lengths = np.arange(1.0, math.floor(path.length + 1e-3) + 1)
    falls = mean_falls(path, lengths)
    needed = calculated(speed, falls)
    fits = (np.round(needed, 3) <= lengths) & ((falls > TABLE["falls"][-1]) | (lengths >= standard))
    index = int(fits.argmax()) if fits.any() else int(np.flatnonzero(~np.isnan(falls))[-1])
    if fits.any():
        return float(lengths[index]), falls[index], True
    # The profile ends first. Go by the fall that is known: it needs more track than there is.
    beyond_reach = at_least(lengths[index], _LONGEST) or np.isinf(needed[index])
    length = math.inf if beyond_reach else max(math.ceil(needed[index]), lengths[index] + 1)
    return length, falls[index], False


def row_note(limit: float) -> str:
    if limit == TABLE["falls"][-1]:
        return ""
    if limit == 0:
        return tr("That is shorter than the standard overlap, and relies on the track not falling.")
    return tr(
        "That is shorter than the standard overlap, and relies on a fall of {fall} ‰ at most.", fall=figure(limit)
    )
