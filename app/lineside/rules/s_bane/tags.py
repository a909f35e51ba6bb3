"""RFID tags at the ends of possession areas."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import BufferStop, MarkerBoard, RfidTag, TrackObject
from lineside.model.quantities import figure
from lineside.rules.limits import at_least, at_most, not_checked
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.routes import ways_in
from lineside.rules.site import Site

TAG_DISTANCE = BOOK.settings["tag_distance"]


@rule(
    "2.7.2-6",
    BN1,
    phrase("Tags at the ends of possession areas"),
    subject=(MarkerBoard, BufferStop),
    topic=Topic.EQUIPMENT,
)
def possession_ends_are_tagged(end: TrackObject, site: Site) -> Iterator[Finding]:
    """Track workers prove where they are by scanning a tag. Each route is a possession area with a tag at both ends, so
    a board that ends one route and starts another carries two.
    """
    ways = site.once(ways_in, end)
    starts, ends = isinstance(end, MarkerBoard), any(way.item for way in ways)
    may_end = not ends and any(way.leaves_data for way in ways)
    tags = site.serving(end, RfidTag)
    count = at_least(len(tags), starts + ends, unit="")
    if not count.required and not may_end:
        return
    if starts and ends:
        areas = tr("It ends one route and starts another.")
    else:
        areas = tr("It starts a route.") if starts else tr("It ends a route.") if ends else ""
    message = tr("Tags that serve it: {count} of {required}.", count=len(tags), **count.words)
    if not count:
        yield count.finding(areas, message, tr("Add a tag that serves {name}.", name=end.name))
    elif may_end and not at_least(len(tags), starts + 1):
        message = tr(
            "A route may end at it from beyond the track data, and would need a tag of its own. "
            "Add one, or load more track."
        )
        yield replace(not_checked(Missing.TRACKS, message, required=starts + 1), measured=len(tags), unit="")
    else:
        yield count.finding(areas, message)
    for tag in tags:
        near = at_most(site.apart(tag, end), site.number(TAG_DISTANCE, end.position))
        if not near:
            message = tr(
                "{tag} serves it from {distance} m away. Move the tag closer, or judge whether it will do.",
                tag=tag.name,
                distance=figure(round(near.measured, 1), 1),
            )
            yield near.finding(message, otherwise=Status.REVIEW, cause=tag)
