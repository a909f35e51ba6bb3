"""What a search along the track finds."""

from typing import Generic, NamedTuple, TypeVar

from lineside.model.kinds import BufferStop, TrackObject
from lineside.model.position import Direction
from lineside.network.path import Ending, Path

T = TypeVar("T", bound=TrackObject)


class ObjectOnPath(NamedTuple, Generic[T]):
    """An object on a path."""

    item: T
    distance: float  # to its nearer end
    direction: Direction  # in which the path runs there, on the object's track


class SearchResult(NamedTuple, Generic[T]):
    """A path that ends at the first object wanted, or else where the search did."""

    path: Path
    item: T | None
    buffer: BufferStop | None

    @property
    def distance(self) -> float:
        return self.path.length

    @property
    def leaves_data(self) -> bool:
        """It ran off the end of the track data, so what lies beyond is unknown."""
        return self.path.ending is Ending.DATA_END
