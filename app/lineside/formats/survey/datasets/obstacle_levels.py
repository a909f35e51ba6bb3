"""Holds the tops and bases of obstacles against their heights, the rails and the terrain.

An obstacle that is sunk or afloat hides nothing, so a slip in its levels would give a pass.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from lineside.formats.survey.import_context import Area, ImportContext, area_of
from lineside.formats.tabular.vocabulary import STANDING_KINDS, folded
from lineside.geometry.arrays import Floats, grouped
from lineside.geometry.crs import converted
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.model.survey.terrain import BLOCK, TileCells

_REACH = 30.0  # from a track; farther out, the rails say nothing of the ground
_BANK = 1.5  # the run of an embankment's side for each metre of its height
_ROUGH = 1.5  # how far the ground may lie from the terrain, or from the rails beside them
_HIGHEST_BASE = 15.0  # of anything that spans a track. The geoid is 17 m or more from the ellipsoid.
_HIGHEST_FOOT = 4.0  # of a thing that stands on the ground, such as a canopy entered as a building
_LOWEST = 0.5  # a building, mast or tree is higher
_THINNEST = 0.02  # and anything is higher than this
_MOST_REMARKS = 20


class _Ground(NamedTuple):
    """The ground at an obstacle: its likeliest altitude, and the lowest and highest that it can have."""

    level: float
    low: float
    high: float
    spans_track: bool


def with_levels_checked(
    project: Project,
    obstacles: Sequence[Obstacle],
    file: str,
    context: ImportContext,
    spots: Sequence[float | None] = (),
    *,
    mend: bool = True,
) -> list[Obstacle]:
    """The obstacles, with the higher of a top and a height that disagree. Levels that cannot be right count as unread.

    `spots` has the altitude of each obstacle's surveyed point, if a column gives one. With `mend` off, none is changed.
    """
    found, spots = list(obstacles), spots or [None] * len(obstacles)
    levelled = [n for n, item in enumerate(found) if (item.top, item.base, spots[n]) != (None, None, None)]
    grounds = dict(zip(levelled, _grounds(project, [found[n] for n in levelled]), strict=True))
    doubts, raised = [], []
    for number, item in enumerate(obstacles):
        ground = grounds.get(number)
        if mend and number in grounds:
            found[number] = _at_its_highest(item, ground, spots[number])
            raised += [item] * (found[number] is not item)
        if cause := _doubt(found[number], ground):
            doubts.append((item, cause))
    if raised:
        message = tr(
            "the altitudes and the height of {name} disagree, and it is taken at its highest. Such obstacles: {count}.",
            name=raised[0].name,
            count=len(raised),
        )
        context.warn(file, message, area=area_round(raised))
    _report(doubts, sum(ground is not None for ground in grounds.values()), file, context)
    return found


def area_round(obstacles: Sequence[Obstacle]) -> Area | None:
    return area_of([shapely.get_coordinates([item.geometry for item in obstacles])])


def _report(doubts: list[tuple[Obstacle, str]], judged: int, file: str, context: ImportContext) -> None:
    doubts = [(item, cause) for item, cause in doubts if not context.is_ignored(file, item.name)]
    if len(doubts) > 2 and 2 * len(doubts) > judged > 0:  # then those out of reach are no better
        message = tr(
            "the levels of {count} obstacles cannot be right. Give altitudes in the tracks' height datum.",
            count=len(doubts),
        )
        context.leave_unread(file, "levels", "obstacles", f"{message} {doubts[0][0].name}: {doubts[0][1]}")
        return
    for item, cause in doubts[:_MOST_REMARKS]:
        context.leave_unread(file, item.name, "obstacles", f"{item.name}: {cause}", area_round([item]))
    if rest := [item for item, _ in doubts[_MOST_REMARKS:]]:
        message = tr("more rows have faults: {count}. Correct those above to see them.", count=len(rest))
        context.leave_unread(file, rest[0].name, "obstacles", message, area_round(rest))


def _at_its_highest(item: Obstacle, ground: _Ground | None, spot: float | None) -> Obstacle:
    if item.height is None:
        return item
    if item.top is None:
        if item.base is None and ground and spot is not None and spot > ground.level + _ROUGH:
            is_its_top = abs(spot - ground.level - item.height) <= _ROUGH
            return item if is_its_top else replace(item, top=spot + item.height)
        return item
    if item.base is not None:
        # The height may count from the ground, under a base that is aloft, or from the base.
        from_ground = ground and item.base > ground.level + _ROUGH and item.top > ground.low + item.height
        too_low = item.top < item.base + item.height - _LOWEST and not from_ground
        return replace(item, top=item.base + item.height) if too_low else item
    if ground and item.top - item.height < ground.level - _ROUGH:
        flush = abs(item.top - ground.level) <= _LOWEST
        if flush or item.top - item.height < ground.low:
            return replace(item, top=None)
    return item


def _doubt(item: Obstacle, ground: _Ground | None) -> str:
    """Why an obstacle's levels cannot be right, or empty if they can."""
    top, base, stands = item.top, item.base, folded(item.kind) in STANDING_KINDS
    height = item.height if top is None else top - base if base is not None and stands else None
    if height is not None and height < (_LOWEST if stands else _THINNEST):
        return tr("it is only {height:g} m high. Give its height in metres.", height=round(height, 4))
    if ground is None:
        return ""
    # A base or a height shows that something low stands at the foot of a bank. A top alone may be a height.
    alone = base is None and item.height is None
    if top is not None and top < (ground.low if not alone else ground.level + (_LOWEST if stands else -_ROUGH)):
        return tr(
            "its top, {top:g}, is not above the ground or the rails there, {level:.1f}. "
            "Give it as an altitude in the tracks' height datum.",
            top=top,
            level=ground.level,
        )
    highest = ground.high + (_HIGHEST_FOOT if stands and not ground.spans_track else _HIGHEST_BASE)
    if base and not ground.low - _HIGHEST_BASE <= base <= highest:
        return tr(
            "its base, {base:g}, is far from the ground or the rails there, {level:.1f}. "
            "Give it as an altitude in the tracks' height datum.",
            base=base,
            level=ground.level,
        )
    return ""


def _grounds(project: Project, obstacles: Sequence[Obstacle]) -> list[_Ground | None]:
    """The ground at each obstacle, from the terrain, else from rails that are near. None where neither tells."""
    found: list[_Ground | None] = [None] * len(obstacles)
    if not obstacles:
        return found
    tracks, shapes = project.located_tracks, np.array([item.geometry for item in obstacles], dtype=object)
    index = LineIndex([track.line for track in tracks])
    near, closest = index.closest_points(shapes, _REACH)
    rails, gaps = np.full(len(shapes), np.nan), np.full(len(shapes), np.inf)
    if len(near):
        numbers, distances, gaps[near] = index.nearest(closest)
        for number, own in grouped(numbers):
            if (profile := tracks[number].profile) and profile.absolute:
                rails[near[own]] = profile.altitude(distances[own])
    low, high = rails - _ROUGH - gaps / _BANK, rails + gaps / _BANK
    if any(tile.cells for tile in project.terrain):
        points, owner = shapely.get_coordinates(shapes, return_index=True)
        lowest, highest = np.full((2, len(shapes)), np.nan)
        altitudes = _terrain_at(project, points)
        np.fmin.at(lowest, owner, altitudes)
        np.fmax.at(highest, owner, altitudes)
        known = np.isfinite(lowest)
        # What stands on a bridge has the deck for its ground.
        high[known] = np.fmax(highest, np.where(gaps < _HIGHEST_BASE, rails, np.nan))[known]
        low[known], rails[known] = lowest[known] - _ROUGH, lowest[known]
    for number in np.flatnonzero(np.isfinite(rails)).tolist():
        found[number] = _Ground(rails.item(number), low.item(number), high.item(number), gaps.item(number) < 1)
    return found


def _terrain_at(project: Project, points: Floats) -> Floats:
    """The altitude of the terrain cell under each row of x and y; NaN where there is none."""
    found = np.full(len(points), np.nan)
    axis = int(np.ptp(points, axis=0).argmax())
    order = np.argsort(points[:, axis])
    rising = points[order, axis]
    for tile in project.terrain:
        low, high = np.reshape(tile.footprint.bounds, (2, 2))
        abreast = order[rising.searchsorted(low[axis]) : rising.searchsorted(high[axis], "right")]
        inside = abreast[((points[abreast] >= low) & (points[abreast] <= high)).all(axis=1)]
        if tile.cells and len(inside):
            found[inside] = np.fmin(found[inside], _cells_at(tile.cells, points[inside]))
    return found


def _cells_at(cells: TileCells, points: Floats) -> Floats:
    places = (converted(points, *cells.systems) - cells.matrix[:, 2]) @ np.linalg.inv(cells.matrix[:, :2]).T
    found = np.full(len(points), np.nan)
    blocks, within = np.divmod(np.floor(places).astype(np.intp), BLOCK)
    for _, own in grouped(blocks[:, 0] * (np.ptp(blocks[:, 1]) + 1) + blocks[:, 1]):
        if (block := cells.blocks.get(tuple(blocks[own[0]].tolist()))) is not None:
            inside = own[(within[own] < block.shape[::-1]).all(axis=1)]
            found[inside] = block[within[inside, 1], within[inside, 0]]
    return found
