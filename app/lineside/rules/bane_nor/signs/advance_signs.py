"""What belongs a set distance before an avalanche pole, a tunnel gate or a long tunnel."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.fields import Value
from lineside.model.findings import Finding, Stage, Status, Topic
from lineside.model.kinds import Board, TrackObject, Tunnel
from lineside.model.kinds.norway import AvalanchePole, AvalancheSign, DerailmentIndicator, GateSign, TunnelGate
from lineside.model.position import Direction, Side
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.emergency_stop.tunnels import GuardedPlace, guarded_places
from lineside.rules.bane_nor.places import PLACING, data_ends, lacking_beside, tolerance
from lineside.rules.limits import at_least, between, finding
from lineside.rules.needs import need_on, needing
from lineside.rules.site import Site


@rule(
    "ENG-144",
    SHALL,
    phrase("Warnings before avalanches, gates and tunnels"),
    subject=(AvalanchePole, TunnelGate, Tunnel),
    topic=Topic.EQUIPMENT,
    also=(
        "ENG-1292",
        "ENG-1370",
        "ENG-1664",
        "ENG-1591",
        "ENG-1592",
        "ENG-1586",
        "ENG-1588",
        "ENG-1589",
        "ENG-1590",
        "ENG-1593",
    ),
)
def is_announced(item: TrackObject, site: Site) -> Iterator[Finding]:
    """An avalanche sign should stand 250 m before its pole, and a gate sign shall stand 150 m before a gate. A
    derailment indicator lies 1500 m before a tunnel of over 1000 m, or on single track before the first points in it.
    """
    if isinstance(item, TunnelGate):
        yield from lacking_beside(item, site)
    for direction in [item.facing] if item.facing else Direction:
        if isinstance(item, Tunnel):
            yield from _tunnel(item, direction, site)
        elif isinstance(item, TunnelGate):
            yield from _before(item, direction, GateSign, PLACING["gate_sign"], site)
        else:
            yield from _before(item, direction, AvalancheSign, PLACING["avalanche_sign"], site, Status.REVIEW)


def _tunnel(tunnel: Tunnel, direction: Direction, site: Site) -> Iterator[Finding]:
    for each in dict.fromkeys(guarded_places(tunnel, direction, site)):
        if isinstance(each, GuardedPlace):
            yield from _before(each.place, each.direction, DerailmentIndicator, each.distance, site)
        else:
            yield each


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
        points = site.turnouts.on(path.cut(nominal)) if cls is DerailmentIndicator and not gap else []
        if any(each.distance > met.distance for each in points):
            message = f"{message} {tr('It may lie nearer, if the points before it make a derailment likelier.')}"
            otherwise = Status.REVIEW
        yield gap.finding(message, otherwise=otherwise, cause=met.item, along=path.cut(met.distance))
    elif at_least(path.length, limits[0]):
        message = tr(
            "{kind}: none is {nominal} m before it. Add one.", kind=tr(cls.kind.label), nominal=figure(nominal)
        )
        yield needing(finding(otherwise, message, along=path.cut(nominal)), [need])
    elif path.ending is Ending.DATA_END:
        yield data_ends(path, nominal)
