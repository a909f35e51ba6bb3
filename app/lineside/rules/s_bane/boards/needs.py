"""Where the boards and signs that a rule misses belong, and on which side."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lineside.model.findings import Need, Stage
from lineside.model.kinds import HEIGHT, OFFSET, Board, CountDownBoard
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction, Position, Side
from lineside.network.path import Path
from lineside.rules.needs import need_on
from lineside.rules.s_bane import BOOK
from lineside.rules.site import Site


def on_a_side(need: Need | None, place: Position, site: Site, usual: Side | None = None) -> Need | None:
    """A board on the outer side. By a single track it takes the usual side, or else the other."""
    if need is None:
        return None
    outer = site.outer_side(place, need.faces or Direction.UP)
    side = outer or usual or Side.RIGHT
    return replace(_beside(need, side), otherwise=None if outer else _beside(need, side.opposite))


def count_down_need(
    served: Board,
    bars: int,
    back: Path,
    limits: Sequence[float],
    others: Iterable[CountDownBoard],
    site: Site,
    *,
    nominal: float | None = None,
) -> Need | None:
    """The need for one count-down board. It takes the side of those that stand already."""
    middle = nominal or sum(limits) / 2
    need = need_on(CountDownBoard, Stage.NEAR_BOARD, back, limits, middle, against=True, bars=bars, serves=served.name)
    if need and (side := next((other.side for other in others if other.side), None)):
        return _beside(need, side)
    return on_a_side(need, back.cut(middle).end, site, served.side)


def _beside(need: Need, side: Side) -> Need:
    return replace(need, values=(*need.values, ("side", side), ("offset", OFFSET), ("height", HEIGHT)))


def sign_needs(border: Border, cls: type[Board], site: Site, *, inward: bool) -> Iterator[Need | None]:
    """Yield the need for a sign at a border, or just inside it."""
    path = site.paths(border, border.direction, BOOK.figures["border_signs"]["at_border"])[0]
    yield on_a_side(
        need_on(cls, Stage.AT_BOARD, path, (0.0, path.length), 0.0, against=not inward), border.position, site
    )
