"""What drawn track does to findings: those that rest on it say so."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from lineside.language import tr
from lineside.model.findings import Finding
from lineside.model.kinds import TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Stretch
from lineside.network.network import Network
from lineside.rules.engine.reads import ChangeFootprint, Reads, key_of, stretch_read
from lineside.rules.engine.snapshot import Snapshot

_ANY_KIND = -1
_AT_TOE = 5.0  # metres within which entered points stand for a turnout
# The drawn track of a network, and the toes at which it leaves other track. Both rest on the network alone.
_zones: WeakKeyDictionary[Network, tuple[ChangeFootprint, ChangeFootprint]] = WeakKeyDictionary()


def with_drawn_note(found: list[Finding], item: TrackObject, reads: Reads, snapshot: Snapshot) -> list[Finding]:
    """Return a job's findings, with a note on those that read drawn track, measure along it, or concern its points."""
    network = snapshot.network
    if network not in _zones:
        _zones[network] = footprint_of(network.drawn), footprint_of(_toes(network))
    drawn, toes = _zones[network]

    def is_drawn(subject: TrackObject | None) -> bool:
        place = _read(Stretch(subject.position.track, *subject.span)) if subject else b""
        return drawn.affects(place) or (isinstance(subject, Points) and toes.affects(place))

    everywhere = is_drawn(item) or drawn.affects(reads)
    return [
        replace(finding, message=f"{finding.message} {tr('It rests on track that is drawn, not surveyed.')}")
        if everywhere
        or drawn.affects(b"".join(map(_read, finding.along)))
        or (finding.cause_id is not None and is_drawn(snapshot.subject(finding.cause_id)))
        else finding
        for finding in found
    ]


def _read(stretch: Stretch) -> Reads:
    return stretch_read(key_of(stretch.track), _ANY_KIND, stretch.start, stretch.end)


def _toes(network: Network) -> list[Stretch]:
    return [
        Stretch(link.target.track, link.target.distance - _AT_TOE, link.target.distance + _AT_TOE)
        for stretch in network.drawn
        for link in network.links
        if stretch.holds(link.source)
    ]


def footprint_of(stretches: list[Stretch]) -> ChangeFootprint:
    """Return the footprint that affects whatever read some stretches, for any kind of object."""
    zone = ChangeFootprint(set(), {})
    for stretch in stretches:
        zone.tracks.setdefault(key_of(stretch.track), {_ANY_KIND: []})[_ANY_KIND].append((stretch.start, stretch.end))
    return zone
