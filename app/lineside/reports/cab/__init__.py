"""The driver's view, drawn without a screen."""

from lineside.model.project import Project
from lineside.reports.cab.picture import Cab
from lineside.reports.cab.world import CabWorld
from lineside.rules.common.sight.sighting_study import ApproachStudy


def cab_of(project: Project, approach: ApproachStudy) -> Cab:
    """Return a `Cab` for an approach. It builds the world once, so keep it to draw several pictures."""
    return Cab(CabWorld(project, approach.sighting), approach.view)
