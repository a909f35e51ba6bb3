"""The driver's view, drawn without a screen."""

from PIL import Image

from lineside.model.project import Project
from lineside.reports.cab.camera import Size
from lineside.reports.cab.picture import Cab
from lineside.reports.cab.world import CabWorld
from lineside.rules.common.sight.sighting_study import ApproachStudy


def cab_of(project: Project, approach: ApproachStudy) -> Cab:
    """Return a `Cab` for an approach. It builds the world once, so keep it to draw several pictures."""
    return Cab(CabWorld(project, approach.sighting), approach.view)


def cab_picture(project: Project, approach: ApproachStudy, distance: float, size: Size) -> Image.Image:
    """Return a picture of what the driver sees from `distance` metres before the board."""
    return cab_of(project, approach).picture(distance, size)
