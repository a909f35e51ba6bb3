"""Cache of the last few sightings.

They hold large arrays, so a cached view keeps only the inputs from which its sighting can be made again.
"""

from collections.abc import Callable, Hashable, Sequence
from threading import Lock
from typing import NamedTuple

from lineside.model.kinds import Blocking, Board, Tunnel
from lineside.model.project import Project
from lineside.model.settings import TRAIN_ALONGSIDE
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.approach import Approach
from lineside.sight.clearance import Clearance
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.trackside_solids import TracksideSolid, possible_boards, trains
from lineside.sight.obstacles.unknowns import SightUnknown
from lineside.sight.obstacles.worst_case import deciding_unknown
from lineside.sight.sighting import Sighting

CAPACITY = 128  # for so many sightings among obstacles alone
_COST_WITH_OCCLUDERS = 8  # the room that one takes if it may hold a piece of terrain or of a cloud


class SightingInputs(NamedTuple):
    """Everything that a sighting depends on, apart from the survey and the settings."""

    board: Board
    path: Path
    vehicle: Vehicle
    reach: float  # of the eyes
    others: list[Blocking]
    solids: list[TracksideSolid]  # of the platforms among them


class SightingCache:
    """Cache of `Sighting` objects, which evicts the least recently used.

    The key is the board's id, the path's stretches and ending, the vehicle and the reach. An entry is reused only if
    the board and the objects near it are equal to those that it was made from. The cache goes with its `ViewCache`, and
    threads may share it.

    It refers to no views, so a view that measures its clearance later can refer to it without a cycle.
    """

    def __init__(self, project: Project, scene: Scene, capacity: int = 0) -> None:
        self._project, self._scene, self._capacity = project, scene, capacity or CAPACITY
        self._entries: dict[Hashable, tuple[Sequence[Blocking], Sighting]] = {}
        self._used = 0
        self._lock = Lock()

    def __len__(self) -> int:
        return len(self._entries)

    def approach(self, board: Board, path: Path, vehicle: Vehicle, reach: float) -> Approach:
        """Return the approach of a cached sighting, or else a new one."""
        _, cached = self._lookup(_key(board, path, vehicle, reach), board)
        return cached.approach if cached else Approach(self._project, board, path, vehicle, reach)

    def sighting(self, inputs: SightingInputs, approach: Approach | None = None) -> Sighting:
        """Return the cached sighting for some inputs, or make one. `approach` saves work if the caller has it."""
        board, path, vehicle, reach, others, solids = inputs
        key = _key(board, path, vehicle, reach)
        cached_others, cached = self._lookup(key, board)
        if cached and cached_others == others:
            return cached
        approach = cached.approach if cached else approach or Approach(self._project, board, path, vehicle, reach)
        if self._project.setting(TRAIN_ALONGSIDE):
            solids = [*solids, *trains(self._project, self._scene.network, approach)]
        boards = [placed for other in others if isinstance(other, Board) for placed in possible_boards(other)]
        tunnels = [other for other in others if isinstance(other, Tunnel)]
        sighting = Sighting(self._project, self._scene, approach, boards, solids, tunnels, cached)
        with self._lock:
            self._drop(key)
            self._entries[key] = others, sighting
            self._used += _cost(sighting)
            while self._used > self._capacity:
                self._drop(next(iter(self._entries)))
        return sighting

    def clearance(self, inputs: SightingInputs, extra_marks: tuple[float, ...], reach: float) -> Clearance:
        """Return `Sighting.clearance`, making the sighting again if it was evicted."""
        return self.sighting(inputs).clearance(extra_marks, reach)

    def deciding_unknown(
        self, inputs: SightingInputs, extra_marks: tuple[float, ...], reach: float, clearance: Callable[[], Clearance]
    ) -> SightUnknown | None:
        """Return a missing value that could hide the board within `reach`, or None."""
        return deciding_unknown(self._project, self.sighting(inputs), inputs.others, extra_marks, reach, clearance)

    def _lookup(self, key: Hashable, board: Board) -> tuple[Sequence[Blocking], Sighting | None]:
        with self._lock:
            found = self._entries.get(key)
            if found is None or (found[1].approach.board is not board and found[1].approach.board != board):
                return (), None
            self._entries[key] = self._entries.pop(key)
        return found

    def _drop(self, key: Hashable) -> None:
        if found := self._entries.pop(key, None):
            self._used -= _cost(found[1])


def _key(board: Board, path: Path, vehicle: Vehicle, reach: float) -> Hashable:
    return board.id, path.stretches(), path.ending, vehicle, reach


def _cost(sighting: Sighting) -> int:
    return _COST_WITH_OCCLUDERS if sighting.occluders else 1
