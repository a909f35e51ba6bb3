"""Whether a point cloud shows things that stand on the ground. If not, it may be a terrain model."""

import numpy as np

from lineside.geometry.arrays import Flags, Floats, Ints
from lineside.model.survey.cloud import GROUND, STANDING, STRAY, CloudPoints

_STEP_UP, _STEEP = 2.5, 1.5  # a point this far over another, and this steeply, is not on the same ground
_RAISED = 1.0  # over the ground beside it; what is lower proves nothing, whatever its class
_WIDEST = 20  # columns from a thing to the ground on each side of it
_SQUARES = 3  # of two columns by two; a post, a wire or a few points fill fewer
_EAST, _NORTH = 1 << 32, 1  # from a column's key to its neighbour's


def holds_more_than_ground(cloud: CloudPoints, class_is_used: Flags) -> bool:
    """Whether something of a tree's or a shed's size is classed as standing, or drops sheer on all four sides."""
    from scipy.spatial import KDTree

    classes = [number for number in cloud.present if class_is_used[number] and number not in GROUND]
    sound = np.flatnonzero(cloud.spacing[cloud.first[:-1]] <= STRAY)
    if not classes or not len(sound):
        return False
    # A point of each column's lowest and highest cell will do.
    keys, starts = np.unique(cloud.cells[sound, :2].astype(np.int64) @ (_EAST, _NORTH), return_index=True)
    lowest, highest = cloud.first[sound[starts]], cloud.first[sound[np.append(starts[1:], len(sound)) - 1]]
    feet, tops = cloud.places(lowest), cloud.places(highest)
    counted = np.flatnonzero(np.isin(cloud.classes[highest], classes))
    apart, foot = KDTree(feet[:, :2]).query(tops[counted, :2], list(range(1, min(5, len(feet)) + 1)))
    rise = tops[counted, 2:] - feet[foot, 2]
    is_classed = np.isin(cloud.classes[highest[counted]], STANDING)
    if (rise[is_classed] > _RAISED).any() and _is_wide(keys[counted[is_classed]]):
        return True
    is_sheer = np.zeros(len(keys), bool)
    is_sheer[counted] = (rise > np.maximum(_STEP_UP, _STEEP * apart)).any(axis=1)
    for step in _EAST, -_EAST, _NORTH, -_NORTH:
        counted = _dropping(counted, step, keys, feet[:, 2], tops[:, 2], is_sheer)
    return _is_wide(keys[counted])


def _dropping(columns: Ints, step: int, keys: Ints, feet: Floats, tops: Floats, is_sheer: Flags) -> Ints:
    """Return the columns from which the scan, followed one way, first comes down by a sheer drop."""
    found, last = [], columns
    for _ in range(_WIDEST):
        wanted = keys[last] + step
        ahead = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        is_scanned = keys[ahead] == wanted
        is_down = feet[ahead] < tops[columns] - _STEP_UP
        found.append(columns[is_scanned & is_down & (is_sheer[last] | is_sheer[ahead])])
        columns, last = columns[is_scanned & ~is_down], ahead[is_scanned & ~is_down]
    return np.sort(np.concatenate(found))


def _is_wide(keys: Ints) -> bool:
    filled = np.isin(keys + _EAST, keys) & np.isin(keys + _NORTH, keys) & np.isin(keys + _EAST + _NORTH, keys)
    return bool(np.count_nonzero(filled) >= _SQUARES)
