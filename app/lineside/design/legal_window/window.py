"""What a window says: a state for every place on its course, and the rules behind it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from lineside.design.legal_window.course import WindowCourse
from lineside.language import phrase, tr
from lineside.model.findings import Finding
from lineside.model.kinds import TrackObject
from lineside.model.position import Position
from lineside.rules.engine.dependency_index import Job

_SAME = 1e-6


class Legality(IntEnum):
    """Worst first."""

    FORBIDDEN = 0
    REVIEW = 1
    UNCHECKED = 2
    UNKNOWN = 3  # not worked out yet
    LACKING = 4  # legal, once equipment is added
    LEGAL = 5

    @property
    def is_legal(self) -> bool:
        return self >= Legality.LACKING

    @property
    def phrase(self) -> str:
        """Untranslated."""
        return _WORDS[self]

    @property
    def label(self) -> str:
        return tr(self.phrase)


_WORDS = {
    Legality.FORBIDDEN: phrase("Forbidden here"),
    Legality.REVIEW: phrase("Needs review here"),
    Legality.UNCHECKED: phrase("Cannot be checked here"),
    Legality.UNKNOWN: phrase("Not worked out yet"),
    Legality.LACKING: phrase("Legal here once equipment is added"),
    Legality.LEGAL: phrase("No rule is against this place"),
}


class WindowSpan(NamedTuple):
    """Offsets along the course. An end that two spans share belongs to the better."""

    start: float
    end: float
    state: Legality


class SpanReason(NamedTuple):
    """One finding's say. The finding is that of a place that was tried in the span, so its figures are from there."""

    span: WindowSpan
    finding: Finding


class RuleRow(NamedTuple):
    rule: str
    title: str  # untranslated
    spans: tuple[WindowSpan, ...]  # where it forbids


@dataclass(frozen=True, eq=False)
class LegalWindow:
    item: TrackObject
    moved: frozenset[int]  # it and what goes with it
    course: WindowCourse
    spans: tuple[WindowSpan, ...]  # in order, without gaps
    rows: tuple[RuleRow, ...] = ()
    reasons: tuple[SpanReason, ...] = ()
    everywhere: tuple[Finding, ...] = ()  # open wherever it stands, so left out of the spans
    is_whole: bool = False
    tried: int = 0  # how many times a rule was run
    excused: frozenset[Job] = frozenset()  # whose problems do not count, since they are there without the move

    @property
    def has_band(self) -> bool:
        """Every place has its state, though the rows may not be whole."""
        return self.is_whole or all(span.state is not Legality.UNKNOWN for span in self.spans)

    def state(self, by: float) -> Legality:
        """With the object moved so far in its rising mileage."""
        touching = (span.state for span in self.spans if span.start - _SAME <= by <= span.end + _SAME)
        states = set(touching)
        return max(states - {Legality.UNKNOWN}, default=Legality.UNKNOWN)

    def state_at(self, position: Position) -> Legality | None:
        by = self.course.offset(position)
        return None if by is None else self.state(by)

    def why(self, by: float) -> list[SpanReason]:
        """Worst first."""
        state = self.state(by)
        found = (each for each in self.reasons if each.span.start <= by <= each.span.end and each.span.state >= state)
        return sorted(found, key=lambda each: each.span.state)

    def edges(self) -> list[float]:
        """The last place that is legal, or that is at least not forbidden, before each worse stretch."""
        found = []
        for first, second in zip(self.spans, self.spans[1:], strict=False):
            worse, better = sorted((first.state, second.state))
            if Legality.UNKNOWN not in (worse, better) and (
                worse is Legality.FORBIDDEN or better.is_legal > worse.is_legal
            ):
                found.append(first.end)
        return found
