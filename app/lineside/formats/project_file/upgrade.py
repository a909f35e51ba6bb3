"""Upgrades a project that was read from a file of an older format."""

from dataclasses import replace

from lineside.model.project import Project
from lineside.model.survey.obstacle import POINT_RADIUS
from lineside.model.track import Track, TrackPosition, TrackRole


def upgraded(project: Project, version: int) -> Project:
    """The project that was read from a file of that format version."""
    if version > 1:
        return project
    revisions = tuple(
        replace(revision, design=replace(revision.design, tracks=tuple(map(without_defaults, revision.design.tracks))))
        for revision in project.revisions
    )
    tracks = {name: without_defaults(track) for name, track in project.tracks.items()}
    # Format 1 stored the default for a radius that nobody had entered.
    obstacles = tuple(replace(item, radius=None) if item.radius == POINT_RADIUS else item for item in project.obstacles)
    return replace(project, tracks=tracks, obstacles=obstacles, revisions=revisions)


def without_defaults(track: Track) -> Track:
    """A track of format 1, which stored `main` and `single` for a role and a position that nobody had entered.

    Only a track that was called left or right is known to have been described, so only that one stays `main`.
    """
    if track.position is not TrackPosition.SINGLE:
        return track
    return replace(track, role=None if track.role is TrackRole.MAIN else track.role, position=None)
