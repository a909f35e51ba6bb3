"""Reads a project's terrain and clouds again, for tracks that have changed."""

from lineside.formats import clouds, terrain
from lineside.formats.opening import Loaded
from lineside.formats.reading import Reading
from lineside.model.project import Project


def reattached(project: Project) -> Loaded:
    reading = Reading(project.crs, project.crs)
    return Loaded(clouds.attached(terrain.attached(project, reading), reading), tuple(reading.remarks))
