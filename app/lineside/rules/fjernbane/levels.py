"""The train control level of each stretch, and the markers where it changes."""

from collections.abc import Iterator
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.etcs import (
    EndOfEtcsMarker,
    EtcsTransition,
    OtherLevel,
    StartOfAtcMarker,
    StartOfAtcTogstopMarker,
    StartOfEtcsMarker,
)
from lineside.model.position import Direction, Stretch
from lineside.rules.common.control_levels import pieces_between
from lineside.rules.fjernbane import BOOK, STATED, rule
from lineside.rules.fjernbane.posts import marker_at, reach_of_marker
from lineside.rules.fjernbane.sight import unless_hidden
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import finding, not_checked
from lineside.rules.site import Site

_LEVEL_2 = "level_2"
_NAMES = {_LEVEL_2: phrase("ETCS level 2"), OtherLevel.LEVEL_0: phrase("level 0"), OtherLevel.ATC: phrase("level ATC")}
_OWN_MARKER = 200.0  # a stop marker this near a transition may stand on its far side
_BESIDE = 0.5  # how far each way from a transition its two levels are read


class LevelStretch(NamedTuple):
    """A stretch of track, with the train control levels that the borders state for it."""

    stretch: Stretch
    stated: set[str]

    def touches(self, other: Stretch) -> bool:
        own = self.stretch
        return own.track == other.track and own.start <= other.end and other.start <= own.end

    @property
    def may_be_level_2(self) -> bool:
        return not self.stated or _LEVEL_2 in self.stated

    @property
    def name(self) -> str:
        if len(self.stated) > 1:
            return tr("unknown, as the borders disagree")
        return tr(_NAMES[min(self.stated)]) if self.stated else tr("ETCS level 2 (assumed)")


def pieces(site: Site) -> list[LevelStretch]:
    return [LevelStretch(*each) for each in pieces_between(site, EtcsTransition, _level_beyond, _LEVEL_2)]


def _level_beyond(transition: EtcsTransition) -> str:
    """The level outside a transition. ATC-togstop counts as level ATC."""
    return OtherLevel.ATC if transition.other_level is OtherLevel.ATC_TOGSTOP else transition.other_level


def _pieces_by_track(_: None, site: Site) -> dict[str, list[LevelStretch]]:
    found: dict[str, list[LevelStretch]] = {name: [] for name in site.network.tracks}
    for piece in pieces(site):
        found[piece.stretch.track].append(piece)
    return found


def pieces_on(stretch: Stretch, site: Site) -> list[LevelStretch]:
    """The pieces that touch a stretch."""
    return [piece for piece in site.once_about(_pieces_by_track, None)[stretch.track] if piece.touches(stretch)]


def in_level_2(item: TrackObject, site: Site) -> bool:
    """Whether an object lies in level 2. In doubt it does, so that no rule is passed over."""
    return any(piece.may_be_level_2 for piece in pieces_on(Stretch(item.position.track, *item.span), site))


def _speed_known(stretch: Stretch, site: Site) -> bool:
    return site.network.tracks[stretch.track].top_speed(stretch.start, stretch.end, None) is not None


def place_cells(stretch: Stretch, site: Site) -> tuple[str, str, str]:
    scale = site.network.tracks[stretch.track].scale
    return stretch.track, str(scale.label(stretch.start)), str(scale.label(stretch.end, back=True))


@BOOK.table(
    "control_levels",
    phrase("Train control levels and speeds"),
    ("OR.DEF.212", "OR.DEF.228"),
    *map(DerivedColumn, (phrase("Track"), phrase("From"), phrase("To"), phrase("Train control"))),
    DerivedColumn(phrase("Highest speed"), "km/h"),
    DerivedColumn(phrase("Remarks")),
)
def level_rows(site: Site) -> Iterator[DerivedRow]:
    for piece in pieces(site):
        stretch = piece.stretch
        speed = site.network.tracks[stretch.track].top_speed(stretch.start, stretch.end, None)
        remark = "" if speed is not None else tr("The speed is not given for all of it. Load the speeds.")
        yield DerivedRow((*place_cells(stretch, site), piece.name, speed, remark), (stretch,))


@rule(
    "OR.DEF.212",
    STATED,
    phrase("Train control levels and speeds"),
    subject=(EtcsTransition, WholeTrack, MarkerBoard),
    topic=Topic.EQUIPMENT,
    also=("OR.DEF.228",),
)
def levels_can_be_printed(item: TrackObject, site: Site) -> Iterator[Finding]:
    """The route book gives the level and the speeds of all track. So the transitions must agree with each other and
    with the stop markers, and the speeds must be known, also in level 0.
    """
    if isinstance(item, EtcsTransition):
        yield from _beside_transition(item, site)
    elif isinstance(item, WholeTrack):
        if not _speed_known(Stretch(item.position.track, *item.span), site):
            yield not_checked(Missing.SPEEDS, tr("The speed is not given for all of it. Load the speeds."))
    elif not in_level_2(item, site) and not any(way.item for way in site.either_way(item, EtcsTransition, _OWN_MARKER)):
        yield finding(
            Status.REVIEW, tr("The transitions say that it stands outside level 2. Check which way they face.")
        )


def _beside_transition(transition: EtcsTransition, site: Site) -> Iterator[Finding]:
    way = transition.direction
    paths = [*site.paths(transition, way, _BESIDE), *site.paths(transition, way.opposite, _BESIDE)]
    near = [stretch for path in paths for stretch in path.stretches()]
    beside = [piece for stretch in near for piece in pieces_on(stretch, site)]
    others = [
        found
        for found in site.ahead(transition, EtcsTransition)
        if found.item and found.item.direction is found.path.legs[-1].direction
    ]
    mixed = [piece for piece in beside if len(piece.stated) > 1]
    if others or any(piece.may_be_level_2 for piece in mixed):
        message = tr("It disagrees with the next transition. Each must face the trains that enter ETCS.")
        yield finding(Status.FAIL, message, cause=others[0].item if others else None)
    elif mixed:
        message = tr(
            "The transitions give both level 0 and level ATC beyond it. Check where the one becomes the other."
        )
        yield finding(Status.REVIEW, message)
    elif not all(_speed_known(piece.stretch, site) for piece in beside):
        yield not_checked(Missing.SPEEDS, tr("The speed is not given for all the track beside it. Load the speeds."))
    else:
        yield finding(Status.PASS, tr("The level and the speeds are known on both sides."))


@rule(
    "OR.DEF.223",
    STATED,
    phrase("Marker at the start of ETCS"),
    subject=(EtcsTransition, StartOfEtcsMarker),
    topic=Topic.EQUIPMENT,
)
def start_of_etcs_is_marked(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A start-of-ETCS marker stands at the transition, and faces the trains that enter."""
    if isinstance(item, EtcsTransition):
        yield unless_hidden(marker_at(item, StartOfEtcsMarker, item.direction, site), site)
    else:
        yield from _marks_a_transition(item, site)


@rule(
    "OR.DEF.218",
    STATED,
    phrase("Marker at the end of ETCS"),
    subject=(EtcsTransition, EndOfEtcsMarker),
    topic=Topic.EQUIPMENT,
)
def end_of_etcs_is_marked(item: TrackObject, site: Site) -> Iterator[Finding]:
    """An end-of-ETCS marker stands at a transition to level 0, and faces the trains that leave."""
    if not isinstance(item, EtcsTransition):
        yield from _marks_a_transition(item, site)
    elif item.other_level is OtherLevel.LEVEL_0:
        yield unless_hidden(marker_at(item, EndOfEtcsMarker, item.direction.opposite, site), site)


@rule(
    "OR.DEF.461",
    STATED,
    phrase("Marker at the start of ATC"),
    subject=(EtcsTransition, StartOfAtcMarker),
    topic=Topic.EQUIPMENT,
)
def start_of_atc_is_marked(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A start-of-ATC marker stands at a transition to level ATC, and faces the trains that leave ETCS. Towards
    ATC-togstop, it is the marker for that.
    """
    if not isinstance(item, EtcsTransition):
        yield from _marks_a_transition(item, site)
    elif item.other_level is not OtherLevel.LEVEL_0:
        cls = StartOfAtcTogstopMarker if item.other_level is OtherLevel.ATC_TOGSTOP else StartOfAtcMarker
        yield unless_hidden(marker_at(item, cls, item.direction.opposite, site), site)


def _marks_a_transition(marker: TrackObject, site: Site) -> Iterator[Finding]:
    """A marker belongs to a transition, faces the right trains, and tells the right level.

    One that is near its transition, but too far from it, is reported on the transition.
    """
    reach, faces = reach_of_marker(marker, site), marker.facing or Direction.UP
    near = [  # each transition, with whether the marker's trains enter level 2 there
        (way.item, (way.item.direction is way.path.legs[-1].direction) == (travel is faces))
        for travel in Direction
        for way in site.search(marker, travel, EtcsTransition, reach)
        if way.item
    ]
    faced = [transition for transition, enters in near if enters == isinstance(marker, StartOfEtcsMarker)]
    if not near:
        if isinstance(marker, StartOfAtcMarker) and not in_level_2(marker, site):
            return  # ATC may also follow level 0
        yield finding(Status.FAIL, tr("No transition is entered at it. Enter the transition, or remove the marker."))
    elif not faced:
        message = tr("It faces the wrong way for transition {name}. Turn it, or remove it.", name=near[0][0].name)
        yield finding(Status.FAIL, message, cause=near[0][0])
    elif not isinstance(marker, StartOfEtcsMarker):
        ends_etcs = isinstance(marker, EndOfEtcsMarker)
        if not any((each.other_level is OtherLevel.LEVEL_0) == ends_etcs for each in faced):
            message = tr(
                "It announces another level than the one beyond {name}. Remove it, or correct the transition.",
                name=faced[0].name,
            )
            yield finding(Status.REVIEW if ends_etcs else Status.FAIL, message, cause=faced[0])
