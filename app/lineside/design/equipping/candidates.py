"""Lists the objects that could be added or shared to meet a finding's need for equipment, best first."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from lineside.design.object_names import named_by_book
from lineside.model import edits
from lineside.model.fields import Value
from lineside.model.findings import Need, Partner
from lineside.model.kinds import KINDS, Extent, TrackObject
from lineside.model.position import SAME_PLACE, Direction, Position
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_named

Values = tuple[tuple[str, Value], ...]

_STEPS = 0.25, 0.5, 1.0, 2.0, 5.0  # the finest is taken that gives no more than `_PLACES`
_PLACES = 80


class CandidatePlace(NamedTuple):
    """A place at which a need might be met, by a new object or by one that is there."""

    detour: float  # from the nominal place
    position: Position
    outwards: Direction
    item: TrackObject | None = None  # that is there already, and could be shared


def all_together(project: Project, network: Network, need: Need) -> tuple[TrackObject, ...]:
    """Return the objects for needs that are met `together`, each at its nominal place."""
    items = []
    for each in need.together:
        at = _rounded(project, each.nominal)
        items.append(_new(project, network, KINDS[each.kind].type, at, each.values, each.faces))
        project = edits.put(project, items[-1])
    parts = [item for item in items if isinstance(item, Extent)]
    return _as_one(parts, project, network) if parts else tuple(items)


def candidates_at(
    project: Project, network: Network, need: Need, place: CandidatePlace
) -> Iterator[tuple[TrackObject, ...]]:
    """Yield each way to meet a need at a place, best first, as the objects to put in.

    Those are new objects, and shared ones with more to do. Without a partner there is one way.
    """
    if place.item:
        item = _shared(place.item, need.values)
    else:
        item = _new(project, network, KINDS[need.kind].type, place.position, need.values, _faces(need, place))
    if need.partner:
        yield from _with_partners(edits.put(project, item), network, item, place.outwards, need.partner)
    else:
        yield (item,)


def sort_at(need: Need, place: CandidatePlace) -> Hashable:
    """Return all that tells a need's new objects at a place from those of another need there."""
    return need.kind, need.values, _faces(need, place), need.partner and (need.partner, place.outwards)


def _faces(need: Need, place: CandidatePlace) -> Direction | None:
    return need.faces.opposite if need.faces and _outwards(need) not in (None, place.outwards) else need.faces


def _outwards(need: Need) -> Direction | None:
    """Return the way outwards at the nominal place, if the need follows a path."""
    runs = zip(need.runs, need.allowed, strict=False)
    return next((run for run, stretch in runs if stretch.holds(need.nominal)), None)


def _as_one(parts: list[Extent], project: Project, network: Network) -> tuple[TrackObject, ...]:
    """Return the parts of one area under the name that the book gives to the whole."""
    ends = (_rounded(project, Position(part.position.track, part.end)).distance for part in parts)
    unnamed = [replace(part, name=f"_{parts[0].id}", end=end) for part, end in zip(parts, ends, strict=True)]
    name = named_by_book(edits.put(project, *unnamed), network, unnamed[0]).name
    return tuple(replace(part, name=name) for part in unnamed)


def candidate_places(project: Project, need: Need) -> list[CandidatePlace]:
    """Return the places at which to try to meet a need, best first."""
    cls, outwards = KINDS[need.kind].type, _outwards(need) or Direction.UP
    length = sum(stretch.end - stretch.start for stretch in need.allowed)
    step = next((step for step in _STEPS if length / step <= _PLACES), length / _PLACES)
    runs = need.runs or (outwards,) * len(need.allowed)
    free, shared = [CandidatePlace(0.0, _rounded(project, need.nominal), outwards)], []
    for stretch, run, (origin, sign) in zip(need.allowed, runs, _nominal_on_each(need, runs), strict=True):
        steps = range(int((stretch.start - origin) // step) + 1, int((stretch.end - origin) // step) + 1)
        for at in stretch.start, stretch.end, *(origin + count * step for count in steps):
            inwards = 1e-6 * ((at - origin) * sign < 0)  # of two as near, the outer
            free.append(CandidatePlace(abs(at - origin) + inwards, _rounded(project, Position(stretch.track, at)), run))
        if need.shared_within is not None:
            for item in project.objects.remaining.on(
                stretch.track, cls, stretch.start - SAME_PLACE, stretch.end + SAME_PLACE
            ):
                detour = abs(item.position.distance - origin) - need.shared_within
                shared += [] if item.pinned else [CandidatePlace(detour, item.position, run, item)]
    ordered = sorted(shared + free, key=lambda place: round(place.detour, 7))
    return list({(place.position, place.item): place for place in ordered}.values())


def _nominal_on_each(need: Need, runs: tuple[Direction, ...]) -> list[tuple[float, int]]:
    """The distance that the nominal place would have on each stretch's track, were that to run on to it."""
    if not need.runs:
        own = need.nominal
        return [(own.distance if stretch.track == own.track else stretch.start, 1) for stretch in need.allowed]
    entries, before, nominal = [], 0.0, 0.0
    for stretch, run in zip(need.allowed, runs, strict=True):
        entry = stretch.start if run is Direction.UP else stretch.end
        entries.append((entry, before, run.sign))
        if stretch.holds(need.nominal):
            nominal = before + abs(need.nominal.distance - entry)
        before += stretch.end - stretch.start
    return [(entry + sign * (nominal - along), sign) for entry, along, sign in entries]


def _with_partners(
    project: Project, network: Network, item: TrackObject, outwards: Direction, partner: Partner
) -> Iterator[tuple[TrackObject, ...]]:
    cls, paths = type(item), network.walk(item.position, outwards, partner.shared_within)
    nearest = set()
    for path in paths:
        met = [
            (leg.along(other.position.distance), other)
            for leg in path.legs
            for other in project.objects.remaining.on(leg.track.name, cls, leg.stretch.start, leg.stretch.end)
            if other.id != item.id
        ]
        nearest.add(min(met, key=lambda each: each[0])[1] if met else None)
    if len(nearest) == 1 and (other := nearest.pop()) and not other.pinned:
        yield item, _shared(other, partner.values)
    items = [item]
    for path in network.walk(item.position, outwards, partner.gap):
        items.append(_new(project, network, cls, _rounded(project, path.end), partner.values, None))
        project = edits.put(project, items[-1])
    yield tuple(items)


def _rounded(project: Project, position: Position) -> Position:
    length = project.tracks[position.track].length
    return Position(position.track, min(max(round(position.distance, 3), 0.0), length))


def _new(
    project: Project,
    network: Network,
    cls: type[TrackObject],
    position: Position,
    values: Values,
    faces: Direction | None,
) -> TrackObject:
    fields: dict[str, Any] = dict(values) | ({"direction": faces} if faces else {})
    item = edits.new_object(project, cls.kind, position, name=cls.kind.prefix, **fields)
    if mounter := book_named(project.rules).mounter:
        item = mounter(item, project, network)
    return named_by_book(project, network, item)


def _shared(item: TrackObject, values: Values) -> TrackObject:
    """Return an existing object with the values of one more need. Text is added to what it holds already."""
    fields: dict[str, Any] = {
        name: f"{item.value(name) or ''} {value}".strip() if isinstance(value, str) else value for name, value in values
    }
    return replace(item, **fields)
