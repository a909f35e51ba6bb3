"""What stands on a line before boards are proposed: the signals that they replace, and the places that attract them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Remark
from lineside.model.kinds import AxleCounter, CountDownBoard, MarkerBoard, TrackObject
from lineside.model.kinds.base import State
from lineside.model.kinds.signals import Signal, SignalType, is_distant
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.layout import Layout, Run
from lineside.rules.site import Site

_SAME_POST = 20.0  # a counter or a board this near to a signal belongs to it
_SIGNAL, _BESIDE_SIGNAL, _OPPOSING = 3.0, 2.8, 0.5  # the last is the share for a signal that faces the other way
_ACROSS = 20.0
_ABREAST = 15.0  # how far from a run a board may stand and be beside it
_LOOK = 50.0  # along the track each way, in one search for such boards


class Attraction(NamedTuple):
    """A place on a run where a board is worth having, in the unit of the chain's costs."""

    along: float
    worth: float


def replaced_signals(
    project: Project, layout: Layout, site: Site, within: Collection[Stretch] | None
) -> list[TrackObject]:
    """Return the signals that boards replace, and the boards that announce those, all marked for removal."""
    signals = [
        signal
        for signal in project.objects.remaining.every(Signal)
        if within is None or any(stretch.holds(signal.position) for stretch in within)
        if not signal.pinned and layout.replaces(signal, site)
    ]
    chosen = {signal.id for signal in signals}
    signals = [each for each in signals if all(other.id in chosen for other in _announced(each, site))]
    going = {signal.id for signal in signals}
    announcing = [
        board
        for board in project.objects.remaining.every(CountDownBoard)
        if not board.pinned and (served := edits.object_served(project, board)) and served.id in going
    ]
    return [replace(item, state=State.REMOVE) for item in (*signals, *announcing)]


def _announced(signal: Signal, site: Site) -> list[Signal]:
    """Return the signals that a distant signal warns of. It stays as long as one of them does."""
    return [way.item for way in site.ahead(signal, Signal, facing=True) if way.item] if is_distant(signal) else []


def removal_notes(removed: Collection[TrackObject], site: Site) -> Iterator[Remark]:
    """Yield a note on each object that is to be removed. It says if no board takes a main signal's place."""
    for item in removed:
        text = tr("{name} is marked for removal.", name=item.name)
        if _stops_trains(item):
            ways = site.ahead(item, MarkerBoard, 2 * _SAME_POST, facing=True)
            if not any(way.item for way in ways + site.behind(item, MarkerBoard, 2 * _SAME_POST, facing=True)):
                text = tr("{name} is marked for removal, and no board takes its place.", name=item.name)
        yield Remark(text, item.position, warning=False)


def _stops_trains(item: TrackObject) -> bool:
    return isinstance(item, Signal) and item.signal_type not in (SignalType.DISTANT, SignalType.SHUNT)


def abreast_of_boards(run: Run, snapshot: Snapshot, within: Collection[Stretch] | None) -> set[float]:
    """Return the places on a run beside the boards of other tracks. Those not `within` some stretches may be missed."""
    network, legs = snapshot.network, defaultdict(list)
    for leg in run.path.legs:
        legs[leg.track.name].append(leg)
    parts = [part for part in (run.path.stretches() if within is None else within) if part.track in legs]
    boards = {
        board.position
        for part in parts
        for near in _track_round(part, network)
        for board in snapshot.remaining.objects.on(near.track, MarkerBoard, near.start, near.end)
    }
    return {
        round(leg.along(foot.distance), 3)
        for place in boards
        for track, foot in network.near(*network.tracks[place.track].line.point(place.distance), _ABREAST)
        for leg in legs.get(track.name, ())
        if track.name != place.track and leg.stretch.start < foot.distance < leg.stretch.end
    }


def _track_round(part: Stretch, network: Network) -> Iterator[Stretch]:
    """Yield stretches that hold all the track abreast of a part, and some more."""
    line = network.tracks[part.track].line
    places = np.arange(max(part.start, 0.0), min(part.end, line.length) + 2 * _LOOK, 2 * _LOOK).clip(0, line.length)
    for point in shapely.points(line.points(places)):
        yield from network.around(point, _LOOK + _ABREAST, as_drawn=True)


def counter_places(run: Run, layout: Layout, site: Site) -> set[float]:
    """Return the places on a run at which a board could use an axle counter that is there."""
    return {round(met.distance - layout.counter_after, 3) for met in site.on(run.path, AxleCounter)}


def attractions(run: Run, project: Project, layout: Layout, site: Site) -> dict[float, float]:
    """Return what a board is worth at each replaced signal, and abreast of a board that must have one there.

    A post holds one board, so only its best attraction counts.
    """
    across = [Attraction(round(at, 3), _ACROSS) for at in layout.across(run, site)] if layout.across else []
    found = list(across)
    counters = counter_places(run, layout, site)
    for leg in run.path.legs:
        for signal in project.objects.on(leg.track.name, Signal, leg.stretch.start, leg.stretch.end):
            at, faces = round(leg.along(signal.position.distance), 3), signal.facing is leg.direction
            post = next((post for post in run.posts if post.start <= at <= post.end), None)
            is_pair = bool(layout.twin) and (post.role != run.station_role if post else run.has_blocks_at(at))
            if signal.remains or not _stops_trains(signal) or not (faces or is_pair):
                continue
            if is_pair and not post and across:
                continue  # the other track has settled where the blocks end
            at_exit = is_pair and post is not None and post.role == "exit"  # where the entry signal faces the other way
            share = _OPPOSING if faces == at_exit else 1.0
            found.append(Attraction(at, _SIGNAL * share))
            found += [Attraction(near, _BESIDE_SIGNAL * share) for near in counters if abs(near - at) <= _SAME_POST]
    for post in run.posts:
        if own := [each for each in found if post.start <= each.along <= post.end]:
            best = max(own, key=lambda each: (each.worth, -abs(each.along - post.nominal)))
            found = [each for each in found if each not in own or abs(each.along - best.along) <= _SAME_POST]
    return dict(sorted(found, key=lambda each: each.worth))
