"""View > Theme: light, dark, or as the system is."""

from functools import partial

from PySide6.QtCore import QObject, QSettings, Qt
from PySide6.QtGui import QActionGroup, QGuiApplication

from lineside.language import phrase, tr
from lineside.ui.shell import Shell
from lineside.ui.theme import DARK, LIGHT, THEMES, apply_theme, theme

_CHOICES = {"system": phrase("As the &system"), "light": phrase("&Light"), "dark": phrase("&Dark")}


class ThemeMenu(QObject):
    """Adds the menu of themes, and applies the chosen one, also when the system's changes."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        stored = str(QSettings().value("theme"))
        self._choice = stored if stored in _CHOICES else "system"
        shell.commands.submenu("view", "theme", tr("&Theme"))
        group = QActionGroup(self)
        for name, text in _CHOICES.items():
            choose, checked = partial(self.choose, name), name == self._choice
            action = shell.commands.add("theme", f"theme.{name}", tr(text), choose, always=True, checked=checked)
            group.addAction(action)
        hints = QGuiApplication.styleHints()
        self._system = hints.colorScheme()
        hints.colorSchemeChanged.connect(self._system_changed)
        if self._choice != "system" or self._system is Qt.ColorScheme.Dark:
            self._apply()

    def choose(self, name: str) -> None:
        self._choice = name
        QSettings().setValue("theme", name)
        self._apply()

    def _system_changed(self, scheme: Qt.ColorScheme) -> None:
        self._system = scheme
        self._apply()

    def _apply(self) -> None:
        wanted = THEMES.get(self._choice, DARK if self._system is Qt.ColorScheme.Dark else LIGHT)
        if wanted is not theme():
            apply_theme(wanted)
            self._shell.commands.redraw_icons()
            self._shell.workspace.looks_changed.emit()
            if self._shell.session.is_open:
                self._shell.session.changed.emit()  # the panels draw their status marks afresh
