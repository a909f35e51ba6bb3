import json
import re

from building import shared
from lineside.cli import main
from lineside.model.findings import Topic
from lineside.model.kinds import Balise
from lineside.rules.book import Book
from lineside.rules.register import load_listing, register


def listed_ids():
    return sorted(each for row in load_listing("bane-nor") for each in row.get("ids") or [row["id"]])


def test_the_ids_are_those_of_the_standard_each_once():
    text = shared("standards", "ERP-30-S-00097.txt").read_text("utf-8")
    # References count too: the scan has lost some rules that other places name.
    found = set(re.findall(r"ENG-\d+", text))
    deleted = set(re.findall(r"(ENG-\d+)\s+[#* ]*Intentional.y deleted", text))
    deleted |= {"ENG-775", "ENG-1387"}  # a heading splits the first's line; the change history removes the second
    assert listed_ids() == sorted(found - deleted)


def test_each_rule_of_placement_has_a_level():
    assert {row["level"] for row in load_listing("bane-nor") if not row.get("outside")} == {"shall", "should"}


def test_the_command_lists_every_id(capsys):
    assert main(["rules", "bane-nor", "--format", "json"]) == 0
    assert sorted(row["id"] for row in json.loads(capsys.readouterr().out)["rules"]) == listed_ids()


def test_a_claim_takes_one_id_out_of_its_group():
    book = Book("made-up", {"title": "T", "edition": "1"})
    book.rule("ENG-58", "shall", "Rule", subject=Balise, topic=Topic.SPACING, also=("ENG-764", "ENG-401"))(
        lambda *_: []
    )
    book.table("table", "Table", ["ENG-59"])(lambda _: [])
    entries = {entry.id: entry for entry in register(book, load_listing("bane-nor"))}
    expected = {58: "checked", 764: "partly", 59: "derived", 849: "manual", 401: "checked", 402: "outside"}
    assert {number: entries[f"ENG-{number}"].coverage for number in expected} == expected
    assert entries["ENG-401"] == ("ENG-401", "shall", "Rule", "checked", "ENG-58", "")
