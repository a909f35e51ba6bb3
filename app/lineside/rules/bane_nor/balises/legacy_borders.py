"""Where level 2 meets a station with the older signalling, and what stands there."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway_trackside import (
    AreaBeyond,
    AtcBalise,
    LevelTransitionBoard,
    LevelTransitionPoint,
    ShuntingAreaBorder,
    TransitionGroup,
)
from lineside.model.kinds.signals import Signal, SignalType
from lineside.model.position import Direction
from lineside.rules.bane_nor import BOOK, SHALL, SHOULD, rule
from lineside.rules.bane_nor.balises.transitions import ends_authority, group_needed, stops_after
from lineside.rules.bane_nor.places import near, tolerance
from lineside.rules.limits import at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_NEAR = BOOK.settings["transition_distance"]
_STOPS: tuple[type[TrackObject], ...] = MarkerBoard, Signal
_LOOK = 3000.0
_STRAYED = 50.0  # what is this much too far off is meant for the place, and is to be moved


def _is_order(item: TrackObject, leaving: bool | None = None) -> bool:
    is_order = isinstance(item, LevelTransitionPoint) and item.purpose is TransitionGroup.LTO
    return is_order and leaving in (None, item.value("leaving"))


def _is_entry_signal(item: TrackObject) -> bool:
    return isinstance(item, Signal) and item.signal_type is SignalType.ENTRY


def _borders(order: LevelTransitionPoint, site: Site) -> list[TrackObject]:
    """Return the boards or signals at which an LTO group's border lies: the first that its trains meet."""
    return list(dict.fromkeys(way.item for way in site.once(stops_after, order) if way.item))


@rule(
    "ENG-224",
    SHALL,
    phrase("Place of a level transition"),
    subject=(LevelTransitionPoint, Signal),
    topic=Topic.SPACING,
    also=("ENG-226", "ENG-227", "ENG-649"),
)
def at_entry_signal(item: TrackObject, site: Site) -> list[Finding]:
    """Level 2 begins and ends at the entry signal of the station with the older signalling. A marker board stands
    there for the trains that run into level 2.
    """
    if isinstance(item, LevelTransitionPoint) and _is_order(item):
        return most_relevant(_to_signal(border, item.leaving, site) for border in _borders(item, site))
    return most_relevant(_signal_has_border(item, site)) if _is_entry_signal(item) else []


def _to_signal(border: TrackObject, leaving: bool, site: Site) -> Finding:
    if _is_entry_signal(border):
        return finding(Status.PASS, tr("The border lies at the entry signal {name}.", name=border.name), cause=border)
    for signal, distance, faces in near(border, Signal, _LOOK, site):
        if _is_entry_signal(signal) and (signal.direction is faces) == leaving:
            met = at_most(distance, tolerance(border, site))
            text = tr(
                "The border lies at {border}, {measured} m from the entry signal {name}.",
                border=border.name,
                name=signal.name,
                **met.words,
            )
            return met.finding(text, "" if met else tr("Move the border to the signal."), cause=signal)
    return not_checked(Missing.FIELD, tr("The older station's entry signal is not entered. Add it, with its type."))


def _signal_has_border(signal: TrackObject, site: Site) -> Iterator[Finding]:
    """Check an entry signal that has marker boards before it and none after it."""
    faces, slack = signal.facing or Direction.UP, tolerance(signal, site)

    def stops(met: ObjectOnPath[TrackObject], along: bool) -> bool:
        is_own = (met.item.facing is met.direction) == along and not at_most(met.distance, slack)
        return is_own and (ends_authority(met.item) or _is_order(met.item, leaving=True))

    kinds = MarkerBoard, Signal, LevelTransitionPoint
    after: list[SearchResult[TrackObject]] = site.search(signal, faces, kinds, _LOOK, lambda met: stops(met, True))
    if any(isinstance(way.item, MarkerBoard) for way in after):
        return
    ways: list[SearchResult[TrackObject]] = site.search(
        signal, faces.opposite, kinds, wanted=lambda met: stops(met, False)
    )
    ways = [way for way in ways if isinstance(way.item, MarkerBoard | LevelTransitionPoint)]
    for way in ways:
        if isinstance(way.item, MarkerBoard):
            text = tr("Trains come to it from level 2, and no LTO group takes them out. Add one.")
            need = group_needed(way.path, TransitionGroup.LTO, leaving=True)
            yield needing(finding(Status.FAIL, text, along=way.path), [need])
    if not ways:
        return
    boards = [met for met in near(signal, MarkerBoard, slack, site) if met.item.direction is not met.direction]
    orders = (met.item for met in near(signal, LevelTransitionPoint, _LOOK, site) if _is_order(met.item, leaving=False))
    if boards:
        yield finding(Status.PASS, tr("The border lies at the entry signal {name}.", name=signal.name))
    elif not any(_borders(order, site) for order in orders):  # or that group reports the board as misplaced
        text = tr("No marker board stands at it for the trains that run into level 2. Add one.")
        need = need_at(MarkerBoard, Stage.LAYOUT, signal.position, faces.opposite, side="right", role="exit")
        yield needing(finding(Status.FAIL, text), [need])


@rule("ENG-648", SHOULD, phrase("Symmetric border"), subject=LevelTransitionPoint, topic=Topic.SPACING)
def is_symmetric(order: LevelTransitionPoint, site: Site) -> list[Finding]:
    """Trains should change level at the same border in both directions."""
    if not _is_order(order):
        return []
    opposite = [
        met.item
        for met in near(order, LevelTransitionPoint, _LOOK, site)
        if _is_order(met.item, not order.leaving) and met.item.direction is not met.direction
    ]
    theirs = {border.id for other in opposite for border in _borders(other, site)}
    found = []
    if not opposite:
        paths = [
            path
            for border in _borders(order, site)
            for path in site.paths(border, border.facing or order.direction, _LOOK)
        ]
        text = tr("No LTO group changes the level for the trains that run the other way. Add one.")
        needs = (group_needed(path, TransitionGroup.LTO, not order.leaving) for path in paths)
        return [needing(finding(Status.REVIEW, text), needs)]
    for border in _borders(order, site):
        around: list[ObjectOnPath[TrackObject]] = [met for cls in _STOPS for met in near(border, cls, _LOOK, site)]
        if other := min((met for met in around if met.item.id in theirs), key=lambda met: met.distance, default=None):
            met = at_most(other.distance, tolerance(border, site))
            text = tr(
                "The other direction's border lies {measured} m away, at {name}.", name=other.item.name, **met.words
            )
            cure = "" if met else tr("Move the two to one place.")
            found.append(met.finding(text, cure, otherwise=Status.REVIEW, cause=other.item))
    unknown = not_checked(
        Missing.FIELD, tr("The board or signal at the border is not entered for each direction. Add it.")
    )
    return most_relevant(found) or [unknown]


def _stands_at(places: list[TrackObject], cls: type[TrackObject], site: Site) -> Finding:
    """Return the finding on whether a `cls` stands at any of some places, for their trains. It belongs at the last."""
    place = places[-1]
    within = site.number(_NEAR, place.position)
    found = [
        met for each in places for met in near(each, cls, within + _STRAYED, site) if met.item.facing is met.direction
    ]
    if nearest := min(found, key=lambda met: met.distance, default=None):
        met = at_most(nearest.distance, within)
        text = tr("{name} stands {measured} m from it; at most {required} m.", name=nearest.item.name, **met.words)
        return met.finding(
            text, "" if met else tr("Move it {distance} m closer.", distance=met.words["by"]), cause=nearest.item
        )
    values = {"side": "right"} if cls.kind.field("side") else {}
    text = tr("Missing here, facing the train: {kind}. Add one.", kind=tr(cls.kind.label))
    return needing(finding(Status.FAIL, text), [need_at(cls, Stage.NEAR_BOARD, place.position, place.facing, **values)])


@rule(
    "ENG-1251",
    SHALL,
    phrase("Level transition board"),
    subject=(LevelTransitionPoint, ShuntingAreaBorder),
    topic=Topic.EQUIPMENT,
)
def is_signed(item: TrackObject, site: Site) -> list[Finding]:
    """A level transition board stands at each LTO group, and where trains run into level 0."""
    changes_level = _is_order(item) or item.value("beyond") is AreaBeyond.LEVEL_0
    return [_stands_at([item], LevelTransitionBoard, site)] if changes_level else []


@rule("ENG-555", SHALL, phrase("ATC balise"), subject=LevelTransitionPoint, topic=Topic.EQUIPMENT)
def stops_trains_without_etcs(order: LevelTransitionPoint, site: Site) -> list[Finding]:
    """An ATC balise stops trains without ETCS where level 2 begins: at the LTO group, or at the border's board."""
    if not _is_order(order, leaving=False):
        return []
    places = [[order, border] for border in _borders(order, site)] or [[order]]
    return most_relevant(_stands_at(list(each), AtcBalise, site) for each in places)
