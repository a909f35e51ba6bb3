"""Gives a track the mileage of a reference track, carried across by the perpendicular."""

from dataclasses import replace

import numpy as np

from lineside.errors import InputError
from lineside.formats.survey.datasets.centre_lines import turned_round
from lineside.formats.survey.import_context import ImportContext
from lineside.geometry.line import Foot
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import Position
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track

REACH = 200.0


def with_reference_mileage(track: Track, reference: Track, file: str, context: ImportContext) -> Track:
    """Return the track with the mileage of a reference track.

    The labels agree where the two first run side by side, at each whole kilometre and at the reference's breaks.
    """
    pairs = _abreast(track, reference)
    if len(pairs) > 1 and pairs[-1][1] < pairs[0][1] and (other_way := turned_round(track, file, context)):
        track, pairs = other_way, _abreast(other_way, reference)
    if len(pairs) < 2 or (np.diff([there for _, there in pairs]) < 0).any():
        message = tr(
            "track {track} does not run beside track {other} in the same direction. Give it its own mileage.",
            track=track.name,
            other=reference.name,
        )
        raise InputError(message)
    here, there = pairs[0]
    found = [MileageBreak(0.0, Mileage(reference.scale.label(there).metres - here))]
    marks = [*reference.scale.ticks(1000.0), *reference.scale.breaks]
    for distance in sorted({distance for distance, _ in marks if there < distance <= pairs[-1][1]}):
        # The perpendicular is the reference's, so the crossing is found by its feet.
        at = float(np.interp(distance, [b for _, b in pairs], [a for a, _ in pairs]))
        for _ in range(3):
            at = min(max(at + distance - reference.line.project(*track.line.point(at)).distance, 0.0), track.length)
        label = reference.scale.label(distance).metres
        if at > found[-1].distance and abs(label - found[-1].ahead.metres - at + found[-1].distance) > MILLIMETRE:
            found.append(MileageBreak(at, Mileage(label)))
    scale = MileageScale(track.length, found[0].ahead, tuple(found[1:]))
    worst, place = max((abs(scale.label(a).metres - reference.scale.label(b).metres), a) for a, b in pairs)
    message = tr(
        "track {track} takes its mileage from track {other}. Between kilometres they differ by up to {gap:.2f} m.",
        track=track.name,
        other=reference.name,
        gap=worst,
    )
    context.note(file, message, Position(track.name, place))
    context.without_mileage.discard(track.name)
    return replace(track, scale=scale)


def _abreast(track: Track, reference: Track) -> list[tuple[float, float]]:
    """Distances along the track, each with that of its foot on the reference."""
    distances = np.linspace(0, track.length, min(int(track.length / 20), 2000) + 2).tolist()
    feet = [(distance, reference.line.project(*track.line.point(distance))) for distance in distances]
    return [(distance, foot.distance) for distance, foot in feet if _is_square(foot)]


def _is_square(foot: Foot) -> bool:
    return foot.gap <= REACH and foot.gap**2 - foot.offset**2 <= 0.01**2
