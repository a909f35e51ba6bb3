"""The sections at a platform that a route releases without the train having left them (2.4.8)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, MarkerBoard, Platform
from lineside.network.path import Ending, Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.common.sections import sections_along
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.points import name_of
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.detection.counter_needs import own_counters
from lineside.rules.s_bane.routes.ends import logical_ends
from lineside.rules.s_bane.routes.train_routes import routes_to
from lineside.rules.site import Site

_TOUCHING = 0.1  # platforms this close are one, drawn over a join


def released(back: Path, site: Site) -> tuple[Path, float] | None:
    """Return the part of a route that is released passively, and how far back along it the platform reaches.

    `back` runs from the route's end board to its start. The result is None unless its last section lies at a platform.
    """
    counter, reach = site.first_on(back, AxleCounter, 0.001), None
    last_section = counter.distance if counter else back.length
    if not site.on(back.cut(last_section), Platform):
        return None
    for leg in back.legs:
        for start, end in sorted(sorted(map(leg.along, each.span)) for each in site.within(leg.stretch, Platform)):
            if not at_least(start, last_section) or (reach is not None and start <= reach + _TOUCHING):
                reach = max(reach or 0.0, min(end, leg.before + leg.length))
    if reach is None or at_most(reach, 0):
        return None
    beyond = site.first_on(back, AxleCounter, reach)
    return back.cut(beyond.distance) if beyond else back, reach


@rule("2.4.8-3", BN1, phrase("No passive release over points"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def released_sections_hold_no_points(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A route whose last section lies at a platform releases the sections there passively (2.4.8-1), so that another
    train can join. None of those sections may hold points.
    """
    for route in site.once(routes_to, board):
        if not (found := released(route.path, site)):
            continue
        back, platform = found
        before = site.turnouts.on(back)
        for passage in before[:1]:
            room = platform, passage.distance
            need = need_on(AxleCounter, Stage.NEAR_BOARD, back, room, platform)
            yield needing(_over_points(passage, back, site), [need])
        for way in site.once(logical_ends, board):
            if passages := site.turnouts.on(way.path):
                yield needing(_over_points(passages[0], way.path, site), own_counters(board, site))
            elif not (way.item or way.buffer):
                message = tr("No axle counter follows it, so the route's logical end is unknown. Add one.")
                yield not_checked(Missing.TRACKS if way.leaves_data else Missing.FIELD, message)
        if back.ending is Ending.DATA_END and not before:
            message = tr("The track data ends before the section does. Load more track.")
            yield not_checked(Missing.TRACKS, message, along=back)
        yield finding(Status.PASS, tr("The sections that are released at the platform hold no points."), along=back)


def _over_points(passage: TurnoutPassage, path: Path, site: Site) -> Finding:
    name = name_of(passage.turnout, site)
    message = tr(
        "A section at the platform must be released passively (2.4.8-1), but holds {points}. Part the two with an axle "
        "counter.",
        points=name,
    )
    return finding(Status.FAIL, message, cause=name, along=path.cut(passage.distance))


@BOOK.table(
    "passive_release",
    phrase("Passive release"),
    ["2.4.8-1"],
    DerivedColumn(phrase("Start")),
    DerivedColumn(phrase("End")),
    DerivedColumn(phrase("Track sections")),
    DerivedColumn(phrase("Remarks")),
)
def release_rows(site: Site) -> Iterator[DerivedRow]:
    for board in sorted(site.every(MarkerBoard), key=lambda each: (each.name, each.id)):
        for route in site.once(routes_to, board):
            if route.start and (found := released(route.path, site)):
                back = found[0]
                ways = [back, *(way.path for way in site.once(logical_ends, board))]
                if any(site.turnouts.on(path) for path in ways):
                    names, remark = None, tr("Not allowed, since a section holds points (2.4.8-3).")
                else:
                    runs = sections_along(back, site, with_first=True)
                    names, remark = ", ".join(run.section.name for run in reversed(runs)), ""
                yield DerivedRow((route.start.name, board.name, names, remark), back.stretches(), objects=(board.id,))
