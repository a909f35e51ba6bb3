"""Works out the view along one approach."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, Ints, runs, spread
from lineside.language import term, tr
from lineside.model.findings import SightLine
from lineside.model.kinds import Board, Tunnel
from lineside.model.project import Project
from lineside.sight.approach import RESOLUTION, Approach
from lineside.sight.bore import Bore
from lineside.sight.clearance import ROOMY, Clearance, nearest_prism
from lineside.sight.cloud_mass import CloudMass
from lineside.sight.coverage import surveyed_to
from lineside.sight.lining import Lining
from lineside.sight.prisms import Fan, Prisms
from lineside.sight.scene import Scene
from lineside.sight.solids import Solid, face_prisms, solid_prisms
from lineside.sight.terrain_mass import known_to
from lineside.sight.view import Blocker, Gap, Hindrance, View

MARGIN = 0.5  # round the fan's outline, which is drawn through the first pass's eyes

_CLEAR, _CREST, _FIRST_MASS = -1, -2, -3  # beside the numbers of prisms; further masses count down


class Label(NamedTuple):
    """What a prism is."""

    name: str
    sort: str  # obstacle, mast, vegetation, board, platform or train


class Sighting:
    """One approach, with the obstacles and the other boards that may be in the way."""

    def __init__(
        self,
        project: Project,
        scene: Scene,
        approach: Approach,
        boards: Sequence[Board],
        solids: Sequence[Solid] = (),
        tunnels: Sequence[Tunnel] = (),
    ) -> None:
        self._project, self._scene, self._approach, self._boards = project, scene, approach, boards
        self._solids = solids
        bounds = shapely.bounds(approach.area) + MARGIN * np.array([-1, -1, 1, 1])
        self._chosen = scene.within(approach.area, MARGIN)
        prisms = scene.prisms(self._chosen, approach.target.uprights, bounds) + face_prisms(project, self._boards)
        if solids:
            prisms += solid_prisms(solids, approach.target.uprights)
        self.prisms = self._grounded(prisms)
        self._fan = Fan(self.prisms, approach.target)

        linings = [Lining(project, tunnel, approach) for tunnel in tunnels]
        bores = [Bore(project, lining.tunnel) for lining in linings if lining.is_entered]
        self.masses = [*scene.masses(approach, bores), *(lining for lining in linings if lining.tunnel.is_sized)]
        self._misfits = [scene.misfit(mass, approach, bores) for mass in self.masses]
        self._unsized = tuple(
            (each.name, each.entered_at) for each in linings if not each.tunnel.is_sized and each.entered_at is not None
        )

        self._hindrance = np.full(len(prisms.top), Hindrance.SOLID)
        if len(self._chosen):
            obstacles = self._hindrance[: len(self._chosen)]
            obstacles[[scene.obstacles[index].is_mast for index in scene.obstacle_of[self._chosen]]] = Hindrance.MAST
            obstacles[scene.covering(self._chosen, approach.centre_line)] = Hindrance.COVER

    @property
    def solids(self) -> Sequence[Solid]:
        return self._solids

    @property
    def scene(self) -> Scene:
        return self._scene

    @property
    def approach(self) -> Approach:
        return self._approach

    @cached_property
    def labels(self) -> list[Label]:
        """One for each of `prisms`."""
        obstacles = (self._scene.obstacles[index] for index in self._scene.obstacle_of[self._chosen])
        sorts = ((o.name, "mast" if o.is_mast else "vegetation" if o.is_vegetation else "obstacle") for o in obstacles)
        others = [*((board.name, "board") for board in self._boards), *((s.name, s.sort) for s in self._solids)]
        return [Label(*each) for each in (*sorts, *others)]

    def view(self, marks: Sequence[float] = ()) -> View:
        """`marks` are distances to try exactly."""
        approach = self._approach
        required = max(marks, default=0.0)
        marks = [mark for mark in marks if 0 < mark <= approach.path.length]
        # An eye between every two grazing lines catches a mast that is thinner than the step.
        grazes = self._fan.grazing(approach.grid, approach.grid_eyes.points)
        between = _either_side(grazes, approach.grid)
        along = np.unique(np.concatenate([approach.grid, between, marks, *(mass.turns() for mass in self.masses)]))
        blockers, aims = self._blockers(along)

        hidden = blockers != _CLEAR
        obscured = hidden.any()
        if obscured and len(change := np.flatnonzero((hidden[:-1] != hidden[1:]).any(axis=1))):
            first = np.floor(along[change] / RESOLUTION).astype(np.intp) + 1
            _, tenths = spread(first, np.maximum(np.ceil(along[change + 1] / RESOLUTION).astype(np.intp) - first, 0))
            finer = np.setdiff1d(np.round(tenths * RESOLUTION, 6), along)
            more_blockers, more_aims = self._blockers(finer)
            along = np.concatenate([along, finer])
            order = np.argsort(along)
            along, blockers = along[order], np.concatenate([blockers, more_blockers])[order]
            aims = np.concatenate([aims, more_aims])[order]

        gaps = [
            self._gap(along, first_hidden, last, marks, hindrance, blockers, aims)
            for hindrance in (Hindrance if obscured else ())
            for first_hidden, last in runs(blockers[:, hindrance] != _CLEAR)
        ]
        seen = along[(blockers == _CLEAR).all(axis=1)] if obscured else along
        reach = min(required, approach.path.length)
        clear = reach > 0 and not any(gap.start < reach - 5e-4 for gap in gaps)
        terrain = known_to(self.masses)
        misfit = min(filter(None, self._misfits), key=lambda each: each.along, default=None)
        surveyed = surveyed_to(self._project, self._scene, approach.path)
        return View(
            approach.path,
            tuple(sorted(gaps, key=lambda gap: (gap.start, gap.hindrance))),
            min(surveyed, math.inf if terrain is None else terrain, misfit.along if misfit else math.inf),
            approach.levelled_to(),
            SightLine(_pair(approach.grid_eyes.points[-1]), _pair(approach.target.uprights[1])),
            approach.vehicle,
            _first_sight(seen, along, gaps),
            self._clearance(along[along <= reach + 1e-9]) if clear else None,
            self._unsized,
            terrain=terrain,
            misfit=misfit,
            by_hand=self._by_hand(along),
            left_out=tuple(said for mass in self.masses if isinstance(mass, CloudMass) for said in mass.remarks()),
            lost=tuple(self._scene.cloud.missing) if self._scene.cloud else (),
        )

    def _by_hand(self, along: Floats) -> tuple[str, float] | None:
        """Looked for apart from the gaps, which name only the first of the things that hide the face."""
        obstacles = [self._scene.obstacles[index] for index in self._scene.obstacle_of[self._chosen]]
        added = [prism for prism, obstacle in enumerate(obstacles) if obstacle.by_hand]
        if not added:
            return None
        hits = self._fan.hits(self._approach.eyes(along))
        theirs = np.flatnonzero(np.isin(hits.prism, added))
        if not len(theirs):
            return None
        first = theirs[hits.eye[theirs].argmin()]
        return obstacles[hits.prism[first]].name, float(along[max(hits.eye[first] - 1, 0)])

    def _clearance(self, along: Floats) -> Clearance:
        approach, found = self._approach, [Clearance(ROOMY)]
        if not len(along):
            return found[0]
        eyes = approach.eyes(along)
        if near := nearest_prism(self.prisms, self._fan, approach.target, eyes):
            where = float(approach.abreast(near.point[None])[0])
            found.append(Clearance(near.room, self._named(near.prism, where).name, float(along[near.eye]), where))
        if crest := approach.over_rails(along, eyes, ROOMY):
            found.append(Clearance(max(crest[0], 0.0), _crest(), float(along[crest[1]]), crest[2]))
        for mass in self.masses:
            room = mass.clearance(eyes, ROOMY)
            found.append(Clearance(max(float(room.min()), 0.0), mass.name, float(along[room.argmin()])))
        return min(found, key=lambda each: each.room)

    def _grounded(self, prisms: Prisms) -> Prisms:
        """Where the nearest rail has no altitude, or this path has none, the ground is at this path's rails."""
        unknown = np.isnan(prisms.ground) | ~self._approach.levels.absolute[0]
        if not unknown.any():
            return prisms
        ground = prisms.ground.copy()
        ground[unknown] = self._approach.rail_level(prisms.ends.reshape(-1, 2, 2)[unknown])
        return replace(prisms, ground=ground)

    def _blockers(self, along: Floats) -> tuple[Ints, Floats]:
        """For each eye and hindrance: the prism in the way; and the upright aimed at and the share of the line."""
        eyes = self._approach.eyes(along)
        blockers = np.full((len(along), len(Hindrance)), _CLEAR)
        aims = np.ones((len(along), len(Hindrance), 2))
        blockers[self._approach.behind_crest(along, eyes), Hindrance.SOLID] = _CREST
        for number, mass in enumerate(self.masses):
            struck = mass.strikes(eyes)
            if misfit := self._misfits[number]:  # ground at the wrong height can no more fail a board than pass it
                struck = struck.where(along[struck.eye] <= misfit.along)
            column = np.where(struck.unsure, Hindrance.UNLEVELLED, Hindrance.SOLID)
            if struck.doubtful is not None:
                column[struck.doubtful] = Hindrance.SPARSE
            blockers[struck.eye, column] = _FIRST_MASS - number
            aims[struck.eye, column] = np.column_stack([struck.upright, struck.share])
        hits = self._fan.hits(eyes)
        if not len(hits.eye):
            return blockers, aims
        hindrance = np.where(hits.unsure, Hindrance.UNLEVELLED, self._hindrance[hits.prism])
        # Of several in line, the one nearest to the driver is the one that is seen.
        order = np.argsort(-hits.share, kind="stable")
        _, nearest = np.unique((hits.eye * len(Hindrance) + hindrance)[order], return_index=True)
        hit = order[nearest]
        blockers[hits.eye[hit], hindrance[hit]] = hits.prism[hit]
        aims[hits.eye[hit], hindrance[hit]] = np.column_stack([hits.upright[hit], hits.share[hit]])
        return blockers, aims

    def _gap(
        self,
        along: Floats,
        first: int,
        last: int,
        marks: Sequence[float],
        hindrance: Hindrance,
        blockers: Ints,
        aims: Floats,
    ) -> Gap:
        seen = float(along[first - 1]) if first else 0.0
        start = max([round(math.floor(seen / RESOLUTION + 1e-6) * RESOLUTION, 6), *(m for m in marks if m <= seen)])
        upright, share = aims[first, hindrance]
        target = self._approach.target.uprights[int(upright)]
        last_eye, hidden_eye = self._approach.eyes(np.array([start, along[first]])).points
        prism = int(blockers[first, hindrance])
        if prism == _CREST:
            blocker = Blocker(_crest(), self._approach.crest_before(float(along[first])))
        else:
            abreast = float(self._approach.abreast(np.array([target + share * (hidden_eye - target)]))[0])
            blocker = self._named(prism, abreast)
        end = float(along[min(last + 1, len(along) - 1)])
        return Gap(start, end, hindrance, blocker, SightLine(_pair(last_eye), _pair(target), blocker.obstacle))

    def _named(self, prism: int, along: float) -> Blocker:
        if prism <= _FIRST_MASS:
            return Blocker(self.masses[_FIRST_MASS - prism].name, along)
        if (place := prism - len(self._chosen) - len(self._boards)) >= 0:
            return Blocker(self._solids[place].name, along, board=self._solids[place].identity)
        if prism >= len(self._chosen):
            board = self._boards[prism - len(self._chosen)]
            return Blocker(board.name, along, board=board.id)
        index = int(self._scene.obstacle_of[self._chosen[prism]])
        obstacle = self._scene.obstacles[index]
        return Blocker(obstacle.name, along, obstacle=index, endless=obstacle.is_endless)


def _either_side(grazes: Floats, grid: Floats) -> Floats:
    """Midway from each graze to the step or graze before it, and to the one after."""
    if not len(grazes):
        return grazes
    edges = np.union1d(grid, grazes)
    grazed = np.zeros(len(edges), bool)
    grazed[edges.searchsorted(grazes)] = True
    between: Floats = ((edges[:-1] + edges[1:]) / 2)[grazed[:-1] | grazed[1:]]
    return between


def _first_sight(seen: Floats, along: Floats, gaps: Sequence[Gap]) -> float:
    if not len(seen):
        return 0.0
    if seen[-1] == along[-1]:
        return float(along[-1])
    return max((gap.start for gap in gaps if gap.start <= seen[-1] + 1e-6), default=0.0)


def _crest() -> str:
    return term("crest", tr("crest"))


def _pair(point: Floats) -> tuple[float, float]:
    return float(point[0]), float(point[1])
