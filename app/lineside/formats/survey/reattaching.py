"""Reads a project's terrain and clouds again, for tracks that have changed."""

from lineside.formats.point_cloud import clouds
from lineside.formats.raster import terrain
from lineside.formats.survey.import_context import Reading
from lineside.formats.survey.opening import Loaded
from lineside.model.project import Project


def reattached(project: Project) -> Loaded:
    reading = Reading(project.crs, project.crs)
    return Loaded(clouds.attached(terrain.attached(project, reading), reading), tuple(reading.remarks))
