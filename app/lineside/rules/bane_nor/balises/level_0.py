"""The marker board and the stop-for-shunting board at a border with level 0."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.kinds.norway_trackside import AreaBeyond, ShuntingAreaBorder
from lineside.network.path import Ending, Trains
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.places import data_ends, near, tolerance
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_at, need_on, needing
from lineside.rules.site import Site

_SAFETY = BOOK.figures["safety"]
_LOOK = 1000.0
_FIRST_METRES = 1.0


def board_into_level_0(border: ShuntingAreaBorder, site: Site) -> MarkerBoard | None:
    """Return the marker board that stands at a border and faces the same trains, if there is one."""
    boards = near(border, MarkerBoard, tolerance(border, site), site)
    return next((met.item for met in boards if met.item.facing is met.direction), None)


@rule(
    "ENG-1494",
    SHALL,
    phrase("Board into level 0"),
    subject=ShuntingAreaBorder,
    topic=Topic.EQUIPMENT,
    also=("ENG-1530",),
)
def has_marker_board(border: ShuntingAreaBorder, site: Site) -> Iterator[Finding]:
    """A marker board stands where level 0 begins. Its release speed is no higher than the speed beyond."""
    if border.beyond is not AreaBeyond.LEVEL_0:
        return
    if (board := board_into_level_0(border, site)) is None:
        text = tr("Missing here, facing the train: {kind}. Add one.", kind=tr(MarkerBoard.kind.label))
        need = need_at(MarkerBoard, Stage.LAYOUT, border.position, border.direction, side="right")
        yield needing(finding(Status.FAIL, text), [need])
        return
    speeds = [path.top_speed(Trains.ALONG) for path in site.paths(border, border.direction, _FIRST_METRES)]
    if None in speeds:
        yield not_checked(Missing.SPEEDS, tr("The line speed is unknown here. Add it."))
        return
    release = _SAFETY["speeds"][0] if board.release_speed is None else board.release_speed
    met = at_most(release, min(speed or 0.0 for speed in speeds), "km/h")
    yield met.finding(tr("The release speed is {measured} km/h, and may be {required}.", **met.words), cause=board)


@rule("ENG-1498", SHALL, phrase("Shunting in level 0"), subject=ShuntingAreaBorder, topic=Topic.SPACING)
def shunting_is_stopped(border: ShuntingAreaBorder, site: Site) -> list[Finding]:
    """In level 0, a stop-for-shunting board faces the movements towards level 2, 150 m or more before the border."""
    if border.beyond is not AreaBeyond.LEVEL_0:
        return []
    found, least = [], _SAFETY["shunting"]
    for way in site.search(
        border, border.direction, StopForShuntingBoard, _LOOK, lambda met: met.item.facing is not met.direction
    ):
        met = at_least(way.distance, least)
        if way.item:
            text = tr("{name} lies {measured} m from it; at least {required} m.", name=way.item.name, **met.words)
            cure = "" if met else tr("Move it {by} m further away.", **met.words)
            found.append(met.finding(text, cure, cause=way.item, along=way.path))
        elif way.leaves_data and not met:
            found.append(data_ends(way.path, least))
        elif met and way.path.ending is not Ending.MERGED:
            text = tr("Missing here, facing the train: {kind}. Add one.", kind=tr(StopForShuntingBoard.kind.label))
            need = need_on(
                StopForShuntingBoard, Stage.LAYOUT, way.path, (least, _LOOK), least, against=True, side="right"
            )
            found.append(needing(finding(Status.FAIL, text, along=way.path), [need]))
    return most_relevant(found)
