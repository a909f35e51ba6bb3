"""Work areas and temporary shunting areas (chapters 20 and 22)."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Extent, MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction, Position, Stretch
from lineside.rules.bane_nor import BOOK, SHALL, SHOULD, rule
from lineside.rules.hooks.route_book_content import RouteBookNote
from lineside.rules.limits import at_most, finding, most_relevant, not_checked
from lineside.rules.site import Site

_NEAR: float = BOOK.figures["work_area"]["border_within"]
_BORDERS: dict[type[Extent], tuple[type[TrackObject], ...]] = {
    WorkArea: (MarkerBoard, ShuntingSignal),
    TemporaryShuntingArea: (MarkerBoard, ShuntingSignal, StopForShuntingBoard),
}


def _ends(area: Extent) -> Iterator[tuple[Extent, Direction]]:
    """Yield each end of an area as an area of no length, with the direction that leads out."""
    for at, out in zip(area.span, (Direction.DOWN, Direction.UP), strict=True):
        yield replace(area, position=Position(area.position.track, at), end=at), out


def _border(end: Extent, site: Site) -> TrackObject | None:
    return next((way.item for way in site.either_way(end, _BORDERS[type(end)], _NEAR) if way.item), None)


def _borders(area: Extent, site: Site, otherwise: Status, remedy: str) -> Iterator[Finding]:
    for end, out in _ends(area):
        mileage = site.mileage(end.position).text(0)
        ways = site.search(end, out, type(area), _NEAR, lambda met: met.item.name == area.name)
        loose = [way for way in ways if not way.item and not way.buffer]
        if _border(end, site) or not loose:
            yield finding(Status.PASS, tr("Each end is at a border, or runs on into another part of the area."))
        elif any(way.leaves_data for way in loose):
            message = tr("Its end at {mileage} is where the track data ends. Extend the survey.", mileage=mileage)
            yield not_checked(Missing.TRACKS, message)
        elif isinstance(area, TemporaryShuntingArea) and site.turnouts.at(end.position, _NEAR):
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
    """A work area should end at a marker board or a shunting signal."""
    remedy = tr("End it at a marker board or a shunting signal, or give the reason and put up a border sign.")
    return most_relevant(_borders(area, site, Status.REVIEW, remedy))


def _covers(name: str, other: str, site: Site) -> bool:
    whole, parts = ([each for each in site.named(one) if isinstance(each, WorkArea)] for one in (name, other))
    return all(
        any(
            each.position.track == part.position.track
            and at_most(each.span[0] - part.span[0], _NEAR)
            and at_most(part.end - each.end, _NEAR)
            for each in whole
        )
        for part in parts
    )


@rule("ENG-199", SHOULD, phrase("Work areas do not overlap"), subject=WorkArea, topic=Topic.SPACING)
def no_overlap(area: WorkArea, site: Site) -> list[Finding]:
    """Work areas should not overlap. A merged area, which covers smaller ones wholly, is no overlap."""
    found = [finding(Status.PASS, tr("It overlaps no other work area."))]
    for other in site.within(Stretch(area.position.track, *area.span), WorkArea):
        shared = at_most(min(area.end, other.end) - max(area.span[0], other.span[0]), 0.0)
        merged = _covers(area.name, other.name, site) != _covers(other.name, area.name, site)
        if other.name != area.name and not shared and not merged:
            message = tr(
                "It overlaps {other} by {by} m. Let them meet at one border.", other=other.name, **shared.words
            )
            found.append(shared.finding(message, otherwise=Status.REVIEW, cause=other))
    return most_relevant(found)


def border_notes(site: Site) -> Iterator[RouteBookNote]:
    for cls in _BORDERS:
        for area in site.every(cls):
            for end, _ in _ends(area):
                if border := _border(end, site):
                    yield RouteBookNote(border, tr("Border of {area}.", area=area.name))
