"""What blocks a view without being a prism: terrain, a point cloud, a tunnel's lining."""

from typing import NamedTuple, Protocol

import numpy as np

from lineside.geometry.arrays import Flags, Floats, Ints
from lineside.sight.obstacles.prisms import Eyes


class Hits(NamedTuple):
    """One blocked line for each eye that has any."""

    eye: Ints
    upright: Ints  # of the target
    share: Floats  # how far from the target to the eye, from 0 to 1
    unsure: Flags  # the mass has altitudes and the track has none, so the line may well be clear
    doubtful: Flags | None = None  # the survey is too sparse there to tell

    def where(self, wanted: Flags) -> "Hits":
        doubtful = None if self.doubtful is None else self.doubtful[wanted]
        return Hits(self.eye[wanted], self.upright[wanted], self.share[wanted], self.unsure[wanted], doubtful)


NO_HITS = Hits(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0, bool))


class Occluder(Protocol):
    """As far as it bears on one approach."""

    @property
    def name(self) -> str:
        """As a finding names it."""

    def hits(self, eyes: Eyes) -> Hits:
        """Where it blocks any of the five lines from each eye to the approach's target."""

    def clearance(self, eyes: Eyes, within: float) -> Floats:
        """For each eye, the least room in metres between its five lines and the mass, up to `within`."""

    def critical_distances(self) -> Floats:
        """Distances along the approach, between its steps, from which a thin part of the mass may block the view."""
