"""The manual's tutorials, step by step. With LINESIDE_PICTURES set, they save their pictures in that folder."""

import os
import re
from pathlib import Path

import pytest
from PIL import ImageQt
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QLabel

from building import ROOT
from lineside.formats.project_file.store import load_project
from lineside.model.findings import Status
from lineside.model.position import Position
from lineside.ui.panels.start_page import StartPage


def is_worked_out(window):
    """Whether the legal window is whole, and the fixes are found."""
    legal, labels = window.workspace.legal.window, window.side_panel.findChildren(QLabel)
    is_seeking = any(label.isVisible() and label.text() == "Looking for fixes…" for label in labels)
    return (legal is None or legal.is_whole) and not is_seeking


@pytest.fixture
def picture(user):
    taken = []

    def take(name, widget=None):
        taken.append(name)
        user.settle()
        if folder := os.environ.get("LINESIDE_PICTURES"):
            user.qtbot.wait(3000)  # for the terrain, which comes in its own time
            user.qtbot.waitUntil(lambda: is_worked_out(user.window), timeout=90_000)
            user.window.statusBar().clearMessage()
            image = ImageQt.fromqimage((widget or user.window).grab().toImage()).convert("RGB")
            image.save(Path(folder, f"{name}.png"), optimize=True)

    yield take
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs/guide").glob("*.md"))
    series = taken[0].rpartition("-")[0]
    assert set(re.findall(rf"images/({series}-\d)\.png", manual)) == set(taken)


def failing(user):
    user.settle()
    return {finding.object for finding in user.session.report.findings if finding.status is Status.FAIL}


def test_the_tutorial(user, picture, tmp_path):
    window, samples = user.window, user.window.findChild(StartPage).samples
    assert "Lindevig" in samples.item(0).text()
    user.click(samples, samples.visualItemRect(samples.item(0)).center())
    faults = failing(user)
    picture("tutorial-1")

    user.click_finding(lambda finding: finding.object == "MB_Mo01")
    assert window.side_panel.cards[0].figures.text().startswith("127.0 m, at least 136 m")
    picture("tutorial-2")

    user.click(window.plan, user.symbol(window.plan, "MB_Mo01"))
    user.press(*["Left"] * 5)
    assert (user.mileage("MB_Mo01"), failing(user)) == ("2+452.000", faults - {"MB_Mo01"})
    picture("tutorial-3")

    user.go_to("CD_Mo11_3")
    user.enter("mileage", "420 m before MB_Mo11")
    picture("tutorial-4")

    user.go_to("MB_Mo07")
    user.press("T")
    with user.answering(user.typing("MB_Mo07")):
        user.press("Return")
    assert failing(user) == faults - {"MB_Mo01", "MB_Mo11", "MB_Mo07"}
    open_on_tag = [each for each in user.session.findings_of(user.session.subject.id) if each.status is not Status.PASS]
    assert [(each.rule, each.status) for each in open_on_tag] == [("2.7.2-8", Status.NOT_CHECKED)]

    user.go_to("2+000")
    user.press("M")
    user.hover(window.diagram, user.at(window.diagram, "1", "2+000") + QPointF(0, 8))
    user.qtbot.waitUntil(lambda: bool(user.session.findings_of(user.session.ghost)))
    assert ("2.3.3-2", Status.FAIL) in [(card.finding.rule, card.finding.status) for card in window.side_panel.cards]
    picture("tutorial-5")
    user.press("Esc")

    for key, name in ("Ctrl+S", "line.gpkg"), ("Ctrl+P", "book.pdf"), ("Ctrl+E", "tables.xlsx"):
        with user.answering(user.naming(tmp_path / name)):
            user.press(key)
    written = sorted(path.name for path in tmp_path.iterdir())
    assert written == ["book.pdf", "line.gpkg", "line.gpkg.cache", "tables.xlsx"]


@pytest.mark.slow
def test_the_tutorial_on_a_raw_delivery(user, picture, tmp_path):
    window, session = user.window, user.session

    def wizard(dialog):
        user.pick(dialog.surveyed, "Along all of the tracks")
        user.qtbot.waitUntil(lambda: dialog.is_current, timeout=30_000)
        picture("raw-delivery-1", dialog)
        user.push(dialog, "Import")

    with user.answering(user.naming(ROOT / "sample_surveys" / "raw-delivery"), wizard):
        user.press("Ctrl+Shift+O")
    pieces = list(session.project.tracks.values())
    assert len(pieces) == 11

    def middle(piece):
        return window.diagram.pixel_of(Position(piece.name, piece.length / 2))

    user.push(window.tracks.bar, "Join pieces")
    for name, first, last in ("1", pieces[0], pieces[4]), ("2", pieces[5], pieces[10]):
        user.click(window.diagram, middle(first))
        if name == "1":
            user.hover(window.diagram, middle(last))
            picture("raw-delivery-2")
        with user.answering(lambda _: user.press("Return")):
            user.click(window.diagram, middle(last))
    assert list(session.project.tracks) == ["1", "2"]

    user.push(window.tracks.bar, "Load the tables")
    assert not window.tracks.bar.isVisible() and not session.project.unread
    user.press("Esc", "Ctrl+U")
    user.settle()
    picture("raw-delivery-3")
    with user.answering(user.typing("1.8 0; 1.8 4; 1 5")):
        user.push(window.setup.card("Clearance gauge"), "Enter…")

    def propose(dialog):
        user.click(dialog.propose.input)
        user.push(dialog, "Preview")

    with user.answering(propose, user.pushing("Equip")):
        user.press("Ctrl+Shift+B")
    assert not failing(user)
    window.show_dock("findings")
    picture("raw-delivery-4")

    with user.answering(user.pushing("Issue")):
        user.choose("issue_revision")
    with user.answering(user.naming(tmp_path / "line.gpkg")):
        user.press("Ctrl+S")
    assert [revision.name for revision in load_project(tmp_path / "line.gpkg").revisions] == ["A"]
