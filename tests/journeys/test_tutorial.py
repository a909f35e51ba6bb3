"""The manual's tutorial, step by step. With LINESIDE_PICTURES set, it saves its pictures in that folder."""

import os
import re
from pathlib import Path

import pytest
from PIL import ImageQt
from PySide6.QtCore import QPointF

from building import ROOT
from lineside.model.findings import Status
from lineside.ui.panels.start_page import StartPage


@pytest.fixture
def picture(user):
    taken = []

    def take(name):
        taken.append(name)
        user.settle()
        if folder := os.environ.get("LINESIDE_PICTURES"):
            user.window.statusBar().clearMessage()
            user.qtbot.wait(9000)  # for the terrain, the legal window and the fixes, which come in their own time
            image = ImageQt.fromqimage(user.window.grab().toImage()).convert("RGB")
            image.save(Path(folder, f"{name}.png"), optimize=True)

    yield take
    wanted = re.findall(r"images/([\w-]+)\.png", (ROOT / "docs/guide/getting-started.md").read_text("utf-8"))
    assert set(wanted) <= set(taken)


def failing(user):
    user.settle()
    return {finding.object for finding in user.session.report.findings if finding.status is Status.FAIL}


def test_the_tutorial(user, picture, tmp_path):
    window, samples = user.window, user.window.findChild(StartPage).samples
    row = next(row for row in range(samples.count()) if "Lindevig" in samples.item(row).text())
    user.click(samples, samples.visualItemRect(samples.item(row)).center())
    faults = failing(user)
    picture("tutorial-1")

    listing = window.findings
    row = next(row for row, finding in enumerate(listing.model.findings) if finding.object == "MB_Mo01")
    user.click(listing.view, listing.view.visualRect(listing.model.index(row)).center())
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
