"""Names for the points and track sections that have none, after the nearest station."""

import math
from itertools import count

from lineside.model import edits
from lineside.model.kinds import Station, TrackObject
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import TrackPosition, TrackRole
from lineside.network.network import Network
from lineside.rules.points import points_of
from lineside.rules.sections import all_sections
from lineside.rules.site import Site, Snapshot


def missing_points(project: Project, network: Network) -> list[TrackObject]:
    site = Site(Snapshot.of(project, network=network))
    turnouts = sorted(site.turnouts.every, key=lambda each: (each.toe.track, each.toe.distance))
    toes: list[Position] = []
    for turnout in turnouts:
        if not points_of(turnout, site) and not any(each.toe in toes for each in site.turnouts.sharing(turnout)):
            toes.append(turnout.toe)
    return _named(project, Points, toes)


def missing_sections(project: Project, network: Network) -> list[TrackObject]:
    sections = all_sections(Site(Snapshot.of(project, network=network)))
    places = []
    for section in sections:
        if not section.labels and not section.leaves_data:
            part = max(
                section.stretches,
                key=lambda each: (project.tracks[each.track].role is TrackRole.MAIN, each.end - each.start),
            )
            places.append(Position(part.track, (part.start + part.end) / 2))
    return _named(project, TrackSection, places)


def _named(project: Project, cls: type[TrackObject], places: list[Position]) -> list[TrackObject]:
    """Without a station's short name, a name has only its number, and the naming rule asks for the rest."""
    stations = [station for station in project.objects.every(Station) if station.short_name]
    made = []
    for place in places:
        track = project.tracks[place.track]
        here = track.line.point(place.distance)
        nearest = min(stations, key=lambda each: math.dist(project.place(each), here), default=None)
        short = nearest.short_name if nearest else ""
        sided = cls is TrackSection and track.position is not TrackPosition.SINGLE
        numbers = count(2 if track.position is TrackPosition.LEFT else 1, 2) if sided else count(1)
        prefixes = ("P_", "DR_") if cls is Points else (cls.kind.prefix,)
        stems = (f"{short}{number:02d}" for number in numbers)
        stem = next(
            each
            for each in stems
            if not any(project.objects.named(p + each + s) for p in prefixes for s in ("", "a", "b"))
        )
        made.append(edits.new_object(project, cls.kind, place, name=cls.kind.prefix + stem))
        project = edits.put(project, made[-1])
    return made
