"""The names that new objects get. ORF asks only that a stop marker's is its own, so the pattern is ours."""

import math
from collections.abc import Iterator
from string import ascii_lowercase

from lineside.model.kinds import MarkerBoard, Station, TrackObject
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.fjernbane import BOOK
from lineside.rules.hooks.naming import NamingData

BOOK.naming = NamingData(".+")


@BOOK.names
def names_for(item: TrackObject, project: Project, _network: Network) -> Iterator[str]:
    """A stop marker takes the nearest station's short name, and an odd number if it faces rising mileage."""
    if isinstance(item, MarkerBoard):
        here = project.place(item)

        def away(station: Station) -> float:
            line = project.tracks[station.position.track].line
            return min(math.dist(here, line.point(at)) for at in (*station.span, sum(station.span) / 2))

        if named := [station for station in project.objects.remaining.every(Station) if station.short_name]:
            short = min(named, key=away).short_name
            yield from (f"{short}-{number:02d}" for number in range(1 + (item.direction is Direction.DOWN), 1000, 2))
    elif served := item.value("serves"):
        yield from (f"{item.kind.prefix}{served}{end}" for end in ("", *ascii_lowercase))
