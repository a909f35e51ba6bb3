"""Where the axle counters after boards, and round points, diamonds and derailers, belong."""

from collections.abc import Iterable, Iterator

from lineside.model.findings import Need, Stage
from lineside.model.kinds import AxleCounter, MarkerBoard, TrackObject
from lineside.model.position import Direction
from lineside.model.quantities import MILLIMETRE
from lineside.network.path import Ending, Path
from lineside.rules.common.junctions import arms_of, fouling_on
from lineside.rules.limits import at_least, at_most
from lineside.rules.needs import need_on
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.detection.detector_locking import too_close_on
from lineside.rules.s_bane.routes.ends import logical_ends
from lineside.rules.site import Site

_LOCKING, _SECTION = BOOK.figures["detector_locking"], BOOK.figures["track_section"]
_OWN = BOOK.figures["axle_counter"]
_SPARE = 2.0  # beyond a least distance, so that setting out has some room
_NARROW = 1.0  # a smaller gap between points is the only place to try
_BEYOND = 80.0  # points further than this past the end of a path seldom take room from it


def counter_after(board: MarkerBoard, path: Path) -> Need | None:
    return need_on(AxleCounter, Stage.AT_BOARD, path, _OWN["after_board"], _OWN["nominal"], serves=board.name)


def own_counters(item: TrackObject | None, site: Site) -> list[Need | None]:
    """Return needs for the axle counters that a marker board lacks."""
    return site.once(_lacking_after, item) if isinstance(item, MarkerBoard) else []


def _lacking_after(board: MarkerBoard, site: Site) -> list[Need | None]:
    ways = (way for way in site.once(logical_ends, board) if not at_most(way.distance, _OWN["after_board"][1]))
    return list(dict.fromkeys(counter_after(board, way.path) for way in ways))


def counters_round(item: TrackObject, site: Site, slack: float = 0.0) -> Iterator[Need | None]:
    """Yield needs for the axle counters round points, a diamond or a derailer.

    There is one for each path from it that has none within the limits of a points section, or `slack` beyond them.
    """
    least = _LOCKING["second_running"] if item.value("second_running") else 0.0
    arms = arms_of(item, site)
    for arm in arms:
        if arm.number is None:
            low, high = max(least, _LOCKING["from_toe"]), _SECTION["from_toe"]
        elif (fouling := fouling_on(arm, site).distance) is None:
            continue
        else:
            low, high = fouling + _LOCKING["from_fouling_point"], fouling + _SECTION["from_fouling_point"]
        yield from _ending(site.extend(arm.start, high + slack), low, site)
    for direction in () if arms else Direction:
        paths = site.paths(item, direction, _SECTION["from_toe"] + slack)
        yield from _ending(paths, max(least, _LOCKING["from_derailer"]), site)


def _ending(paths: list[Path], low: float, site: Site) -> Iterable[Need | None]:
    """Return the needs of those paths that lack a counter. Where no place is clear, the usual one alone tells why."""
    needs = []
    for path in paths:
        if path.ending is not Ending.STOPPED and all(at_most(met.distance, 0) for met in site.on(path, AxleCounter)):
            usual = low + _SPARE
            limits = _narrowed(path, low, usual, site) if usual < path.length else (low, path.length)
            needs.append(need_on(AxleCounter, Stage.SECTIONS, path, limits, usual))
    return dict.fromkeys(needs)


def _narrowed(path: Path, low: float, usual: float, site: Site) -> tuple[float, float]:
    """Return the distances between which to try a counter: all beyond `low`, unless points leave next to no room.

    So it is in a ladder, or between two sets of crossovers.
    """
    onward = site.search_on(path, AxleCounter, path.length + _BEYOND, lambda met: not at_most(met.distance, 0))[0]
    zones, first, last = list(too_close_on(onward.path, site)), low, path.length
    for start, end in sorted(zones):
        if not at_least(start + MILLIMETRE, first):
            first = max(first, end)
    if not at_most(first - MILLIMETRE, path.length):
        return usual, usual
    for start, end in sorted(zones, key=lambda zone: -zone[1]):
        if not at_most(end - MILLIMETRE, last):
            last = min(last, start)
    if last - first >= _NARROW:
        return low, path.length
    return max(min(first, last), low), min(max(first, last), path.length)
