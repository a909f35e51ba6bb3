"""The precise balises by which a train stops at a platform or before a buffer stop."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import Balise, StoppingMarker
from lineside.model.position import Position
from lineside.model.quantities import figure
from lineside.model.track import TrackRole
from lineside.network.path import Ending, Path
from lineside.rules.common.track_use import if_role_applies
from lineside.rules.limits import at_least, at_most, between, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.s_bane import BN2, BOOK, rule
from lineside.rules.s_bane.stations.berths import PLATFORM_SEARCH, berths, buffers_ahead, train_length
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

PRECISE = BOOK.figures["precise_balises"]


def longest_run(clearance: float) -> float:
    """The longest distance from the last balise to the stopped antenna.

    Within it, a train knows that all its doors are at the platform.
    """
    return float((clearance + PRECISE["overhang"]) / PRECISE["uncertainty"])


@rule("2.5.2-2", BN2, phrase("Precise balises for a stop"), subject=StoppingMarker, topic=Topic.EQUIPMENT)
def precise_balises(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """A train reads precise balises as it brakes for a platform, and one just before it stops, so that it knows that
    its doors are at the platform. It reads one more before a buffer stop and in a reversal track.
    """
    at_platform, terminal = site.once(berths, marker), bool(buffers_ahead(marker, site))
    windows = [*PRECISE["stopping"]] if at_platform else []
    roles = site.roles(site.track(marker))
    if marker.is_s and (
        roles.entered is TrackRole.REVERSAL or (terminal and (at_platform or roles.trusted is not TrackRole.STABLING))
    ):
        windows.append(PRECISE["before_buffer"])
    elif marker.is_s and not roles.sure:  # it may be a reversal track
        paths, window = site.paths(marker, marker.direction.opposite, PLATFORM_SEARCH), PRECISE["before_buffer"]
        every = (_in_window(marker, train, window, path, site) for train in PRECISE["antennas"] for path in paths)
        yield from if_role_applies((each for each in every if each.status is not Status.PASS), site.track(marker))
    found: list[Finding] = []
    for train in ["SE"] if marker.marker == "2" else PRECISE["antennas"]:
        for path in site.paths(marker, marker.direction.opposite, PLATFORM_SEARCH) if windows else ():
            found += [_in_window(marker, train, window, path, site) for window in windows]
        for berth in at_platform:
            rear = berth.behind - train_length(marker)
            found.append(_berthed(marker, train, rear if terminal else min(rear, berth.front), berth.path, site))
    needs = [need for each in found for need in each.needs]
    yield from (needing(each, (_serving_most(need, needs) for need in each.needs)) for each in found)


def _serving_most(need: Need, others: list[Need]) -> Need:
    """Return a need with its nominal place moved to where one balise also meets as many of the others as it can."""
    track = need.nominal.track
    spans = [(each.start, each.end) for other in others for each in other.allowed if each.track == track]
    own = next(each for each in need.allowed if each.track == track)
    edges = sorted({edge for span in spans for edge in span if own.start <= edge <= own.end})
    middles = [(low + high) / 2 for low, high in pairwise(edges)] or [need.nominal.distance]
    best = max(middles, key=lambda at: sum(low <= at <= high for low, high in spans))
    return replace(need, nominal=Position(track, best))


def _precise(path: Path, site: Site) -> list[ObjectOnPath[Balise]]:
    return [met for met in site.on(path, Balise) if met.item.precise]


def _in_window(marker: StoppingMarker, train: str, window: Sequence[float], path: Path, site: Site) -> Finding:
    antenna = PRECISE["antennas"][train]
    words = {"train": train, "low": figure(window[0]), "high": figure(window[1])}
    reads = [(between(met.distance - antenna, window), met) for met in _precise(path, site)]
    best = max(reads, key=lambda read: read[0].margin, default=None)
    if best and best[0]:
        read, met = best
        message = tr(
            "An {train} train reads {balise} {measured} m before it stops; {low} to {high} m required.",
            balise=met.item.name,
            **words,
            **read.words,
        )
        return read.finding(message, marker.assumption, cause=met.item, along=path.cut(met.distance))
    message = tr("An {train} train reads no precise balise {low} to {high} m before it stops.", **words)
    return _wanted(marker, message, window[0] + antenna, window[1] + antenna, path)


def _berthed(marker: StoppingMarker, train: str, clearance: float, path: Path, site: Site) -> Finding:
    antenna, least, longest = PRECISE["antennas"][train], PRECISE["least_run"], longest_run(clearance)
    if at_most(longest, least):
        message = tr(
            "The train overhangs the platform by {by} m, too far to count as berthed. Move the marker.",
            by=figure(-clearance, 1),
        )
        return finding(Status.FAIL, message, marker.assumption)
    # Both ends of this range are excluded.
    last = next((met for met in _precise(path, site) if not at_most(met.distance - antenna, least)), None)
    if last and not at_least(last.distance - antenna, longest):
        run = at_most(last.distance - antenna, longest)
        message = tr(
            "An {train} train reads {balise} {measured} m before it stops; under {required} m shows it fully berthed.",
            train=train,
            balise=last.item.name,
            **run.words,
        )
        return run.finding(message, marker.assumption, cause=last.item, along=path.cut(last.distance))
    message = tr("An {train} train reads no precise balise late enough to know that it is fully berthed.", train=train)
    return _wanted(marker, message, least + antenna, longest + antenna, path)


def _wanted(marker: StoppingMarker, message: str, low: float, high: float, path: Path) -> Finding:
    if path.ending is Ending.DATA_END and not at_least(path.length, high):
        more = tr("It may lie beyond the track data. Load more track.")
        return not_checked(Missing.TRACKS, message, more, marker.assumption, along=path)
    cure = tr(
        "Add one between {low} and {high} m before the marker.", low=figure(round(low, 2)), high=figure(round(high, 2))
    )
    need = need_on(Balise, Stage.STOPPING, path, (low, high), (low + high) / 2, shared_within=high - low, precise=True)
    return needing(finding(Status.FAIL, message, cure, marker.assumption, along=path.cut(high)), [need])
