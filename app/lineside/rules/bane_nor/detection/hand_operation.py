"""What goes with throwing points and derailers by hand: their signals, and crank cabinets."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import CrankCabinet, PointIndicator
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.network.path import Ending
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.detection.key_locks import is_locally_operated
from lineside.rules.bane_nor.places import near
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import arms_of
from lineside.rules.limits import finding, most_relevant, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import points_at, turnouts_of
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_AT_SIGNAL: float = BOOK.figures["detection"]["point_signal"]
_AT_CABINET: float = BOOK.figures["detection"]["crank_cabinet"]
_PLAIN, _SLIP, _DERAILER = 51, 52, 53
_SLIP_LENGTH = 40.0  # from a toe to the middle of its slip
_STATION = 3000.0  # from any points to the station's entry board


def _signals(item: TrackObject, site: Site) -> tuple[int, ...]:
    """The numbers of the signals that suit points or a derailer, the likeliest first."""
    if not isinstance(item, Points):
        return (_DERAILER,)
    if len(turnouts_of(item, site)) > 1:
        return (_SLIP,)
    legs = (
        path for arm in arms_of(item, site) if arm.number is not None for path in site.extend(arm.start, _SLIP_LENGTH)
    )
    return (_PLAIN, _SLIP) if any(map(site.crossings, legs)) else (_PLAIN,)  # a slip, or a scissors


def _points_near(item: TrackObject, within: float, site: Site) -> Iterator[tuple[float, Points]]:
    paths = (path for direction in Direction for path in site.paths(item, direction, within))
    yield from ((each.distance, points_at(each.turnout, site)) for path in paths for each in site.turnouts.on(path))
    yield from ((met.distance, met.item) for met in near(item, Points, within, site))


def _owner(signal: PointIndicator, site: Site) -> Points | Derailer | None:
    """The points or derailer that a signal stands nearest to."""
    found: list[tuple[float, Points | Derailer]] = list(_points_near(signal, _AT_SIGNAL, site))
    found += [(met.distance, met.item) for met in near(signal, Derailer, _AT_SIGNAL, site)]
    return min(found, key=lambda each: each[0])[1] if found else None


def _signal_is_right(signal: PointIndicator, site: Site) -> Finding:
    owner = _owner(signal, site)
    if owner is None:
        return finding(Status.FAIL, tr("Move it to within {within} m of its points or derailer.", within=_AT_SIGNAL))
    if not is_locally_operated(owner, site) and is_controlled(owner.position, site):
        text = tr("Routes secure {name}, which must then have no signal. Remove it.", name=owner.name)
        if isinstance(owner, Derailer):
            return finding(Status.REVIEW, text, tr("It may stay where trains often turn back."), cause=owner)
        return finding(Status.FAIL, text, cause=owner)
    numbers = _signals(owner, site)
    text = tr("{name} takes signal {number}.", name=owner.name, number=numbers[0])
    if signal.signal is None:
        return not_checked(Missing.FIELD, text, tr("Give its number."))
    if signal.signal in numbers:
        return finding(Status.PASS, tr("It is the right signal for {name}.", name=owner.name), cause=owner)
    return finding(Status.FAIL, text, cause=owner)


@rule(
    "ENG-1213",
    SHALL,
    phrase("Point and derailer signals"),
    subject=(Points, Derailer, PointIndicator),
    topic=Topic.EQUIPMENT,
    also=("ENG-1214", "ENG-1220", "ENG-1221", "ENG-1222", "ENG-356", "ENG-357", "ENG-358"),
)
def point_signals(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Locally operated points have signal 51, a slip signal 52 and a derailer signal 53, close beside them. Those that
    routes secure have none. In a shunting area they may have one."""
    if isinstance(item, PointIndicator):
        yield _signal_is_right(item, site)
        return
    if not is_locally_operated(item, site) or (
        isinstance(item, Derailer) and near(item, ShuntingSignal, _AT_SIGNAL, site)
    ):
        return
    signals = [met.item for met in near(item, PointIndicator, _AT_SIGNAL, site)]
    if any((owner := _owner(each, site)) and owner.id == item.id for each in signals):
        yield finding(Status.PASS, tr("A signal shows how it lies."))
    else:
        number = _signals(item, site)[0]
        need = need_at(PointIndicator, Stage.FILLING, item.position, signal=number, side="right")
        yield needing(finding(Status.FAIL, tr("It is locally operated. Add signal {number}.", number=number)), [need])


def _bounds_station(met: ObjectOnPath[MarkerBoard]) -> bool:
    return role_of(met.item) in (BoardRole.ENTRY, BoardRole.EXIT)


def _cabinet_at_end(cabinet: CrankCabinet, direction: Direction, site: Site) -> Finding | None:
    """The finding for one end of a cabinet's station, or None if only buffer stops lie that way."""
    ways = [way for way in site.search(cabinet, direction, MarkerBoard, _STATION, _bounds_station) if not way.buffer]
    ways = [way for way in ways if way.item] or [way for way in ways if way.path.ending is not Ending.MERGED]
    if not ways:
        return None
    outermost = [points_at(passed[-1].turnout, site) for way in ways if (passed := site.turnouts.on(way.path))]
    if not outermost:  # it stands outside them, at its own end
        back = (each for path in site.paths(cabinet, direction.opposite, _STATION) for each in site.turnouts.on(path))
        if (first := min(back, key=lambda each: each.distance, default=None)) is None:
            return finding(Status.FAIL, tr("No points lie near it. Move it to a station's outermost points."))
        outermost = [points_at(first.turnout, site)]
    for points in outermost:
        if near(points, CrankCabinet, _AT_CABINET, site):
            return finding(Status.PASS, tr("A cabinet stands at {name}.", name=points.name), cause=points)
    text = tr("No crank cabinet stands at the outermost points, {name}.", name=outermost[0].name)
    if not ways[0].item:
        return not_checked(Missing.FIELD, text, tr("Add the entry board, so that the station's end is known."))
    need = need_at(CrankCabinet, Stage.FILLING, outermost[0].position, side="right")
    return needing(finding(Status.FAIL, text, cause=outermost[0]), [need])


@rule("ENG-929", SHALL, phrase("Crank cabinets"), subject=CrankCabinet, topic=Topic.EQUIPMENT, also=("ENG-927",))
def crank_cabinets(cabinet: CrankCabinet, site: Site) -> list[Finding]:
    """A station should have no crank cabinets. If it has any, one stands at the outermost points of each end."""
    ends = most_relevant(filter(None, (_cabinet_at_end(cabinet, direction, site) for direction in Direction)))
    text = tr("Crank cabinets are a last resort, as at a mountain pass. Remove it, or state the reason.")
    return [*ends, finding(Status.REVIEW, text)]
