"""Where marker boards belong: at platform exits, before a station's points, and out of sidings and depots."""

from collections.abc import Iterator

from lineside.language import tr
from lineside.model.kinds import BufferStop, Platform, StoppingMarker, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.points import Derailer
from lineside.model.position import Position, Side
from lineside.network.path import Path
from lineside.network.turnouts import Turnout
from lineside.rules.common.dead_ends import derailing_legs
from lineside.rules.common.junctions import Junction, junction_name
from lineside.rules.common.layout_paths import controlled_paths, object_spans, through_tracks
from lineside.rules.layout import Post, Run
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.boards.origins import REACH, is_depot_border, stations_of
from lineside.rules.s_bane.boards.required_boards import are_two_stations
from lineside.rules.s_bane.routes.train_routes import STARTS
from lineside.rules.site import Site

PROPOSAL = BOOK.figures["proposal"]


def runs(site: Site) -> Iterator[Run]:
    for through in through_tracks(site):
        for path in controlled_paths(through, site):
            platforms = object_spans(path, Platform, site)
            met = site.on(path, STARTS)
            starts = [at for item, at, way in met if item.facing is way and not is_depot_border(item)]
            first = max(path.legs, key=lambda leg: leg.length)
            middle = first.cut(first.before + first.length / 2).end
            usual = site.outer_side(Position(first.track.name, middle), first.direction) is not Side.LEFT
            posts = list(_exits(path, platforms, site))
            posts += list(_entries(path, posts, site))
            posts += _way_out(path, posts, site)
            # A crossover or a loop lies within a route of the tracks that it joins.
            long = path.length > PROPOSAL["block_length"]
            blocks = usual and long and site.is_main(first.track)
            kept_free = [(start, end + REACH["train"]) for _, start, end in platforms]
            if posts or blocks:
                yield Run(path, tuple(posts), blocks, tuple(starts), tuple(kept_free), _between(kept_free, path))


def _between(spans: list[tuple[float, float]], path: Path) -> tuple[tuple[float, float], ...]:
    """The parts of a path that lie outside some spans, which are in the order of travel."""
    return tuple(zip([0.0, *(end for _, end in spans)], [*(start for start, _ in spans), path.length], strict=True))


def _exits(path: Path, platforms: list[tuple[TrackObject, float, float]], site: Site) -> Iterator[Post]:
    toes = [passage.distance for passage in site.turnouts.on(path)]
    markers = [at for item, at, way in site.on(path, StoppingMarker) if item.facing is way]
    for platform, start, end in platforms:
        if path.length - end < REACH["train"] and not any(toe > end for toe in toes):
            continue  # the buffer stop or the border ends the route
        stop = max([end, *(at for at in markers if start <= at <= end + REACH["stop_beyond"])])
        last = min([stop + REACH["platform"], path.length, *(toe for toe in toes if toe > stop)])
        purpose = tr("Exit board of platform {platform}", platform=platform.name)
        # With points right after it, the board may stand on the platform, as long as a train has room behind it.
        is_tight = last in toes and last - end < PROPOSAL["after_platform"]
        first = min(end, start + REACH["train"]) if is_tight else end
        yield Post(purpose, first, last, min(stop + PROPOSAL["after_platform"], last))


def _entries(path: Path, exits: list[Post], site: Site) -> Iterator[Post]:
    """A board before the first points or diamond of each station, whether or not the station is entered."""
    junctions = _junctions(path, site)
    here = path.cut(0.01)
    if start := site.turnouts.at(here.end, 0.1):  # a loop or a crossover starts at the points that it leaves
        junctions.insert(0, (start, 0.0))
    has_own_exit = bool(site.on(here, (BufferStop, Border)))
    for number, (junction, first) in enumerate(junctions):
        earlier, low = junctions[number - 1] if number else (None, 0.0)
        if earlier is None:
            is_entry = first >= 1 and not (has_own_exit and first < REACH["entry"]) and not _is_trap_stub(path, site)
        elif isinstance(earlier, Turnout) and isinstance(junction, Turnout):
            is_entry = are_two_stations(earlier, junction, first - low, site) is not False
        else:
            is_entry = first - low > REACH["station"]
        low = max(low, first - REACH["station"] / 2)
        if is_entry and not any(max(low, first - REACH["entry"]) <= post.start < first for post in exits):  # 2.3.2-14
            names = sorted(stations_of(junction, site)) if isinstance(junction, Turnout) else []
            purpose = tr("Entry board of {station}", station=names[0] if names else junction_name(junction, site))
            yield Post(purpose, low, first, max(first - PROPOSAL["before_points"], (low + first) / 2))


def _is_trap_stub(path: Path, site: Site) -> bool:
    """Whether a path starts in the stub of trap points, out of which no train runs."""
    return any(
        not each.facing and each.leg in derailing_legs(each.turnout, site) for each in site.turnouts.on(path)[:1]
    )


def _junctions(path: Path, site: Site) -> list[tuple[Junction, float]]:
    """The turnouts and diamonds on a path, with their distances along it, nearest first."""
    found: list[tuple[Junction, float]] = [(each.turnout, each.distance) for each in site.turnouts.on(path)]
    found += [(each.diamond, each.distance) for each in site.network.diamonds.on(path)]
    return sorted(found, key=lambda each: each[1])


def _way_out(path: Path, posts: list[Post], site: Site) -> Iterator[Post]:
    """The board that lets trains out of a depot, or of a dead-end track with no platform."""
    here = path.cut(0.01)
    toes = [distance for _, distance in _junctions(path, site)]
    last = min([path.length, *toes, *(at for item, at, way in site.on(path, Derailer) if item.facing is way)])
    purpose = tr("Exit board of track {track}", track=path.legs[0].track.name)
    for border, _, _ in site.on(here, Border):
        if is_depot_border(border) and not any(way.item for way in site.behind(border, STARTS, REACH["border"])):
            yield Post(purpose, 0.0, min(last, REACH["border"]), 0.0)
    terminal = site.on(path.cut(REACH["train"] + REACH["platform"]), Platform)
    if site.on(here, BufferStop) and (toes or terminal) and not any(post.start < last for post in posts):
        yield Post(purpose, 0.0, last, max(last - PROPOSAL["before_points"], last / 2))
