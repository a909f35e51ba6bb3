"""A revision: the design as it was issued, kept so that later work can be compared with it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Finding, Status, Verdict
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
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

    def equals(self, other: "Finding | PastFinding") -> bool:
        """Return whether another finding has the same status and figures.

        Messages are not compared, since they depend on the language and on the mileage labels.
        """
        figures = (self.measured, other.measured), (self.required, other.required)
        return self.status is other.status and all(
            abs(was - now) < _SAME_FIGURE
            if was is not None and now is not None
            else _is_unknown(was) == _is_unknown(now)
            for was, now in figures
        )

    def missed_as_far(self, finding: Finding) -> bool | None:
        """Return whether it missed its limit by as much as a finding does, or None if either has no figures."""
        if self.measured is None or self.required is None or finding.measured is None or finding.required is None:
            return None
        was, now = self.measured - self.required, finding.measured - finding.required
        return was * now >= 0 and abs(now) < abs(was) + _SAME_FIGURE


def _is_unknown(figure: float | None) -> bool:
    return figure is None or not math.isfinite(figure)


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


class PastRow(NamedTuple):
    """A row of a derived table as it was issued."""

    cells: tuple[str, ...]
    objects: tuple[int, ...]  # the ids of those that it is about
    stretches: tuple[Stretch, ...]


class PastTable(NamedTuple):
    """A derived table as it was issued."""

    name: str
    columns: tuple[str, ...]  # their untranslated labels
    rows: tuple[PastRow, ...]


class PastBook(NamedTuple):
    """The pages of one edition of the route book, on one paper, as they were issued."""

    edition: str
    paper: str
    pages: tuple[tuple[str, str], ...]  # the number and the fingerprint of each


@dataclass(frozen=True)
class IssuedDocuments:
    """What a revision keeps of its documents, to tell later which rows and pages have changed."""

    language: str
    tables: tuple[PastTable, ...]
    fingerprints: tuple[str, ...]  # of each row of the track data, and of each scheme
    books: tuple[PastBook, ...]

    @cached_property
    def known(self) -> frozenset[str]:
        return frozenset(self.fingerprints)


@dataclass(frozen=True)
class Revision:
    """A named and dated issue of the design."""

    name: str
    date: str
    design: DesignSnapshot
    note: str = ""
    documents: IssuedDocuments | None = None  # None if an earlier release issued it

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError(tr("the revision has no name. Give one, such as A."))
        check_date(self.date)
