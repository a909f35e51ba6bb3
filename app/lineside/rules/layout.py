"""The types of `BOOK.layout`, by which a rule book says where marker boards belong, so that they can be proposed."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from lineside.model.fields import Value
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction, Position
from lineside.network.path import Path

if TYPE_CHECKING:
    from lineside.rules.site import Site


class Post(NamedTuple):
    """A part of a run that must hold a board. Distances are along the run."""

    purpose: str
    start: float
    end: float
    nominal: float
    role: str = ""  # of its board, if not that of the book's variants
    least: float | None = None  # the shortest route from its board, if not that of the book's spacing


class Run(NamedTuple):
    """Controlled track in one direction of travel, over track ends but never into the other leg of points."""

    path: Path
    posts: tuple[Post, ...]
    blocks: bool  # trains usually run this way, so it is divided into blocks
    starts: tuple[float, ...]  # where routes start already
    no_blocks: tuple[tuple[float, float], ...]  # where only a post calls for a board
    stations: tuple[tuple[float, float], ...] = ()  # where a board may take a signal's place though no post calls
    station_role: str = ""  # of such a board

    def has_blocks_at(self, along: float) -> bool:
        """Return whether a board may divide the line at a place."""
        return self.blocks and not any(start <= along <= end for start, end in self.no_blocks)

    def role_at(self, along: float) -> str | None:
        """Return the role of a board at a place: empty for the book's usual one, and None if no board belongs there."""
        if post := next((post for post in self.posts if post.start <= along <= post.end), None):
            return post.role
        if any(start <= along <= end for start, end in self.stations):
            return self.station_role
        return "" if self.has_blocks_at(along) else None


class Spacing(NamedTuple):
    """The shortest lengths that a route between two boards may have, in metres."""

    least: float  # with every remedy
    free: float  # with none


class Companion(NamedTuple):
    """An object that a board will need room for, such as its axle counter. One of the options must fit."""

    options: tuple[TrackObject, ...]
    essential: bool = True  # otherwise it depends on the route whether it is needed
    rules: tuple[str, ...] = ()  # that judge it and the board together, besides the layout's `siting`


class Remedy(NamedTuple):
    """Values for a board that cure its findings under some rules, mildest first, each with what to tell the user."""

    rules: tuple[str, ...]
    options: tuple[tuple[Mapping[str, Value], str], ...]
    subjects: Callable[[MarkerBoard, "Site"], Iterable[TrackObject]] | None = None  # if others get those findings
    only_failures: bool = False  # it is too costly to spare a person a review


@dataclass(frozen=True)
class Layout:
    """A rule book's figures and functions for proposing marker boards."""

    block_length: float  # unless the user wants another
    runs: Callable[["Site"], Iterable[Run]]
    spacing: Callable[[Path], Spacing]
    variants: Callable[[int, Position, Direction, "Site"], Iterable[MarkerBoard]]  # with that id, the usual one first
    companions: Callable[[MarkerBoard, "Site"], Iterable[Companion]]  # essential first, with ids after its own
    siting: tuple[str, ...]  # the rules that judge the place of a board or a companion, whatever else is lacking
    awkwardness: Callable[[MarkerBoard, "Site"], float]  # up to 1, where its equipment would crowd other equipment
    remedies: Callable[[], Iterable[Remedy]]
    twin: Callable[[MarkerBoard, "Site"], MarkerBoard | None] | None = None  # the board that must share its place
    replaces: Callable[[Signal, "Site"], bool] = lambda _signal, _site: False  # whether boards make a signal needless
    counter_after: float = 0.0  # how far after a board its axle counter best lies
    most_spacing: float = math.inf  # no `spacing` is longer
    across: Callable[[Run, "Site"], Iterable[float]] | None = None  # where another track's board needs one abreast
