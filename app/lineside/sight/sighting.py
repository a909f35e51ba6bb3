"""Computes what a driver sees along one approach, by testing the sight lines against all that may be in the way."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Flags, Floats, Ints, distinct, expand_ranges, runs, widened
from lineside.language import term, tr
from lineside.model.findings import SightLine
from lineside.model.kinds import Board, Tunnel
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.network.path import Path
from lineside.sight.approach import Approach
from lineside.sight.clearance import AMPLE_CLEARANCE, Clearance, nearest_prism
from lineside.sight.cloud.occluder import CloudOccluder
from lineside.sight.coverage import ScanCoverage, stated_coverage
from lineside.sight.datum_mismatch import DatumMismatch
from lineside.sight.obstacles.prisms import NO_PRISM_HITS, NO_PRISMS, Eyes, Prisms, SightFan
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.trackside_solids import TracksideSolid, face_prisms, solid_prisms
from lineside.sight.obstacles.tunnel_footprint import TunnelFootprint
from lineside.sight.obstacles.tunnel_lining import TunnelLining
from lineside.sight.obstacles.unknowns import MissingValue, SightUnknown, plant_unknowns, tunnel_unknowns
from lineside.sight.occluders import Occluder
from lineside.sight.rail_samples import RESOLUTION, STEP
from lineside.sight.terrain.occluder import terrain_known_to
from lineside.sight.view import Blocker, Hindrance, SightGap, View

MARGIN = 0.5  # round the fan's outline, which is drawn through the first pass's eyes

_DECK_HEIGHT = 0.3  # no higher than this, an obstacle may lie on the track, as a level crossing does
_MAX_MARK_SETS = 8  # sets of marks between steps
_CLEAR, _CREST, _FIRST_OCCLUDER = -1, -2, -3  # beside the numbers of prisms; further occluders count down
_HINDRANCES = tuple(Hindrance)
_SOLID, _MAST, _COVER, _UNLEVELLED, _SPARSE = map(int, _HINDRANCES)  # NumPy is slow to take members of an enum


def marks_between_steps(marks: Sequence[float], path: Path) -> tuple[float, ...]:
    """The marks that the first pass does not try anyway. The others bear on nothing but the clearance."""
    return tuple([mark for mark in marks if mark % STEP and 0 < mark <= path.length])


class _Sweep(NamedTuple):
    """The thing that blocks each eye's view. `blockers`, `upright` and `share` have a row for each `Hindrance`."""

    along: Floats
    points: Floats
    blockers: Ints
    upright: Ints  # of the target, that the blocked line is aimed at
    share: Floats  # of that line, from the target


class PrismLabel(NamedTuple):
    """The name and sort of the thing that a prism stands for."""

    name: str
    sort: str  # obstacle, mast, vegetation, board, platform or train


class Sighting:
    """The calculation of one approach's view, which gives a `View`.

    A first pass tries an eye about every metre, and wherever something thin could slip between two. Where the result
    changes, eyes are added every 0.1 m. A sighting holds large arrays, which is why `SightingCache` keeps only a few.
    """

    def __init__(
        self,
        project: Project,
        scene: Scene,
        approach: Approach,
        boards: Sequence[Board],
        solids: Sequence[TracksideSolid] = (),
        tunnels: Sequence[Tunnel] = (),
        earlier: "Sighting | None" = None,
    ) -> None:
        """Gather what may be in the way.

        `earlier` is a sighting of the same approach and scene among other objects. What does not depend on those
        objects is taken from it.
        """
        self._project, self._scene, self._approach, self._boards = project, scene, approach, boards
        self._solids, self._tunnels = solids, tunnels
        self._prism_numbers: Ints = earlier._prism_numbers if earlier else scene.within(approach.area, MARGIN)
        self._surveyed_prisms: Prisms = earlier._surveyed_prisms if earlier else self._obstacle_prisms()
        low = (
            approach.passes_over(solid.ring, solid.height, AMPLE_CLEARANCE) for solid in solids
        )  # as most platforms are
        self._has_prisms = bool(len(self._prism_numbers) or boards) or not all(low)
        self._tried_distances: dict[tuple[float, ...], Floats] = {}

        self.occluders: list[Occluder]
        self._mismatches: list[DatumMismatch | None]
        self._scanned: ScanCoverage | None
        self._unknowns: Callable[[], tuple[SightUnknown, ...]]  # only `gaps` needs them
        if earlier and earlier._tunnels == tunnels:
            self.occluders, self._mismatches = earlier.occluders, earlier._mismatches
            self._scanned, self._unknowns = earlier._scanned, earlier._unknowns
            return
        linings = [TunnelLining(project, tunnel, approach.whole) for tunnel in tunnels]
        tunnel_footprints = [TunnelFootprint(project, lining.tunnel) for lining in linings if lining.is_entered]
        self.occluders = [
            *scene.occluders(approach, tunnel_footprints),
            *(lining for lining in linings if lining.tunnel.is_sized),
        ]
        self._mismatches = [scene.datum_mismatch(occluder, approach, tunnel_footprints) for occluder in self.occluders]
        self._scanned = ScanCoverage(scene, scene.cloud, approach, tunnel_footprints) if scene.cloud else None
        self._unknowns = cache(partial(_unknowns, project, scene, approach, linings, self._scanned))

    @property
    def solids(self) -> Sequence[TracksideSolid]:
        return self._solids

    @property
    def scene(self) -> Scene:
        return self._scene

    @property
    def approach(self) -> Approach:
        return self._approach

    @cached_property
    def has_unsized_posts(self) -> bool:
        """Whether a post with no radius is near the lines."""
        return bool(len(self._prism_numbers) and len(self._scene.unsized_posts(self._prism_numbers)))

    @cached_property
    def assumed(self) -> frozenset[MissingValue]:
        """The values that are missing near the lines, and are taken at their defaults even where that decides."""
        found = {MissingValue.CANT} if (self._has_prisms or self.occluders) and self._approach.lacks_cant else set()
        for item in self._obstacles:
            if not item.width and not item.is_vegetation and item.geometry.geom_type.endswith("LineString"):
                found.add(MissingValue.WALL_WIDTH)
            if item.height is not None and item.top is None and item.base is None and not item.is_mast:
                found.add(MissingValue.BASE)
        return frozenset(found)

    @cached_property
    def prisms(self) -> Prisms:
        prisms = self._surveyed_prisms + face_prisms(self._project, self._boards)
        if self._solids:
            prisms += solid_prisms(self._solids, self._approach.target.uprights)
        return self._with_ground(prisms)

    @cached_property
    def labels(self) -> list[PrismLabel]:
        """The label of each of `prisms`."""
        obstacles = self._obstacles
        sorts = ((o.name, "mast" if o.is_mast else "vegetation" if o.is_vegetation else "obstacle") for o in obstacles)
        others = [*((board.name, "board") for board in self._boards), *((s.name, s.sort) for s in self._solids)]
        return [PrismLabel(*label) for label in (*sorts, *others)]

    def view(self, marks: Sequence[float] = ()) -> View:
        """Return the view with its clearance measured. `marks` are distances to try exactly."""
        extra_marks = marks_between_steps(marks, self._approach.path)
        view = self.gaps(extra_marks).with_clearance(marks, partial(self.clearance, extra_marks))
        if view.lazy_clearance:
            view.lazy_clearance.get()  # so that the view lets go of this sighting
        return view

    def gaps(self, extra_marks: tuple[float, ...]) -> View:
        """The view without its clearance. `extra_marks` are the marks between steps."""
        approach, path = self._approach, self._approach.whole_path
        along, sweep = (approach.grid, None) if self._is_surely_clear(extra_marks, 0.0) else self._sweep(extra_marks)
        gaps, first_sight = self._gaps(sweep, extra_marks) if sweep else ((), along.item(-1))
        terrain = terrain_known_to(self.occluders)
        datum_mismatch = min(filter(None, self._mismatches), key=lambda mismatch: mismatch.along, default=None)
        lost = tuple(self._scene.cloud.missing) if self._scene.cloud else ()
        stated, levelled = stated_coverage(self._project, path), approach.levelled_to()
        scanned = self._scanned.covered_to if self._scanned and stated < path.length else 0.0
        if terrain is None and self._scene.terrain:  # a tile may have been left out, unless a scan shows the ground
            terrain = self._scanned.covered_to if self._scanned else 0.0
        limits = [0.0 if lost else max(stated, scanned), levelled, math.inf if terrain is None else terrain]
        unknowns = self._unknowns()
        if self._scene.has_rough_places(approach.area, MARGIN):
            unknowns = tuple(sorted([*unknowns, *self._rough_places(extra_marks)], key=lambda unknown: unknown.along))
        limits += [doubt.along for doubt in (datum_mismatch, *unknowns) if doubt]
        clouds = (
            () if approach.is_cut else (occluder for occluder in self.occluders if isinstance(occluder, CloudOccluder))
        )
        return View(
            path,
            gaps,
            min(limits),
            levelled,
            SightLine(_xy(approach.grid_eyes.points[-1]), _xy(approach.target.uprights[1]), approach.grid.item(-1)),
            approach.vehicle,
            first_sight,
            unknowns,
            terrain_to=terrain,
            datum_mismatch=datum_mismatch,
            is_scanned=scanned > stated,
            cloud_remarks=tuple(remark for occluder in clouds for remark in occluder.remarks()),
            lost_clouds=lost,
            assumed=frozenset() if approach.is_cut else self.assumed,
        )

    def is_hidden_from(self, along: Floats) -> bool:
        """Return whether anything is in the way from any of some rising distances."""
        sweep = self._blockers(along)
        return sweep is not None and bool((sweep.blockers != _CLEAR).any())

    def _rough_places(self, extra_marks: tuple[float, ...]) -> Iterator[SightUnknown]:
        """Yield the obstacles that hide the board from somewhere in their circles of error."""
        scene = self._scene.with_circles_of_error
        worst = Sighting(self._project, scene, self._approach, self._boards, self._solids, self._tunnels)
        for gap in worst.gaps(extra_marks).gaps:
            if (index := gap.blocker.obstacle) is not None and (accuracy := scene.obstacles[index].accuracy):
                may_be_mast = scene.obstacles[index].is_mast or gap.blocker.may_be_mast
                mast_from = gap.blocker.along - accuracy if may_be_mast else None
                yield SightUnknown(MissingValue.EXACT_PLACE, gap.blocker.name, gap.start, mast_from)

    def clearance(self, extra_marks: tuple[float, ...], reach: float) -> Clearance:
        """Return the least clearance from the eyes that `gaps` tries, up to `reach`.

        No line from those eyes may be blocked. For a cut approach, the result may be less than the true room.
        """
        approach, found = self._approach, [Clearance(AMPLE_CLEARANCE)]
        if self._is_surely_clear(extra_marks, AMPLE_CLEARANCE):
            return found[0]
        along = self._tried_distances.get(extra_marks)
        along = self._sweep(extra_marks)[0] if along is None else along
        along = along[: along.searchsorted(reach + 1e-9, "right")]
        if not len(along):
            return found[0]
        eyes = approach.eyes(along)
        rough = approach.is_cut
        if self._has_prisms and (near := nearest_prism(self.prisms, self._fan, approach.target, eyes, rough=rough)):
            where = float(approach.distance_along(near.point[None])[0])
            found.append(Clearance(near.room, self._blocker(near.prism, where).name, float(along[near.eye]), where))
        if not self._clears_rails(along, AMPLE_CLEARANCE) and (
            crest := approach.least_room_over_rails(along, eyes, AMPLE_CLEARANCE)
        ):
            found.append(Clearance(max(crest[0], 0.0), _crest_name(), float(along[crest[1]]), crest[2]))
        for occluder in self.occluders:
            room = occluder.clearance(eyes, AMPLE_CLEARANCE)
            eye = room.argmin()
            found.append(Clearance(max(room.item(eye), 0.0), occluder.name, along.item(eye)))
        return min(found, key=lambda clearance: clearance.room)

    def _is_surely_clear(self, extra_marks: tuple[float, ...], room: float) -> bool:
        """Whether it is certain, with no eye tried, that every line has more than `room`.

        `room` must not exceed `AMPLE_CLEARANCE`.
        """
        if self._has_prisms or self.occluders or (extra_marks and min(extra_marks) < RESOLUTION):
            return False
        return self._approach.clears_rails(room)

    @cached_property
    def _fan(self) -> SightFan:
        return SightFan(self.prisms, self._approach.target)

    def _clears_rails(self, along: Floats, room: float) -> bool:
        return along.item(0) >= RESOLUTION and self._approach.clears_rails(room)

    @cached_property
    def _first_pass(self) -> Floats:
        grid = self._approach.grid
        # An eye between every two grazing lines catches a mast that is thinner than the step.
        grazes = self._fan.grazing_distances(grid, self._approach.grid_eyes.points)
        turns = (occluder.critical_distances() for occluder in self.occluders)
        more = [
            _either_side(grazes, grid),
            *(distances[distances <= grid[-1]] for distances in turns if len(distances)),
        ]
        return distinct(np.concatenate([grid, *more])) if any(map(len, more)) else grid

    def _sweep(self, extra_marks: tuple[float, ...]) -> tuple[Floats, _Sweep | None]:
        """The distances that are tried, and what is seen from them, unless that is the whole face from all."""
        along = distinct(np.concatenate([self._first_pass, extra_marks])) if extra_marks else self._first_pass
        sweep = self._blockers(along)
        if sweep:
            hidden = sweep.blockers != _CLEAR
            (change,) = (hidden[:, :-1] != hidden[:, 1:]).any(axis=0).nonzero()
            if len(finer := _finer_distances(along, change)):
                more = self._blockers(finer) or _unhindered(finer, self._approach.eyes(finer))
                along = np.concatenate([along, finer])
                order = along.argsort(kind="stable")
                along, points = along[order], np.concatenate([sweep.points, more.points]).take(order, axis=0)
                blockers, upright, share = (
                    np.concatenate(both, axis=1).take(order, axis=1) for both in zip(sweep[2:], more[2:], strict=True)
                )
                sweep = _Sweep(along, points, blockers, upright, share)
        tried = self._tried_distances if len(self._tried_distances) < _MAX_MARK_SETS else {}
        self._tried_distances = {**tried, extra_marks: along}
        return along, sweep

    @cached_property
    def _obstacles(self) -> list[Obstacle]:
        return [self._scene.obstacles[index] for index in self._scene.obstacle_of[self._prism_numbers].tolist()]

    @cached_property
    def _hindrance(self) -> Ints:
        """The `Hindrance` of each prism, as a number."""
        covers = self._covers.tolist() if len(self._prism_numbers) else []
        surveyed = zip(covers, self._obstacles, strict=True)
        found = [_COVER if cover else _MAST if obstacle.is_mast else _SOLID for cover, obstacle in surveyed]
        return np.array(found + [_SOLID] * (len(self.prisms.top) - len(found)))

    def _obstacle_prisms(self) -> Prisms:
        if not len(self._prism_numbers):
            return NO_PRISMS
        bounds = widened(self._approach.bounds, MARGIN)
        prisms = self._scene.prisms(self._prism_numbers, self._approach.target.uprights, bounds)
        # Trains pass, so what covers the track does not stand on it: its height counts from a base that is not given.
        aloft = (prisms.height > _DECK_HEIGHT) & np.isnan(prisms.top)
        if aloft.any():
            aloft &= self._covers
        return replace(prisms, height=np.where(aloft, np.nan, prisms.height)) if aloft.any() else prisms

    @cached_property
    def _covers(self) -> Flags:
        """A flag for each obstacle near the view: it covers the track and has no base."""
        return self._scene.covering(self._prism_numbers, self._approach.whole.centre_line)

    def _with_ground(self, prisms: Prisms) -> Prisms:
        """Return the prisms with the ground at this path's rails, where it is unknown or the path has no altitudes."""
        if prisms is NO_PRISMS:
            return prisms
        unknown = np.isnan(prisms.ground) if self._approach.levels.absolute[0] else np.ones(prisms.ground.shape, bool)
        if not np.count_nonzero(unknown):
            return prisms
        ground = prisms.ground.copy()
        ground[unknown] = self._approach.rail_level(prisms.ends.reshape(-1, 2, 2)[unknown])
        return replace(prisms, ground=ground)

    def _blockers(self, along: Floats) -> _Sweep | None:
        """Return what blocks the eye at each distance, or None if nothing is in the way of any."""
        eyes = self._approach.eyes(along)
        behind = () if self._clears_rails(along, 0.0) else self._approach.behind_crest(along, eyes).nonzero()[0]
        occluder_hits = [occluder.hits(eyes) for occluder in self.occluders]
        hits = self._fan.hits(eyes) if self._has_prisms else NO_PRISM_HITS
        if not (len(behind) or len(hits.eye) or any(len(blocked.eye) for blocked in occluder_hits)):
            return None
        _, _, blockers, upright, share = sweep = _unhindered(along, eyes)
        if len(behind):
            blockers[_SOLID, behind] = _CREST
        for number, blocked in enumerate(occluder_hits):
            if not len(blocked.eye):
                continue
            # Ground in another datum cannot fail a board. What lies only a little too low would hide it all the more.
            if (datum_mismatch := self._mismatches[number]) and not datum_mismatch.is_shallow:
                blocked = blocked.where(along[blocked.eye] <= datum_mismatch.along)
            row = np.where(blocked.unsure, _UNLEVELLED, _SOLID)
            if blocked.doubtful is not None:
                row[blocked.doubtful] = _SPARSE
            blockers[row, blocked.eye] = _FIRST_OCCLUDER - number
            upright[row, blocked.eye], share[row, blocked.eye] = blocked.upright, blocked.share
        if len(hits.eye):
            place = np.where(hits.unsure, _UNLEVELLED, self._hindrance[hits.prism]) * len(along) + hits.eye
            # Of several in line, the one nearest to the driver is the one that is seen.
            order = np.lexsort((-hits.share, place))
            place = place[order]
            nearest = np.ones(len(place), bool)
            nearest[1:] = place[1:] != place[:-1]
            hit, place = order[nearest], place[nearest]
            for table, found in (blockers, hits.prism), (upright, hits.upright), (share, hits.share):
                table.put(place, found[hit])
        return sweep

    def _gaps(self, sweep: _Sweep, marks: Sequence[float]) -> tuple[tuple[SightGap, ...], float]:
        """The gaps, nearest first, and the first sight."""
        hidden = sweep.blockers != _CLEAR
        gaps = [
            self._gap(sweep, first, last, marks, hindrance)
            for hindrance, occurs in zip(_HINDRANCES, hidden.any(axis=1).tolist(), strict=True)
            if occurs
            for first, last in runs(hidden[int(hindrance)])
        ]
        gaps.sort(key=lambda gap: (gap.start, gap.hindrance))
        return tuple(gaps), _first_sight(hidden.any(axis=0), sweep.along, gaps)

    def _gap(self, sweep: _Sweep, first: int, last: int, marks: Sequence[float], hindrance: Hindrance) -> SightGap:
        along, place = sweep.along, (int(hindrance), first)
        seen = along.item(first - 1) if first else 0.0
        start = max([round(math.floor(seen / RESOLUTION + 1e-6) * RESOLUTION, 6), *(m for m in marks if m <= seen)])
        target, prism = self._approach.target.uprights[sweep.upright.item(place)], sweep.blockers.item(place)
        step = min(int(along.searchsorted(start)), first)
        last_eye = sweep.points[step] if along.item(step) == start else self._approach.eyes(np.array([start])).points[0]
        if prism == _CREST:
            blocker = Blocker(_crest_name(), self._approach.crest_before(along.item(first)))
        else:
            point = target + sweep.share.item(place) * (sweep.points[first] - target)
            blocker = self._blocker(prism, self._approach.distance_along(point[None]).item())
        end = along.item(min(last + 1, len(along) - 1))
        return SightGap(start, end, hindrance, blocker, SightLine(_xy(last_eye), _xy(target), start, blocker.obstacle))

    def _blocker(self, prism: int, along: float) -> Blocker:
        if prism <= _FIRST_OCCLUDER:
            return Blocker(self.occluders[_FIRST_OCCLUDER - prism].name, along)
        if (place := prism - len(self._prism_numbers) - len(self._boards)) >= 0:
            return Blocker(self._solids[place].name, along, object_id=self._solids[place].identity)
        if prism >= len(self._prism_numbers):
            board = self._boards[prism - len(self._prism_numbers)]
            return Blocker(board.name, along, object_id=board.id)
        index = int(self._scene.obstacle_of[self._prism_numbers[prism]])
        obstacle = self._scene.obstacles[index]
        may_be_mast = not obstacle.kind.strip() and obstacle.geometry.geom_type.endswith("Point")
        return Blocker(obstacle.name, along, obstacle=index, endless=obstacle.is_endless, may_be_mast=may_be_mast)


def _unknowns(
    project: Project, scene: Scene, approach: Approach, linings: Sequence[TunnelLining], scanned: ScanCoverage | None
) -> tuple[SightUnknown, ...]:
    """Return the missing values that leave a view in doubt, nearest first."""
    unknowns = [*tunnel_unknowns(project, approach, linings), *plant_unknowns(scene, approach)]
    if scanned and scanned.roofed_from is not None:
        unknowns.append(SightUnknown(MissingValue.UNDER_ROOF, "", scanned.roofed_from))
    return tuple(sorted(unknowns, key=lambda unknown: unknown.along))


def _either_side(grazes: Floats, grid: Floats) -> Floats:
    """Midway from each graze to the step or graze before it, and to the one after."""
    if not len(grazes):
        return grazes
    edges = distinct(np.concatenate([grid, grazes]))
    grazed = np.zeros(len(edges), bool)
    grazed[edges.searchsorted(grazes)] = True
    between: Floats = ((edges[:-1] + edges[1:]) / 2)[grazed[:-1] | grazed[1:]]
    return between


def _finer_distances(along: Floats, change: Ints) -> Floats:
    """The multiples of RESOLUTION from each eye in `change` to the next, but for those in `along`."""
    first = np.floor(along[change] / RESOLUTION).astype(np.intp) + 1
    _, tenths = expand_ranges(first, np.maximum(np.ceil(along[change + 1] / RESOLUTION).astype(np.intp) - first, 0))
    finer = (tenths.astype(np.float64) * RESOLUTION).round(6)
    return distinct(finer[along.take(along.searchsorted(finer), mode="clip") != finer])


def _unhindered(along: Floats, eyes: Eyes) -> _Sweep:
    shape = len(_HINDRANCES), len(along)
    return _Sweep(along, eyes.points, np.full(shape, _CLEAR), np.ones(shape, np.intp), np.ones(shape))


def _first_sight(hidden: Flags, along: Floats, gaps: Sequence[SightGap]) -> float:
    if not hidden[-1]:
        return along.item(-1)
    if not len(seen := along[~hidden]):
        return 0.0
    return max((gap.start for gap in gaps if gap.start <= seen[-1] + 1e-6), default=0.0)


def _crest_name() -> str:
    return term("crest", tr("crest"))


def _xy(point: Floats) -> tuple[float, float]:
    return point.item(0), point.item(1)
