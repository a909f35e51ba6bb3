"""View > Language, and putting a language into effect for the program's texts and Qt's own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QSettings, QTranslator
from PySide6.QtGui import QActionGroup

from lineside.bundled import bundled
from lineside.language import LANGUAGES, language, set_language, tr
from lineside.ui.shell import Shell

_NORWEGIAN = {"no": "nb", "nn": "nb"}


def preferred_language() -> str:
    """Return the code of the language last chosen, or else of the first of the system's that Lineside has."""
    system = (name.split("-")[0] for name in QLocale.system().uiLanguages())
    wanted = [str(QSettings().value("language")), *(_NORWEGIAN.get(code, code) for code in system)]
    return next((code for code in wanted if code in LANGUAGES), "en")


def apply_language(code: str) -> None:
    """Use a language for all text that is made from now on."""
    set_language(code)
    _translate_qt()


def _translate_qt() -> None:
    """Make Qt's own buttons, menus and dialogs follow the language. Qt ships no Bokmål, so that catalogue is ours."""
    application = QCoreApplication.instance()
    assert application
    # A QTranslator subclass would need the interpreter's lock in Qt's own threads, so the catalogues are .qm files.
    translator = application.findChild(QTranslator, "language") or QTranslator(application)
    translator.setObjectName("language")
    application.removeTranslator(translator)
    folders = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath), str(bundled("resources") / "translations")
    if language() != "en" and any(translator.load(f"qtbase_{language()}", folder) for folder in folders):
        application.installTranslator(translator)


def install(shell: Shell, switch: Callable[[str], None]) -> None:
    """Add the menu. `switch` is given the code of a newly chosen language."""
    shell.commands.submenu("view", "language", tr("&Language"))
    group = QActionGroup(shell)
    for code, name in LANGUAGES.items():
        choose, checked = partial(_choose, switch, code), code == language()
        group.addAction(shell.commands.add("language", f"language.{code}", name, choose, always=True, checked=checked))


def _choose(switch: Callable[[str], None], code: str) -> None:
    QSettings().setValue("language", code)
    if code != language():
        switch(code)
