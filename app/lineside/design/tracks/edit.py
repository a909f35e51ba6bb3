"""Renames, reverses, splits and deletes tracks."""

from collections.abc import Iterable

from lineside.design.tracks.parts import Part
from lineside.design.tracks.rearrange import free_track_name, rearranged
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.network.network import Network

SHORTEST = 1.0  # metres of track that a cut must leave on each side


def rename_track(project: Project, track: str, name: str) -> Project:
    whole = Part(track, 0.0, project.track(track).length)
    return project if name.strip() == track else rearranged(project, {name.strip(): [whole]})


def reverse_track(project: Project, track: str) -> Project:
    """Count a track's mileage from its other end, over the same range of labels."""
    return rearranged(project, {track: [Part(track, project.track(track).length, 0.0)]})


def split_track(project: Project, at: Position, name: str = "") -> Project:
    """Cut a track in two, at points if they lie within a metre. The part with the higher mileage gets `name`."""
    length, name = project.track(at.track).length, name.strip() or free_track_name(project, at.track)
    toes = [link.source.distance for link in Network.of(project).links if link.source.track == at.track]
    cut = min(toes, key=lambda toe: abs(toe - at.distance), default=at.distance)
    cut = cut if abs(cut - at.distance) <= SHORTEST else at.distance
    if not SHORTEST <= cut <= length - SHORTEST:
        raise InputError(tr("that is the end of track {track}. Pick a place further along it.", track=at.track))
    if name == at.track:
        raise InputError(tr("there is a track {name} already. Give another name.", name=name))
    return rearranged(project, {at.track: [Part(at.track, 0.0, cut)], name: [Part(at.track, cut, length)]})


def delete_tracks(project: Project, tracks: Iterable[str]) -> Project:
    """Take tracks out, with the objects on them."""
    names = {project.track(name).name for name in tracks}
    if names == project.tracks.keys():
        raise InputError(tr("a project needs a track. Keep at least one."))
    return rearranged(project, {}, names)
