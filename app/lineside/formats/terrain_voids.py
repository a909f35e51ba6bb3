"""Finds the cells of a terrain model that hold a mark for "no data" which the file does not declare."""

import numpy as np

from lineside.geometry.arrays import Flags, Floats

_LOWEST, _HIGHEST = -50.0, 9000.0  # metres; no ground beside a railway lies beyond these
_NEVER_GROUND = (-99, -99.9, -99.99, -999, -999.9, -9999, -32767, -32768, 32767, 65535)  # as stored, in any unit
_LOW_MARKS = (0, -1, -9, -9.9, -9.99)  # these may be true altitudes too
_HIGH_MARKS = (255, 999, 999.9, 999.99, 9999)
_LOW_STEP, _HIGH_STEP = 1.0, 20.0  # metres between neighbours, at the edge of a void
_FLAT = 50  # cells; no true ground is exactly level over so many


def voids(stored: Floats, metres: Floats) -> Flags:
    """Which cells are voids, given their values in the file and as altitudes. Declared voids are NaN in `metres`.

    A mark that could be an altitude is a void if it ends in a cliff or, for a low one, if it covers a wide patch.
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


def _is_any(stored: Floats, marks: tuple[float, ...]) -> Flags:
    with np.errstate(over="ignore"):
        return np.isin(stored.astype(np.float32), np.array(marks, np.float32))
