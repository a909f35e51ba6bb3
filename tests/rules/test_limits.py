"""Every rule just under, on and just over each of its limits: both ways, over mileage breaks and over joins."""

import importlib
from pathlib import Path

import pytest

from lineside.model.position import Direction
from lineside.rules.book import book_named, book_names
from rules.layout import findings

ENTRIES = [
    (path.parent.name.replace("_", "-"), limit)
    for path in sorted(Path(__file__).parent.glob("limits/*/*.py"))
    for limit in importlib.import_module(f"rules.limits.{path.parent.name}.{path.stem}").LIMITS
]


@pytest.mark.parametrize(("book", "limit"), ENTRIES, ids=[f"{book} {each.rule} {each.what}" for book, each in ENTRIES])
def test_limit(book, limit):
    assert len(set(limit.statuses)) > 1, "nothing changes at this limit"
    for steps, expected in zip((-1, 0, 1), limit.statuses, strict=True):
        value = limit.value + steps * limit.step
        layout = limit.layout(value)
        for direction in Direction:
            for seam in "breaks", "joins":
                found = findings(layout.project(direction, seam, book), limit.rule, limit.subject)
                where = f"{value} {direction} over {seam}: {[each.message for each in found]}"
                assert (found[0].status if found else "none") == expected, where
                if limit.reported and found and found[0].measured is not None:
                    assert value - limit.resolution - 1e-6 <= found[0].measured <= value + 1e-6, where
                if limit.reported and steps == 0:
                    assert (found[0].measured, found[0].required) == (limit.value, limit.value), where


@pytest.mark.parametrize("book", book_names())
def test_every_rule_has_an_entry_and_an_explanation(book):
    rules = book_named(book).rules
    assert {limit.rule for name, limit in ENTRIES if name == book} == set(rules)
    assert [rule.id for rule in rules.values() if not rule.title or len(rule.explanation.split()) < 8] == []
