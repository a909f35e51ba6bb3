"""How far from the start of a walk a place can lie, by the longest way there."""

import math
from collections import defaultdict
from collections.abc import Sequence

from lineside.model.position import SAME_PLACE, Position
from lineside.network.path import Ending, Leg, Path
from lineside.network.representative_paths import SampledPath


class WayLengths:
    """The legs of one walk's paths, by track. Representative paths will do: they hold the longest way to each place."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._legs: dict[str, list[Leg]] = defaultdict(list)
        if not any(isinstance(path, SampledPath) or path.ending is Ending.MERGED for path in paths):
            for path in paths:
                for leg in path.legs:
                    self._legs[leg.track.name].append(leg)

    def longest_to(self, place: Position) -> float:
        """Return a length that no way to a place exceeds.

        It is infinite if the walk has not been there, or has given up a path.
        """
        legs = self._legs.get(place.track, ())
        towards = [(along, leg) for leg in legs if (along := leg.along(place.distance)) >= leg.before - SAME_PLACE]
        if not any(along <= leg.before + leg.length + SAME_PLACE for along, leg in towards):
            return math.inf
        return max(along for along, _ in towards)
