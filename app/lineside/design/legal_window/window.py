"""The legal window of an object: how legal each place along its course is, and the findings behind that."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from lineside.design.legal_window.course import WindowCourse
from lineside.language import phrase, tr
from lineside.model.findings import Finding
from lineside.model.kinds import TrackObject
from lineside.rules.engine.dependency_index import Job

_SAME = 1e-6


class Legality(IntEnum):
    """The verdict on an object standing at a place. The values run from worst to best."""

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
        """The description that the user sees, before translation."""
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
    """A stretch of the course with one legality, in metres from the object.

    An end that two spans share belongs to the better.
    """

    start: float
    end: float
    state: Legality


class SpanReason(NamedTuple):
    """A finding that counts against a span. Its figures are from a place in the span that was tried."""

    span: WindowSpan
    finding: Finding


class RuleRow(NamedTuple):
    """The spans that one rule forbids, which the diagram shows as a row."""

    rule: str
    title: str  # untranslated
    spans: tuple[WindowSpan, ...]  # where it forbids


@dataclass(frozen=True, eq=False)
class LegalWindow:
    """The stretches of track on which an object, with whatever moves with it, may and may not stand.

    It may be a partial result: see `has_band` and `is_whole`.
    """

    item: TrackObject
    moved: frozenset[int]  # it and what may go with it
    course: WindowCourse
    spans: tuple[WindowSpan, ...]  # in order, without gaps
    rows: tuple[RuleRow, ...] = ()
    reasons: tuple[SpanReason, ...] = ()
    everywhere: tuple[Finding, ...] = ()  # open wherever it stands, so left out of the spans
    is_whole: bool = False
    tried: int = 0  # how many times a rule was run
    excused: frozenset[Job] = frozenset()  # whose problems do not count, since they are there without the move
    carried: tuple[tuple[float, frozenset[int]], ...] = ()  # from each offset on, the loose followers that come along
    is_outdated: bool = False  # it is from before a move of the object, so its edges may have shifted

    @property
    def has_band(self) -> bool:
        """Whether the legality of every place is known. The rows may still lack some rules."""
        return self.is_whole or all(span.state is not Legality.UNKNOWN for span in self.spans)

    def state(self, by: float) -> Legality:
        """Return the legality of moving the object `by` metres in its rising mileage."""
        touching = (span.state for span in self.spans if span.start - _SAME <= by <= span.end + _SAME)
        states = set(touching)
        return max(states - {Legality.UNKNOWN}, default=Legality.UNKNOWN)

    def carried_to(self, by: float) -> frozenset[int] | None:
        """Return the ids of the loose followers that come along with a move, or None if that is not known."""
        if self.state(by) is Legality.UNKNOWN:
            return None
        return next((some for start, some in reversed(self.carried) if start <= by + _SAME), None)

    def why(self, by: float) -> list[SpanReason]:
        """Return the reasons against moving the object `by` metres, worst first."""
        state = self.state(by)
        found = (
            reason
            for reason in self.reasons
            if reason.span.start <= by <= reason.span.end and reason.span.state >= state
        )
        return sorted(found, key=lambda each: each.span.state)

    def edges(self) -> list[float]:
        """Return the offsets of the last place that is legal, or at least not forbidden, before each worse stretch."""
        found = []
        for first, second in zip(self.spans, self.spans[1:], strict=False):
            worse, better = sorted((first.state, second.state))
            if Legality.UNKNOWN not in (worse, better) and (
                worse is Legality.FORBIDDEN or better.is_legal > worse.is_legal
            ):
                found.append(first.end)
        return found
