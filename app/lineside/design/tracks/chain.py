"""Joins pieces of track into one: between two picked places, or all the numbered pieces of a raw delivery."""

import cmath
import heapq
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, groupby, pairwise

from lineside.design.tracks.edit import SHORTEST
from lineside.design.tracks.parts import Part, backwards
from lineside.design.tracks.rearrange import free_track_name, rearranged
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.kinds import TrackObject
from lineside.model.position import SAME_PLACE, Direction, Position
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.network.joins import Link
from lineside.network.network import Network
from lineside.network.runs import CHORD

_DIVERGING = 10_000.0  # metres; taking the curved leg of a turnout counts as a detour this long
_NUMBERED = re.compile(r"(?:(?:way|w|fid|id|feature|line|track|tracks)[ /_.#-]?)?\d+", re.IGNORECASE)


def join_tracks(project: Project, first: Position, last: Position, name: str) -> Project:
    """Make one track of the pieces from one place to another. See `parts_between`."""
    layouts = {name.strip(): parts_between(project, first, last)}
    _require_one_role(project, [project.tracks[part.track] for part in layouts[name.strip()]])
    return rearranged(project, layouts | _left_over(project, layouts))


def parts_between(project: Project, first: Position, last: Position, network: Network | None = None) -> list[Part]:
    """Return the way from one place to another that keeps straightest on, with the whole of both picked pieces.

    It runs from `first` to `last`, unless that would turn most of the track that has a mileage of its own.
    """
    network = Network.of(project, network)
    parts = _straightest(network, first, last) or _straightest(network.if_joined, first, last)
    if not parts:
        raise InputError(tr("no train can run from the one place to the other without reversing. Pick other places."))
    return _oriented(parts, project.tracks)


def numbered_chains(project: Project) -> list[list[Part]]:
    """Return the through tracks that pieces with mere numbers for names would make, the longest first."""

    def kind(track: Track) -> object:
        """What the pieces of one chain must share; a piece with a name is in none."""
        if not _NUMBERED.fullmatch(track.name):
            return track.name
        levels = track.profile and track.profile.absolute
        return track.role, track.position is None, levels, track.cant_pivot, track.schematic

    network, chains = Network.of(project), []
    for run in network.runs.every:
        for _, pieces in groupby(run.pieces, lambda piece: kind(piece.track)):
            parts = [Part(track.name, *(0.0, track.length)[:: way.sign]) for track, way, _ in pieces]
            if len(parts) > 1:
                chains.append(_oriented(_with_gaps(parts, network), project.tracks))
    return sorted(chains, key=lambda parts: -sum(part.length for part in parts))


def chain_numbered(project: Project) -> Project:
    """Join the numbered pieces into through tracks. Each keeps the name of its longest piece."""
    layouts = {max(parts, key=lambda part: part.length).track: parts for parts in numbered_chains(project)}
    return rearranged(project, layouts) if layouts else project


def _require_one_role(project: Project, pieces: Sequence[Track]) -> None:
    """Refuse pieces whose roles differ, since a role brings and waives rules. A piece may be a main track unstated."""
    stated = next((track for track in pieces if track.role), None)
    if stated is None:
        return
    roles = Network.of(project).roles
    for track in pieces:
        if (track.role or roles.in_project(track, project).text) != stated.role:
            message = tr(
                "tracks {one} and {other} have different roles. Give them the same role first.",
                one=stated.name,
                other=track.name,
            )
            raise InputError(message)


def _oriented(parts: list[Part], tracks: Mapping[str, Track]) -> list[Part]:
    rising = sum(part.sign * part.length for part in parts if tracks[part.track].has_mileage)
    return backwards(parts) if rising < 0 else parts


def _with_gaps(parts: list[Part], network: Network) -> list[Part]:
    """Return the parts with the gaps that the user has bridged between them."""
    links = (
        Link(Position(one.track, one.end), _way(one), Position(other.track, other.start), _way(other))
        for one, other in pairwise(parts)
    )
    return [part._replace(gap=gap) for part, gap in zip(parts, [*map(network.gap_at, links), 0.0], strict=True)]


def _way(part: Part) -> Direction:
    return Direction.UP if part.sign > 0 else Direction.DOWN


def _straightest(network: Network, first: Position, last: Position) -> list[Part]:
    """Return the parts of the cheapest way between two places, or none if there is no way."""
    order, seen = count(), set()
    waiting: list[tuple[float, int, Position, Direction, tuple[Link, ...]]]
    waiting = [(0.0, next(order), first, way, ()) for way in Direction]
    while waiting:
        cost, _, place, way, taken = heapq.heappop(waiting)
        if place.track == last.track and (last.distance - place.distance) * way.sign >= 0:
            return _parts(network, first, taken, way)
        if (place, way) not in seen:
            seen.add((place, way))
            for link, more in _exits(network, place, way):
                heapq.heappush(waiting, (cost + more, next(order), link.target, link.entering, (*taken, link)))
    return []


def _exits(network: Network, place: Position, way: Direction) -> Iterator[tuple[Link, float]]:
    """Yield each link ahead on a track, with what it costs to run there and take it."""
    ahead = (link for link in network.exits(place.track, way) if (link.source.distance - place.distance) * way.sign > 0)
    passed = 0.0
    for toe, group in groupby(ahead, lambda link: link.source):
        behind = -_chord(network.tracks[toe.track], toe.distance, way.opposite).conjugate()
        onward = {
            link: _chord(network.tracks[link.target.track], link.target.distance, link.entering) for link in group
        }
        stay = _chord(network.tracks[toe.track], toe.distance, way)
        least = min(abs(cmath.phase(chord * behind)) for chord in (stay, *onward.values()) if chord)
        for link, chord in onward.items():
            diverges = abs(cmath.phase(chord * behind)) > least
            yield link, passed + abs(toe.distance - place.distance) + _DIVERGING * diverges
        passed += _DIVERGING * (abs(cmath.phase(stay * behind)) > least)


def _chord(track: Track, start: float, way: Direction) -> complex:
    end = min(max(start + way.sign * CHORD, 0.0), track.length)
    return complex(*track.line.point(end)) - complex(*track.line.point(start))


def _parts(network: Network, first: Position, links: Sequence[Link], arriving: Direction) -> list[Part]:
    def end(track: str, way: Direction) -> float:
        return network.tracks[track].length if way is Direction.UP else 0.0

    track, start = first.track, end(first.track, (links[0].leaving if links else arriving).opposite)
    parts = []
    for link in links:
        parts.append(Part(track, start, link.source.distance, network.gap_at(link)))
        track, start = link.target.track, link.target.distance
    return [part for part in (*parts, Part(track, start, end(track, arriving))) if part.length > SAME_PLACE]


def _left_over(project: Project, layouts: Mapping[str, Sequence[Part]]) -> dict[str, list[Part]]:
    """Return what the new tracks leave of the pieces that they enter or quit at points, as tracks of their own."""
    used = defaultdict(list)
    for part in (part for parts in layouts.values() for part in parts):
        used[part.track].append((part.stretch.start, part.stretch.end))
    rest: dict[str, list[Part]] = {}
    for track, spans in used.items():
        length = project.tracks[track].length
        for (_, start), (end, _) in pairwise([(0.0, 0.0), *sorted(spans), (length, length)]):
            if end < start:
                raise InputError(tr("the way runs twice over track {track}. Pick other places.", track=track))
            # Pieces that overlap a little leave a sliver, which is no track.
            if end - start >= SHORTEST or (end > start and project.objects.on(track, TrackObject, start, end)):
                taken = {*layouts, *rest}
                rest[free_track_name(project, track, taken) if track in taken else track] = [Part(track, start, end)]
    return rest
