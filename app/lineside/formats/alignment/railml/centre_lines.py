"""Makes centre lines of a railML file's coordinates, if they trace every track and agree with its lengths."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lineside.errors import InputError
from lineside.formats.alignment.railml.draft import SLACK, DraftTrack, RailmlDraft
from lineside.formats.alignment.railml.schematic_layout import line_with_distances
from lineside.formats.survey.import_context import ImportContext
from lineside.geometry import crs as systems
from lineside.geometry.arrays import Floats
from lineside.geometry.line import MeasuredLine
from lineside.language import tr

_SHORT_STEP = 60.0  # metres; over a longer one, a curve may hide in the difference that a map's scale makes
_SCALE = 1e-3  # by which lengths in a grid may differ from those on the ground
_STRAIGHT = 0.05  # metres that a track may bulge from a long chord


class CentreLines(NamedTuple):
    """The centre lines and levels of all the tracks of a railML file."""

    lines: dict[str, MeasuredLine]  # by draft track
    levels: dict[str, Floats]  # rows of distance and altitude, for the draft tracks that have them
    crs: str  # of the lines; empty if the file states none


def crs_code(text: str) -> str:
    """Return `EPSG:5110` for that text, the bare number, or its URN or address."""
    code = re.split(r"[:/]", text.strip().rstrip("/"))[-1]
    return f"EPSG:{code}" if code.isdecimal() else text.strip()


def from_coordinates(draft: RailmlDraft, context: ImportContext) -> CentreLines | None:
    """Return every track's centre line, or None. Drawing programs write their sheet's coordinates, with no CRS."""
    stated = context.choice.crs or "".join(draft.crs)
    rows = {key: _rows(draft_track) for key, draft_track in draft.tracks.items()}
    if (len(draft.crs) > 1 and not context.choice.crs) or not all(len(track_rows) for track_rows in rows.values()):
        return None
    if not (stated or context.given_crs or (draft.mapped and not draft.drawn_lengths)):
        return None
    points = np.concatenate([track_rows[:, 1:3] for track_rows in rows.values()])
    if found := _traced(draft, rows, stated):
        if not (crs := stated or context.default_crs):
            return found
        swapped = _has_northing_first(draft, points, crs, stated=bool(stated))
        return _traced(draft, {key: each[:, [0, 2, 1, 3]] for key, each in rows.items()}, stated) if swapped else found
    # With no CRS, railML 2 means latitude and longitude. Only the right order gives the right lengths.
    for axes in ([2, 1], [1, 2])[:: 1 if draft.crs_orders_axes else -1]:
        with suppress(InputError):
            source = systems.crs_name(stated or systems.LONGITUDE_LATITUDE)
            degrees = {key: each[:, axes] for key, each in rows.items()}
            if systems.is_metric(source) or not all(map(systems.could_be_degrees, degrees.values())):
                continue
            grid = context.default_crs or systems.grid_for(*next(iter(degrees.values()))[0])
            moved = {
                key: np.column_stack([each[:, 0], systems.converted(degrees[key], source, grid), each[:, 3]])
                for key, each in rows.items()
            }
            if found := _traced(draft, moved, grid):
                return found._replace(levels={})  # they may be heights above the ellipsoid
    return None


def _has_northing_first(draft: RailmlDraft, points: Floats, crs: str, *, stated: bool) -> bool:
    """Return whether the first coordinate is the northing: as railML says, unless only the other order can be true."""
    crs = systems.crs_name(crs)
    expected = stated and draft.crs_orders_axes and systems.has_northing_first(crs)
    if not systems.fits_only_swapped(points[:, ::-1] if expected else points, crs):
        return expected
    if stated:
        message = tr("its coordinates lie in the area of {crs} only with their axes swapped, and are read so.", crs=crs)
        draft.warn(message)
    return not expected


def _rows(draft_track: DraftTrack) -> Floats:
    """Return a draft track's points in order, one to a distance; none unless they reach both its ends."""
    rows: Floats = np.array(sorted(draft_track.points, key=lambda point: point[0])).reshape(-1, 4)
    if (
        len(rows) < 2
        or rows[0, 0] > SLACK
        or rows[-1, 0] < draft_track.length - SLACK
        or np.abs(rows[:, 1:3]).max() > 1e9
    ):
        return np.empty((0, 4))
    rows = np.compress(np.append(True, np.diff(rows[:, 0]) > 1e-3), rows, axis=0)
    rows[0, 0], rows[-1, 0] = 0.0, draft_track.length
    return rows if len(rows) > 1 else np.empty((0, 4))


def _traced(draft: RailmlDraft, rows: dict[str, Floats], crs: str) -> CentreLines | None:
    found = CentreLines({}, {}, crs)
    for key, each in rows.items():
        if (distances := _distances(each)) is None:
            return None
        found.lines[key] = line_with_distances(distances, each[:, 1], each[:, 2])
        if np.isfinite(each[:, 3]).all() and each[:, 3].all():  # a height of 0 means none
            found.levels[key] = np.column_stack([distances, each[:, 3]])
            found.levels[key][-1, 0] = found.lines[key].length
    return found


def _distances(rows: Floats) -> Floats | None:
    """Return each point's distance along the track; None if the coordinates disagree with the stated distances."""
    stated, chords = rows[:, 0], np.diff(rows[:, 1] + 1j * rows[:, 2])
    step, lengths = np.diff(stated), np.abs(chords)
    miss, short = np.abs(lengths - step), step <= _SHORT_STEP
    if (miss <= 0.003 + np.where(short, _SCALE * step, 0)).all():
        return stated
    # Where the distances are rounded, the coordinates give the true ones.
    unit = next((unit for unit in (1.0, 0.1, 0.01) if np.allclose(stated / unit, np.round(stated / unit), 0, 1e-4)), 0)
    if not unit or lengths.min() < 1e-3:
        return None
    turns = np.abs(np.angle(chords[1:] / chords[:-1]))
    bulge = step * np.maximum(np.append(turns, 0), np.append(0, turns)) / 8 if len(turns) else np.inf
    along = np.append(0, lengths.cumsum())
    if abs(along[-1] - stated[-1]) > unit / 2:
        along *= np.clip(stated[-1] / along[-1], 1 - _SCALE, 1 + _SCALE)
    sound = (short | (bulge <= _STRAIGHT) | (miss <= 0.003)).all() and np.abs(along - stated).max() <= unit
    return along if sound else None
