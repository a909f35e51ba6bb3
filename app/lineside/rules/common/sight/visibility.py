"""Judges whether a board is seen for the required distance, the same way for every rule book.

A `View` is the calculated result for one approach to the board. Its gaps are the stretches of track from which the
board is hidden: by something solid, which fails, or only briefly by a mast, which most rules tolerate. Its clearance is
the least room between a sight line and an obstacle.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, HiddenStretch, Missing, SightFigures, Status
from lineside.model.kinds import HEIGHT, OFFSET, Board
from lineside.model.quantities import figure
from lineside.model.settings import GROWTH, TRAIN_ALONGSIDE
from lineside.network.path import Ending, Path, Trains
from lineside.rules.common.sight.site_records import apply_site_records
from lineside.rules.limits import Comparison, at_least, finding, not_checked
from lineside.rules.site import Site
from lineside.sight.clearance import Clearance
from lineside.sight.datum_mismatch import DatumMismatch
from lineside.sight.obstacles.unknowns import MissingValue, SightUnknown
from lineside.sight.view import Hindrance, SightGap, View

_PARTLY_KNOWN_TEXTS = {
    Missing.GRADIENTS: phrase(
        "The track has levels for only {distance} of the {required} m that must be seen, so a crest may hide the "
        "board. Load its levels or gradients."
    ),
    Missing.TERRAIN: phrase(
        "The terrain under the sight lines is known for only {distance} of the {required} m that must be seen. "
        "Load terrain for the rest."
    ),
    Missing.OBSTACLES: phrase(
        "Obstacles are surveyed for only {distance} of the {required} m that must be seen. Load a survey of the "
        "rest, or state where one was made."
    ),
}
_NOT_GIVEN = {
    MissingValue.TUNNEL_SIZE: phrase("Tunnel {cause} has no cross-section. Give its width and height."),
    MissingValue.TUNNEL_SHAPE: phrase("Tunnel {cause} hides the board if it is round. Give its shape."),
    MissingValue.TUNNEL_AXIS: phrase(
        "Tunnel {cause} hides the board if the track is off its axis. Give its axis offset."
    ),
    MissingValue.PLANT_SIZE: phrase("{cause} grows near the sight lines, and has no size. Give its radius or width."),
    MissingValue.POST_RADIUS: phrase("{cause} hides the board if it is thick. Give its radius."),
    MissingValue.EXACT_PLACE: phrase(
        "{cause} may hide the board from somewhere in its circle of error. Record it more accurately, with its size."
    ),
    MissingValue.CANT: phrase("{cause} may hide the board if the curve is canted. Give this track's cant."),
    MissingValue.PLATFORM_SIZE: phrase(
        "Platform {cause} hides the board if it is large. Give its offset, height and width."
    ),
}


def seen_for(
    board: Board, site: Site, path: Path, required: float, *notes: str, unbroken: bool = False, brief: bool = False
) -> Finding:
    """Return the finding on whether a board is seen for the `required` metres on one approach.

    With `unbroken`, masts fail it too. With `brief` the clearance is not measured, and there are no figures: for a rule
    that needs only the status.
    """
    found = _calculated_finding(board, site, path, required, notes, unbroken=unbroken, brief=brief)
    return apply_site_records(board, site, path, found)


def _calculated_finding(
    board: Board, site: Site, path: Path, required: float, notes: Sequence[str], *, unbroken: bool, brief: bool
) -> Finding:
    """Return the finding that the survey gives, before any measurement on site is applied."""
    site.uses_geometry(board.position)
    stopped = path.ending is Ending.STOPPED
    site.sight_demands.append((board.id, path, min(required, path.length) if stopped else required))
    if board.side is None:
        return not_checked(Missing.FIELD, tr("The board's side is not given. Give left or right."), required=required)
    if stopped and not at_least(path.length, required):
        required = path.length
        notes = (*notes, tr("The track starts at a buffer stop {distance} m before it.", distance=figure(required, 1)))
    view = site.view(board, path, [required])
    if brief:
        return _finding_of_view(view, required, (), unbroken=unbroken, brief=True)
    if view.is_truncated and not board.measurements:  # nobody reads the words of such a pass
        found = _finding_of_view(view, required, (), unbroken=unbroken, brief=True)
        if found.status is Status.PASS:
            return replace(found, sight_figures=_figures(view))
    if view.vehicle:
        notes = (tr("The worst vehicle is {vehicle}.", vehicle=view.vehicle), *notes)
    notes = (*notes, *view.cloud_remarks, *_assumptions_text(board, site, view, required))
    return replace(_finding_of_view(view, required, notes, unbroken=unbroken), sight_figures=_figures(view))


def _finding_of_view(
    view: View, required: float, notes: Sequence[str], *, unbroken: bool, brief: bool = False
) -> Finding:
    """Return the finding for one calculated view."""
    gaps = gaps_within(view, required)
    solid = [gap for gap in gaps if gap.hindrance is Hindrance.SOLID or (unbroken and gap.hindrance is Hindrance.MAST)]
    doubtful = [gap for gap in gaps if gap.hindrance in (Hindrance.MAST, Hindrance.SPARSE, Hindrance.COVER)]
    lacking = _missing_data_finding(view, gaps, required)
    if solid or doubtful:
        first = min(solid + doubtful, key=lambda gap: (gap.start, gap.hindrance))
        sight = at_least(first.start, required)
        if solid:
            sentences = _blocked_sentences(sight, first, solid[0])
        else:
            sentences = [*_doubt_sentences(sight, view, doubtful), lacking.message if lacking else ""]
        status = Status.FAIL if solid else Status.REVIEW
        return _with_sight_line(sight.finding(*sentences, *notes, otherwise=status), view, first)
    if lacking:
        return replace(lacking, message=" ".join(filter(None, [lacking.message, *notes])), sight=view.line)
    if view.deciding_unknown:
        found = unknown_value_finding(view.deciding_unknown, required, view.path.cut(required))
        return replace(found, message=" ".join([found.message, *notes]), sight=view.line)
    sight = at_least(view.distance, required)
    if brief:
        return sight.finding()
    ending = view.gaps[0] if view.gaps else None
    if ending:
        sentence = tr(
            "Seen for {measured} m, until {cause} comes in the way; {required} m required.",
            cause=ending.blocker.name,
            **sight.words,
        )
    else:
        sentence = tr("Seen for all of the {measured} m searched; {required} m required.", **sight.words)
    if not at_least(view.surveyed_to, view.distance):
        notes = (tr("Only the last {distance} m are surveyed.", distance=figure(view.surveyed_to // 1)), *notes)
    return _with_sight_line(sight.finding(sentence, _clearance_text(view.clearance), *notes), view, ending)


def _clearance_text(clearance: Clearance | None) -> str:
    if clearance is None:
        return ""
    if not clearance.name:
        return tr("The sight lines have at least {room} m to spare.", room=figure(clearance.room, 1))
    room = figure(math.floor(clearance.room * 100 + 1e-3) / 100, 2)
    return tr("The tightest sight line clears {cause} by {room} m.", cause=clearance.name, room=room)


def _figures(view: View) -> SightFigures:
    gaps = []
    for gap in view.gaps:
        time = gap_seconds(view, gap)
        lasts = None if time is None else round(time, 2)
        cause = gap.blocker.name, gap.blocker.obstacle
        gaps.append(HiddenStretch(gap.start, round(gap.end, 3), round(gap.length, 3), lasts, *cause))
    room, name = (round(view.clearance.room, 3), view.clearance.name or None) if view.clearance else (None, None)
    distances = round(view.distance, 3), round(view.first_sight, 3)
    return SightFigures(*distances, tuple(gaps), room, name, view.vehicle or None)


def gaps_within(view: View, distance: float) -> list[SightGap]:
    """Return the gaps in a view that start nearer to the board than a distance."""
    return [gap for gap in view.gaps if not at_least(gap.start, distance)]


def gap_seconds(view: View, gap: SightGap) -> float | None:
    """Return how long a gap lasts at the highest line speed between its far end and the board; None if unknown."""
    speed = view.path.cut(gap.end).top_speed(Trains.AGAINST)
    return gap.length / speed * 3.6 if speed else None


def _with_sight_line(found: Finding, view: View, gap: SightGap | None) -> Finding:
    """Return the finding with the track and the sight line that the plan draws for it."""
    if gap is None:
        return replace(found, along=view.path.stretches(), sight=view.line)
    along = view.path.cut(gap.start).stretches()
    return replace(found, cause=gap.blocker.name, cause_id=gap.blocker.object_id, along=along, sight=gap.line)


def _blocked_sentences(sight: Comparison, first: SightGap, solid: SightGap) -> list[str]:
    sentences = [
        tr(
            "Seen for only {measured} m, until {cause} hides it; {required} m required.",
            cause=first.blocker.name,
            **sight.words,
        )
    ]
    if solid is not first:
        sentences.append(
            tr("From {distance} m, {cause} hides it too.", distance=figure(solid.start, 1), cause=solid.blocker.name)
        )
    if solid.blocker.obstacle is None and solid.blocker.object_id is None:
        sentences.append(tr("Move it or raise it."))
    else:
        sentences.append(tr("Move it, try the other side, or clear the view."))
    if solid.blocker.endless:
        sentences.append(tr("With no height given, {cause} is taken as endlessly high.", cause=solid.blocker.name))
    return sentences


def _doubt_sentences(sight: Comparison, view: View, gaps: Sequence[SightGap]) -> list[str]:
    sentences = [tr("Seen unbroken for {measured} m; {required} m required.", **sight.words)]
    if sparse := [gap for gap in gaps if gap.hindrance is Hindrance.SPARSE]:
        message = tr(
            "Between {start} and {end} m the view goes through scanned points that are too sparse to show whether "
            "they hide it.",
            start=figure(sparse[0].start, 1),
            end=figure(round(sparse[-1].end, 1), 1),
        )
        sentences.append(message)
    for gap in (gap for gap in gaps if gap not in sparse):
        words = {"cause": gap.blocker.name, "start": figure(gap.start, 1), "end": figure(round(gap.end, 1), 1)}
        if gap.hindrance is Hindrance.MAST:
            sentences.append(tr("Mast {cause} breaks the view from {start} to {end} m.", **words))
        else:
            sentences.append(
                tr(
                    "From {start} to {end} m the view goes through {cause}, which covers the track: give its "
                    "clearance as a base.",
                    **words,
                )
            )
        length, time = figure(round(gap.length, 1), 1), gap_seconds(view, gap)
        if time is None:
            sentences.append(tr("That gap is {length} m long.", length=length))
        else:
            lasts = figure(math.ceil(time * 100 - 1e-6) / 100, 1)
            sentences.append(tr("That gap is {length} m, or {seconds} s.", length=length, seconds=lasts))
    endless = dict.fromkeys(gap.blocker.name for gap in gaps if gap.blocker.endless)
    sentences += [tr("With no height given, {cause} is taken as endlessly high.", cause=name) for name in endless]
    return [*sentences, tr("Judge it on site, or move the board.")]


def _missing_data_finding(view: View, gaps: Sequence[SightGap], required: float) -> Finding | None:
    """Return the finding on what the survey lacks for a pass, or None if it lacks nothing."""
    words = {"required": figure(required)}
    along = view.path.cut(required)
    if view.lost_clouds:
        message = tr(
            "The point cloud {name} is missing or has changed. Load it again.", name=", ".join(view.lost_clouds)
        )
        return not_checked(Missing.CLOUD, message, required=required, along=along)
    if view.datum_mismatch and not at_least(view.datum_mismatch.along, required):
        return not_checked(
            view.datum_mismatch.data, _datum_mismatch_text(view.datum_mismatch), required=required, along=along
        )
    unlevelled = next((gap for gap in gaps if gap.hindrance is Hindrance.UNLEVELLED), None)
    if unlevelled:
        message = tr(
            "The view is in line with {cause}, which has only altitudes, but the track has none. Load its levels.",
            cause=unlevelled.blocker.name,
        )
        found = not_checked(Missing.GRADIENTS, message, required=required, along=along)
        return replace(found, cause=unlevelled.blocker.name)
    if view.unknowns and not at_least(view.unknowns[0].along, required):
        return unknown_value_finding(view.unknowns[0], required, along)
    if not at_least(view.path.length, required):
        message = tr(
            "The track data ends {distance} m before the board, and {required} m must be seen. Load more track.",
            distance=figure(view.path.length, 1),
            **words,
        )
        return not_checked(Missing.TRACKS, message, required=required, along=along)
    reaches = {
        Missing.GRADIENTS: view.levelled_to,
        Missing.TERRAIN: view.terrain_to,
        Missing.OBSTACLES: view.surveyed_to,
    }
    for missing, reach in reaches.items():
        if reach is not None and not at_least(reach, required):
            message = tr(_PARTLY_KNOWN_TEXTS[missing], distance=figure(reach // 1), **words)
            return not_checked(missing, message, required=required, along=along)
    return None


def unknown_value_finding(unknown: SightUnknown, required: float, along: Path) -> Finding:
    if unknown.missing_value is MissingValue.UNDER_ROOF:
        message = tr(
            "From {distance} m before the board, the view passes under a scanned roof with nothing scanned beneath "
            "it. Judge it on site, or add the roof as an obstacle with its base.",
            distance=figure(unknown.along // 1),
        )
        return replace(finding(Status.REVIEW, message, along=along), required=required)
    message = tr(_NOT_GIVEN[unknown.missing_value], cause=unknown.name)
    return replace(not_checked(Missing.OBSTACLES, message, required=required, along=along), cause=unknown.name)


def _datum_mismatch_text(datum_mismatch: DatumMismatch) -> str:
    words = {
        "cause": datum_mismatch.name,
        "distance": figure(datum_mismatch.along // 1),
        "gap": figure(round(abs(datum_mismatch.rise), 1), 1),
    }
    if datum_mismatch.rise < 0:
        return tr(
            "From {distance} m before the board, {cause} lies {gap} m below the rails. Check the datum and unit of its "
            "heights. If this is a bridge, load data for more of the line than the bridge.",
            **words,
        )
    return tr(
        "From {distance} m before the board, {cause} lies {gap} m above the rails. Check the datum and unit of its "
        "heights. If this is a tunnel, add it.",
        **words,
    )


def _assumptions_text(board: Board, site: Site, view: View, required: float) -> list[str]:
    assumed = assumptions(board, site, view, required)
    return [tr("Assumed: {assumptions}.", assumptions="; ".join(assumed))] if assumed else []


def assumptions(board: Board, site: Site, view: View, required: float) -> list[str]:
    """Return a phrase for each value that the calculation of a view had to assume."""
    assumed = []
    if board.offset is None:
        assumed.append(tr("the default offset of {offset} m", offset=figure(OFFSET)))
    if board.height is None:
        assumed.append(tr("the default height of {height} m", height=figure(HEIGHT)))
    if not at_least(view.levelled_to, min(required, view.path.length)):
        assumed.append(tr("level track where it has no levels"))
    if MissingValue.CANT in view.assumed:
        assumed.append(tr("no cant in curves where none is given"))
    if MissingValue.WALL_WIDTH in view.assumed:
        assumed.append(tr("no thickness for walls with no width"))
    if MissingValue.BASE in view.assumed:
        assumed.append(tr("obstacles with a height and no base stand on the ground"))
    if view.is_scanned:
        assumed.append(tr("a survey wherever the point cloud has scanned the ground under the sight lines"))
    if growth := site.number(GROWTH):
        assumed.append(tr("vegetation, and all that has no kind or class, grown by {growth} m", growth=figure(growth)))
    if site.setting(TRAIN_ALONGSIDE):
        assumed.append(tr("a train on every other track"))
    return assumed
