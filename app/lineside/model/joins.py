"""What the user has corrected in the joins that the geometry gives."""

from dataclasses import dataclass

from lineside.model.position import Position


@dataclass(frozen=True)
class JoinCorrection:
    """A track's end joins the track `other` though the tolerance missed it, or does not though it seems to."""

    end: Position
    other: str
    joined: bool
