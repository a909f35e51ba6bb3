"""What an undecided join does to findings: those that would differ with it are not checked."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.joins import Join
from lineside.network.network import Network
from lineside.network.turnouts import FOULING_SEARCH
from lineside.rules.engine.reads import ChangeFootprint, Reads, key_of, stretch_read
from lineside.rules.limits import not_checked

_ANY_KIND = -1
# The zone round all of a network's undecided joins, and that round each. It rests on the network alone.
_zones: WeakKeyDictionary[Network, tuple[ChangeFootprint, list[tuple[Join, ChangeFootprint]]]] = WeakKeyDictionary()


def undecided_join_near(item: TrackObject, reads: Reads, network: Network) -> Join | None:
    """Return the nearest undecided join that lies near a job's subject or what it read, or None."""
    if network not in _zones:
        _zones[network] = _zone(network.undecided), [(join, _zone([join])) for join in network.undecided]
    anywhere, zones = _zones[network]
    reads += stretch_read(key_of(item.position.track), _ANY_KIND, *item.span)
    if not anywhere.affects(reads):
        return None
    x, y = network.tracks[item.position.track].line.point(item.position.distance)

    def away(join: Join) -> float:
        end = join.link.source
        return abs(complex(*network.tracks[end.track].line.point(end.distance)) - complex(x, y))

    return min((join for join, zone in zones if zone.affects(reads)), key=away)


def _zone(joins: list[Join]) -> ChangeFootprint:
    """Return the track round some joins, as if every object on it had changed.

    It reaches as far as a fouling point may lie.
    """
    zone = ChangeFootprint(set(), {})
    for place in (place for join in joins for place in (join.link.source, join.link.target)):
        span = place.distance - FOULING_SEARCH, place.distance + FOULING_SEARCH
        zone.tracks.setdefault(key_of(place.track), {_ANY_KIND: []})[_ANY_KIND].append(span)
    return zone


def reconcile_findings(apart: list[Finding], joined: list[Finding], join: Join, project: Project) -> list[Finding]:
    """Return the findings that hold with and without a join, and one that asks about it if any problem differs."""
    without, with_it = _problems(apart), _problems(joined)
    if without == with_it:
        return apart
    kept = [finding for finding in apart if (finding.status, finding.cause) in without & with_it]
    if not kept and all(any(status is Status.FAIL for status, _ in some) for some in (without, with_it)):
        kept = [
            finding for finding in apart if finding.status is Status.FAIL
        ]  # it fails either way, if for another cause
    end, other = join.link.source, join.link.target.track
    message = tr(
        "That depends on whether track {track} joins track {other} at {mileage}, where it misses by {gap:.2f} m. "
        "Accept or refuse the join.",
        track=end.track,
        other=other,
        mileage=project.mileage(end).text(0),
        gap=join.gap,
    )
    return [*kept, replace(not_checked(Missing.JOIN, message), along=(Stretch(end.track, end.distance, end.distance),))]


def _problems(findings: list[Finding]) -> set[tuple[Status, str | None]]:
    return {(finding.status, finding.cause) for finding in findings if finding.status is not Status.PASS}
