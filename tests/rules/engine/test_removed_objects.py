"""An object that is to be removed stays in the project, but blocks no view and meets no rule."""

import pytest

from building import add, change, named, project, straight
from lineside.design.legal_window.move_overlay import MoveOverlay
from lineside.exports.materials import bill_rows
from lineside.formats.survey.datasets.objects import objects_in
from lineside.formats.tabular.objects_table import object_rows
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.model import edits
from lineside.model.kinds import AxleCounter, Board, DistanceSign, MarkerBoard, State
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.position import Position
from lineside.rules.book import book_names
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site


def line(rules="s-bane"):
    made = add(project(straight(length=1500.0), rules=rules), MarkerBoard, "A", 1000, direction="up", side="right")
    made = add(made, DistanceSign, "screen", 990, direction="up", side="right", size=4.0, height=0.5, serves="A")
    return add(add(made, AxleCounter, "counter", 1000), LevelCrossing, "road", 1200, end=1206.0)


@pytest.mark.parametrize("rules", book_names())
def test_to_be_removed_is_judged_as_deleted_and_can_be_undone(rules):
    made, checker = line(rules), Checker()
    before, marked, deleted = checker.check(made).findings, made, made
    for name in "screen", "counter", "road":
        marked, deleted = change(marked, name, state="remove"), edits.delete(deleted, [named(made, name).id])
        assert checker.check(marked).findings == check(deleted).findings
    assert len(marked.objects) == 4
    assert checker.check(made).findings == before


def test_it_blocks_no_view():
    def sight(made):
        return next(each.measured for each in check(made).of(named(made, "A").id) if each.sight_figures)

    made = line()
    assert sight(change(made, "screen", state="existing")) == sight(made) < 100
    assert sight(change(made, "screen", state="remove")) > 200


def test_it_is_absent_while_another_is_dragged():
    made = change(line(), "screen", state="remove")
    moved = edits.moved(named(made, "A"), Position("1", 900.0))
    assert Site(MoveOverlay(Snapshot.of(made), [named(made, "A")]).to([moved]).snapshot).every(Board) == [moved]


def test_it_is_not_ordered():
    rows = bill_rows(check(change(line(), "counter", state="remove")))
    assert [row[-1] for row in rows if row[-2] == "counter"] == ["remove"]


def test_the_state_is_a_column_and_new_by_default():
    made = change(change(line(), "screen", state="remove"), "road", state="existing")
    heads, *rows = object_rows(made, made.objects)
    table = TextTable("objects", tuple(heads), tuple(TextRow("", dict(zip(heads, row, strict=True))) for row in rows))
    assert [item.state for item in objects_in(made, table)] == [State.NEW, State.REMOVE, State.NEW, State.EXISTING]
