"""What belongs a set distance before an avalanche pole, a tunnel gate or a long tunnel."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.fields import Value
from lineside.model.findings import Finding, Stage, Status, Topic
from lineside.model.kinds import Board, TrackObject, Tunnel
from lineside.model.kinds.norway import AvalanchePole, AvalancheSign, DerailmentIndicator, GateSign, TunnelGate
from lineside.model.position import Direction, Position, Side
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.places import PLACING, data_ends, is_double, no_fouling_point, to_points, tolerance
from lineside.rules.limits import at_least, at_most, between, finding
from lineside.rules.needs import need_on, needing
from lineside.rules.site import Site

_LONGEST_TUNNEL = 30_000.0
_SEAM = 0.01


@rule(
    "ENG-144",
    SHALL,
    phrase("Warnings before avalanches, gates and tunnels"),
    subject=(AvalanchePole, TunnelGate, Tunnel),
    topic=Topic.EQUIPMENT,
    also=("ENG-1370", "ENG-1591", "ENG-1592", "ENG-1586"),
)
def is_announced(item: TrackObject, site: Site) -> Iterator[Finding]:
    """An avalanche sign should stand 250 m before its pole, and a gate sign shall stand 150 m before a gate. A
    derailment indicator lies 1500 m before a tunnel of over 1000 m, or on single track before the first points in it.
    """
    for direction in [item.facing] if item.facing else Direction:
        if isinstance(item, Tunnel):
            yield from _tunnel(item, direction, site)
        elif isinstance(item, TunnelGate):
            yield from _before(item, direction, GateSign, PLACING["gate_sign"], site)
        else:
            yield from _before(item, direction, AvalancheSign, PLACING["avalanche_sign"], site, Status.REVIEW)


def _tunnel(tunnel: Tunnel, direction: Direction, site: Site) -> Iterator[Finding]:
    at = tunnel.span[direction is Direction.DOWN]
    portal = replace(tunnel, position=Position(tunnel.position.track, at), end=at)
    if any(way.item for way in site.search(portal, direction.opposite, Tunnel, _SEAM)):
        return  # the tunnel goes on, and is judged at its portal
    for path in site.paths(portal, direction, _LONGEST_TUNNEL):
        length = 0.0
        for met in site.on(path, Tunnel):
            if at_most(met.distance, length + _SEAM):
                length = max(length, met.distance + met.item.end - met.item.position.distance)
        if at_most(length, PLACING["long_tunnel"]):
            if path.ending is Ending.DATA_END and at_least(length, path.length):
                yield data_ends(path, PLACING["long_tunnel"])
        elif is_double(tunnel, site):
            yield from _before(portal, direction, DerailmentIndicator, PLACING["derailment_indicator"], site)
        elif passages := site.turnouts.on(path.cut(length)):
            if (distance := to_points(passages[0], site)) is None:
                yield no_fouling_point()
                continue
            leg = path.cut(max(distance, 0.0)).legs[-1]
            danger = replace(tunnel, position=Position(leg.track.name, leg.end), end=leg.end)
            nominal = PLACING["derailment_indicator"] - min(distance, 0.0)
            yield from _before(danger, leg.direction, DerailmentIndicator, nominal, site)


def _before(
    item: TrackObject,
    direction: Direction,
    cls: type[TrackObject],
    nominal: float,
    site: Site,
    otherwise: Status = Status.FAIL,
) -> Iterator[Finding]:
    slack = tolerance(item, site)
    limits = nominal - slack, nominal + slack
    for path in site.paths(item, direction.opposite, 2 * nominal):
        yield from _on_approach(item, path, cls, limits, site, otherwise)


def _on_approach(
    item: TrackObject, path: Path, cls: type[TrackObject], limits: tuple[float, float], site: Site, otherwise: Status
) -> Iterator[Finding]:
    nominal = sum(limits) / 2
    signs = [
        met
        for met in site.on(path, cls)
        if met.item.facing is not met.direction and met.item.value("serves") in (None, item.name)
    ]
    values: dict[str, Value] = {"serves": item.name, "side": Side.RIGHT} if issubclass(cls, Board) else {}
    need = need_on(cls, Stage.APPROACH, path, limits, nominal, against=True, shared_within=None, **values)
    if met := min(signs, key=lambda each: abs(each.distance - nominal), default=None):
        gap = between(met.distance, limits)
        message = tr(
            "{name} is {measured} m before it, and belongs {nominal} m before.",
            name=met.item.name,
            measured=gap.words["measured"],
            nominal=figure(nominal),
        )
        yield gap.finding(message, otherwise=otherwise, cause=met.item, along=path.cut(met.distance))
    elif at_least(path.length, limits[0]):
        message = tr(
            "{kind}: none is {nominal} m before it. Add one.", kind=tr(cls.kind.label), nominal=figure(nominal)
        )
        yield needing(finding(otherwise, message, along=path.cut(nominal)), [need])
    elif path.ending is Ending.DATA_END:
        yield data_ends(path, nominal)
