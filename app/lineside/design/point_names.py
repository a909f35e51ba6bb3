"""Names for the points and track sections that have none, after the nearest station."""

from lineside.design.object_names import named_by_book, renumbered
from lineside.model import edits
from lineside.model.kinds import TrackObject
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.common.sections import all_sections, label_place
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.points import points_of
from lineside.rules.site import Site


def missing_points(project: Project, network: Network) -> list[TrackObject]:
    """Return a new, named points object for each turnout that has none."""
    site = Site(Snapshot.without_sight(project, network))
    turnouts = sorted(site.turnouts.every, key=lambda each: (each.toe.track, each.toe.distance))
    toes: list[Position] = []
    for turnout in turnouts:
        if not points_of(turnout, site) and not any(other.toe in toes for other in site.turnouts.sharing(turnout)):
            toes.append(turnout.toe)
    return _named(project, network, Points, toes)


def missing_sections(project: Project, network: Network) -> list[TrackObject]:
    """Return a new, named label for each track section that has none and lies wholly within the data."""
    site = Site(Snapshot.without_sight(project, network))
    places = [
        label_place(section, site) for section in all_sections(site) if not section.labels and not section.leaves_data
    ]
    return _named(project, network, TrackSection, places)


def _named(project: Project, network: Network, cls: type[TrackObject], places: list[Position]) -> list[TrackObject]:
    """Return a new, named object at each place.

    Without a station's short name, each gets a stand-in.
    """
    made = []
    for place in places:
        made.append(named_by_book(project, network, edits.new_object(project, cls.kind, place)))
        project = edits.put(project, made[-1])
    project = renumbered(project, network, [item.id for item in made])
    return [project.objects[item.id] for item in made]
