"""The boards, signs and balises that Hillerød has for the local railway (chapter 3)."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Board, CountDownBoard, MarkerBoard
from lineside.model.kinds.borders import Border, OtherArea, StartOfOrsSign
from lineside.model.kinds.signals import LokaltogBalise, ShuntLimitBoard, Signal, SignalType, SrSign, is_distant
from lineside.model.position import Direction, Side
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.limits import at_least, between, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.s_bane import BN1, rule
from lineside.rules.s_bane.boards.needs import count_down_need, sign_needs
from lineside.rules.s_bane.hillerod.signals import FIGURES, untyped
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

STRETCHES = {2: FIGURES["two_bars"], 3: FIGURES["three_bars"]}
_SEARCH = 1200.0  # a count-down board further out than this is no misplaced one


def signals_announced(board: CountDownBoard, site: Site) -> list[Signal]:
    """The entry signals ahead that it serves; if it names nothing, those that come next."""

    def wanted(met: ObjectOnPath[Board]) -> bool:
        named = not board.serves or met.item.name == board.serves
        return named and met.item.facing is met.direction and not is_distant(met.item)

    if not site.has(Signal):
        return []
    ahead = (way.item for way in site.search(board, board.direction, (MarkerBoard, Signal), _SEARCH, wanted))
    return [item for item in ahead if isinstance(item, Signal) and item.signal_type in (SignalType.ENTRY, None)]


@rule("3.3.11-1", BN1, phrase("Count-down boards before an entry signal"), subject=Signal, topic=Topic.SPACING)
def entry_signal_is_announced(signal: Signal, site: Site) -> Iterator[Finding]:
    """A board with two bars and then one with three announce each entry signal, both on one side of the track."""
    if signal.signal_type is None:
        yield untyped()
    if signal.signal_type is not SignalType.ENTRY:
        return
    for path in site.paths(signal, signal.direction.opposite, _SEARCH):
        facing = [met for met in site.on(path, CountDownBoard) if met.item.facing is met.direction.opposite]
        own = [met for met in facing if signal in site.once(signals_announced, met.item)]
        for bars in STRETCHES:
            yield from _stretch(signal, bars, own, path, site)
        if unsided := next((met.item for met in own if met.item.side is None), None):
            message = tr("The side of {board} is not given. Give left or right.", board=unsided.name)
            yield not_checked(Missing.FIELD, message)
        elif other := next((met.item for met in own if met.item.side is not own[0].item.side), None):
            message = tr(
                "{first} and {second} stand on opposite sides of the track. Put both on one side.",
                first=other.name,
                second=own[0].item.name,
            )
            yield finding(Status.FAIL, message, cause=other)


def _stretch(
    signal: Signal, bars: int, own: list[ObjectOnPath[CountDownBoard]], path: Path, site: Site
) -> Iterator[Finding]:
    limits, standing = STRETCHES[bars], [met for met in own if met.item.bars == bars]
    words = {"bars": bars, "low": figure(limits[0]), "high": figure(limits[1]), "distance": figure(path.length, 1)}
    for met in standing:
        gap = between(met.distance, limits)
        message = tr(
            "{board} ({bars} bars) stands {measured} m before it; {low} to {high} m required.",
            board=met.item.name,
            **words,
            **gap.words,
        )
        too_far = at_least(met.distance, limits[0])
        cure = tr("Move it {by} m on.", **gap.words) if too_far else tr("Move it {by} m back.", **gap.words)
        yield gap.finding(message, "" if gap else cure, cause=met.item, along=path.cut(met.distance))
    if standing:
        return
    if path.ending is not Ending.STOPPED and not at_least(path.length, limits[1]):
        message = tr(
            "The track data ends {distance} m before the board, short of the place for {bars} bars. Load more track.",
            **words,
        )
        yield not_checked(Missing.TRACKS, message, required=limits[0], along=path)
    else:
        message = tr("The count-down board with {bars} bars is missing. Add one {low} to {high} m before it.", **words)
        absent = replace(finding(Status.FAIL, message, along=path.cut(limits[0])), required=limits[0])
        yield needing(absent, [count_down_need(signal, bars, path, limits, [met.item for met in own], site)])


@rule("3.3.13-1", BN1, phrase("ORS sign at a Lokaltog border"), subject=Border, topic=Topic.EQUIPMENT)
def ors_sign_greets(border: Border, site: Site) -> Iterator[Finding]:
    """A sign tells a driver who comes from the local railway that the S-bane's rules now apply."""
    yield from _sign(border, StartOfOrsSign, site, inwards=True)


@rule("3.3.13-2", BN1, phrase("SR sign at a Lokaltog border"), subject=Border, topic=Topic.EQUIPMENT)
def sr_sign_sees_off(border: Border, site: Site) -> Iterator[Finding]:
    """A sign tells a driver who leaves the S-bane that the local railway's rules now apply."""
    yield from _sign(border, SrSign, site, inwards=False)


def _sign(border: Border, cls: type[Board], site: Site, *, inwards: bool) -> Iterator[Finding]:
    if border.area is not OtherArea.LOCAL_RAILWAY:
        return
    reach, travel = FIGURES["sign_from_border"], border.direction if inwards else border.direction.opposite
    paths = [(side, path) for side in Direction for path in site.paths(border, side, reach)]
    for side, path in paths:
        for met in site.on(path, cls):
            if (met.item.facing is met.direction) == (side is travel):
                message = tr("{sign} stands at the border.", sign=met.item.name)
                yield finding(Status.PASS, message, cause=met.item, along=path.cut(met.distance))
                return
    words = {"sign": tr(cls.kind.label), "reach": figure(reach)}
    if inwards:
        message = tr("{sign}: none faces arriving trains within {reach} m. Add one.", **words)
    else:
        message = tr("{sign}: none faces leaving trains within {reach} m. Add one.", **words)
    yield needing(finding(Status.FAIL, message), sign_needs(border, cls, site, inward=inwards))


@rule("3.3.14-3", BN1, phrase("Sight of a shunt limit board"), subject=ShuntLimitBoard, topic=Topic.VISIBILITY)
def shunt_limit_is_seen(board: ShuntLimitBoard, site: Site) -> Iterator[Finding]:
    """A driver who shunts sees the end of the shunt route early enough to stop."""
    for path in site.approaches(board):
        yield seen_for(board, site, path, FIGURES["shunt_limit_sight"])


@rule("3.5.2-1", BN1, phrase("Side of a Lokaltog balise"), subject=LokaltogBalise, topic=Topic.EQUIPMENT)
def lokaltog_balise_lies_right(balise: LokaltogBalise, _site: Site) -> Iterator[Finding]:
    """The local railway's trains read their balises on the right, in the direction of travel."""
    if balise.side is None:
        yield not_checked(Missing.FIELD, tr("The side of {board} is not given. Give left or right.", board=balise.name))
    elif balise.side is Side.RIGHT:
        yield finding(Status.PASS, tr("It lies on the right of the track."))
    else:
        yield finding(Status.FAIL, tr("It lies on the left of the track. Move it to the right."))
