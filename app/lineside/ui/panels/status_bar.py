"""The status bar: what is under the cursor, the counts of findings, and the verdict."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton

from lineside.language import local_number, tr
from lineside.model.findings import Finding, Status
from lineside.model.records.revisions import Revision
from lineside.reports.front_matter import works_lines
from lineside.reports.revision_changes import adds_failure, change_line, worsened_since_base
from lineside.rules.engine.report import Report
from lineside.ui.icons import status_icon
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.panels.finding_card import StatusLabel
from lineside.ui.panels.findings_filter import OUTSIDE
from lineside.ui.session import Session
from lineside.ui.theme import VERDICT_STATUS, theme
from lineside.ui.value_text import place_text
from lineside.ui.workers import PROGRESS_DELAY, Worker


class StatusBar(QStatusBar):
    """The window's status bar. It also shows the progress of a slow check, with a button that stops it."""

    status_wanted = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._theme = ""
        self.setSizeGripEnabled(False)
        self.readout, self.verdict = plain_label(), StatusLabel()
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setContentsMargins(4, 0, 0, 0)
        self.verdict.setContentsMargins(8, 0, 6, 0)
        self.verdict.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.progress, self.stop = QProgressBar(), QToolButton()
        self.progress.setFixedSize(110, 14)
        self.progress.setTextVisible(False)
        self.stop.clicked.connect(self._stop_or_resume)
        self.counts = {status: QToolButton() for status in Status}
        for status, button in self.counts.items():
            button.setAutoRaise(True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setToolTip(tooltip(tr("List these findings")))
            button.clicked.connect(partial(self.status_wanted.emit, status))
        self.outside, self.change = QToolButton(), plain_label()
        self.outside.setAutoRaise(True)
        self.outside.clicked.connect(partial(self.status_wanted.emit, OUTSIDE))
        self._compared: Report | None = None
        self._worker = Worker("change since the revision", self)
        self.addWidget(self.readout, 1)
        for widget in self.progress, self.stop, *self.counts.values(), self.outside, self.change, self.verdict:
            self.addPermanentWidget(widget)
            widget.hide()
        self._slow = QTimer(self, singleShot=True, interval=round(PROGRESS_DELAY * 1000))
        self._slow.timeout.connect(self._show_progress)
        session.changed.connect(self.refresh)
        session.cursor_moved.connect(self._show_cursor)
        session.opened.connect(self._show_cursor)
        session.status_message.connect(self.say)

    def say(self, text: str) -> None:
        self.showMessage(text, 5000)

    def refresh(self) -> None:
        session = self._session
        if not session.is_open:
            return
        report = session.report if session.is_checked else None
        for status, button in self.counts.items():
            if self._theme != theme().name:
                button.setIcon(status_icon(status))
            count = report.counts[status] if report else 0
            button.setText(f"{status.label} {count}")
            button.setVisible(bool(count))
        self._theme = theme().name
        self.verdict.show()
        self.outside.setVisible(bool(report and report.project.works))
        self._compare(report if session.shown is session.project else None)
        if report:
            self.outside.setText(tr("Outside the works {count}", count=len(report.outside)))
            self.outside.setToolTip(tooltip("\n".join(works_lines(report))))
            verdict = report.verdict
            if report.counts.total():
                self.verdict.show_status(VERDICT_STATUS[verdict], tr("Verdict: {verdict}", verdict=verdict.label))
            else:
                self.verdict.show_status(None, tr("Nothing to check yet"))
            self._slow.stop()
            self.progress.hide()
            self.stop.hide()
            return
        self.verdict.show_status(None, tr("Check stopped") if session.is_stopped else "")
        if self.stop.isVisible():
            self._show_progress()
        elif not self._slow.isActive():
            self._slow.start()

    def _compare(self, report: Report | None) -> None:
        """Work out in the background whether the change since the last revision adds a failure."""
        if report is not self._compared:
            self._compared = report
            self._worker.cancel()
            self.change.hide()
            if report and report.project.revisions:
                self._worker.submit(partial(worsened_since_base, report), self._show_change)

    def _show_change(self, since: tuple[Revision, list[Finding]] | None) -> None:
        if since:
            revision, worse = since
            fails = adds_failure(worse)
            self.change.setText(tr("This change adds failures.") if fails else tr("This change adds no failure."))
            self.change.setToolTip(tooltip(change_line(worse, revision)))
            self.change.show()

    def _show_progress(self) -> None:
        self.progress.setValue(round(100 * self._session.checked_share))
        self.progress.setVisible(not self._session.is_stopped)
        self.stop.setText(tr("Check again") if self._session.is_stopped else tr("Cancel"))
        self.stop.show()

    def _stop_or_resume(self) -> None:
        if self._session.is_stopped:
            self._session.check_again()
        else:
            self._session.stop_check()

    def _show_cursor(self) -> None:
        session, parts = self._session, []
        place, point = session.cursor, session.pointer
        if place:
            track = session.shown.tracks[place.track]
            point = point or track.line.point(place.distance)
            parts.append(place_text(session.shown, place, 1))
        if point:
            parts.append(tr("E {x}  N {y}", x=local_number(f"{point[0]:.2f}"), y=local_number(f"{point[1]:.2f}")))
        if place:
            level, gradient = track.altitude(place.distance), track.gradient(place.distance)
            parts.append(tr("no level") if level is None else tr("level {level} m", level=local_number(f"{level:.2f}")))
            parts.append(tr("no gradient") if gradient is None else local_number(f"{round(gradient, 1) + 0.0:+.1f} ‰"))
        self.readout.setText("  ·  ".join(parts))
