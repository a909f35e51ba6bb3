"""Carries the old tracks' mileage, levels, speeds, cant and roles over to a new survey that lacks them.

All of it keeps its place on the ground.
"""

from collections import defaultdict
from dataclasses import replace

from lineside.design.resurvey.track_matches import Successor, TrackMatches
from lineside.errors import InputError
from lineside.geometry.profile import Profile
from lineside.language import phrase, tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import Direction, Stretch
from lineside.model.track import CantPoint, SpeedRange, Track, merged_directions, sorted_speeds
from lineside.progress import checkpoint

_CARRIED = {
    "scale": phrase("The new survey has no mileage for these tracks, so the old is carried over: {names}."),
    "profile": phrase("The new survey has no levels for these tracks, so the old are carried over: {names}."),
    "speeds": phrase("The new survey has no speeds for these tracks, so the old are carried over: {names}."),
    "cant": phrase("The new survey has no cant for these tracks, so the old is carried over: {names}."),
    "role": phrase("These tracks keep their role and position: {names}."),
    "unfit": phrase("Not all the old mileage, levels or cant fit these tracks. Check them: {names}."),
}


def carry_track_data(matches: TrackMatches) -> tuple[dict[str, Track], list[str]]:
    """The new tracks with what they lacked, and sentences that say so."""
    predecessors: dict[str, list[tuple[Track, Successor]]] = defaultdict(list)
    for name, successors in matches.successors.items():
        for successor in successors:
            if matches.stretches(Stretch(name, 0.0, matches.old[name].length), successor.track):
                predecessors[successor.track].append((matches.old[name], successor))
    tracks, carried_over = dict(matches.new), defaultdict(list)
    labelled = any(track.has_mileage for track in tracks.values())
    cast = any(map(_has_role, tracks.values()))
    for name, olds in predecessors.items():
        checkpoint()
        track = tracks[name]
        was, successor = max(olds, key=lambda pair: (pair[0].name == name, pair[0].length))
        unfit = any(
            (old.profile and not track.profile) or (old.cant and not track.cant) for old, _ in olds if old is not was
        )
        if not labelled and was.has_mileage and not successor.turned:
            track = replace(track, scale=_scale(matches, was, successor))
            carried_over["scale"].append(name)
        elif was.scale.breaks and not track.scale.breaks:
            unfit = True
        if was.profile and not track.profile:
            try:
                track = replace(track, profile=_profile(matches, was, was.profile, successor))
                carried_over["profile"].append(name)
            except InputError:
                unfit = True
        if not track.speeds and (speeds := _speeds(matches, olds)):
            track = replace(track, speeds=speeds)
            carried_over["speeds"].append(name)
        if was.cant and not track.cant:
            sign = -1 if successor.turned else 1
            cant = [
                CantPoint(matches.along(was.name, at, successor)[0], sign * value) for at, value in was.cant[::sign]
            ]
            pivot = was.cant_pivot if sign > 0 else was.cant_pivot.reversed()
            track = replace(track, cant=tuple(sorted(cant, key=lambda point: point.distance)), cant_pivot=pivot)
            carried_over["cant"].append(name)
        if not cast and _has_role(was):
            position = was.position.reversed() if successor.turned and was.position else was.position
            track = replace(track, role=was.role, position=position)
            carried_over["role"].append(name)
        if unfit:
            carried_over["unfit"].append(name)
        tracks[name] = track
    return tracks, [
        tr(text, names=", ".join(carried_over[part])) for part, text in _CARRIED.items() if carried_over[part]
    ]


def _has_role(track: Track) -> bool:
    return bool(track.role or track.position)


def _scale(matches: TrackMatches, was: Track, successor: Successor) -> MileageScale:
    length = matches.new[successor.track].length
    runs = [
        MileageBreak(matches.along(was.name, run.start, successor)[0], Mileage(run.first)) for run in was.scale.runs
    ]
    first = next((run for run in reversed(runs) if run.distance <= 0), runs[0])
    breaks = tuple(run for run in runs[1:] if 0 < run.distance < length)
    return MileageScale(length, Mileage(first.ahead.metres - first.distance), breaks)


def _profile(matches: TrackMatches, was: Track, profile: Profile, successor: Successor) -> Profile:
    points = [
        point._replace(distance=matches.along(was.name, point.distance, successor)[0]) for point in profile.points
    ]
    if successor.turned:
        points = [point._replace(before=point.after, after=point.before) for point in reversed(points)]
    return Profile.from_points(points, absolute=profile.absolute)


def _speeds(matches: TrackMatches, olds: list[tuple[Track, Successor]]) -> tuple[SpeedRange, ...]:
    """Return the old tracks' speeds on a new track. Where they overlap, the speed that starts first is kept."""
    one_way = any(was.has_one_way_speeds for was, _ in olds)
    found: list[SpeedRange] = []
    for way in Direction if one_way else [Direction.UP]:
        reached = 0.0
        for speed in sorted_speeds(
            old._replace(start=part.start, end=part.end, direction=way if one_way else None)
            for was, successor in olds
            for old in was.speeds_for(way.opposite if successor.turned else way)
            for part in matches.stretches(Stretch(was.name, old.start, old.end), successor.track)
        ):
            if speed.end > reached:
                found.append(speed._replace(start=max(speed.start, reached)))
                reached = speed.end
    return merged_directions(found)
