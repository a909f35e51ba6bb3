"""Starts the user interface: for a user, or unattended to save a screenshot."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import (
    QCoreApplication,
    QEventLoop,
    QMargins,
    QMessageLogContext,
    QSettings,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtWidgets import QApplication

from lineside import __version__
from lineside.atomic_files import atomic_write
from lineside.errors import InputError
from lineside.formats.survey.loader import open_path
from lineside.language import tr
from lineside.ui.commands.file_menu.files import load_with_layout
from lineside.ui.commands.file_menu.host_consent import allow_remembered_hosts
from lineside.ui.commands.language import apply_language, preferred_language
from lineside.ui.fault_dialog import FaultReporter
from lineside.ui.faults import catching_faults
from lineside.ui.main_window import MainWindow
from lineside.ui.theme import LIGHT, apply_theme
from lineside.ui.user_folders import HOME, place_settings

_FRAME = QMargins(8, 40, 8, 8)


def has_screen() -> bool:
    names = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, names))


def prepare() -> QCoreApplication:
    """Return the Qt application, with its names, settings and theme set up for a window."""
    sys.setswitchinterval(0.001)  # or the window waits 5 ms for the checking thread at every call into Qt
    application = QApplication.instance() or QApplication(["lineside"])
    application.setApplicationName("Lineside")
    application.setOrganizationName("Lineside")
    application.setApplicationVersion(__version__)
    place_settings()
    allow_remembered_hosts()
    apply_theme(LIGHT)
    return application


def run(path: Path | None, screenshot: Path | None, language: str | None = None) -> int:
    """Open the window on `path`, or save a screenshot of it, and return the exit status.

    With no `language`, the window is in the user's own and a screenshot is in English.
    """
    if screenshot and screenshot.suffix.lower() != ".png":
        raise InputError(tr("{path}: the name must end in {suffix}. Rename it.", path=screenshot, suffix=".png"))
    # Bad input ends the run if nobody would read a dialog, or if a wrong name was typed in a console.
    if path and (screenshot or not has_screen() or (sys.stderr and not path.exists())):
        opened = load_with_layout(path, partial(open_path, path))
    else:
        opened = None
    if not has_screen():
        if screenshot is None:
            raise InputError(tr("there is no screen for the window. Use 'lineside check' or 'lineside export'."))
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if screenshot:
        with _unattended():
            prepare()
            apply_language(language or "en")
            window = MainWindow()
            window.commands["theme.light"].trigger()
            window.show()
            QApplication.processEvents()
            try:
                if path and opened:
                    window.files.adopt(path, *opened)
                save_picture(window, screenshot)
            finally:
                window.close()
        return 0
    application, reporter = prepare(), FaultReporter()
    apply_language(language or preferred_language())
    window = MainWindow()
    with catching_faults(reporter.tell):
        show_on_screen(window)
        application.processEvents()
        if window.autosave.offer_recovery():
            if path and path.resolve() not in (window.session.path, window.session.source):
                window.files.open(path)  # which first offers to save what was recovered
        elif path and opened:
            window.files.adopt(path, *opened)
        elif path:
            window.files.open(path)
        return application.exec()


def show_on_screen(window: MainWindow) -> None:
    """Show a new window, maximised if the screen has no room for it and its frame.

    The frame's size is not known until the window manager has drawn it, so room is left for a large one.
    """
    room = window.screen().availableGeometry().size().shrunkBy(_FRAME)
    if window.size().boundedTo(room) == window.size():
        window.show()
    else:
        window.resize(window.size().boundedTo(room))
        window.showMaximized()


@contextmanager
def _unattended() -> Iterator[None]:
    """Use temporary settings, so that a screenshot is the same for everyone and leaves no trace."""

    def say(_kind: QtMsgType, _context: QMessageLogContext, text: str) -> None:
        if not text.startswith("This plugin does not support"):
            print(text, file=sys.stderr)

    home, handler = os.environ.get(HOME), qInstallMessageHandler(say)
    with TemporaryDirectory(ignore_cleanup_errors=True) as os.environ[HOME]:
        try:
            yield
        finally:
            QSettings().sync()  # or Qt would make the folder again to write them later
            qInstallMessageHandler(handler)
            del os.environ[HOME]
            os.environ.update({HOME: home} if home else {})


def save_picture(window: MainWindow, path: Path) -> None:
    """Save a PNG of the window once its project is checked, with the worst finding's object selected."""
    session = window.session
    while session.is_open and not (session.is_checked or session.is_stopped):
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    if session.is_open and not session.selection and window.findings.model.findings:
        finding = window.findings.model.findings[0]
        session.select([finding.object_id])
    for _ in range(3):  # each round of events settles one level of nested layouts
        QApplication.processEvents()
    with atomic_write(path) as draft:
        if not window.grab().save(str(draft), "PNG"):
            raise OSError(tr("the picture could not be saved"))
