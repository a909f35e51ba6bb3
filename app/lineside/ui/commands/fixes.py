"""Finds the fixes for the side panel's cards off the window's thread, previews them and applies them."""

from functools import partial

from PySide6.QtCore import QObject, QTimer

from lineside.design.fixes.fix import Fix, Fixes
from lineside.design.fixes.search import find_fixes
from lineside.design.fixes.trials import SharedTrials
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.project import Project
from lineside.ui.faults import report_fault
from lineside.ui.panels.finding_card import FindingCard
from lineside.ui.shell import Shell
from lineside.ui.workers import Worker


class FixController(QObject):
    """Fills the side panel's cards with fixes, one search at a time, and previews or applies the one that is picked.

    The fixes are cached by finding until the project changes.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._session, self._panel = shell.session, shell.side_panel
        self._cached_project: Project | None = None  # what `_cache` holds for
        self._cache: dict[Finding, Fixes] = {}
        self._trials: SharedTrials | None = None  # for the findings that are waiting; only the worker uses them
        self._worker = Worker("fixes", self)
        self._searching: Finding | None = None  # whose fixes the worker is finding
        self._previewed: Fix | None = None
        self._frozen_for: tuple[Project, tuple[int, ...]] | None = None
        self._timer = QTimer(self, singleShot=True, interval=100)  # the wait lets a run of edits pass
        self._timer.timeout.connect(self._search_next)
        self._panel.is_frozen = self._freezes_panel
        self._panel.filled.connect(self._fill_cards)
        self._panel.fix_pointed.connect(self.preview)
        self._panel.fix_chosen.connect(self._apply)
        shell.preview_enders.append(self.end_preview)
        shell.escape.activated.connect(self.end_preview)

    def preview(self, fix: Fix | None) -> None:
        session = self._session
        if fix is None:
            self.end_preview()
        elif self._is_current(fix) and fix is not self._previewed:
            self._previewed, self._frozen_for = fix, (session.project, session.selection)
            session.preview(fix.project)
            session.status_message.emit(tr("Preview, not yet applied: {fix}", fix=fix.text))

    def end_preview(self) -> None:
        fix, self._previewed = self._previewed, None
        if fix and self._session.is_open and self._session.shown is fix.project:
            self._session.end_preview()
            self._session.status_message.emit("")

    def _apply(self, fix: Fix) -> None:
        self._panel.form.finish()
        if self._is_current(fix):
            self._previewed = self._frozen_for = None
            self._session.edit(fix.text.removesuffix("."), fix.project)
            self._session.status_message.emit(tr("Applied: {fix}", fix=fix.text))

    def _is_current(self, fix: Fix) -> bool:
        known = (offered for found in self._cache.values() for offered in found.offered)
        return (
            self._session.is_open
            and self._cached_project is self._session.project
            and any(offered is fix for offered in known)
        )

    def _freezes_panel(self) -> bool:
        """Return whether the side panel must stay as it is.

        The card would vanish from under the pointer if the panel followed a preview, or the check after one.
        """
        session, held = self._session, self._frozen_for
        if held and session.is_open and held[0] is session.project and held[1] == session.selection:
            if self._previewed and session.shown is self._previewed.project:
                return True
            if session.shown is session.project and not session.is_checked and not session.is_stopped:
                return True
        if self._previewed:
            QTimer.singleShot(0, self, self._end_preview_unless_frozen)
        self._frozen_for = None
        return False

    def _end_preview_unless_frozen(self) -> None:
        if self._frozen_for is None:
            self.end_preview()

    def _is_opened(self, finding: Finding) -> bool:
        return (finding.object_id, finding.rule, finding.cause) == self._session.finding

    def _wanted(self, card: FindingCard) -> Finding | None:
        """Return a card's finding if it is to have fixes: every failure does, and a finding to review once it is
        opened.
        """
        session, finding = self._session, card.finding
        if finding is None or not session.is_open or session.shown is not session.project:
            return None
        asked = finding.status is Status.REVIEW and self._is_opened(finding)
        return finding if asked or finding.status is Status.FAIL else None

    def _fill_cards(self) -> None:
        project = self._session.project if self._session.is_open else None
        stale = project is not self._cached_project
        if stale:
            self._cached_project, self._cache = project, {}
        wanted = [self._wanted(card) for card in self._panel.cards]
        for card, finding in zip(self._panel.cards, wanted, strict=True):
            if finding:
                card.fixes.show_fixes(self._cache.get(finding), opened=self._is_opened(finding))
            else:
                card.fixes.withdraw()
        if self._searching and (stale or self._searching not in wanted):
            self._worker.cancel()
            self._searching = self._trials = None
        if any(finding and finding not in self._cache for finding in wanted):
            self._timer.start()
        else:
            self._trials = None

    def _search_next(self) -> None:
        session = self._session
        if self._searching or self._freezes_panel():
            return  # it is tried again when the search ends, or when the panel is let go and filled
        self._fill_cards()
        waiting = [wanted for card in self._panel.cards if (wanted := self._wanted(card)) and wanted not in self._cache]
        if waiting and session.is_checked and session.report:
            finding = self._searching = waiting[0]
            if self._trials is None or self._trials.report is not session.report:
                self._trials = SharedTrials(session.report)
            work = partial(find_fixes, session.report, finding, trials=self._trials)
            self._worker.submit(work, partial(self._found, finding), partial(self._failed, finding))

    def _found(self, finding: Finding, found: Fixes) -> None:
        self._cache[finding], self._searching = found, None
        self._search_next()

    def _failed(self, finding: Finding, error: Exception) -> None:
        report_fault(error)
        self._found(finding, Fixes((), tr("No fix could be worked out.")))
