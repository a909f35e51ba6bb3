"""Carries over what was given along the old tracks and the new survey lacks. It all keeps to the ground."""

from collections import defaultdict
from dataclasses import replace

from lineside.design.resurvey.matching import Heir, Matching
from lineside.errors import InputError
from lineside.geometry.profile import Profile
from lineside.language import phrase, tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import Direction, Stretch
from lineside.model.track import CantPoint, SpeedRange, Track, TrackPosition, merged_directions, sorted_speeds
from lineside.progress import checkpoint

_CARRIED = {
    "scale": phrase("The new survey has no mileage for these tracks, so the old is carried over: {names}."),
    "profile": phrase("The new survey has no levels for these tracks, so the old are carried over: {names}."),
    "speeds": phrase("The new survey has no speeds for these tracks, so the old are carried over: {names}."),
    "cant": phrase("The new survey has no cant for these tracks, so the old is carried over: {names}."),
    "role": phrase("These tracks keep their role and position: {names}."),
    "unfit": phrase("Not all the old mileage, levels or cant fit these tracks. Check them: {names}."),
}
_OTHER_SIDE = {TrackPosition.LEFT: TrackPosition.RIGHT, TrackPosition.RIGHT: TrackPosition.LEFT}


def completed(matching: Matching) -> tuple[dict[str, Track], list[str]]:
    """The new tracks with what they lacked, and sentences that say so."""
    forebears: dict[str, list[tuple[Track, Heir]]] = defaultdict(list)
    for name, heirs in matching.heirs.items():
        for heir in heirs:
            if matching.stretches(Stretch(name, 0.0, matching.old[name].length), heir.track):
                forebears[heir.track].append((matching.old[name], heir))
    tracks, told = dict(matching.new), defaultdict(list)
    labelled = any(map(_is_labelled, tracks.values()))
    cast = any(map(_is_cast, tracks.values()))
    for name, olds in forebears.items():
        checkpoint()
        track = tracks[name]
        was, heir = max(olds, key=lambda pair: (pair[0].name == name, pair[0].length))
        unfit = any(
            (old.profile and not track.profile) or (old.cant and not track.cant) for old, _ in olds if old is not was
        )
        if not labelled and _is_labelled(was) and not heir.turned:
            track = replace(track, scale=_scale(matching, was, heir))
            told["scale"].append(name)
        elif was.scale.breaks and not track.scale.breaks:
            unfit = True
        if was.profile and not track.profile:
            try:
                track = replace(track, profile=_profile(matching, was, was.profile, heir))
                told["profile"].append(name)
            except InputError:
                unfit = True
        if not track.speeds and (speeds := _speeds(matching, olds)):
            track = replace(track, speeds=speeds)
            told["speeds"].append(name)
        if was.cant and not track.cant:
            sign = -1 if heir.turned else 1
            cant = [CantPoint(matching.along(was.name, at, heir)[0], sign * value) for at, value in was.cant[::sign]]
            pivot = was.cant_pivot if sign > 0 else was.cant_pivot.reversed()
            track = replace(track, cant=tuple(sorted(cant, key=lambda point: point.distance)), cant_pivot=pivot)
            told["cant"].append(name)
        if not cast and _is_cast(was):
            position = _OTHER_SIDE.get(was.position, was.position) if heir.turned and was.position else was.position
            track = replace(track, role=was.role, position=position)
            told["role"].append(name)
        if unfit:
            told["unfit"].append(name)
        tracks[name] = track
    return tracks, [tr(text, names=", ".join(told[part])) for part, text in _CARRIED.items() if told[part]]


def _is_labelled(track: Track) -> bool:
    return bool(track.scale.start.metres or track.scale.breaks)


def _is_cast(track: Track) -> bool:
    return bool(track.role or track.position)


def _scale(matching: Matching, was: Track, heir: Heir) -> MileageScale:
    length = matching.new[heir.track].length
    runs = [MileageBreak(matching.along(was.name, run.start, heir)[0], Mileage(run.first)) for run in was.scale.runs]
    first = next((run for run in reversed(runs) if run.distance <= 0), runs[0])
    breaks = tuple(run for run in runs[1:] if 0 < run.distance < length)
    return MileageScale(length, Mileage(first.ahead.metres - first.distance), breaks)


def _profile(matching: Matching, was: Track, profile: Profile, heir: Heir) -> Profile:
    points = [point._replace(distance=matching.along(was.name, point.distance, heir)[0]) for point in profile.points]
    if heir.turned:
        points = [point._replace(before=point.after, after=point.before) for point in reversed(points)]
    return Profile.from_points(points, absolute=profile.absolute)


def _speeds(matching: Matching, olds: list[tuple[Track, Heir]]) -> tuple[SpeedRange, ...]:
    """Where the old tracks overlap on a new one, the speed that starts first is kept."""
    one_way = any(was.has_one_way_speeds for was, _ in olds)
    found: list[SpeedRange] = []
    for way in Direction if one_way else [Direction.UP]:
        reached = 0.0
        for each in sorted_speeds(
            old._replace(start=part.start, end=part.end, direction=way if one_way else None)
            for was, heir in olds
            for old in was.speeds_for(way.opposite if heir.turned else way)
            for part in matching.stretches(Stretch(was.name, old.start, old.end), heir.track)
        ):
            if each.end > reached:
                found.append(each._replace(start=max(each.start, reached)))
                reached = each.end
    return merged_directions(found)
