"""The last few sightings. They hold large arrays, so a kept view has only what it takes to set one up again."""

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
_WITH_MASSES = 8  # the room that one takes if it may hold a piece of terrain or of a cloud


class SightingInputs(NamedTuple):
    """All that a sighting rests on, beside the survey and the settings."""

    board: Board
    path: Path
    vehicle: Vehicle
    reach: float  # of the eyes
    others: list[Blocking]
    solids: list[TracksideSolid]  # of the platforms among them


class SightingCache:
    """It knows no views, so a view that is left to measure its clearance later can refer to it without a cycle."""

    def __init__(self, project: Project, scene: Scene, room: int = 0) -> None:
        self._project, self._scene, self._room = project, scene, room or CAPACITY
        self._kept: dict[Hashable, tuple[Sequence[Blocking], Sighting]] = {}
        self._taken = 0
        self._lock = Lock()

    def __len__(self) -> int:
        return len(self._kept)

    def approach(self, board: Board, path: Path, vehicle: Vehicle, reach: float) -> Approach:
        _, last = self._last(_key(board, path, vehicle, reach), board)
        return last.approach if last else Approach(self._project, board, path, vehicle, reach)

    def sighting(self, setting: SightingInputs, approach: Approach | None = None) -> Sighting:
        """`approach` is that of the setting, if the caller has it."""
        board, path, vehicle, reach, others, solids = setting
        key = _key(board, path, vehicle, reach)
        among, last = self._last(key, board)
        if last and among == others:
            return last
        approach = last.approach if last else approach or Approach(self._project, board, path, vehicle, reach)
        if self._project.setting(TRAIN_ALONGSIDE):
            solids = [*solids, *trains(self._project, self._scene.network, approach)]
        boards = [each for other in others if isinstance(other, Board) for each in possible_boards(other)]
        tunnels = [other for other in others if isinstance(other, Tunnel)]
        sighting = Sighting(self._project, self._scene, approach, boards, solids, tunnels, last)
        with self._lock:
            self._drop(key)
            self._kept[key] = others, sighting
            self._taken += _size(sighting)
            while self._taken > self._room:
                self._drop(next(iter(self._kept)))
        return sighting

    def clearance(self, setting: SightingInputs, extra: tuple[float, ...], reach: float) -> Clearance:
        return self.sighting(setting).clearance(extra, reach)

    def deciding_unknown(
        self, setting: SightingInputs, extra: tuple[float, ...], reach: float, clearance: Callable[[], Clearance]
    ) -> SightUnknown | None:
        return deciding_unknown(self._project, self.sighting(setting), setting.others, extra, reach, clearance)

    def _last(self, key: Hashable, board: Board) -> tuple[Sequence[Blocking], Sighting | None]:
        with self._lock:
            found = self._kept.get(key)
            if found is None or (found[1].approach.board is not board and found[1].approach.board != board):
                return (), None
            self._kept[key] = self._kept.pop(key)
        return found

    def _drop(self, key: Hashable) -> None:
        if found := self._kept.pop(key, None):
            self._taken -= _size(found[1])


def _key(board: Board, path: Path, vehicle: Vehicle, reach: float) -> Hashable:
    return board.id, path.stretches(), path.ending, vehicle, reach


def _size(sighting: Sighting) -> int:
    return _WITH_MASSES if sighting.occluders else 1
