"""The palette, names, symbols and mileage follow the project's rule book."""

from dataclasses import replace

import pytest

from building import add, project, straight
from lineside.model.house_style import HouseStyle, set_house_style
from lineside.model.kinds import KINDS, CountDownBoard, MarkerBoard
from lineside.model.mileage import Mileage, MileageBreak, MileageScale, in_house_style
from lineside.reports.symbols import kind_symbol
from lineside.rules.book import book_named, book_names


@pytest.mark.parametrize(
    ("distance", "written"),
    [(0, "km -0,100"), (810, "km 0,710"), (810.26, "km 0,7103"), (1050, "km 0,950#1"), (1150.001, "km 0,950#2")],
)
def test_kilometres_read_back_and_files_keep_their_form(distance, written):
    scale = MileageScale(2000, Mileage(-100), (MileageBreak(1100, Mileage(900)),))
    plain = str(scale.label(distance))
    set_house_style(book_named("bane-nor").style)
    assert (f"{scale.label(distance)}", str(scale.label(distance))) == (written, plain)
    assert in_house_style(plain) == written
    assert scale.distance(written) == pytest.approx(distance, abs=0.05)


def test_a_book_may_draw_a_kind_in_its_own_way():
    usual = kind_symbol(MarkerBoard.kind)
    set_house_style(HouseStyle.of({"symbols": {"marker_board": ["post"]}}))
    assert kind_symbol(MarkerBoard.kind) == usual[:1]


@pytest.mark.parametrize("name", book_names())
def test_a_book_names_only_kinds_that_exist(name):
    book = book_named(name)
    assert {*book.figures["kinds"], *book.style.names, *book.style.symbols, *book.style.extents} <= KINDS.keys()


def test_the_window_follows_a_change_of_book(user):
    line = add(project(straight(length=1200)), MarkerBoard, "A", 600, direction="up")
    user.start_with(add(line, CountDownBoard, "C", 450, direction="up", bars=2))
    window, session = user.window, user.session

    def on_bar():
        return [each.objectName()[6:] for each in window.tool_bar.actions() if each.objectName().startswith("place.")]

    for name in "bane-nor", "fjernbane":
        session.edit(name, replace(session.project, rules=name))
        listed = book_named(name).figures["kinds"]
        assert on_bar() == listed[:4]
        offered = {kind for kind in KINDS if window.commands[f"place.{kind}"].isVisible()}
        assert offered == set(listed)
        assert {*listed, "count_down_board"} == window.layers.boxes.keys() & KINDS.keys()
        groups = [each.menu().actions() for each in window.commands.menus["other_kinds"].actions() if each.isVisible()]
        assert sum(map(len, groups)) == len(listed) - 4 and all(0 < len(group) < 16 for group in groups)
    assert window.commands["place.marker_board"].text() == "ETCS stop marker"
    session.undo()
    session.select([user.item("A").id])
    assert window.side_panel.form.editors["mileage"].text() == "km 0,600"
    session.undo()
    assert on_bar() == ["marker_board", "count_down_board", "balise", "rfid_tag"]
    assert window.commands["place.marker_board"].text() == "Marker board"
    assert window.side_panel.form.editors["mileage"].text() == "0+600.000"
