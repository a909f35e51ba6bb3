"""Where work areas and temporary shunting areas end, and that work areas do not overlap (chapters 20 and 22)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Extent, MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.kinds.points import Derailer
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea, WorkAreaSign
from lineside.model.position import Direction, Position, Stretch
from lineside.network.path import Path
from lineside.rules.bane_nor import SHALL, SHOULD, rule
from lineside.rules.bane_nor.areas.cover import NEAR, gaps
from lineside.rules.bane_nor.areas.station_track import SHORTEST_TRACK
from lineside.rules.bane_nor.places import plain_track
from lineside.rules.common.junctions import arms
from lineside.rules.hooks.route_book_content import RouteBookNote
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.site import Site

_SAME_AREA = 500.0  # further apart, two parts of one name belong to different stations
_BORDERS: dict[type[Extent], tuple[type[TrackObject], ...]] = {
    WorkArea: (MarkerBoard, ShuntingSignal, WorkAreaSign, Derailer, ShuntingAreaBorder),
    TemporaryShuntingArea: (MarkerBoard, ShuntingSignal, StopForShuntingBoard),
}


def ends_of(area: Extent) -> Iterator[tuple[Extent, Direction]]:
    """Yield each end of an area as an area of no length, with the direction that leads out."""
    for at, out in zip(area.span, (Direction.DOWN, Direction.UP), strict=True):
        yield replace(area, position=Position(area.position.track, at), end=at), out


def _border(end: Extent, site: Site) -> TrackObject | None:
    return next((way.item for way in site.either_way(end, _BORDERS[type(end)], NEAR) if way.item), None)


def _is_in_crossover(end: Extent, site: Site) -> bool:
    """Whether an end lies between the two points of a crossover, which then protect the area (ENG-1906)."""
    ways = [plain_track(end, way, site) for way in Direction]
    is_short = not at_least(sum(path.length for path, _ in ways), SHORTEST_TRACK)
    return is_short and all(points and not points.facing for _, points in ways)


def _borders(area: Extent, site: Site, otherwise: Status, remedy: str) -> Iterator[Finding]:
    for end, out in ends_of(area):
        mileage = site.mileage(end.position).text(0)
        ways = site.search(end, out, type(area), NEAR, lambda met: met.item.name == area.name)
        loose = [way for way in ways if not way.item and not way.buffer]
        if _border(end, site) or not loose or (isinstance(area, WorkArea) and _is_in_crossover(end, site)):
            yield finding(Status.PASS, tr("Each end is at a border, or runs on into another part of the area."))
        elif any(way.leaves_data for way in loose):
            message = tr("Its end at {mileage} is where the track data ends. Extend the survey.", mileage=mileage)
            yield not_checked(Missing.TRACKS, message)
        elif isinstance(area, TemporaryShuntingArea) and (
            site.turnouts.at(end.position, NEAR) or _is_in_crossover(end, site)
        ):
            message = tr("It ends at the points at {mileage}. Confirm that they divert the shunting.", mileage=mileage)
            yield finding(Status.REVIEW, message)
        else:
            yield finding(otherwise, tr("Nothing marks its end at {mileage}.", mileage=mileage), remedy)


@rule("ENG-180", SHALL, phrase("Ends of a shunting area"), subject=TemporaryShuntingArea, topic=Topic.EQUIPMENT)
def shunting_area_ends(area: TemporaryShuntingArea, site: Site) -> list[Finding]:
    """It ends at a marker board, a stop-for-shunting board, a shunting signal or diverting points."""
    remedy = tr("End it at a marker board, a stop-for-shunting board or a shunting signal.")
    return most_relevant(_borders(area, site, Status.FAIL, remedy))


@rule("ENG-208", SHOULD, phrase("Ends of a work area"), subject=WorkArea, topic=Topic.EQUIPMENT)
def work_area_ends(area: WorkArea, site: Site) -> list[Finding]:
    """A work area should end at a marker board or a shunting signal, or else at a border sign. It may also end in a
    crossover, at a derailer or at a shunting area's border."""
    remedy = tr("End it at a marker board or a shunting signal, or give the reason and put up a border sign.")
    return most_relevant(_borders(area, site, Status.REVIEW, remedy))


def _whole(area: WorkArea, site: Site) -> list[WorkArea]:
    """Return all the parts of a work area. Each station may use the same name again."""
    parts, known = [area], {area.id}
    for part in parts if len(site.named(area.name)) > 1 else ():  # it grows as parts are found
        more = [each for each in site.once(_parts_near, part) if each.id not in known]
        parts += more
        known.update(each.id for each in more)
    return parts


def _parts_near(part: WorkArea, site: Site) -> list[WorkArea]:
    """Return the parts of the same name that lie on a way out of one part."""
    stretch = Stretch(part.position.track, *part.span)
    arm_paths = (arm.start for turnout in site.turnouts.touching(stretch) for arm in arms(turnout, site))
    paths = [path for start in arm_paths for path in site.extend(start, _SAME_AREA)]
    paths += [path for end, out in ends_of(part) for path in site.paths(end, out, _SAME_AREA)]
    near = (each for way in dict.fromkeys(chain(*map(Path.stretches, paths))) for each in site.within(way, WorkArea))
    return list({each.id: each for each in near if each.name == part.name}.values())


def _covers(area: WorkArea, other: WorkArea, site: Site) -> bool:
    stretches = [Stretch(part.position.track, *part.span) for part in site.once(_whole, other)]
    return not gaps(stretches, site.once(_whole, area))


@rule("ENG-199", SHOULD, phrase("Work areas do not overlap"), subject=WorkArea, topic=Topic.SPACING)
def no_overlap(area: WorkArea, site: Site) -> list[Finding]:
    """Work areas should not overlap. A merged area, which covers smaller ones wholly, is no overlap."""
    found = [finding(Status.PASS, tr("It overlaps no other work area."))]
    for other in site.within(Stretch(area.position.track, *area.span), WorkArea):
        shared = at_most(min(area.end, other.end) - max(area.span[0], other.span[0]), 0.0)
        if other.name != area.name and not shared and _covers(area, other, site) == _covers(other, area, site):
            message = tr(
                "It overlaps {other} by {by} m. Let them meet at one border.", other=other.name, **shared.words
            )
            found.append(shared.finding(message, otherwise=Status.REVIEW, cause=other))
    return most_relevant(found)


def border_notes(site: Site) -> Iterator[RouteBookNote]:
    for cls in _BORDERS:
        for area in site.every(cls):
            for end, _ in ends_of(area):
                if border := _border(end, site):
                    yield RouteBookNote(border, tr("Border of {area}.", area=area.name))
