"""Assembles a legal window, with its spans and its rows, from the places that a search has tried."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from lineside.design.legal_window.course import WindowCourse
from lineside.design.legal_window.finding_states import place_independent_key, state_of
from lineside.design.legal_window.sample import RuleSample
from lineside.design.legal_window.sampler import FITS, Sampler
from lineside.design.legal_window.window import Legality, LegalWindow, RuleRow, SpanReason, WindowSpan
from lineside.model.findings import Finding
from lineside.model.kinds import TrackObject
from lineside.rules.book import Book, rule_order
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.report import worst_first


def assemble_window(
    item: TrackObject,
    course: WindowCourse,
    sampler: Sampler,
    book: Book,
    done: tuple[int, int],
    ends: tuple[int, int],
    *,
    is_whole: bool,
) -> LegalWindow:
    """Return the window as far as it is known.

    `done` is the first and last step searched, and `ends` are those of the whole course.
    """
    low, high = done
    everywhere: list[Finding] = []
    reasons: list[SpanReason] = []
    worst = [Legality.LEGAL] * (high - low + 1)
    forbidden: dict[str, list[Legality]] = defaultdict(lambda: [Legality.LEGAL] * len(worst))
    for job, known in sampler.by_job.items():
        if not any(sample.against for sample in known.values()):
            continue
        covered = sampler.covered[job]
        throughout = all(any(first <= step <= last for first, last in covered) for step in sampler.complete_steps)
        same = _same_everywhere(sampler, job) if throughout and job != FITS else {}
        everywhere += same.values()
        for first, last, finding in _runs(known, same, covered):
            state, part = state_of(finding), slice(first - low, last - low + 1)
            reasons.append(
                SpanReason(WindowSpan(sampler.offset(first) - 0.05, sampler.offset(last) + 0.05, state), finding)
            )
            worst[part] = [min(each, state) for each in worst[part]]
            if state is Legality.FORBIDDEN:
                forbidden[job[1]][part] = [state] * (last - first + 1)
    rows = [
        RuleRow(rule, book.rules[rule].title, tuple(_forbidding(_spans(forbidden[rule], low, sampler))))
        for rule in sorted(forbidden, key=rule_order)
    ]
    spans = list(_spans(worst, low, sampler)) if low < high else []
    if done != ends or not spans:
        start, end = (spans[0].start, spans[-1].end) if spans else (0.0, 0.0)
        spans = [
            WindowSpan(-course.back.length, start, Legality.UNKNOWN),
            *spans,
            WindowSpan(end, course.on.length, Legality.UNKNOWN),
        ]
    changes = sorted(step + 1 for step in sampler.carried.changes(low, high))
    return LegalWindow(
        item,
        frozenset(sampler.move.items),
        course,
        tuple(spans),
        tuple(rows),
        tuple(reasons),
        worst_first(everywhere),
        is_whole,
        sampler.tried,
        frozenset(sampler.excused),
        tuple((sampler.offset(step), sampler.carried.at(step)) for step in [low, *changes] if low < high),
    )


def _same_everywhere(sampler: Sampler, job: Job) -> dict[object, Finding]:
    """Return the findings that every place tried has.

    The object's own place, and any where a decision may hold, do not count.
    """
    known = sampler.by_job[job].items()
    samples = [sample for step, sample in known if step and step not in sampler.recorded and sampler.fits(step)]
    samples += sampler.afar.get(job, ()) if samples else ()
    tried = [{place_independent_key(finding): finding for finding in sample.against} for sample in samples]
    first = tried[0] if tried else {}
    return {key: found for key, found in first.items() if key and all(key in other for other in tried)}


def _runs(
    known: dict[int, RuleSample], same: dict[object, Finding], covered: set[tuple[int, int]]
) -> Iterator[tuple[int, int, Finding]]:
    """Yield the first and last step of each stretch where a finding holds.

    Between two steps that were tried, each speaks for its half.
    """
    counted = {
        step: [finding for finding in known[step].against if place_independent_key(finding) not in same]
        for step in sorted(known)
    }
    for start, end in pairwise(counted):
        if not any(low <= start and end <= high for low, high in covered):
            continue
        middle = (start + end) // 2
        for step, other, half in (start, end, (start, middle)), (end, start, (middle + 1, end)):
            shared = set(map(state_of, counted[other]))
            for finding in counted[step]:
                # What only one end has, and was not narrowed down, is taken to hold all the way.
                whole = (start, end - 1) if step == start else (start + 1, end)
                yield *(half if state_of(finding) in shared else whole), finding


def _spans(states: list[Legality], low: int, sampler: Sampler) -> Iterator[WindowSpan]:
    """Yield the spans for a legality at each step. The 0.1 m between two steps that differ goes to the worse."""
    start = 0
    for index, (state, following) in enumerate(pairwise(states)):
        if state is not following:
            edge = index if state > following else index + 1
            yield WindowSpan(sampler.offset(low + start), sampler.offset(low + edge), state)
            start = edge
    yield WindowSpan(sampler.offset(low + start), sampler.offset(low + len(states) - 1), states[-1])


def _forbidding(spans: Iterable[WindowSpan]) -> Iterator[WindowSpan]:
    return (span for span in spans if span.state is Legality.FORBIDDEN)
