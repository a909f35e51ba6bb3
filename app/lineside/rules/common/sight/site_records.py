"""Lets what was measured and decided on site override a calculated sight finding."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Direction, Stretch
from lineside.model.quantities import MILLIMETRE, figure
from lineside.model.records.site_records import Decision, DecisionOutcome, Measurement, Record, accuracy_text
from lineside.network.path import Path
from lineside.rules.book import Book
from lineside.rules.common.sight.record_validity import lapse_reason
from lineside.rules.limits import at_least, not_checked
from lineside.rules.site import Site


def has_sight_rule(book: Book, item: TrackObject) -> bool:
    """Return whether an object is a board that one of the book's visibility rules applies to."""
    return isinstance(item, Board) and any(rule.topic is Topic.VISIBILITY for rule in book.rules_for(item))


def apply_site_records(board: Board, site: Site, path: Path, calculated: Finding) -> Finding:
    """Return the finding on one approach, given the board's measurements and the committee's decision."""
    if not (board.measurements or board.decisions):
        return calculated
    found, notes = calculated, []
    measurement = measurement_on(board, path)
    if measurement and calculated.required is not None:
        found = _overridden(
            calculated, calculated.required, measurement, path, record_lapse(board, measurement, site, path)
        )
    elif any(map(board.is_current, board.measurements)):
        notes.append(tr("The measurement on site was made on another approach."))
    elif board.measurements:
        notes.append(tr("The measurement on site is out of date: the board has been moved or remounted."))
    decision = board.decision
    if decision and decision.outcome is DecisionOutcome.REJECTED:
        # A sight distance that is long enough leaves no margin to a board that is rejected.
        margin = found.margin if found.status is Status.FAIL else None
        found = replace(found, status=Status.FAIL, missing=None, margin=margin)
        return replace(found, message=" ".join([record_text(decision), found.message, *notes]))
    if decision:
        notes += filter(None, [record_text(decision), record_lapse(board, decision, site, path)])
    elif board.decisions:
        notes.append(tr("The committee’s decision is out of date: the board has been moved or remounted."))
    return replace(found, message=" ".join([found.message, *notes]))


def measurement_on(board: Board, path: Path) -> Measurement | None:
    """Return the measurement that counts on a path, or None.

    A newer one replaces an older of the same approach, and of the rest the shortest holds.
    """
    newest: dict[object, Measurement] = {}
    for measurement in sorted(
        filter(board.is_current, board.measurements), key=lambda measurement: (measurement.date, -measurement.most)
    ):
        shared = _shared_length(measurement.approach, path)
        if not measurement.approach:
            newest["all"] = measurement
        else:
            newest["this" if shared is None else measurement.approach] = measurement
    return min(
        (measurement for measurement in newest.values() if _holds(measurement, path)),
        key=lambda measurement: measurement.least,
        default=None,
    )


def record_lapse(board: Board, record: Record, site: Site, path: Path | None = None) -> str:
    """Return why a record no longer holds on a path, or else on the approaches that it was made for.

    It is empty if the record holds.
    """
    approach = path.stretches() if path else record.approach if isinstance(record, Measurement) else ()
    if approach and record.surroundings and any(is_along(approach, each) for each in site.approaches(board)):
        return lapse_reason(board, record, site, partial(is_along, approach))
    return lapse_reason(board, record, site)


def is_along(approach: Sequence[Stretch], path: Path) -> bool:
    """Return whether a path is a recorded approach."""
    return bool(approach) and _shared_length(approach, path) is None


def _holds(measurement: Measurement, path: Path) -> bool:
    # A view that ended on track that two approaches share has ended for both.
    shared = _shared_length(measurement.approach, path)
    return shared is None or not at_least(measurement.least, shared)


def _shared_length(approach: Sequence[Stretch], path: Path) -> float | None:
    """Return how far a path follows a recorded approach; None if the two never part."""
    for number, (stretch, leg) in enumerate(zip(approach, path.legs, strict=False)):
        entry = stretch.start if leg.direction is Direction.UP else stretch.end
        if stretch.track != leg.track.name or abs(entry - leg.start) > 2 * MILLIMETRE:
            return leg.before
        length = stretch.end - stretch.start
        record_turns = number + 1 < len(approach) and length < leg.length - 2 * MILLIMETRE
        path_turns = number + 1 < len(path.legs) and leg.length < length - 2 * MILLIMETRE
        if record_turns or path_turns:
            return leg.before + min(length, leg.length)
    return None


def _overridden(calculated: Finding, required: float, measurement: Measurement, path: Path, lapsed: str) -> Finding:
    sight = at_least(measurement.least, required)
    measured = tr(
        "Measured on site: {measured} m ({date}, {names}); {required} m required.",
        date=measurement.date,
        names=measurement.names,
        **sight.words,
    )
    if measurement.accuracy is not None:
        recorded = accuracy_text(measurement.accuracy, measurement.time)
        measured = f"{measured} {recorded} {tr('That error is taken off the distance.')}"
        if not sight and at_least(measurement.most, required):
            doubt = tr("The record is not accurate enough to decide. Record it again with a better fix.")
            message = " ".join(filter(None, [measured, lapsed or doubt, _calculated_text(calculated)]))
            if calculated.status is not Status.PASS or lapsed:
                return replace(calculated, message=message)
            undecided = not_checked(Missing.FIELD, message, required=required, along=path.cut(required))
            return replace(undecided, sight_figures=calculated.sight_figures)
    disagree = calculated.status is (Status.FAIL if sight else Status.PASS)
    remark = tr("The calculation disagrees, and the measurement counts.") if disagree else ""
    if not (sight or measurement.surroundings):
        lapsed = ""  # nothing shows that what cut the view short is gone
    if lapsed and calculated.status is (Status.PASS if sight else Status.FAIL):  # it can do without the measurement
        return replace(calculated, message=f"{calculated.message} {measured} {lapsed}")
    if lapsed:
        remark = f"{lapsed} {tr('Measure it again, or confirm that the record still holds.')}"
    found = sight.finding(
        measured,
        remark,
        _calculated_text(calculated),
        along=path.cut(measurement.distance),
    )
    found = replace(found, sight_figures=calculated.sight_figures)
    if lapsed:
        return replace(found, status=Status.REVIEW, margin=None, cause=calculated.cause, sight=calculated.sight)
    if not sight and calculated.status is Status.FAIL:
        return replace(found, cause=calculated.cause, cause_id=calculated.cause_id, sight=calculated.sight)
    return found


def _calculated_text(calculated: Finding) -> str:
    return tr("Calculated ({status}): {message}", status=calculated.status.label, message=calculated.message)


def approach_name(approach: Sequence[Stretch]) -> str:
    """Return an approach's name, from its tracks in the order in which a train runs over them."""
    tracks = list(dict.fromkeys(stretch.track for stretch in reversed(approach)))
    if not tracks:
        return tr("All approaches")
    if len(tracks) == 1:
        return tr("Along track {track}", track=tracks[0])
    return tr("From track {track} by {others}", track=tracks[0], others=", ".join(tracks[1:]))


def record_text(record: Record) -> str:
    """Return a measurement or a decision in words."""
    words = {"date": record.date, "names": record.names}
    if isinstance(record, Decision):
        text = tr("Sighting committee: {outcome} ({date}, {names}).", outcome=record.outcome.label, **words)
        return f"{text} {tr('Remarks: “{remarks}”', remarks=record.remarks)}" if record.remarks else text
    assert isinstance(record, Measurement)
    text = tr(
        "Measured {distance} m ({date}, {names}). {approach}.",
        distance=figure(record.distance, 1),
        approach=approach_name(record.approach),
        **words,
    )
    return f"{text} {accuracy_text(record.accuracy, record.time)}".strip()
