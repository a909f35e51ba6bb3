"""What a route must have before it can have a scheme: intervals along it, and stop markers where trains stop."""

from collections import defaultdict
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing, TrackEnd, WholeTrack
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import BufferStop, HktStopMarker, Platform, TrackObject
from lineside.model.kinds.boards import StopAt
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.points import Points
from lineside.model.kinds.signals import Signal, SignalType
from lineside.model.position import Position, Stretch
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.rules.common.dead_ends import ends_a_trap, has_platform, if_dead_end, may_be_dead_end
from lineside.rules.common.uncovered_track import UncoveredTrack, gaps_by_track
from lineside.rules.common.ways_in import WayIn, WayInUse, ways_in
from lineside.rules.hkt import BN2, BOOK, TRAIN, rule
from lineside.rules.hkt.routes import LONGEST_INTERVAL, intervals_from
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_CROSSOVER = 2 * TRAIN  # a shorter link with no platform is only run over towards the left track, or in shunting
_SURVEY_MARGIN = 1000.0  # on so much track at the end of the data, the next border may lie just beyond it


@rule("10.1", BN2, phrase("Every route has a scheme"), subject=(WholeTrack, HktIntervalBorder), topic=Topic.EQUIPMENT)
def routes_have_schemes(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Main tracks and platform tracks lie in intervals, and a stop marker follows each interval, or no speed can be
    worked out for it. Where only a part has no intervals, a person confirms that trains run there without HKT.
    """
    if isinstance(item, HktIntervalBorder):
        yield from _leads_to_marker(item, site)
        return
    for gap in site.once_about(_gaps, None).get(item.position.track, ()):
        main = _main_length(gap, site)
        is_served = any(site.within(stretch, Platform) for stretch in gap.stretches)
        if not is_served and at_most(main, 0.0 if gap.is_whole_area else _CROSSOVER):
            continue
        lack = tr("No HKT interval covers these {length} m of track.", length=figure(round(gap.length)))
        if gap.is_whole_area:
            yield gap.placed(finding(Status.FAIL, lack, tr("Add stop markers, and equip to get interval borders.")))
        elif gap.open_ends and not is_served and at_most(main, _SURVEY_MARGIN):
            yield gap.placed(not_checked(Missing.TRACKS, lack, tr("Add one, or load more track.")))
        else:
            yield gap.placed(finding(Status.REVIEW, lack, tr("Add borders, or confirm that it is run without HKT.")))


def _gaps(_: None, site: Site) -> dict[str, list[UncoveredTrack]]:
    ways = (way for border in site.every(HktIntervalBorder) for way in site.once(intervals_from, border))
    return gaps_by_track((stretch for way in ways for stretch in way.path.stretches()), site)


def _left_out(_: None, site: Site) -> dict[str, list[Stretch]]:
    """The stretches that lie in no interval on a railway that has some, by track."""
    found: dict[str, list[Stretch]] = defaultdict(list)
    for gap in (gap for gaps in site.once_about(_gaps, None).values() for gap in gaps if not gap.is_whole_area):
        for stretch in gap.stretches:
            found[stretch.track].append(stretch)
    return dict(found)


def _is_left_out(place: Position, site: Site) -> bool:
    return any(each.start < place.distance < each.end for each in site.once_about(_left_out, None).get(place.track, ()))


def _main_length(gap: UncoveredTrack, site: Site) -> float:
    tracks = site.network.tracks
    return sum(each.end - each.start for each in gap.stretches if site.roles(tracks[each.track]).may_be_main)


def _leads_to_marker(border: HktIntervalBorder, site: Site) -> Iterator[Finding]:
    """Report an interval that no stop marker follows.

    Of the intervals after a route's last marker, only the last is reported. A buffer stop has its own finding.
    """
    for way in [] if border.switch_off else site.once(intervals_from, border):
        if way.item and not site.once(intervals_from, way.item) and not _markers_on(way.path, site):
            before = [met.item for back in _intervals_before(border, 1, site) for met in _markers_against(back, site)]
            if not any(each.stop_at is StopAt.PLATFORM_DIVIDE or each.safety_distance for each in before):
                message = tr("No stop marker follows in the data, so no speed is worked out for this interval.")
                yield not_checked(Missing.TRACKS, message, tr("Add one, or load more track."), along=way.path)


def _markers_on(path: Path, site: Site) -> list[ObjectOnPath[HktStopMarker]]:
    """The stop markers that face trains on a path. One on a border belongs to the interval before it."""
    return [met for met in site.on(path, HktStopMarker) if met.item.facing is met.direction and met.distance > 0]


def _markers_against(back: Path, site: Site) -> list[ObjectOnPath[HktStopMarker]]:
    return [met for met in site.on(back, HktStopMarker) if met.item.facing is not met.direction]


def _intervals_before(item: TrackObject, count: int, site: Site) -> list[Path]:
    """The paths back from an object to the `count`th border, or the first, on approaches with intervals."""
    paths = []
    for way in site.behind(item, HktIntervalBorder, LONGEST_INTERVAL, facing=True):
        if way.item:
            further = _intervals_before(way.item, count - 1, site) if count > 1 else []
            paths += [_joined(way.path, more) for more in further] or [way.path]
    return paths


def _joined(first: Path, second: Path) -> Path:
    return Path((*first.legs, *(leg._replace(before=leg.before + first.length) for leg in second.legs)), second.ending)


def marker_before_end(end: TrackObject, site: Site) -> Iterator[Finding]:
    """The last interval before a buffer stop has a stop marker, or the one before has one that stops trains there."""
    is_open = isinstance(end, TrackEnd)
    if ends_a_trap(end, site):
        return
    if isinstance(end, TrackEnd) and not may_be_dead_end(end, site):
        yield from _past_last_border(end, site)
        return
    if not site.roles(site.track(end)).may_be_main and not _has_own_interval(end, site) and not has_platform(end, site):
        return  # trains only shunt into it
    for way in site.behind(end, HktIntervalBorder, LONGEST_INTERVAL, facing=True):
        if not way.item:
            continue
        back = way.path
        earlier = [_markers_against(each, site)[:1] for each in _intervals_before(way.item, 1, site)]
        stated = earlier and all(first and first[0].item.stop_at is StopAt.BUFFER_STOP for first in earlier)
        if stated or any(not at_most(back.length - met.distance, 0) for met in _markers_against(back, site)):
            yield finding(Status.PASS, tr("A stop marker stops the trains before it."))
            continue
        message = tr("Its interval has no stop marker, so no train brakes for it. Add one.")
        lack = finding(Status.FAIL, message, along=back)
        nearest, usual, furthest = BOOK.figures["proposal"]["before_buffer_stop"]
        limits = nearest, min(furthest, back.length - 1)
        need = need_on(
            HktStopMarker, Stage.NEAR_BOARD, back, limits, usual, against=True, side="right", stop_at=StopAt.BUFFER_STOP
        )
        yield if_dead_end(lack) if is_open else needing(lack, [need])


def _past_last_border(end: TrackEnd, site: Site) -> Iterator[Finding]:
    """A line that runs on far with no marker would fail if it ended here, and the data does not tell."""
    for back in _intervals_before(end, 1, site):
        if not at_most(back.length, _CROSSOVER) and not _markers_against(back, site) and not site.on(back, BufferStop):
            message = tr("No stop marker follows in the data, so no speed is worked out for this interval.")
            yield not_checked(Missing.TRACKS, message, tr("Add one, or load more track."), along=back)


def _has_own_interval(end: TrackObject, site: Site) -> bool:
    return any(not site.turnouts.on(back) for back in _intervals_before(end, 1, site))


@rule(
    "11.3",
    BN2,
    phrase("Stop markers at signals and junctions"),
    subject=(Signal, Points, DiamondCrossing),
    topic=Topic.EQUIPMENT,
)
def stop_can_be_sent(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A stop is sent only in an interval with a stop marker. So one belongs before each main signal, in its interval
    or the one before, and before the fouling point on each main way into points or a diamond. A person judges where one
    is lacking.
    """
    if isinstance(item, Signal):
        yield from _before_signal(item, site)
        return
    for way in ways_in(item, site):
        if way.use is WayInUse.DOUBTFUL or not (_has_intervals(way, site) or _lacks_intervals(way, site)):
            continue
        if markers := way.guards(HktStopMarker, site):
            yield way.stopped_by(markers[0])
        elif way.use is WayInUse.UNKNOWN:
            yield way.cut_short()
        else:
            message = tr("No stop marker stops the trains from track {track} before it. Add one.", track=way.track)
            yield finding(Status.REVIEW, message, along=way.path)


def _has_intervals(way: WayIn, site: Site) -> bool:
    """Whether a way in has a border of its own, or is a station track that an interval runs through."""
    if way.facing(HktIntervalBorder, site):
        return True
    if way.use is not WayInUse.STATION or not way.beyond:
        return False
    behind = site.search_on(
        way.path, HktIntervalBorder, LONGEST_INTERVAL, lambda met: met.item.facing is not met.direction
    )
    through = (each.path for back in behind if back.item for each in site.once(intervals_from, back.item))
    middle = way.path.cut(way.path.length / 2).end
    return any(stretch.holds(middle) for path in through for stretch in path.stretches())


def _lacks_intervals(way: WayIn, site: Site) -> bool:
    """Whether a main track comes in with no interval for either direction."""
    if site.on(way.path, HktIntervalBorder) or not site.roles(site.network.tracks[way.track]).may_be_main:
        return False
    return _is_left_out(way.path.cut(way.path.length / 2).end, site) and not way.is_trapped(site)


def _is_main(signal: Signal) -> bool:
    return signal.signal_type not in (SignalType.DISTANT, SignalType.SHUNT)


def _before_signal(signal: Signal, site: Site) -> Iterator[Finding]:
    """A marker before an earlier main signal belongs to that one."""
    if not _is_main(signal):
        return
    if _is_left_out(signal.position, site):
        yield finding(Status.REVIEW, tr("It stands in no HKT interval, so no stop is sent. Add borders."))
        return
    for back in _intervals_before(signal, 2, site):
        signals = (met for met in site.on(back, Signal) if met.item.facing is not met.direction and _is_main(met.item))
        earlier = [met.distance for met in signals if not at_most(met.distance, 0)]
        markers = _markers_against(back, site)
        if markers and not any(at_most(at, markers[0].distance) for at in earlier):
            yield finding(Status.PASS, tr("A stop marker stops the trains before it."), cause=markers[0].item)
        else:
            yield finding(
                Status.REVIEW, tr("No stop marker stands before it, so no stop is sent. Add one."), along=back
            )
