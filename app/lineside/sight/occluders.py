"""The interface of what blocks a view without being a prism: terrain, a point cloud or a tunnel's lining."""

from typing import NamedTuple, Protocol

import numpy as np

from lineside.geometry.arrays import Flags, Floats, Ints
from lineside.sight.obstacles.prisms import Eyes


class Hits(NamedTuple):
    """The sight lines that an occluder blocks: one line for each eye that has any blocked."""

    eye: Ints
    upright: Ints  # of the target
    share: Floats  # how far from the target to the eye, from 0 to 1
    unsure: Flags  # the occluder has altitudes and the track has none, so the line may well be clear
    doubtful: Flags | None = None  # the survey is too sparse there to tell

    def where(self, wanted: Flags) -> "Hits":
        doubtful = None if self.doubtful is None else self.doubtful[wanted]
        return Hits(self.eye[wanted], self.upright[wanted], self.share[wanted], self.unsure[wanted], doubtful)


NO_HITS = Hits(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0, bool))


class Occluder(Protocol):
    """Terrain, a point cloud or a tunnel's lining, prepared for the sight lines of one approach."""

    @property
    def name(self) -> str:
        """The name by which a finding refers to the occluder."""

    def hits(self, eyes: Eyes) -> Hits:
        """Return where any of the five lines from each eye to the approach's target is blocked."""

    def clearance(self, eyes: Eyes, within: float) -> Floats:
        """Return for each eye the least room in metres between its five lines and the occluder, up to `within`."""

    def critical_distances(self) -> Floats:
        """Return distances between the approach's steps from which a thin part of the occluder may block the view."""
