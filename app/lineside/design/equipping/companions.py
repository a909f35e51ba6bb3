"""Asks the rules whether the objects that a marker board will need, such as its axle counter, have room."""

from collections.abc import Iterable
from itertools import takewhile
from operator import attrgetter

from lineside.model import edits
from lineside.model.findings import Finding, Status
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.rules.book import Book
from lineside.rules.engine.run_rule import run_rule
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.layout import Companion
from lineside.rules.site import Site


def problems(book: Book, item: TrackObject, rules: Iterable[str], snapshot: Snapshot) -> list[Finding]:
    """Return an object's findings that are not passes, up to the first rule that fails."""
    found: list[Finding] = []
    for rule in (book.rules[rule_id] for rule_id in rules):
        if rule.applies_to(item):
            found += [finding for finding in run_rule(rule, item, Site(snapshot)) if finding.status is not Status.PASS]
            if first_failure(found):
                break
    return found


def first_failure(findings: Iterable[Finding]) -> Finding | None:
    return next((finding for finding in findings if finding.status is Status.FAIL), None)


def lack_of_room(book: Book, board: MarkerBoard, companion: Companion, snapshot: Snapshot) -> Finding | None:
    """Return the failure of a companion's first option, if none of them fits. `snapshot` holds the board."""
    assert book.layout
    faults = []
    for option in companion.options:
        both = Snapshot.of(edits.put(snapshot.project, option), snapshot)
        fault = first_failure(problems(book, option, (*companion.rules, *book.layout.siting), both))
        if not fault and companion.essential:
            fault = first_failure(problems(book, board, companion.rules, both))
        if not fault:
            return None
        faults.append(fault)
    return next(iter(faults), None)


def has_room(book: Book, board: MarkerBoard, snapshot: Snapshot) -> bool:
    """Return whether all the companions fit that a board is sure to need."""
    companions = book.layout.companions(board, Site(snapshot)) if book.layout else ()
    return not any(lack_of_room(book, board, each, snapshot) for each in takewhile(attrgetter("essential"), companions))
