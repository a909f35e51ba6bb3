"""Balise groups, the balises that stop shunting, and the poles that mark equipment in the track."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, MarkerBoard, TrackObject
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.kinds.norway_trackside import GroupedBalise
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of
from lineside.rules.common.balises.groups import group_of, next_in_group, on_other_tracks
from lineside.rules.limits import at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_AT_BOARD = BOOK.settings["shunting_balise_distance"]
_LOOK = 100.0
_BEFORE_BOARD = 3.0  # to the nearer balise of a new group, which is then clear of the board's axle counter


def _near(ways: list[SearchResult[TrackObject]], within: float, cure: str) -> Finding:
    nearest = min((way for way in ways if way.item), key=lambda way: way.distance, default=None)
    if nearest is None or nearest.item is None:
        return finding(Status.FAIL, cure)
    met = at_most(nearest.distance, within)
    text = tr("{name} lies {measured} m from it.", name=nearest.item.name, **met.words)
    return met.finding(text, "" if met else cure, cause=nearest.item, along=nearest.path)


@rule("ENG-73", SHALL, phrase("Balise group and axle counters"), subject=GroupedBalise, topic=Topic.SPACING)
def group(balise: GroupedBalise, site: Site) -> list[Finding]:
    """All the balises of a group lie on the same side of any axle counter."""
    if not group_of(balise):
        return [not_checked(Missing.FIELD, tr("State which balise group it is."))]
    found = []
    for way in site.once(next_in_group, balise):
        if counters := site.on(way.path, AxleCounter):
            text = tr("{name} lies within its group. Move the group to one side.", name=counters[0].item.name)
            found.append(finding(Status.FAIL, text, cause=counters[0].item, along=way.path))
        elif way.item:
            text = tr("No axle counter lies between it and {name}.", name=way.item.name)
            found.append(finding(Status.PASS, text, cause=way.item, along=way.path))
    return most_relevant(found)


@rule(
    "ENG-1216",
    SHALL,
    phrase("Danger for shunting"),
    subject=(MarkerBoard, StopForShuntingBoard),
    topic=Topic.EQUIPMENT,
    also=("ENG-912",),
)
def danger_for_shunting(board: TrackObject, site: Site) -> Iterator[Finding]:
    """A balise that sends "danger for shunting" lies at each entry board and each stop-for-shunting board."""
    if isinstance(board, MarkerBoard) and (role := role_of(board)) is not BoardRole.ENTRY:
        if role is None:
            yield no_role(board)
        return
    within = site.number(_AT_BOARD, board.position)
    ways: list[SearchResult[TrackObject]] = []
    for direction in Direction:
        ways += site.search(
            board, direction, GroupedBalise, _LOOK, lambda met: bool(met.item.value("danger_for_shunting"))
        )
    cure = tr("Place a balise with danger for shunting within {within} m of it.", within=figure(within))
    yield needing(_near(ways, within, cure), _group_at(board, within, site))


def _group_at(board: TrackObject, within: float, site: Site) -> Iterator[Need | None]:
    """Yield the need for a group with a board's name, and its track's too if a group nearby has the first."""
    near = on_other_tracks(board, site) if len(site.named(board.name)) > 1 else ()
    is_taken = any(group_of(other) == board.name for other in near)
    faces = board.facing or Direction.UP
    inwards = site.paths(board, faces if isinstance(board, MarkerBoard) else faces.opposite, within)[0]
    yield need_on(
        GroupedBalise,
        Stage.NEAR_BOARD,
        inwards,
        (0.0, within),
        _BEFORE_BOARD,
        against=True,
        group=f"{board.name} {board.position.track}" if is_taken else board.name,
        danger_for_shunting=True,
    )
