"""Keeps a copy of unsaved work, and offers it after a crash."""

from datetime import datetime
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication

from lineside.formats.survey.loader import open_path
from lineside.language import tr
from lineside.ui.commands.file_menu.file_claim import FileClaim
from lineside.ui.commands.file_menu.files import load_with_layout
from lineside.ui.commands.file_menu.host_consent import ask_about_hosts
from lineside.ui.messages import choose, sentence, show_problem
from lineside.ui.recovery_copies import Origin, RecoveryCopy, abandoned_copies
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress

DELAY = 2000  # milliseconds from an edit to its copy; later edits do not put it off


class Autosave(QObject):
    """Writes a `RecoveryCopy` shortly after each edit, and removes it once the work is saved or discarded."""

    def __init__(self, shell: Shell, file_claim: FileClaim) -> None:
        super().__init__(shell)
        self._shell, self._session, self._file_claim = shell, shell.session, file_claim
        self._copy: RecoveryCopy | None = None
        self._has_warned = False
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._write_if_due)
        self._session.history_changed.connect(self._schedule)
        # Not at the answer "Discard": if the next project then fails to open, the work is still there.
        self._session.opening.connect(self.drop)
        self._session.closed.connect(self.drop)

    def take_over(self, other: "Autosave") -> None:
        """Adopt the recovery copy of another window, which this one replaces."""
        other._timer.stop()
        self._copy, self._has_warned, other._copy = other._copy, other._has_warned, None
        self._schedule()

    def drop(self) -> None:
        """Remove the recovery copy, and any pending write of it."""
        self._timer.stop()
        if self._copy:
            self._copy.remove()
            self._copy = None

    def _schedule(self) -> None:
        if not self._session.is_modified:
            self.drop()
        elif not self._timer.isActive():
            self._timer.start(DELAY)

    def _write_if_due(self) -> None:
        session = self._session
        copy = self._copy = self._copy or RecoveryCopy()
        if copy.is_busy:
            self._timer.start(DELAY // 8)
            return
        error = copy.error
        if copy.project is not None and error is None:
            self._has_warned = False
        if copy.project is not session.project:
            name = session.path.name if session.path else session.project.name
            copy.write(session.project, Origin(name, session.source, session.path, session.fingerprint))
            self._timer.start(DELAY)
        if error and not self._has_warned:
            self._warn(error)

    def _warn(self, error: Exception) -> None:
        held = QApplication.mouseButtons() != Qt.MouseButton.NoButton
        if held or QApplication.activeModalWidget() or QApplication.activePopupWidget():
            self._timer.start(DELAY)
            return
        self._has_warned = True
        text = tr("Autosave has failed, so a crash would lose the changes that you have not saved. Save often.")
        show_problem(self._shell, f"{text}\n\n{sentence(str(error))}")

    def offer_recovery(self) -> bool:
        """Offer the copies that crashes have left, and return whether one was recovered.

        Copies that are not asked about wait for the next start.
        """
        return any(self._offer(copy) for copy in abandoned_copies())

    def _offer(self, copy: RecoveryCopy) -> bool:
        origin, time = copy.origin(), datetime.fromtimestamp(copy.file.stat().st_mtime)
        text = tr(
            "Lineside ended with changes to {name} that were not saved. A copy from {time} can be recovered.",
            name=origin.name,
            time=f"{time:%Y-%m-%d %H:%M}",
        )
        answer = choose(self._shell, text, tr("&Recover"), tr("&Discard"), tr("Ask next time"))
        if answer == "lose":
            copy.remove()
        elif answer == "keep" and self._recover(copy, origin):
            return True
        copy.lock.unlock()
        return False

    def _recover(self, copy: RecoveryCopy, origin: Origin) -> bool:
        work = partial(load_with_layout, copy.file, partial(open_path, copy.file))
        if not (result := run_with_progress(self._shell, tr("Opening {name}", name=origin.name), work)):
            return False
        (loaded, layout), session = result, self._session
        if ask_about_hosts(self._shell, loaded.project):
            return self._recover(copy, origin)
        session.open(loaded.project, origin.source, path=origin.path, remarks=loaded.remarks, layout=layout)
        self._copy, copy.project = copy, loaded.project
        session.fingerprint = origin.fingerprint
        session.mark_unsaved()
        self._file_claim.claim()
        return True
