"""Which train control holds where, from the objects that stand at its borders."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeVar

from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Position, Stretch
from lineside.rules.site import Site

T = TypeVar("T", bound=TrackObject)


def pieces_between(
    site: Site, cls: type[T], beyond: Callable[[T], str], within: str
) -> Iterator[tuple[Stretch, set[str]]]:
    """Yield the tracks cut at borders, each piece with the names of the train control that they give it.

    The borders face inwards. `within` names what lies inside one, and `beyond` what lies outside. A piece with no
    border of its own is like those that it is joined to. More than one name is a disagreement.
    """
    pieces: dict[str, list[Stretch]] = {}
    stated: dict[Stretch, set[str]] = defaultdict(set)
    on_track: dict[str, list[T]] = defaultdict(list)
    for border in site.every(cls):
        on_track[border.position.track].append(border)
    for name, track in site.network.tracks.items():
        borders = on_track[name]
        cuts = sorted({border.position.distance for border in borders})
        pieces[name] = [Stretch(name, *ends) for ends in pairwise([0.0, *cuts, track.length])]
        for border in borders:
            number = cuts.index(border.position.distance)
            outside, inside = pieces[name][number : number + 2][:: (border.facing or Direction.UP).sign]
            stated[outside].add(beyond(border))
            stated[inside].add(within)

    def piece_at(place: Position, direction: Direction) -> Stretch:
        return next(piece for piece in pieces[place.track][:: -direction.sign] if piece.holds(place))

    joined = {piece: {piece} for found in pieces.values() for piece in found}
    for link in site.network.links if stated else ():
        one, other = joined[piece_at(link.source, link.leaving)], joined[piece_at(link.target, link.entering.opposite)]
        if one is not other:
            one |= other
            joined.update(dict.fromkeys(other, one))
    for piece, group in joined.items():
        if piece.end > piece.start:
            yield piece, stated.get(piece) or {name for member in group for name in stated.get(member, ())}
