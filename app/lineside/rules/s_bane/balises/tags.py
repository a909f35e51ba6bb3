"""RFID tags at the ends of possession areas."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import BufferStop, MarkerBoard, Platform, RfidTag, TrackObject
from lineside.model.kinds.borders import EndOfSupervisedAreaBoard, StartOfOrsSign
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.kinds.trackside import TagAccess, TagMount
from lineside.model.position import Direction, Side
from lineside.model.quantities import figure
from lineside.rules.common.areas import is_controlled
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.boards.border_signs import borders_marked_by
from lineside.rules.s_bane.routes.possessions import DELIMITERS, bounds_a_route, platform_areas
from lineside.rules.s_bane.routes.train_routes import ways_in
from lineside.rules.site import Site

TAG_DISTANCE = BOOK.settings["tag_distance"]
REACH = BOOK.figures["tags"]
_SIGNS = EndOfSupervisedAreaBoard, StartOfOrsSign  # they stand for a border as the end of an area
_ON_THE_POLE = 0.5  # a tag further than this along the track from its board cannot hang on the board's pole
_SAME_SIDE = 2.0  # in plan; further off, the two stand on opposite sides or on poles of their own


class TagsNeeded(NamedTuple):
    """The reasons why a place needs RFID tags, from which their number follows."""

    starts: bool  # a route starts here
    ends: bool  # a route ends here
    platform: bool  # a possession-only area ends here, on the same side as such a route would
    may_end: bool  # none is known to end here, but one may come from beyond the track data

    @property
    def tags(self) -> int:
        return self.starts + (self.ends or self.platform)


class TagNote(NamedTuple):
    """Something that the route book must show."""

    item: TrackObject  # the tag; or the board, signal or buffer stop that lacks one
    missing: int  # how many it lacks; 0 for a tag
    text: str


def tags_needed(end: TrackObject, site: Site) -> TagsNeeded:
    if is_distant(end):
        return TagsNeeded(False, False, False, False)
    if isinstance(end, _SIGNS) and any(bounds_a_route(border, site) for border in borders_marked_by(end, site)):
        return TagsNeeded(False, True, False, False)
    ways = [] if isinstance(end, StartOfOrsSign) else site.once(ways_in, end)
    ends = any(way.item for way in ways)
    platform = not ends and bool(site.once(platform_areas, end)) and is_controlled(end.position, site)
    may_end = not (ends or platform) and any(way.leaves_data for way in ways)
    return TagsNeeded(isinstance(end, MarkerBoard | Signal), ends, platform, may_end)


def tag_notes(site: Site) -> list[TagNote]:
    """The tags that the route book shows, and those that are missing (2.7.2-9). It shows one in case of doubt."""
    notes = []
    for tag in site.every(RfidTag):
        mount, reasons = _mount(tag, site), []
        if mount is TagMount.ASSISTING_POLE:
            reasons.append(tr("It is on an assisting pole."))
        if tag.access is TagAccess.PROTECTED:
            reasons.append(tr("The signaller must protect the access to it."))
        if mount is None or (tag.access is None and mount is TagMount.BOARD_POLE):
            reasons.append(tr("Its mounting or access is not given."))
        if reasons:
            notes.append(TagNote(tag, 0, " ".join(reasons)))
    for end in site.every((*DELIMITERS, *_SIGNS)):
        if (missing := tags_needed(end, site).tags - len(site.serving(end, RfidTag))) > 0:
            notes.append(TagNote(end, missing, tr("Tags missing: {count}.", count=missing)))
    return sorted(notes, key=lambda note: (note.item.position.track, note.item.position.distance, note.item.name))


@BOOK.table(
    "route_book_tags",
    phrase("Tags in the route book"),
    ("2.7.2-9",),
    DerivedColumn(phrase("Name")),
    DerivedColumn(phrase("Track")),
    DerivedColumn(phrase("Mileage")),
    DerivedColumn(phrase("Remarks")),
)
def tag_rows(site: Site) -> Iterator[DerivedRow]:
    for item, _, text in tag_notes(site):
        yield DerivedRow((item.name, item.position.track, str(site.mileage(item.position)), text), objects=(item.id,))


@rule(
    "2.7.2-6",
    BN1,
    phrase("Tags at the ends of possession areas"),
    subject=(MarkerBoard, BufferStop, *_SIGNS),
    topic=Topic.EQUIPMENT,
)
def possession_ends_are_tagged(end: TrackObject, site: Site) -> Iterator[Finding]:
    """Track workers prove where they are by scanning a tag. Each route is a possession area with a tag at both ends, so
    a board that ends one route and starts another carries two. At a border, its sign carries one.
    """
    need = tags_needed(end, site)
    starts, ends, platform, may_end = need
    tags = site.serving(end, RfidTag)
    count = at_least(len(tags), need.tags, unit="")
    if not count.required and not may_end:
        return
    if starts and ends:
        areas = tr("It ends one route and starts another.")
    else:
        areas = tr("It starts a route.") if starts else tr("It ends a route.") if ends else ""
    only = tr("It bounds the possession area of a platform track.") if platform else ""
    message = tr("Tags that serve it: {count} of {required}.", count=len(tags), **count.words)
    if not count:
        found = count.finding(areas, only, message, tr("Add a tag that serves {name}.", name=end.name))
        yield needing(found, [_tag_need(end)] * (need.tags - len(tags)))
    elif may_end and not at_least(len(tags), starts + 1):
        message = tr(
            "A route may end at it from beyond the track data, and would need a tag of its own. "
            "Add one, or load more track."
        )
        yield replace(not_checked(Missing.TRACKS, message, required=starts + 1), measured=len(tags), unit="")
    else:
        yield count.finding(areas, only, message)
    for tag in tags:
        near = at_most(site.apart(tag, end), site.number(TAG_DISTANCE, end.position))
        words = {"tag": tag.name, "distance": figure(round(near.measured, 1), 1)}
        if not near and not at_most(near.measured, REACH["furthest"]):
            yield near.finding(tr("{tag} serves it from {distance} m away. Move the tag to it.", **words), cause=tag)
        elif not near:
            message = tr(
                "{tag} serves it from {distance} m away. Move the tag closer, or judge whether it will do.", **words
            )
            yield near.finding(message, otherwise=Status.REVIEW, cause=tag)


@rule("3.7.2-1", BN2, phrase("Tags on signals"), subject=Signal, topic=Topic.EQUIPMENT)
def signals_are_tagged(signal: Signal, site: Site) -> Iterator[Finding]:
    """A signal bounds possession areas as a marker board does, and carries a tag for each side that has one."""
    yield from possession_ends_are_tagged(signal, site)


@rule("2.7.2-7", BN2, phrase("Mounting of a tag"), subject=RfidTag, topic=Topic.EQUIPMENT)
def tag_is_on_a_landmark(tag: RfidTag, site: Site) -> Iterator[Finding]:
    """A tag hangs where track workers look for it: on its board's pole, on an assisting pole or on a platform
    building. A buffer stop has no pole of its own.
    """
    mount, served = _mount(tag, site), site.served_by(tag)
    if mount is None:
        yield not_checked(Missing.FIELD, tr("What the tag is mounted on is not given. Give it under Mounted on."))
    elif mount is TagMount.ELSEWHERE:
        yield finding(Status.FAIL, tr("Mount it on its board's pole, an assisting pole or a platform building."))
    elif served is None and mount is not TagMount.PLATFORM_BUILDING:
        yield not_checked(Missing.FIELD, tr("What the tag serves is not known. Name its board or buffer stop."))
    elif mount is TagMount.BOARD_POLE and served and not _shares_a_pole(tag, served, site):
        message = tr(
            "It cannot be on a pole of {name} where it stands. Move it, or give it an assisting pole.", name=served.name
        )
        yield finding(Status.FAIL, message, cause=served)
    elif mount is TagMount.BOARD_POLE and served and tag.side and not served.value("side"):
        yield not_checked(Missing.FIELD, tr("The side of {board} is not given. Give left or right.", board=served.name))
    elif mount is TagMount.PLATFORM_BUILDING and not _is_at_a_platform(tag, site):
        message = tr("It is entered as on a platform building, but no platform lies at it. Correct that, or move it.")
        yield finding(Status.REVIEW, message)
    elif served and mount is not TagMount.BOARD_POLE and _is_at_another_track(tag, served, site):
        message = tr(
            "It hangs at another track than {name}, so track workers may take the wrong one. Move it, or judge whether "
            "it will do.",
            name=served.name,
        )
        yield finding(Status.REVIEW, message, cause=served)
    else:
        inferred = "" if tag.mounted_on else tr("It stands at its board, and is taken to be on the board's pole.")
        yield finding(Status.PASS, tr("Its mounting is a permitted one."), inferred)


@rule("2.7.2-8", BN2, phrase("Safe access to a tag"), subject=RfidTag, topic=Topic.EQUIPMENT)
def tag_is_safe_to_reach(tag: RfidTag, site: Site) -> Iterator[Finding]:
    """The place of a tag that cannot be reached from a platform is agreed with a health and safety representative."""
    claimed = tag.access is TagAccess.FROM_PLATFORM or (
        tag.access is None and tag.mounted_on is TagMount.PLATFORM_BUILDING
    )
    if claimed and _is_at_a_platform(tag, site):
        yield finding(Status.PASS, tr("It is reached from a platform."))
    elif tag.safety_agreement.strip():
        yield finding(Status.PASS, tr("Its place is agreed under {reference}.", reference=tag.safety_agreement))
    elif claimed:
        message = tr(
            "It is entered as reached from a platform, but none lies at it on its side of the track. Add the platform, "
            "or record a safety agreement for its place."
        )
        yield finding(Status.REVIEW, message)
    elif tag.access is None:
        yield not_checked(Missing.FIELD, tr("Give the access to the tag, or record its safety agreement."))
    else:
        yield finding(Status.FAIL, tr("It is not reached from a platform. Record a safety agreement for its place."))


def _is_at_a_platform(tag: RfidTag, site: Site) -> bool:
    """Return whether a tag hangs on a platform or just off its end, with no track between the two."""
    side = None if tag.side is None else Side.RIGHT if tag.lateral >= 0 else Side.LEFT  # seen in rising mileage
    for direction in Direction:
        for path in site.paths(tag, direction, REACH["from_platform"]):
            for platform, _, way in site.on(path, Platform):
                if side is None or platform.side is None or (platform.side is side) == (way is direction):
                    return True
    return False


def _is_at_another_track(tag: RfidTag, served: TrackObject, site: Site) -> bool:
    """Return whether a tag hangs near what it serves, but not along its track. One far off is left to 2.7.2-6."""
    if tag.position.track == served.position.track:
        return False
    reach = REACH["furthest"]
    paths = (path for way in Direction for path in site.paths(served, way, reach))
    along = any(met.item == tag for path in paths for met in site.on(path, RfidTag))
    return not along and bool(at_most(site.apart(tag, served), reach))


def _tag_need(end: TrackObject) -> Need:
    """The need for a tag where its board stands.

    Its access, and the pole at a buffer stop, are for a person to give.
    """
    pole = {"side": end.value("side"), "offset": end.value("offset")}
    return need_at(RfidTag, Stage.AT_BOARD, end.position, end.facing, serves=end.name, **pole)


def _mount(tag: RfidTag, site: Site) -> TagMount | None:
    if tag.mounted_on is None and (served := site.served_by(tag)) and _shares_a_pole(tag, served, site):
        return TagMount.BOARD_POLE
    return tag.mounted_on


def _shares_a_pole(tag: RfidTag, served: TrackObject, site: Site) -> bool:
    if isinstance(served, BufferStop):
        return False
    near = (
        met.item.id
        for side in Direction
        for path in site.paths(served, side, _ON_THE_POLE)
        for met in site.on(path, RfidTag)
    )
    return tag.id in near and (
        tag.side is None or served.value("side") is None or bool(at_most(site.apart(tag, served), _SAME_SIDE))
    )
