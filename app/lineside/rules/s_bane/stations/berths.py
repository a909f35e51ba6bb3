"""How a train that stops at a stopping marker stands at its platform, and before a buffer stop."""

from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.model.kinds import BufferStop, Platform, StoppingMarker
from lineside.model.position import Side
from lineside.network.path import Path
from lineside.rules.limits import not_checked
from lineside.rules.s_bane import BOOK
from lineside.rules.site import Site

STOPPING = BOOK.figures["stopping"]
PLATFORM_SEARCH = 400.0
_OVERSHOOT = 50.0  # a marker further than this past a platform's end is not that platform's
_BUFFER_SEARCH = 100.0
_TOUCHING = 0.1  # platforms this close are one, drawn over a join

Span = tuple[float, float, Platform]  # from the marker, in the direction of travel


class Berth(NamedTuple):
    """A platform edge as it lies to a train that stops at a marker."""

    platforms: tuple[Platform, ...]  # the pieces of one edge
    front: float  # from the marker on to the platform's end; negative past it
    behind: float  # from the marker back to the platform's start
    path: Path  # back from the marker


def train_length(marker: StoppingMarker) -> float:
    return float(STOPPING["trains"][marker.marker or "S"])


def berths(marker: StoppingMarker, site: Site) -> list[Berth]:
    """A marker's berths: one for each platform edge at it, on each path. Ask through `site.once`."""
    found = []
    onward = [_spans(path, 1, site) for path in site.paths(marker, marker.direction, PLATFORM_SEARCH)]
    for back in site.paths(marker, marker.direction.opposite, PLATFORM_SEARCH):
        behind = _spans(back, -1, site)
        for ahead in onward:
            edges = [edge for side in (*Side, None) for edge in _edges(behind[side] + ahead[side], back, side)]
            near = [edge for edge in edges if edge.behind >= 0 and edge.front >= -_OVERSHOOT]
            found += [edge for edge in near if edge.front >= 0] or near
    return found


def nominal_beyond(marker: StoppingMarker, site: Site) -> float:
    """Return how far beyond the marker its nominal stopping point lies: negative before it, and 0 if not given.

    Between two platform edges, `nominal` counts from the one that it fits best.
    """
    if marker.nominal is None:
        return 0.0
    return min((berth.front - marker.nominal for berth in site.once(berths, marker)), key=abs, default=0.0)


def unnamed(marker: StoppingMarker) -> Finding:
    """Return the finding for a rule that is met only if a marker, which does not say which it is, is S."""
    message = tr("{marker} does not say which marker it is. Give 2, 4, 6 or S.", marker=marker.name)
    return not_checked(Missing.FIELD, message)


def buffers_ahead(marker: StoppingMarker, site: Site) -> list[tuple[BufferStop, Path]]:
    """The buffer stops before which a marker is the last marker S, each with the path to it."""
    if not marker.is_s:
        return []
    ways = site.search(
        marker,
        marker.direction,
        StoppingMarker,
        _BUFFER_SEARCH,
        lambda met: met.item.is_s and met.item.facing is met.direction and met.distance > 0,
    )
    return [(way.buffer, way.path) for way in ways if way.buffer]


def _spans(path: Path, sign: int, site: Site) -> dict[Side | None, list[Span]]:
    """The spans of the platforms along a path, by the side on which the driver has them."""
    spans: dict[Side | None, list[Span]] = {side: [] for side in (*Side, None)}
    for leg in path.legs:
        stretch = leg.stretch
        for platform in site.within(stretch, Platform):
            low, high = sorted(sign * leg.along(min(max(at, stretch.start), stretch.end)) for at in platform.span)
            side = platform.side.opposite if platform.side and leg.direction.sign != sign else platform.side
            spans[side].append((low, high, platform))
    return spans


def _edges(spans: list[Span], back: Path, side: Side | None) -> list[Berth]:
    """The platform edges of one side. Platforms with no side that lie abreast may be on opposite sides."""
    edges: list[Berth] = []
    for low, high, platform in sorted(spans, key=lambda span: span[:2]):
        met = [edge for edge in edges if low <= edge.front + _TOUCHING and (side or low >= edge.front - _TOUCHING)]
        if met:
            last = next((edge for edge in met if platform in edge.platforms), met[-1])
            edges[edges.index(last)] = last._replace(platforms=(*last.platforms, platform), front=max(last.front, high))
        else:
            edges.append(Berth((platform,), high, -low, back))
    return edges
