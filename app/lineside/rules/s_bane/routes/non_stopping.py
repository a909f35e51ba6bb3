"""The zones in which the train control lets no train stop."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import CatenarySection, Platform, StoppingMarker
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.network.path import Trains
from lineside.rules.common.areas import is_controlled
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, column, finding, not_checked
from lineside.rules.s_bane import BN2, BOOK, rule
from lineside.rules.s_bane.stations.berths import STOPPING, nominal_beyond, train_length
from lineside.rules.site import Site

ADVICE = BOOK.figures["non_stopping"]


@rule("2.11.1-1", BN2, phrase("Non-stopping zones"), subject=CatenarySection, topic=Topic.CATENARY)
def zone_before_platform(section: CatenarySection, site: Site) -> Iterator[Finding]:
    """Each bridging catenary section is a non-stopping zone, so no part of a train at a stopping marker may stand in
    it. One that ends close before a platform holds the next train back, which lengthens the headway.
    """
    if not section.bridging or not any(
        is_controlled(Position(section.position.track, at), site) for at in section.span
    ):
        return
    yield finding(Status.PASS, tr("It is a non-stopping zone, with no platform close after it."))
    inside = section.end - section.position.distance
    for direction, entered in zip((Direction.UP, Direction.DOWN), section.span, strict=True):
        entry = replace(section, position=Position(section.position.track, entered), end=entered)
        yield from _stops_inside(entry, direction, inside, site)
        for way in site.search(entry, direction, Platform, inside + max(ADVICE["before_platform"])):
            known = way.path.top_speed(Trains.ALONG)
            speed = known or ADVICE["speeds"][0]  # a slow train needs the most room
            gap = at_least(max(way.distance - inside, 0.0), ADVICE["before_platform"][column(speed, ADVICE["speeds"])])
            note = "" if known else tr("With no speed profile there, {speed} km/h is assumed.", speed=figure(speed))
            if way.item:
                message = tr(
                    "The zone ends {measured} m before {platform}; {required} m is advised at {speed} km/h.",
                    platform=way.item.name,
                    speed=figure(speed),
                    **gap.words,
                )
                cure = "" if gap else tr("Check the headway.")
                yield gap.finding(message, cure, note, otherwise=Status.REVIEW, cause=way.item, along=way.path)
            elif way.leaves_data and not gap:
                message = tr(
                    "The track data ends {measured} m away, and a platform may follow. Load more track.", **gap.words
                )
                yield not_checked(Missing.TRACKS, message, note, required=gap.required, along=way.path)


def _stops_inside(entry: CatenarySection, direction: Direction, inside: float, site: Site) -> Iterator[Finding]:
    """Yield a finding for each marker whose train stands in a zone that reaches `inside` metres on from `entry`."""
    for path in site.paths(entry, direction, inside + STOPPING["trains"]["S"] + STOPPING["from_nominal"]):
        for marker, distance, way in site.on(path, StoppingMarker):
            front = distance + min(nominal_beyond(marker, site), 0.0)
            if marker.direction is way and not (clear := at_least(front - inside, train_length(marker))):
                message = tr(
                    "A {required} m train that stops at {marker} has not left the zone by {by} m. Move the stop, or "
                    "show that no pantograph stands in the section.",
                    marker=marker.name,
                    **clear.words,
                )
                yield clear.finding(
                    message, marker.assumption, otherwise=Status.REVIEW, cause=marker, along=path.cut(distance)
                )


@BOOK.table(
    "non_stopping_zones",
    phrase("Non-stopping zones"),
    ["2.11.1-1"],
    DerivedColumn(phrase("Catenary section")),
    DerivedColumn(phrase("Track")),
    DerivedColumn(phrase("From")),
    DerivedColumn(phrase("To")),
    DerivedColumn(phrase("Length"), "m"),
)
def non_stopping_zones(site: Site) -> Iterator[DerivedRow]:
    for section in sorted(site.every(CatenarySection), key=lambda each: (each.position.track, each.span)):
        if section.bridging:
            track, (start, end) = section.position.track, section.span
            first, last = (str(site.mileage(Position(track, at))) for at in section.span)
            cells = section.name, track, first, last, round(end - start, 3)
            yield DerivedRow(cells, (Stretch(track, start, end),), objects=(section.id,))
