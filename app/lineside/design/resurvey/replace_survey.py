"""Puts a project on a new survey, and gives an account of all that changed."""

from dataclasses import replace
from typing import NamedTuple

from lineside.design.resurvey.carry_objects import CarriedObject, Keep, carry_dispensation, carry_object
from lineside.design.resurvey.carry_obstacles import carry_obstacles
from lineside.design.resurvey.carry_track_data import carry_track_data
from lineside.design.resurvey.crs_conversion import survey_in_crs
from lineside.design.resurvey.outdated_records import with_outdated_records
from lineside.design.resurvey.track_matches import REACH, TrackMatches
from lineside.design.revisions.object_changes import STILL
from lineside.errors import InputError
from lineside.geometry.crs import crs_name, crs_title
from lineside.language import tr
from lineside.model.joins import JoinCorrection
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Position, Stretch
from lineside.model.project import Project
from lineside.progress import checkpoint


class Resurvey(NamedTuple):
    """A project on a new survey, with what moved, what was lost, and notes for the user."""

    before: Project
    project: Project  # without what is lost
    moved: list[CarriedObject]
    lost: list[TrackObject]
    losses: list[str]  # all else that has no place any more
    notes: list[str]
    outdated: list[Board]  # their measurements or decisions no longer hold

    @property
    def loses(self) -> bool:
        """Whether anything is lost. If so, `project` may be taken only on the user's word."""
        return bool(self.lost or self.losses)


def resurveyed(old: Project, survey: Project, keep: Keep) -> Resurvey:
    notes: list[str] = []
    losses: list[str] = []
    if old.crs and survey.crs and crs_name(old.crs) != crs_name(survey.crs):
        notes.append(
            tr("The new survey is converted from {old} to {new}.", old=crs_title(survey.crs), new=crs_title(old.crs))
        )
        survey = survey_in_crs(survey, old.crs)
    matches = TrackMatches(old.tracks, survey.tracks)
    if old.tracks and not any(matches.successors.values()):
        raise InputError(tr("no track of the new survey has the name or the place of an old one. Check its CRS."))
    matches.new, carried = carry_track_data(matches)
    notes += _about_tracks(matches) + carried
    results, lost = {}, []
    for done, item in enumerate(old.objects):
        checkpoint(done, len(old.objects))
        if result := carry_object(item, matches, keep):
            results[item.id] = result
        else:
            lost.append(item)
    objects = old.objects.changed(
        [carried_object.item for carried_object in results.values()], [item.id for item in lost]
    )
    if len(survey.objects):
        known = {(item.kind.name, item.name) for item in old.objects}
        fresh = [item for item in survey.objects if (item.kind.name, item.name) not in known]
        objects = objects.changed(replace(item, id=objects.next_id + n) for n, item in enumerate(fresh))
        notes.append(
            tr(
                "Objects added from the new survey: {count}. Those that the project has are not read again.",
                count=len(fresh),
            )
        )
    if survey.dispensations:
        notes.append(tr("The new survey's dispensations are not read. Load them afterwards."))
    local = []
    for setting in old.local_settings:
        parts = matches.stretches(setting.stretch)
        local += [replace(setting, stretch=part) for part in parts]
        if not parts:
            losses.append(
                tr(
                    "The local setting {name} on track {track} has no place.",
                    name=setting.name,
                    track=setting.stretch.track,
                )
            )
    works = [matches.stretches(stretch) for stretch in old.works]
    if not all(works):
        losses.append(tr("Part of the limit of works has no place, so the project now answers for all tracks."))
    corrections = []
    for join in old.join_corrections:
        if found := _corrections(join, matches):
            corrections += found
        else:
            losses.append(
                tr("The corrected join of tracks {one} and {other} has no place.", one=join.end.track, other=join.other)
            )
    project = replace(
        old,
        crs=old.crs or survey.crs,
        tracks=matches.new,
        objects=objects,
        local_settings=tuple(local),
        works=tuple(part for parts in works for part in parts) if all(works) else (),
        join_corrections=tuple(corrections),
        dispensations=tuple(
            carry_dispensation(
                dispensation, old.objects[dispensation.object_id], results[dispensation.object_id], matches
            )
            if dispensation.object_id in results
            else dispensation  # it is for a part of the network, and holds only while that keeps its name and place
            for dispensation in old.dispensations
            if dispensation.object_id in results or dispensation.object_id < 0
        ),
        photos=tuple(photo for photo in old.photos if photo.object_id in results or photo.obstacle_key),
        sources=tuple(dict.fromkeys([*old.sources, *survey.sources])),
    )
    moved = [
        carried_object
        for identity, carried_object in results.items()
        if not carried_object.undisturbed
        or abs(carried_object.mileage) > STILL
        or carried_object.item.position.track != old.objects[identity].position.track
    ]
    project, outdated = with_outdated_records(old, _surroundings(project, survey, matches, notes))
    return Resurvey(old, project, moved, lost, losses, notes, outdated)


def _about_tracks(matches: TrackMatches) -> list[str]:
    notes = []
    for name, successors in matches.successors.items():
        if not successors:
            notes.append(tr("Track {track} is removed.", track=name))
        elif [successor.track for successor in successors] != [name]:
            notes.append(
                tr(
                    "Track {old} is now named {new}.",
                    old=name,
                    new=", ".join(successor.track for successor in successors),
                )
            )
        notes += [
            tr("Track {track} is drawn the other way round.", track=successor.track)
            for successor in successors
            if successor.turned
        ]
    taken = {successor.track for successors in matches.successors.values() for successor in successors}
    return notes + [tr("Track {track} is new.", track=name) for name in matches.new if name not in taken]


def _corrections(join: JoinCorrection, matches: TrackMatches) -> list[JoinCorrection]:
    found = []
    for successor in matches.successors.get(join.end.track, ()):
        at, aside = matches.along(join.end.track, join.end.distance, successor)
        for end in 0.0, matches.new[successor.track].length:
            if max(aside, abs(at - end)) <= REACH:
                others = (other.track for other in matches.successors.get(join.other, ()))
                found += [JoinCorrection(Position(successor.track, end), other, join.joined) for other in others]
    return found


def _surroundings(project: Project, survey: Project, matches: TrackMatches, notes: list[str]) -> Project:
    obstacles, surveyed = project.obstacles, project.surveyed
    if survey.obstacles:
        obstacles, surveyed = carry_obstacles(project, survey.obstacles, notes), survey.surveyed
    elif _replaces_ground(project, survey):
        surveyed = survey.surveyed
    elif surveyed is not None:
        # The old word that all was surveyed says nothing of track that is new.
        stretches = _whole(matches, old=True) if surveyed == "all" else surveyed
        parts = tuple(part for stretch in stretches for part in matches.stretches(stretch))
        if surveyed != "all" or not set(parts) >= set(_whole(matches, old=False)):
            surveyed = parts
            notes.append(tr("Obstacles count as surveyed only where they were before."))
    if project.surveyed and not surveyed:
        notes.append(tr("The new survey does not state where obstacles were surveyed. State it again."))
    for had, has, text in (
        (project.obstacles, survey.obstacles, tr("The new survey has no obstacles, so the old are carried over.")),
        (project.terrain, survey.terrain, tr("The new survey has no terrain, so the old is carried over.")),
        (project.clouds, survey.clouds, tr("The new survey has no point cloud, so the old is carried over.")),
    ):
        if had and not has:
            notes.append(text)
    terrain, clouds = survey.terrain or project.terrain, survey.clouds or project.clouds
    renewed = {"tracks", "mileage", "gradients", "speeds", "cant"}
    renewed |= {
        stem
        for stem, has in (("obstacles", survey.obstacles), ("terrain", survey.terrain), ("cloud", survey.clouds))
        if has
    }
    unread = tuple(dict.fromkeys([*(each for each in project.unread if each.holds not in renewed), *survey.unread]))
    return replace(project, obstacles=obstacles, surveyed=surveyed, terrain=terrain, clouds=clouds, unread=unread)


def _replaces_ground(project: Project, survey: Project) -> bool:
    """Whether the new survey takes away a terrain tile or a cloud, on which the old word of coverage may rest."""
    return any(
        has and not {each.file.sha256 for each in had} <= {each.file.sha256 for each in has}
        for had, has in ((project.terrain, survey.terrain), (project.clouds, survey.clouds))
    )


def _whole(matches: TrackMatches, *, old: bool) -> tuple[Stretch, ...]:
    return tuple(Stretch(name, 0.0, track.length) for name, track in (matches.old if old else matches.new).items())
