"""Parts of the railway that rules judge although nobody enters them: diamonds, track ends and whole tracks.

A turnout with no row is a `Points` object that is not entered. No part is stored: the network derives them all.
"""

import hashlib
import re
from dataclasses import dataclass

from lineside.language import phrase
from lineside.model.kinds import Extent, Kind, TrackObject
from lineside.model.position import Direction, Position
from lineside.model.track import Track

_DERIVED_NAME = re.compile(r"[PX] .+/.+")


@dataclass(frozen=True, kw_only=True)
class DiamondCrossing(TrackObject):
    """The middle of a diamond, on the first of its two tracks."""

    other: Position  # the same place on the second track


@dataclass(frozen=True, kw_only=True)
class TrackEnd(TrackObject):
    """An end of a track that joins no other: the track stops there, or its data does. It has the track's name."""

    direction: Direction  # in which trains run off the end


@dataclass(frozen=True, kw_only=True)
class WholeTrack(Extent):
    """A track from end to end, under its own name."""


DiamondCrossing.kind = Kind(
    "diamond_crossing", phrase("Diamond crossing"), phrase("Diamond crossings"), "X ", DiamondCrossing, ()
)
TrackEnd.kind = Kind("track_end", phrase("Track end"), phrase("Track ends"), "", TrackEnd, ())
WholeTrack.kind = Kind("track", phrase("Track"), phrase("Tracks"), "", WholeTrack, ())


def derived_name(letter: str, track: Track, distance: float) -> str:
    """The name of a turnout (`P`) or a diamond (`X`), such as `P 1/0+431`. It is the same in every language."""
    return f"{letter} {track.name}/{str(track.scale.label(distance)).partition('.')[0]}"


def is_derived_name(name: str) -> bool:
    return bool(_DERIVED_NAME.fullmatch(name))


def part_id(name: str, end: Direction | None = None) -> int:
    """The id of the part with a name, or of one end of that track.

    It is negative, unlike that of any entered object. It follows from the name, so a dispensation can store it.
    """
    digest = hashlib.blake2b(f"{end or ''}:{name}".encode(), digest_size=5).digest()
    return -1 - int.from_bytes(digest)
