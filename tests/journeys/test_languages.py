"""An engineer changes language in the middle of the work."""

from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QTranslator
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from driving import User
from lineside.bundled import bundled
from lineside.ui.commands.language import apply_language, preferred_language
from lineside.ui.main_window import MainWindow


def shown():
    (window,) = (each for each in QApplication.topLevelWidgets() if isinstance(each, MainWindow) and each.isVisible())
    return window


@pytest.fixture
def switch(window, qtbot):
    window.deleteLater = lambda: None  # its own fixture still needs it

    def choose(user, code):
        user.choose(f"language.{code}")
        qtbot.waitUntil(shown().isActiveWindow)
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return User(shown(), qtbot)

    yield choose
    last = shown()
    last.session.shut_down()
    last.hide()
    last.deleteLater()
    del window.deleteLater
    apply_language("en")


@pytest.mark.slow
def test_the_work_survives_a_change_of_language(user, switch):
    user.open(bundled("sample_surveys", "s-bane"))
    session = user.window.session
    original, name = session.project, user.window.findings.model.findings[0].object
    user.go_to(name)
    user.window.plan.setFocus()
    user.press("Right")
    user.settle()
    edited, selection, middle = session.project, session.selection, user.window.plan.middle
    assert edited is not original

    for code, menu, cancel, word in ("da", "&Filer", "Annuller", "kræves"), ("nb", "&Fil", "Avbryt", "kreves"):
        user = switch(user, code)
        user.settle()
        session = user.window.session
        assert user.window.commands.menus["file"].title() == menu
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        assert buttons.buttons()[0].text().replace("&", "") == cancel
        assert any(word in finding.message for finding in session.report.findings)
        assert (session.project, session.selection, session.is_modified) == (edited, selection, True)
        assert user.window.plan.middle == pytest.approx(middle, abs=1)
        assert preferred_language() == code

    user.choose("undo")
    assert session.project is original
    assert not session.is_modified


def test_the_language_can_be_chosen_with_nothing_open(user, switch):
    assert preferred_language() == "en"
    assert switch(user, "nb").window.commands["quit"].text() == "&Avslutt"


def test_the_built_catalogue_of_qts_own_bokmal_holds_all_of_its_source(qapp):
    source, translator = bundled("resources", "translations", "qtbase_nb.ts"), QTranslator()
    assert translator.load(str(source.with_suffix(".qm")))
    for context in ElementTree.parse(source).iter("context"):
        for message in context.iter("message"):
            built = translator.translate(context.findtext("name"), message.findtext("source"))
            assert built == message.findtext("translation")
