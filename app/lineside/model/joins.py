"""What the user has corrected in the joins that the geometry gives."""

from dataclasses import dataclass

from lineside.model.position import Direction, Position

CROSSED = "crossing", "yes"  # the attribute of a track that has a diamond crossing, by a file's word


@dataclass(frozen=True)
class JoinCorrection:
    """A track's end joins the track `other` though the tolerance missed it, or does not though it seems to."""

    end: Position
    other: str
    joined: bool


@dataclass(frozen=True)
class StatedJoin:
    """A file says that a train that runs `leaving` over `end` goes on at `at` on `other`, running `entering`.

    The geometry is not asked about such an end. With no `other`, that is all it says.
    """

    end: Position
    leaving: Direction
    other: str = ""
    at: float = 0.0
    entering: Direction = Direction.UP
