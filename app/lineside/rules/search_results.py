"""What `Site`'s searches along the track return."""

from typing import Generic, NamedTuple, TypeVar

from lineside.model.kinds import BufferStop, TrackObject
from lineside.model.position import Direction
from lineside.network.path import Ending, Path

T = TypeVar("T", bound=TrackObject)


class ObjectOnPath(NamedTuple, Generic[T]):
    """An object on a path, with how far along the path it lies."""

    item: T
    distance: float  # to its nearer end
    direction: Direction  # in which the path runs there, on the object's track


class SearchResult(NamedTuple, Generic[T]):
    """One path of a search. It ends at the first object wanted, at a buffer stop, or else where the search did."""

    path: Path
    item: T | None
    buffer: BufferStop | None

    @property
    def distance(self) -> float:
        return self.path.length

    @property
    def leaves_data(self) -> bool:
        """Whether the path ran off the end of the track data, so that what lies beyond is unknown."""
        return self.path.ending is Ending.DATA_END
