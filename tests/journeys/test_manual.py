"""Help opens the manual, whose links and pictures work without a network."""

import re

import pytest
from PySide6.QtCore import QPoint, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication

from building import ROOT
from driving import assert_visible
from lineside.ui.dialogs.manual_dialog import ManualDialog


@pytest.fixture
def manual(user):
    user.choose("manual")
    dialog = user.window.findChild(ManualDialog)
    assert_visible(dialog.page)
    return dialog


def click_link(user, manual, text):
    cursor = manual.page.document().find(text, 0, QTextDocument.FindFlag.FindCaseSensitively)
    cursor.setPosition(cursor.selectionStart() + 2)
    manual.page.setTextCursor(cursor)
    user.click(manual.page, manual.page.cursorRect().center())


def top_line(manual):
    return manual.page.cursorForPosition(QPoint(20, 8)).block().text()


def title(manual):
    return manual.page.toPlainText().strip().splitlines()[0]


def test_links_lead_to_pages_and_headings_and_back(user, manual):
    assert QApplication.activeModalWidget() is None, "the tutorial is followed with the manual open"
    click_link(user, manual, "Getting started")
    assert title(manual) == "Getting started"
    click_link(user, manual, "tutorial")
    assert top_line(manual) == "Tutorial"
    click_link(user, manual, "equipping")
    assert (title(manual), top_line(manual)) == ("Placing equipment", "Equipping a line")
    user.push(manual, "Back")
    assert title(manual) == "Getting started" and manual.page.verticalScrollBar().value() > 0
    user.push(manual, "Contents")
    click_link(user, manual, "samples")
    assert title(manual) in (ROOT / "sample_surveys/README.md").read_text("utf-8")
    user.choose("manual")
    assert user.window.findChildren(ManualDialog) == [manual]
    user.push(manual, "Close")
    user.qtbot.waitUntil(lambda: not user.window.findChildren(ManualDialog))


def test_every_page_shows_its_title_and_its_pictures_within_the_width(manual):
    for path in ROOT.glob("docs/**/*.md"):
        manual.follow(QUrl.fromLocalFile(path))
        QApplication.processEvents()
        markdown = path.read_text("utf-8")
        assert title(manual) == markdown.splitlines()[0].removeprefix("# ").replace("`", "")
        for picture in re.findall(r"!\[.*?\]\((.*?)\)", markdown):
            assert manual.page.document().resource(QTextDocument.ResourceType.ImageResource, QUrl(picture)), picture
            assert manual.page.horizontalScrollBar().maximum() == 0, path


def test_text_is_found_on_the_page(user, manual):
    for text, found in ("point clouds", "point clouds"), ("zeppelin", "point clouds"):
        manual.search.setText(text)
        user.click(manual.search)
        user.qtbot.keyClick(manual.search, "\r")
        assert manual.page.textCursor().selectedText() == found and manual.isVisible()
    assert manual.notice.text() == "That is not on this page."


def test_a_web_address_is_named_and_a_missing_page_explained(user, manual):
    click_link(user, manual, "Testing, translating")
    click_link(user, manual, "https://www.gnu.org")
    assert title(manual).startswith("Testing") and "Open https://www.gnu.org/licenses/ yourself" in manual.notice.text()
    manual.follow(QUrl("gone.md"))
    assert "is missing" in title(manual)
