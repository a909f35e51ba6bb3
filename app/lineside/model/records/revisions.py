"""A revision: the design as it was issued, kept so that later work can be compared with it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Finding, Status, Verdict
from lineside.model.kinds import TrackObject
from lineside.model.records.site_records import check_date
from lineside.model.track import Track

_SAME_FIGURE = 0.0025


class PastFinding(NamedTuple):
    """A finding as a revision stores it."""

    object_id: int
    rule: str
    status: Status
    measured: float | None
    required: float | None
    unit: str
    cause: str | None
    cause_id: int | None
    message: str  # empty for a pass, to keep the file small
    area: tuple[float, float, float] | None = None  # of a problem on a whole track: x, y and radius

    def missed_as_far(self, finding: Finding) -> bool | None:
        """Return whether it missed its limit by as much as a finding does, or None if either has no figures."""
        if self.measured is None or self.required is None or finding.measured is None or finding.required is None:
            return None
        was, now = self.measured - self.required, finding.measured - finding.required
        return was * now >= 0 and abs(now) < abs(was) + _SAME_FIGURE


@dataclass(frozen=True)
class FormerPlace:
    """Where on the centre line an existing object stood before the design moved it."""

    object_id: int
    x: float
    y: float


@dataclass(frozen=True)
class DesignSnapshot:
    """The parts of a project that revisions compare.

    In memory it shares its tracks and objects with the project that it was taken from.
    """

    crs: str
    rules: str
    tracks: tuple[Track, ...]
    objects: tuple[TrackObject, ...]
    findings: tuple[PastFinding, ...] = ()
    digests: tuple[tuple[str, str], ...] = ()  # of the project's other parts, by name
    language: str = ""  # of the findings' messages
    verdict: Verdict | None = None  # without the findings that were set apart; if None, all of them count
    has_works: bool = False  # it was issued with a limit of works

    @cached_property
    def track_named(self) -> dict[str, Track]:
        return {track.name: track for track in self.tracks}


@dataclass(frozen=True)
class Revision:
    """A named and dated issue of the design."""

    name: str
    date: str
    design: DesignSnapshot
    note: str = ""

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError(tr("the revision has no name. Give one, such as A."))
        check_date(self.date)
