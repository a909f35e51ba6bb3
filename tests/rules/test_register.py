import re

import pytest

from building import ROOT, shared
from lineside.model.findings import Topic
from lineside.model.kinds import Balise
from lineside.rules.book import Book, book_named, book_names
from lineside.rules.manual import register_page
from lineside.rules.register import load_listing, register


def test_the_ids_are_those_of_the_standard():
    text = shared("standards", "BN1-212-1.txt").read_text("utf-8")
    # A rule's number fills a cell, or starts a sentence where the scan has run a table's rows together.
    found = set(re.findall(r"(?m)^[| ]*\| *([23](?:\.\d+)*-\d+) *\|", text))
    found |= set(re.findall(r"(?<![\d.])([23]\.\d+\.\d+-\d+) [A-Z][a-z ]", text))
    damaged = {"2.1.3-1", "2.5.3-6"}
    assert sorted(row["id"] for row in load_listing("s-bane")) == sorted(found | damaged)


@pytest.mark.parametrize("name", book_names())
def test_a_book_claims_only_listed_rules_at_their_level(name):
    book = book_named(name)
    levels = {each: row["level"] for row in load_listing(name) for each in row.get("ids") or [row["id"]]}
    sections = {each.rpartition("-")[0] for each in levels}  # for what a section asks without giving it a number
    assert {entry.id for entry in register(book)} - sections == set(levels)
    for rule in book.rules.values():  # one that decides clauses of several levels has one of theirs
        assert rule.id in sections or rule.level in {levels[each] for each in (rule.id, *rule.also)}, rule.id


@pytest.mark.parametrize("name", book_names())
def test_the_page_is_current(name):
    page = (ROOT / "docs" / "rules" / f"{name}-register.md").read_text("utf-8")
    assert page == register_page(book_named(name)), f"run: python -m lineside.rules.manual docs/rules/{name}.md"


def test_only_rules_and_tables_can_claim_more_than_manual():
    book = Book("made-up", {"title": "T", "edition": "1"})
    book.rule("1-1", "A", "Rule", subject=Balise, topic=Topic.SPACING, also=("1-2",))(lambda *_: [])
    book.table("table", "Table", ["1-2", "1-3"])(lambda _: [])
    listing = [
        {"ids": ["1-1", "1-2", "1-3", "1-4"], "level": "A", "title": "Chapter", "coverage": "checked"},
        {"id": "2-1", "level": "A", "title": "Other", "outside": True},
    ]
    assert [each.coverage for each in register(book, listing)] == ["checked", "checked", "derived", "manual", "outside"]


def test_a_rule_with_a_part_left_is_partly_checked_and_needs_a_person():
    book = Book("made-up", {"title": "T", "edition": "1"})
    book.rule("1-1", "A", "Rule", subject=Balise, topic=Topic.SPACING, also=("1-2",))(lambda *_: [])
    book.table("table", "Table", ["1-3"])(lambda _: [])
    listing = [
        {"id": "1-1", "level": "A", "title": "Whole"},
        {"ids": ["1-2", "1-3"], "level": "A", "title": "Part", "left": "The colour."},
    ]
    assert [(each.coverage, each.needs_person, each.to_confirm) for each in register(book, listing)] == [
        ("checked", False, "Whole"),
        *[("partly", True, "Part. Left to confirm: The colour.")] * 2,
    ]


@pytest.mark.parametrize("name", book_names())
def test_only_what_a_rule_or_table_claims_has_a_part_left(name):
    with_part_left = {each for row in load_listing(name) if "left" in row for each in row.get("ids") or [row["id"]]}
    assert with_part_left == {entry.id for entry in register(book_named(name)) if entry.coverage == "partly"}
