"""Each limit's broken layout, without the tracks' roles, speeds or levels: the problem never passes or falls silent."""

from dataclasses import replace

import pytest

from lineside.model.position import Direction
from rules.layout import findings
from rules.test_limits import ENTRIES

WITHOUT = {"role": {"role": None}, "speeds": {"speeds": ()}, "levels": {"profile": None}}


def broken_projects(book, limit):
    for steps, status in zip((-1, 0, 1), limit.statuses, strict=True):
        if status in ("fail", "review"):
            yield limit.layout(limit.value + steps * limit.step).project(Direction.UP, None, book)


@pytest.mark.parametrize("lacking", WITHOUT)
@pytest.mark.parametrize("book", sorted({book for book, _ in ENTRIES}))
@pytest.mark.slow
def test_a_problem_stays_open(book, lacking):
    lost, tried = set(), 0
    for limit in (limit for name, limit in ENTRIES if name == book):
        for project in broken_projects(book, limit):
            tracks = {name: replace(track, **WITHOUT[lacking]) for name, track in project.tracks.items()}
            found = findings(replace(project, tracks=tracks), limit.rule, limit.subject)
            tried += 1
            if not found or found[0].status == "pass":
                lost.add(f"{limit.rule} {limit.what}")
    assert tried
    assert not lost
