"""Seeing marker boards, signs and shunting signals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import KINDS, Board, DistanceSign, MarkerBoard
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.work_areas import TemporaryShuntingArea
from lineside.model.position import Side
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.places import near, stated, tolerance
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.sight.cures import TRACK_ROOM, CureKind
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.hooks.design_aids import Suggestion
from lineside.rules.limits import at_most, between, column, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.site import Site

SIGHT = BOOK.figures["sight"]
SIGNS = tuple(
    cls
    for name in BOOK.figures["kinds"]
    if issubclass(cls := KINDS[name].type, Board) and not issubclass(cls, MarkerBoard | ShuntingSignal)
)


@rule(
    "ENG-1441",
    SHALL,
    phrase("Sight of a marker board"),
    subject=MarkerBoard,
    topic=Topic.VISIBILITY,
    also=("ENG-1442", "ENG-1443", "ENG-1444", "ENG-359", "ENG-1351", "ENG-1360", "ENG-1366"),
)
def marker_board_is_seen(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A marker board is seen for 150 m. With a distance sign E61 150 m before it, the least sight that is set
    will do.
    """
    distance, slack = SIGHT["marker_board"], tolerance(board, site)
    limits = distance - slack, distance + slack
    for path in site.approaches(board):
        found = seen_for(board, site, path, distance)
        if found.status is Status.PASS:
            yield found
        elif sign := _distance_sign(board, path, limits, site):
            note = tr("Distance sign {sign} announces it.", sign=sign.name)
            if (least := stated("minimum_sight", board, site)) is not None:
                yield seen_for(board, site, path, least, note)
            elif found.status is Status.FAIL:
                ask = tr("Set the least sight with a distance sign to have it judged.")
                yield replace(found, status=Status.REVIEW, message=f"{found.message} {note} {ask}")
            else:
                yield found
        elif found.status is Status.FAIL:
            order = tr(
                "The remedies, in order: the left side; a distance sign E61 {distance} m before it; moving it.",
                distance=distance,
            )
            values = {"serves": board.name, "side": board.side}
            need = need_on(DistanceSign, Stage.APPROACH, path, limits, distance, against=True, **values)  # type: ignore[arg-type]
            yield needing(replace(found, message=f"{found.message} {order}"), [need])
        else:
            yield found


def _distance_sign(board: MarkerBoard, path: Path, limits: tuple[float, float], site: Site) -> DistanceSign | None:
    for sign, distance, direction in site.on(path.cut(limits[1]), DistanceSign):
        serves = sign.serves is None or site.served_by(sign) == board
        if serves and sign.direction is not direction and between(distance, limits):
            return sign
    return None


@BOOK.suggests
def left_side(found: Finding, project: Project, site: Site) -> Iterator[Suggestion]:
    board = project.objects[found.object_id]
    if found.rule == "ENG-1441" and isinstance(board, MarkerBoard) and board.side is Side.RIGHT:
        moved = replace(board, side=Side.LEFT, arrow="right" if board.arrow == "left" else board.arrow)
        if not site.network.near(*project.place(moved), TRACK_ROOM + moved.face[0] / 2 - 1e-6):
            text, size = tr("Put {name} on the left side.", name=board.name), 2 * abs(board.lateral)
            yield Suggestion(text, size, (moved,), series=f"{board.id} {CureKind.SIDE}", first=True)


@rule("ENG-1668", SHALL, phrase("Sight of a sign"), subject=SIGNS, topic=Topic.VISIBILITY, also=("ENG-1688", "ENG-770"))
def sign_is_seen(sign: Board, site: Site) -> Iterator[Finding]:
    """Other signs should be seen for 150 m, and shall be seen unbroken for 56 m."""
    for path in site.approaches(sign):
        least = seen_for(sign, site, path, SIGHT["sign_least"], unbroken=True)
        yield _advice(seen_for(sign, site, path, SIGHT["sign"])) if least.status is Status.PASS else least


@rule(
    "ENG-46",
    SHALL,
    phrase("Sight of a shunting signal"),
    subject=ShuntingSignal,
    topic=Topic.VISIBILITY,
    also=("ENG-1860",),
)
def shunting_signal_is_seen(signal: ShuntingSignal, site: Site) -> Iterator[Finding]:
    """It is seen unbroken for the last 50 m. One that only starts routes, outside shunting areas, should be for 5 m."""
    for path in site.approaches(signal):
        if _only_starts(signal, site):
            yield _advice(seen_for(signal, site, path, SIGHT["starting_signal"], unbroken=True))
        else:
            yield seen_for(signal, site, path, SIGHT["shunting_signal"], unbroken=True)


@rule("ENG-47", SHALL, phrase("Sight at the end of a shunting route"), subject=ShuntingSignal, topic=Topic.VISIBILITY)
def seen_in_time_to_stop(signal: ShuntingSignal, site: Site) -> Iterator[Finding]:
    """A signal that ends a route is seen for 177 to 226 m, by the mean fall towards it over that distance."""
    if _only_starts(signal, site):
        return
    for path in site.approaches(signal):
        falls = [_fall(path.cut(distance)) for distance in SIGHT["by_fall"]]
        known = [fall for fall in falls if fall is not None]
        if len(known) < len(falls):
            least = seen_for(signal, site, path, SIGHT["by_fall"][0])
            message = tr("The fall towards the signal is not known. Load the gradients.")
            yield least if least.status is Status.FAIL else not_checked(Missing.GRADIENTS, message)
            continue
        fall = max(known)
        note = tr("The fall towards it is {fall} ‰.", fall=figure(round(fall, 3), 1))
        found = seen_for(signal, site, path, SIGHT["by_fall"][column(fall, SIGHT["falls"])], note)
        if found.status is Status.FAIL or at_most(fall, SIGHT["falls"][-1]):
            yield found
        else:
            yield finding(
                Status.REVIEW, note, tr("That is beyond the table. Have the distance calculated."), along=path
            )


def _only_starts(signal: ShuntingSignal, site: Site) -> bool:
    """Whether it is entered as only starting routes, and stands in no shunting area, where none may (ENG-1860)."""
    if not signal.only_starts or not is_controlled(signal.position, site):
        return False
    return not near(signal, TemporaryShuntingArea, tolerance(signal, site), site)


def _fall(approach: Path) -> float | None:
    levels = approach.levels(np.linspace(0.0, approach.length, 50))
    if not levels.known.all():
        return None
    return 1000 * float(levels.altitude[-1] - levels.altitude[0]) / approach.length if approach.length else 0.0


def _advice(found: Finding) -> Finding:
    if found.status is not Status.FAIL:
        return found
    note = tr("That distance is a recommendation: meet it, or state the reason.")
    return replace(found, status=Status.REVIEW, message=f"{found.message} {note}")
