"""What stands at one place with an object, and signs that belong a set distance before one."""

import math
from collections.abc import Iterator

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.model.kinds import Board, BufferStop, MarkerBoard, TrackObject
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.model.track import TrackPosition
from lineside.network.path import Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.bane_nor import BOOK
from lineside.rules.common.junctions import to_next_turnout
from lineside.rules.limits import at_most, not_checked
from lineside.rules.points import fouling_of
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site, T

PLACING = BOOK.figures["placing"]
_ONE_FORMATION = 8.0  # tracks this near each other share a tunnel, a bridge or a hillside
_ABREAST = 20.0
ONE_POLE = 0.5  # faces this near each other can hang on one pole


def tolerance(item: TrackObject, site: Site) -> float:
    return site.number(BOOK.settings["sign_tolerance"], item.position)


def is_set(name: str, item: TrackObject, site: Site) -> bool:
    return bool(site.setting(BOOK.settings[name], item.position))


def stated(name: str, item: TrackObject, site: Site) -> float | None:
    """A setting that has no default."""
    value = site.setting(BOOK.settings[name], item.position)
    return None if value is None else float(value)


def shunting_length(place: Position, site: Site) -> float:
    """Return the length that shunting needs inside board 106 (ENG-444, -319)."""
    return site.number(BOOK.settings["shunting_length"], place)


def border_range(place: Position, site: Site) -> tuple[float, float]:
    """Return how far outside the outermost points or inner board an entry board is proposed: the least and the most."""
    near, far = (shunting_length(place, site) + each for each in BOOK.figures["proposal"]["border"])
    return near, far


def is_double(item: TrackObject, site: Site) -> bool:
    return any(site.track_position(Position(item.position.track, at)) is not TrackPosition.SINGLE for at in item.span)


def covering(item: TrackObject, cls: type[T], site: Site) -> list[T]:
    return site.within(Stretch(item.position.track, *item.span), cls)


def lacking_beside(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Ask for a gate, bridge or avalanche area on each track of the line that is too near to be free of it."""
    middle = Position(item.position.track, sum(item.span) / 2)
    own, reach = site.track(item), (item.span[1] - item.span[0]) / 2 + _ABREAST
    for other in [] if site.is_schematic(middle) else site.network.double_track.others(middle):
        track, at = site.network.tracks[other.track], other.distance
        is_near = math.dist(own.line.point(middle.distance), track.line.point(at)) <= _ONE_FORMATION
        if is_near and not site.within(Stretch(track.name, at - reach, at + reach), type(item)):
            text = tr("It must reach over track {track} too. Enter it there.", track=track.name)
            yield not_checked(Missing.FIELD, text)


def near(item: TrackObject, cls: type[T], within: float, site: Site) -> list[ObjectOnPath[T]]:
    """The others on either side. `direction` is the way that `item` faces, on the other's track."""
    own = item.facing or Direction.UP
    found: dict[int, ObjectOnPath[T]] = {}
    for way in Direction:
        for path in site.paths(item, way, within):
            for met in site.on(path, cls):
                found.setdefault(met.item.id, met if way is own else met._replace(direction=met.direction.opposite))
    return sorted((met for met in found.values() if met.item.id != item.id), key=lambda met: met.distance)


def facing_alike(item: TrackObject, cls: type[T], site: Site) -> list[T]:
    """The others at an object's place that face the same trains."""
    return [met.item for met in near(item, cls, tolerance(item, site), site) if met.item.facing is met.direction]


def plain_track(item: TrackObject, direction: Direction, site: Site) -> tuple[Path, TurnoutPassage | None]:
    """The track from an object to the next turnout, with that turnout. None if a buffer stop or the data ends it."""
    return to_next_turnout(site.network.walk(item.position, direction, 0.0)[0], site)


def shares_pole(board: Board, met: ObjectOnPath[Board]) -> bool:
    """Return whether a board that `near` has found faces the same way as another, and stands on the same spot."""
    other = met.item
    apart = max(met.distance, abs(abs(board.lateral) - abs(other.lateral)))
    return other.direction is met.direction and board.side is other.side and bool(at_most(apart, ONE_POLE))


def on_buffer(board: MarkerBoard, site: Site) -> bool:
    return bool(facing_alike(board, BufferStop, site))


def to_points(passage: TurnoutPassage, site: Site) -> float | None:
    """The distance along a path to where points begin: the toe if they face it, or else the fouling point.

    None if the fouling point is unknown.
    """
    if passage.facing or passage.leg is None:
        return passage.distance
    fouling = fouling_of(passage.turnout, passage.leg, site).distance
    return None if fouling is None else passage.distance - fouling


def data_ends(path: Path, needed: float) -> Finding:
    message = tr(
        "The track data ends after {distance} of the {needed} m that must be searched. Load more track.",
        distance=figure(path.length, 1),
        needed=figure(needed),
    )
    return not_checked(Missing.TRACKS, message, along=path)


def unset(name: str, *sentences: str) -> Finding:
    label = tr(BOOK.settings[name].label)
    return not_checked(
        Missing.SETTING, *sentences, tr("The setting '{label}' has no value. Set it.", label=label), name=name
    )


def no_fouling_point() -> Finding:
    return not_checked(Missing.TRACKS, tr("The fouling point of the first points is not known. Give it."))
