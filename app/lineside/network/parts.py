"""Derives the parts of a network that rules take as subjects."""

from collections import Counter

from lineside.model.derived_parts import DiamondCrossing, TrackEnd, WholeTrack, derived_name, part_id
from lineside.model.kinds import TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position
from lineside.network.diamonds import Diamond, Diamonds
from lineside.network.graph import TrackGraph
from lineside.network.turnouts import Turnout, Turnouts


class NetworkParts:
    """Every turnout, diamond, open track end and track of a network, as derived objects that rules can judge."""

    def __init__(self, graph: TrackGraph, turnouts: Turnouts, diamonds: Diamonds) -> None:
        self._graph = graph
        self._names: Counter[str] = Counter(graph.tracks.keys())
        self.points: dict[Turnout, Points] = {}  # turnouts with one toe share theirs, as a slip's do
        for turnout in turnouts.every:
            shared = next(filter(None, map(self.points.get, turnouts.sharing(turnout))), None)
            name = "" if shared else self._free_name("P", turnout.toe)
            self.points[turnout] = shared or Points(id=part_id(name), name=name, position=turnout.toe)
        self.diamonds: dict[Diamond, DiamondCrossing] = {}
        for diamond in diamonds.every:
            first, second = diamond.places
            name = self._free_name("X", first)
            self.diamonds[diamond] = DiamondCrossing(id=part_id(name), name=name, position=first, other=second)
        self.ends = [
            TrackEnd(id=part_id(name, way), name=name, position=Position(name, at), direction=way)
            for name, track in graph.tracks.items()
            for at, way in ((0.0, Direction.DOWN), (track.length, Direction.UP))
            if not any(link.source.distance == at for link in graph.exits(name, way)[-4:])
        ]
        self.tracks = [
            WholeTrack(id=part_id(name), name=name, position=Position(name, 0.0), end=track.length)
            for name, track in graph.tracks.items()
        ]
        every: list[TrackObject] = [*self.points.values(), *self.diamonds.values(), *self.ends, *self.tracks]
        self.by_id = {part.id: part for part in every}

    def _free_name(self, letter: str, place: Position) -> str:
        name = derived_name(letter, self._graph.tracks[place.track], place.distance)
        self._names[name] += 1
        return name if self._names[name] == 1 else f"{name} ({self._names[name]})"
