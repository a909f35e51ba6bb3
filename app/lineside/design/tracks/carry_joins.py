"""Keeps the joins between tracks as they were, when the tracks are cut and put together in another way."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from lineside.design.tracks.parts import Relocation
from lineside.model.joins import JoinCorrection, StatedJoin
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.network.joins import ADDED_GAP, Join, Link
from lineside.network.network import Network


def with_joins(before: Project, after: Project, moves: Relocation) -> Project:
    """Return `after` with the ways that trains could take `before`, and no others."""
    old = Network.of(before)
    after = replace(
        after,
        stated_joins=tuple(dict.fromkeys(_stated(before, moves))),
        join_corrections=tuple(dict.fromkeys(_corrections(before, old.joins, moves))),
    )
    seams = [Link(cut, Direction.UP, cut, Direction.UP) for cut in moves.cuts]
    links = [*(join.link for join in old.joins if join.joined), *seams]
    wanted = [new for link in links if (new := _moved(link, moves))]
    doubtful = [new for join in old.undecided if (new := _moved(join.link, moves))]
    found = Network.of(after).joins
    stated, corrections = list(after.stated_joins), list(after.join_corrections)
    for link in _lacking(wanted, [join.link for join in found if join.joined]):
        # A stated join from a track's end would switch off what the geometry says of that end.
        inner = [way for way in (link, link.reversed()) if not _is_end(after, way.source)]
        if inner or not (after.has_geometry(link.source.track) and after.has_geometry(link.target.track)):
            way = (inner or [link])[0]
            stated.append(StatedJoin(way.source, way.leaving, way.target.track, way.target.distance, way.entering))
        else:
            corrections.append(JoinCorrection(link.source, link.target.track, True))
    if moves.keeps_all:  # an end that a deletion has left open may well be in doubt
        for link in _lacking([join.link for join in found if join.joined is not False], wanted + doubtful):
            corrections.append(JoinCorrection(link.source, link.target.track, False))
    return replace(after, stated_joins=tuple(stated), join_corrections=tuple(corrections))


def _is_end(project: Project, place: Position) -> bool:
    return place.distance in (0.0, project.tracks[place.track].length)


def _moved(link: Link, moves: Relocation) -> Link | None:
    """Return a link on the new tracks. None if a track of it is deleted, or it is now a seam inside one track."""
    source = moves.passage(link.source, link.leaving, arriving=True)
    target = moves.passage(link.target, link.entering, arriving=False)
    if not source or not target or (source[1] is target[1] and _near(source[0], target[0])):
        return None
    return Link(*source, *target)


def _near(one: Position, other: Position) -> bool:
    return one.track == other.track and abs(one.distance - other.distance) <= ADDED_GAP


def _lacking(links: Iterable[Link], among: Iterable[Link]) -> Iterator[Link]:
    """Yield each link that is not among some others, in either direction, once."""
    known: dict[tuple[str, Direction, str, Direction], list[Link]] = defaultdict(list)

    def alike(link: Link) -> list[Link]:
        return known[link.source.track, link.leaving, link.target.track, link.entering]

    for link in among:
        alike(link).append(link)
    for link in links:
        ways = link, link.reversed()
        if not any(_near(a.source, b.source) and _near(a.target, b.target) for a in ways for b in alike(a)):
            alike(link).append(link)
            yield link


def _stated(before: Project, moves: Relocation) -> Iterator[StatedJoin]:
    for join in before.stated_joins:
        link = Link(join.end, join.leaving, Position(join.other, join.at), join.entering)
        if new := _moved(link, moves):
            yield StatedJoin(new.source, new.leaving, new.target.track, new.target.distance, new.entering)
        elif (end := moves.passage(join.end, join.leaving, arriving=True)) and not moves.part_at(link.target):
            yield StatedJoin(*end)


def _corrections(before: Project, joins: list[Join], moves: Relocation) -> Iterator[JoinCorrection]:
    for correction in before.join_corrections:
        if not {correction.end.track, correction.other} & moves.replaced:
            yield correction
            continue
        for link in (join.link for join in joins if join.is_about(correction)):
            if new := _moved(link if link.source == correction.end else link.reversed(), moves):
                yield JoinCorrection(new.source, new.target.track, correction.joined)
        if not any(join.is_about(correction) for join in joins) and (each := moves.part_at(correction.end)):
            end = Position(each.track, each.along(correction.end.distance))
            yield from (JoinCorrection(end, other, correction.joined) for other in moves.tracks_of(correction.other))
