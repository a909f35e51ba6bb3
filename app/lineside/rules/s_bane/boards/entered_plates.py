"""Plates that the engineer has entered, against those that the design calls for."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import CountDownBoard, MarkerBoard
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.rules.limits import at_most, between, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.s_bane import BN1, BN2, rule
from lineside.rules.s_bane.boards import plates
from lineside.rules.s_bane.boards.count_down_ways import announced
from lineside.rules.s_bane.routes.yellow_speed import SpeedBound, bounds
from lineside.rules.site import Site


@rule("2.3.1-9", BN1, phrase("Arrow of a marker board"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def arrow_points_at_the_track(board: MarkerBoard, _site: Site) -> Iterator[Finding]:
    """An arrow that is entered points at the board's own track."""
    if board.arrow is None:
        return
    if (needed := plates.arrow(board)) is None:
        yield not_checked(Missing.FIELD, tr("The board's side is not given. Give left or right."))
    elif (board.arrow == "overhead" and needed == "down") or board.arrow == needed:
        yield finding(Status.PASS, tr("The arrow points at its track."))
    else:
        yield finding(Status.FAIL, tr("The arrow must point at its track: {arrow}", arrow=plates.arrow_text(needed)))


def _carried(carries: bool, needed: bool, why: str = "") -> Finding:
    if carries == needed:
        return finding(Status.PASS, why, tr("The plate is entered as the design calls for."))
    if needed:
        return finding(Status.FAIL, why, tr("The plate is needed, but entered as absent. Add it."))
    return finding(Status.REVIEW, why, tr("The plate is entered, but not needed. Consider removing it."))


@rule("2.3.9-1", BN1, phrase("Activation distance marker"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def activation_is_marked(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A main-track board warns of a short distance from A2 to the next board. Enter 0 for a board with no marker."""
    found = site.once(plates.activation, board)
    if found.needed is None:
        yield not_checked(found.missing, found.why)
    elif found.needed and not found.number:
        yield finding(Status.FAIL, found.why, tr("No marker shows so short a distance. Move A2 back."))
    elif board.activation_marker is not None:
        yield _carried(bool(board.activation_marker), found.needed, found.why)
    elif found.needed:
        message = tr("It needs an activation marker of {number} m. Enter it.", number=found.number)
        yield replace(finding(Status.REVIEW, found.why, message), required=found.number)
    elif found.distance is not None:
        yield finding(Status.PASS, found.why)


@rule("2.3.9-2", BN1, phrase("Number on an activation marker"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def activation_number_is_right(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A number that is entered is the distance from A2 to the next board, with a tolerance and rounded down."""
    if not board.activation_marker:
        return
    found = site.once(plates.activation, board)
    if found.needed is None:
        yield not_checked(found.missing, found.why)
    elif found.number:
        same = between(board.activation_marker, [found.number] * 2)
        message = tr("The marker shows {shown}; it must show {required}.", shown=figure(same.measured), **same.words)
        yield same.finding(message, found.why)


@rule("2.3.10-1", BN1, phrase("Value of a speed marker"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def speed_is_preferred(board: MarkerBoard, _site: Site) -> Iterator[Finding]:
    """A speed marker that is entered should show one of the preferred values."""
    if board.speed_marker is not None:
        preferred = plates.SPEEDS["preferred"]
        message = tr(
            "The marker shows {shown}; the preferred values are {values}.",
            shown=figure(board.speed_marker),
            values=", ".join(map(figure, preferred)),
        )
        usual = board.speed_marker in (*preferred, plates.SPEEDS["unmarked"])
        yield finding(Status.PASS if usual else Status.REVIEW, message)


@rule("2.3.10-2", BN1, phrase("Speed for a yellow aspect"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def speed_is_low_enough(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The speed marker is no higher than any route from the board allows, by its line speed and by the sight and the
    overlap of its end board. A board without one stands for 40 km/h.
    """
    if not (limits := site.once(bounds, board)):
        return
    lowest, own = min(limits, key=lambda each: each.speed), [each for each in limits if each.is_line_speed]
    shown = board.speed_marker or plates.SPEEDS["unmarked"]
    slow = at_most(shown, lowest.speed, "km/h")
    words = {"shown": figure(shown), "source": lowest.source, **slow.words}
    message = tr("A yellow aspect here allows {shown} km/h; the limit is {required} km/h, set by {source}.", **words)
    if not slow:
        if not lowest.speed:
            message = tr("No speed in the tables is low enough for {source}.", source=lowest.source)
        cure = tr("Enter a speed marker of {required} km/h or less.", **words) if lowest.speed else ""
        # Without a marker, a short sight or overlap is the fault of the end board, and fails there.
        fails = board.speed_marker or (board.ici and not all(at_most(shown, each.speed) for each in own))
        found = slow.finding(message, cure, otherwise=Status.FAIL if fails else Status.REVIEW)
        yield needing(found, [_speed_marker_need(board, own)] if fails and not board.speed_marker else [])
    elif doubtful := [each for each in (limits if board.speed_marker else own) if not at_most(shown, each.proven)]:
        worst = min(doubtful, key=lambda each: each.proven)
        yield not_checked(worst.missing, plates.unknown_speed(worst.source))
    elif board.speed_marker:
        yield slow.finding(message)


def _speed_marker_need(board: MarkerBoard, limits: list[SpeedBound]) -> Need:
    """Return the need for the board itself to carry the marker that some limits call for."""
    speed = plates.preferred_speed(min(each.speed for each in limits))
    need = need_at(MarkerBoard, Stage.AT_BOARD, board.position, board.direction, speed_marker=float(speed))
    return replace(need, allowed=(Stretch(board.position.track, *board.span),), shared_within=1.0)


@rule("2.3.11-5", BN2, phrase("Warning plate"), subject=CountDownBoard, topic=Topic.EQUIPMENT)
def warning_is_carried(board: CountDownBoard, site: Site) -> Iterator[Finding]:
    """A count-down board carries a warning plate if its marker board carries an activation distance marker."""
    if board.warning_plate is None and not announced(board, site):
        return  # it is a signal's, or 2.3.11-2 reports it
    needed = plates.warning(board, site)
    if needed is None:
        yield not_checked(Missing.FIELD, plates.unknown_warning())
    elif board.warning_plate is not None:
        yield _carried(board.warning_plate == "yes", needed)
    elif needed:
        yield finding(Status.REVIEW, tr("Its marker board carries an activation marker. Enter a warning plate."))
    else:
        yield finding(Status.PASS, tr("It needs no warning plate."))
