"""What the user has corrected in the joins that the geometry gives."""

from dataclasses import dataclass

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.position import Direction, Position
from lineside.model.track import Track

CROSSED = "crossing", "yes"  # the attribute of a track that has a diamond crossing, by a file's word
_AT_END = 1.0  # a mileage this near a track's end means that end


def end_at(track: Track, mileage: str) -> Position:
    """The end of a track that the user means by a mileage."""
    distance = track.scale.distance(mileage)
    end = 0.0 if 2 * distance < track.length else track.length
    if abs(end - distance) > _AT_END:
        message = tr(
            "track {track} does not end there. Give {first} or {last}.",
            track=track.name,
            first=track.scale.label(0.0),
            last=track.scale.label(track.length),
        )
        raise InputError(message)
    return Position(track.name, end)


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
