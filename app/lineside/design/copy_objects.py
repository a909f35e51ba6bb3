"""Copies objects, with what serves them, to the track beside them or for the trains of the other direction."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lineside.design.move_objects import Arrival, followers, laid_out_from
from lineside.design.new_objects import nearest_to_serve
from lineside.design.object_names import named_by_book, with_safe_names
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.ici_packages import packages_text
from lineside.model.kinds import Balise, Extent, State, Station, TrackObject, without_records
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import TrackPosition
from lineside.network.network import Network

BESIDE = 30.0  # metres: room for a wide island platform
_PARALLEL = math.cos(math.radians(20))


def leader_of(project: Project, chosen: Sequence[TrackObject]) -> TrackObject:
    """Return the last chosen object that serves none of the others."""
    return next(item for item in reversed(chosen) if edits.moves_with(project, item) not in chosen)


def tracks_beside(network: Network, position: Position) -> dict[str, Arrival]:
    """The place abreast on each track that runs alongside, nearest first."""
    line = network.tracks[position.track].line
    found: dict[str, Arrival] = {}
    for track, foot in sorted(network.near(*line.point(position.distance), BESIDE), key=lambda near: near[1].gap):
        alignment = math.cos(line.heading(position.distance) - track.line.heading(foot.distance))
        abreast = foot.gap > 0.1 and foot.gap - abs(foot.offset) < 10 * MILLIMETRE
        if track.name != position.track and abreast and abs(alignment) >= _PARALLEL:
            found.setdefault(track.name, Arrival(Position(track.name, foot.distance), 1 if alignment > 0 else -1))
    return found


def copies_on_track(project: Project, network: Network, chosen: Sequence[TrackObject], track: str) -> list[TrackObject]:
    """Return new objects for trains that run the same way on another track. `edits.put` adds them."""
    leader, items = leader_of(project, chosen), _with_followers(project, chosen)
    arrival = tracks_beside(network, leader.position).get(track)
    if arrival is None:
        raise InputError(tr("Track {track} does not run beside {name}.", track=track, name=leader.name))
    if there := next((item for item in items if item.position.track == track), None):
        message = tr("{name} is on track {track} already. Select objects of one track.", name=there.name, track=track)
        raise InputError(message)
    copies = []
    for item, copy in zip(items, laid_out_from(network, leader, items, arrival), strict=True):
        # What stood outside a pair of tracks must not land between them.
        paired = _is_paired(network, item) and _is_paired(network, copy)
        copies.append(_on_other_side(copy) if paired or isinstance(item, Extent) else copy)
    return _as_new(project, network, items, copies)


def copies_for_other_direction(project: Project, network: Network, chosen: Sequence[TrackObject]) -> list[TrackObject]:
    """Return new objects mirrored about the leader. One that would only double itself is left out."""
    leader, items = leader_of(project, chosen), _with_followers(project, chosen)
    arrival = Arrival(Position(leader.position.track, leader.span[1]), -1)
    originals, copies = [], []
    for item, copy in zip(items, laid_out_from(network, leader, items, arrival), strict=True):
        if item.facing or item.position.track != copy.position.track or math.dist(item.span, copy.span) > MILLIMETRE:
            originals.append(item)
            copies.append(_on_other_side(copy) if _is_paired(network, copy) or isinstance(item, Extent) else copy)
    if not copies:
        raise InputError(tr("{name} serves both directions already.", name=leader.name))
    return _as_new(project, network, originals, copies)


def _with_followers(project: Project, chosen: Sequence[TrackObject]) -> list[TrackObject]:
    """Return the chosen objects and what serves them, with the leader last, as in a selection."""
    leader = leader_of(project, chosen)
    items = {item.id: item for each in chosen for item in (each, *followers(project, each))}
    return sorted(items.values(), key=lambda item: item.id == leader.id)


def _is_paired(network: Network, item: TrackObject) -> bool:
    """Return whether an object stands on one track of a double track."""
    return network.track_position(item.position) is not TrackPosition.SINGLE


def _on_other_side(item: TrackObject) -> TrackObject:
    side = item.value("side")
    values: dict[str, Any] = {"side": side.opposite} if isinstance(side, Side) else {}
    return replace(item, **values)


def _as_new(
    project: Project, network: Network, originals: list[TrackObject], copies: list[TrackObject]
) -> list[TrackObject]:
    """Return the copies with ids and names of their own, and without what was recorded of the originals alone."""
    names: dict[int, str] = {}
    # What serves a board may be named after it, so the boards come first.
    for item, copy in sorted(zip(originals, copies, strict=True), key=lambda pair: bool(pair[0].value("serves"))):
        served = edits.object_served(project, item)
        serving: dict[str, Any] = {"serves": names.get(served.id) if served else None} if item.value("serves") else {}
        same = isinstance(item, Station)  # one station on another track
        names[item.id] = (
            item.name if same else named_by_book(project, network, replace(copy, **serving), names.values()).name
        )
    renamed = {item.name: names[item.id] for item in originals}
    new = []
    for identity, (item, copy) in enumerate(zip(originals, copies, strict=True), project.objects.next_id):
        values: dict[str, Any] = {"id": identity, "name": names[item.id], "attributes": (), "note": "", "pinned": False}
        values["state"] = State.NEW
        if item.value("serves"):
            served = edits.object_served(project, item)
            values["serves"] = names[served.id] if served and served.id in names else _nearest(project, network, copy)
        if isinstance(item, Balise):
            values["packages"] = _packages(item, renamed)
        new.append(replace(without_records(copy), **values))
    return with_safe_names(project, network, new)


def _nearest(project: Project, network: Network, copy: TrackObject) -> str | None:
    """Return the name of what a copy should serve when the original's board was not copied."""
    found = nearest_to_serve(project, network, copy.kind, copy.position, copy.facing or Direction.UP)
    return found[0].name if found and copy.facing in (None, found[1]) else None


def _packages(balise: Balise, renamed: dict[str, str]) -> str:
    """Return a balise's packages for the boards that were copied too.

    The rest would announce a board that the train never meets.
    """
    return packages_text(
        package._replace(board=renamed[package.board]) for package in balise.held if package.board in renamed
    )
