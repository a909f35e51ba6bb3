"""Finds the cells of a terrain model that hold a mark for "no data" which the file does not declare."""

from collections.abc import Callable

import numpy as np

from lineside.geometry.arrays import Flags, Floats

_LOWEST, _HIGHEST = -50.0, 9000.0  # metres; no ground beside a railway lies beyond these
_NEVER_GROUND = (-99, -99.9, -99.99, -999, -999.9, -9999, -32767, -32768, 32767, 65535)  # as stored, in any unit
_LOW_MARKS = (0, -1, -9, -9.9, -9.99)  # these may be true altitudes too
_HIGH_MARKS = (255, 999, 999.9, 999.99, 9999)
_LOW_STEP, _HIGH_STEP = 1.0, 20.0  # metres between neighbours, at the edge of a void
_FLAT = 50  # cells; no true ground is exactly level over so many
_PIT_DROP, _PIT_STEEP = 3.5, 2.0  # higher than a quay, and steeper than a bank or a shore
_PIT_RIM = 4  # cells
_TRACK_BED = 1.2  # under the rails; level ground that is no lower may be the floor of a cutting


def voids(stored: Floats, metres: Floats) -> Flags:
    """Return which cells are voids, given their values in the file and as altitudes.

    Declared voids are NaN in `metres`. A mark that could be an altitude is a void if it ends in a cliff or, for a low
    one, if it covers a wide patch.
    """
    from scipy.ndimage import label, maximum_filter, minimum_filter

    found: Flags = ~((metres > _LOWEST) & (metres < _HIGHEST)) | _is_any(stored, _NEVER_GROUND)
    for marks, step, flat in (_LOW_MARKS, _LOW_STEP, _FLAT), (_HIGH_MARKS, _HIGH_STEP, stored.size):
        if (marked := _is_any(stored, marks) & ~found).any():
            highest = maximum_filter(np.where(found, -np.inf, metres), 3)
            lowest = minimum_filter(np.where(found, np.inf, metres), 3)
            cliff = marked & ((highest > metres + step) | (lowest < metres - step))
            patch, _ = label(marked, np.ones((3, 3)))
            is_void = np.bincount(patch.ravel()) > flat
            is_void[patch[cliff]] = True
            found |= marked & is_void[patch]
    return found


def pits(metres: Floats, cell: float, rail_level: Callable[[Floats], Floats]) -> Flags:
    """Return which cells are voids by their shape: a patch of one value, under the rails, with a mostly sheer rim.

    `cell` is a cell's width in metres. `rail_level` gives the nearest rails' altitude for rows of column and row.
    """
    from scipy.ndimage import label, maximum_filter

    found = np.zeros(metres.shape, bool)
    drop = maximum_filter(np.nan_to_num(metres, nan=-np.inf), 3) - metres
    is_sheer = drop > max(_PIT_DROP, _PIT_STEEP * cell)
    values, counts = np.unique(metres[is_sheer], return_counts=True)
    for value in values[counts >= _PIT_RIM]:
        is_level = metres == value
        patch, count = label(is_level)
        is_rim = is_level & maximum_filter(~is_level & ~np.isnan(metres), 3)
        rim, sheer = (np.bincount(patch[each], minlength=count + 1) for each in (is_rim, is_level & is_sheer))
        for number in np.flatnonzero((sheer >= _PIT_RIM) & (2 * sheer > rim)):
            edge = np.argwhere(is_sheer & (patch == number))[:, ::-1].astype(np.float64)
            if value < np.median(rail_level(edge)) - _TRACK_BED:
                found |= patch == number
    return found


def _is_any(stored: Floats, marks: tuple[float, ...]) -> Flags:
    with np.errstate(over="ignore"):
        return np.isin(stored.astype(np.float32), np.array(marks, np.float32))
