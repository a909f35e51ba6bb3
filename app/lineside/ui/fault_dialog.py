"""Tells the user of an unexpected error, and offers to save."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QMessageBox

from lineside.errors import InputError
from lineside.language import tr
from lineside.ui.faults import log_path
from lineside.ui.main_window import MainWindow
from lineside.ui.messages import message_box, sentence, show_problem


class FaultReporter(QObject):
    """Tells the user of unexpected errors, in the main window that is on show."""

    def __init__(self) -> None:
        super().__init__()
        self._is_telling = False

    def tell(self, error: BaseException, is_first: bool, is_logged: bool) -> None:
        """Show a dialog for a new fault, unless one is open. Repeats of a fault go to the status bar."""
        windows = (
            widget for widget in QApplication.topLevelWidgets() if isinstance(widget, MainWindow) and widget.isVisible()
        )
        window = next(windows, None)
        if window is None or self._is_telling:
            return
        self._is_telling = True
        try:
            if isinstance(error, InputError) and is_first:
                show_problem(window, sentence(str(error)))
            elif is_first:
                _show(window, error, is_logged)
            else:
                window.session.status_message.emit(tr("That failed again: {error}", error=_summary(error)))
        finally:
            self._is_telling = False


def _summary(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:300]


def _show(window: MainWindow, error: BaseException, is_logged: bool) -> None:
    lines = [tr("Lineside met an unexpected error, and the last step may not have been done.")]
    if window.session.is_open:
        lines.append(tr("Your project is still open, and you can save it."))
    lines.append(_summary(error))
    if is_logged:
        lines.append(tr("The details are in the log, {path}", path=log_path()))
    box = message_box(window, QMessageBox.Icon.Critical, "\n\n".join(lines))
    save = box.addButton(tr("Save &as…"), QMessageBox.ButtonRole.ActionRole) if window.session.is_open else None
    carry_on = box.addButton(tr("Carry on"), QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(carry_on)
    box.exec()
    box.deleteLater()
    if save and box.clickedButton() is save:
        window.files.save_as()
