"""Where marker boards belong: at platform exits, before a station's points, and out of sidings and depots."""

from collections.abc import Iterator

from lineside.language import tr
from lineside.model.kinds import BufferStop, Platform, Station, StoppingMarker, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.points import Derailer
from lineside.model.position import Position, Side
from lineside.network.path import Path
from lineside.rules.layout import Post, Run
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.origins import REACH, is_depot_border, stations_of
from lineside.rules.s_bane.routes import STARTS
from lineside.rules.site import Site
from lineside.rules.through_tracks import chains, controlled, spans

PROPOSAL = BOOK.figures["proposal"]


def runs(site: Site) -> Iterator[Run]:
    for chain in chains(site):
        for path in controlled(chain, site):
            platforms = spans(path, Platform, site)
            met = site.on(path, STARTS)
            starts = [at for item, at, way in met if item.facing is way and not is_depot_border(item)]
            first = max(path.legs, key=lambda leg: leg.length)
            middle = first.cut(first.before + first.length / 2).end
            usual = site.outer_side(Position(first.track.name, middle), first.direction) is not Side.LEFT
            posts = [*_exits(path, platforms, site), *_entries(path, platforms, site)]
            posts += _way_out(path, posts, site)
            # A crossover or a loop lies within a route of the tracks that it joins.
            long = path.length > PROPOSAL["block_length"]
            blocks = usual and long and site.is_main(first.track)
            kept_free = [(start, end + REACH["train"]) for _, start, end in platforms]
            if posts or blocks:
                yield Run(path, tuple(posts), blocks, tuple(starts), tuple(kept_free))


def _exits(path: Path, platforms: list[tuple[TrackObject, float, float]], site: Site) -> Iterator[Post]:
    toes = [passage.distance for passage in site.turnouts.on(path)]
    markers = [at for item, at, way in site.on(path, StoppingMarker) if item.facing is way]
    for platform, start, end in platforms:
        if path.length - end < REACH["train"] and not any(toe > end for toe in toes):
            continue  # the buffer stop or the border ends the route
        stop = max([end, *(at for at in markers if start <= at <= end + REACH["stop_beyond"])])
        last = min([stop + REACH["platform"], path.length, *(toe for toe in toes if toe > stop)])
        purpose = tr("Exit board of platform {platform}", platform=platform.name)
        yield Post(purpose, end, last, min(stop + PROPOSAL["after_platform"], last))


def _entries(path: Path, platforms: list[tuple[TrackObject, float, float]], site: Site) -> Iterator[Post]:
    passages = site.turnouts.on(path)
    for station, start, end in spans(path, Station, site):
        first = next((each.distance for each in passages if start <= each.distance <= end), None)
        if first is None or not site.is_main(site.track(station)) or first < 1:
            continue
        if any(start <= far < first for _, _, far in platforms):
            continue  # the platform's exit board serves (2.3.2-14)
        earlier = [each.distance for each in passages if each.distance < first and stations_of(each.turnout, site)]
        low = max([first - REACH["station"] / 2, 0.0, *earlier])
        nominal = max(first - PROPOSAL["before_points"], (low + first) / 2)
        yield Post(tr("Entry board of {station}", station=station.name), low, first, nominal)


def _way_out(path: Path, posts: list[Post], site: Site) -> Iterator[Post]:
    """The board that lets trains out of a depot, or of a dead-end track with no platform."""
    here = path.cut(0.01)
    toes = [passage.distance for passage in site.turnouts.on(path)]
    last = min([path.length, *toes, *(at for item, at, way in site.on(path, Derailer) if item.facing is way)])
    purpose = tr("Exit board of track {track}", track=path.legs[0].track.name)
    for border, _, _ in site.on(here, Border):
        if is_depot_border(border) and not any(way.item for way in site.behind(border, STARTS, REACH["border"])):
            yield Post(purpose, 0.0, min(last, REACH["border"]), 0.0)
    if site.on(here, BufferStop) and toes and not any(post.start < last for post in posts):
        yield Post(purpose, 0.0, last, max(last - PROPOSAL["before_points"], last / 2))
