"""View > Language. Widgets take their text when they are made, so a new window takes over the work."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication, QLocale, QSettings
from PySide6.QtGui import QActionGroup

from lineside.language import LANGUAGES, language, set_language, tr
from lineside.ui.qt_language import translate_qt

if TYPE_CHECKING:
    from lineside.ui.window import Window

_NORWEGIAN = {"no": "nb", "nn": "nb"}
_successors: list["Window"] = []  # a window that nothing refers to would be destroyed


def preferred_language() -> str:
    """The one last chosen, or else the first of the system's that Lineside has."""
    system = (name.split("-")[0] for name in QLocale.system().uiLanguages())
    wanted = [str(QSettings().value("language")), *(_NORWEGIAN.get(code, code) for code in system)]
    return next((code for code in wanted if code in LANGUAGES), "en")


def speak(code: str) -> None:
    set_language(code)
    translate_qt()


def install(window: "Window") -> None:
    window.commands.submenu("view", "language", tr("&Language"))
    group = QActionGroup(window)
    for code, name in LANGUAGES.items():
        choose, checked = partial(_choose, window, code), code == language()
        group.addAction(window.commands.add("language", f"language.{code}", name, choose, always=True, checked=checked))


def _choose(old: "Window", code: str) -> None:
    QSettings().setValue("language", code)
    if code == language():
        return
    old.arrangement.remember()
    old.session.close()
    speak(code)
    new = type(old)()
    _successors[:] = [new]
    new.show()
    new.setGeometry(old.geometry())
    new.setWindowState(old.windowState())
    if old.session.is_open:
        new.session.take_over(old.session)
        new.autosave.take_over(old.autosave)
        new.files.sharing.take_over(old.files.sharing)
        if layout := new.layout():
            layout.activate()
        QCoreApplication.sendPostedEvents(new)
        new.plan.look_at(*old.plan.middle, old.plan.resolution)
        new.plan.navigated.emit()
    old.hide()
    old.deleteLater()
    new.activateWindow()
