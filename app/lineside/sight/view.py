"""The result of a sight calculation: from where along one approach a driver sees a board, and what hides it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cache, partial

from lineside.model.findings import SightLine
from lineside.model.position import SAME_PLACE
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.clearance import Clearance, LazyClearance
from lineside.sight.datum_mismatch import DatumMismatch
from lineside.sight.obstacles.unknowns import MissingValue, SightUnknown

SEARCH_DISTANCE = 300.0

WorstCaseCheck = Callable[
    [float, Callable[[], Clearance]], SightUnknown | None
]  # from a distance and the clearance within it


class Hindrance(IntEnum):
    """The way in which something hides a board, which decides how severe the finding is."""

    SOLID = 0
    MAST = 1
    COVER = 2  # a footprint over the track, whose clearance is not given
    UNLEVELLED = 3  # it has only altitudes, and the track has none
    SPARSE = 4  # scanned points, too loose to show whether they are a solid


@dataclass(frozen=True, slots=True)
class Blocker:
    """The thing that hides a board, and where it stands."""

    name: str
    along: float  # how far before the board it stands
    obstacle: int | None = None  # its index among the project's obstacles
    object_id: int | None = None  # its id, if it is a board or a platform
    endless: bool = False  # the survey gives no height for it
    may_be_mast: bool = False  # it is a post whose kind is not given


@dataclass(frozen=True, slots=True)
class SightGap:
    """A stretch from which a part of the face is hidden. `start` is the last place before it."""

    start: float
    end: float
    hindrance: Hindrance
    blocker: Blocker
    line: SightLine

    @property
    def length(self) -> float:
        return round(self.end - self.start, 6)


@dataclass(frozen=True, slots=True)
class View:
    """The view of a board along one approach: its gaps, its clearance, and how far the data can be trusted.

    Distances count back from the board along `path`.
    """

    path: Path
    gaps: tuple[SightGap, ...]  # nearest first; those of different hindrances may overlap
    surveyed_to: float  # how far nothing is lacking: coverage, levels, terrain, or any of `unknowns`
    levelled_to: float  # how far the track has levels
    line: SightLine  # from the far end
    terrain_to: float | None = field(default=None, kw_only=True)  # how far it is known; None if the project has none
    cloud_remarks: tuple[str, ...] = field(default=(), kw_only=True)  # sentences on cloud points that did not count
    lost_clouds: tuple[str, ...] = field(default=(), kw_only=True)  # clouds whose files are missing or changed
    datum_mismatch: DatumMismatch | None = field(
        default=None, kw_only=True
    )  # the nearest ground that does not fit the rails
    is_scanned: bool = field(default=False, kw_only=True)  # a point cloud covers more of it than is stated
    eye: Vehicle
    first_sight: float  # the furthest place from which the whole face is seen
    unknowns: tuple[SightUnknown, ...] = ()  # nearest first
    searched_to: float = field(default=math.inf, kw_only=True)  # how far a truncated view was searched
    lazy_clearance: LazyClearance | None = field(default=None, kw_only=True, repr=False)  # read it as `clearance`
    assumed: frozenset[MissingValue] = field(
        default=frozenset(), kw_only=True, compare=False
    )  # taken at their defaults
    _worst_case: Callable[[], SightUnknown | None] | None = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def deciding_unknown(self) -> SightUnknown | None:
        """A missing value that could hide the board within the furthest mark, though its default does not."""
        return self._worst_case() if self._worst_case else None

    @property
    def clearance(self) -> Clearance | None:
        """The clearance within the furthest mark; None without a mark, or if a line is blocked there."""
        return self.lazy_clearance.get() if self.lazy_clearance else None

    def with_clearance(
        self, marks: Sequence[float], measure: Callable[[float], Clearance], worst_case: WorstCaseCheck | None = None
    ) -> "View":
        """Return the view with `clearance` and `deciding_unknown` up to the furthest mark.

        `measure` and `worst_case` are called only when those are read.
        """
        reach = min(max(marks, default=0.0), self.path.length)
        if reach <= 0 or self.distance < reach - SAME_PLACE:
            return self
        room = LazyClearance(partial(measure, reach))
        return replace(
            self, lazy_clearance=room, _worst_case=cache(partial(worst_case, reach, room.get)) if worst_case else None
        )

    def up_to(self, reach: float) -> "View":
        """Return the view as if the search had ended at `reach`."""
        gaps = tuple([gap for gap in self.gaps if gap.start < reach])
        return replace(self, gaps=gaps, first_sight=min(self.first_sight, reach), searched_to=reach)

    @property
    def is_truncated(self) -> bool:
        return self.searched_to < math.inf

    @property
    def vehicle(self) -> str:
        return self.eye.name

    def rank(self, required: float | None) -> tuple[float, ...]:
        """Return a key that sorts the worst view first."""
        reach = self.path.length if required is None else required
        within = (gap.hindrance for gap in self.gaps if gap.start < reach - SAME_PLACE)
        hindrances = [
            Hindrance.COVER if hindrance is Hindrance.SPARSE else hindrance for hindrance in within
        ]  # both ask for review
        return (
            min(hindrances, default=len(Hindrance)),
            self.deciding_unknown is None,
            self.distance - reach,
            self.clearance.room if self.clearance else 0,
        )

    @property
    def distance(self) -> float:
        """The unbroken sight distance, as far as it was searched."""
        return self.gaps[0].start if self.gaps else min(self.path.length, self.searched_to)
