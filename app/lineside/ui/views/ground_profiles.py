"""Loads what the views show of the survey along each track: its unsurveyed stretches, and the ground's altitude."""

from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from lineside.geometry.arrays import Floats
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.sight.obstacles.scene import Scene
from lineside.sight.surveyed_stretches import unsurveyed_stretches
from lineside.ui.session import Session
from lineside.ui.workers import Worker

BESIDE = 15.0  # the ground is also given this far to each side, where a cutting or a bank shows
_STEP = 2.0


class GroundProfile(NamedTuple):
    """A track's unsurveyed stretches, and the terrain's altitude under and beside it."""

    unsurveyed: list[Stretch]
    distances: Floats  # empty without terrain
    ground: Floats  # a row each for the centre line, its left and its right


class GroundProfileLoader(QObject):
    """Works out every track's `GroundProfile` in the background, and caches them in `tracks` by track name.

    The cache is emptied when a report brings another scene or other surveyed stretches, when the network changes, and
    when a project is opened or closed. The work pauses during a drag.
    """

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.scene: Scene | None = None
        self.tracks: dict[str, GroundProfile] = {}
        self._surveyed: object = None
        self._found: dict[str, GroundProfile] = {}
        self._is_due = False
        self._worker = Worker("ground profiles", self)
        session.opening.connect(self._clear)
        session.closed.connect(self._clear)
        session.changed.connect(self._update)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def _clear(self) -> None:
        self._worker.cancel()
        self.scene, self.tracks, self._is_due = None, {}, False
        self.changed.emit()

    def _update(self) -> None:
        session, report = self._session, self._session.report
        if session.shown is not session.project:
            self._worker.cancel()
            self._is_due = self.tracks is not self._found
        elif report and report.project is session.project:
            if report.scene is not self.scene or report.project.surveyed is not self._surveyed:
                self._clear()
                self.scene, self._surveyed, self._found, self._is_due = report.scene, report.project.surveyed, {}, True
                self.changed.emit()
            if self._is_due:
                self._is_due = False
                work = partial(_load_profiles, report.project, report.scene, self._found)
                self._worker.submit_parallel(work, self._receive, session.failed.emit)
        elif self.scene and self.scene.network is not session.network:
            self._clear()

    def _receive(self, tracks: dict[str, GroundProfile]) -> None:
        self.tracks = tracks
        self.changed.emit()

    def ground(self, track: str, distances: Floats) -> Floats | None:
        """Return rows of altitudes under, left of and right of a track; None without terrain, or until loaded."""
        along = self.tracks.get(track)
        if along is None or not len(along.distances):
            return None
        return np.array([np.interp(distances, along.distances, row) for row in along.ground])


def _load_profiles(project: Project, scene: Scene, found: dict[str, GroundProfile]) -> dict[str, GroundProfile]:
    """Add the profile of each track that `found` lacks, and return it. What is done thus outlasts a cancellation."""
    for name, track in project.tracks.items():
        if name not in found:
            distances = np.linspace(0, track.length, int(track.length / _STEP) + 2 if project.terrain else 0)
            ground = np.empty((3, 0))
            if terrain := scene.terrain:
                ground = np.array([terrain.altitudes(track.line.points(distances, at)) for at in (0, -BESIDE, BESIDE)])
            found[name] = GroundProfile(unsurveyed_stretches(project, scene, track), distances, ground)
    return found
