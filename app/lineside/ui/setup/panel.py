"""The Set-up panel: what the project still lacks, how many findings wait for each, and the buttons that settle it."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from lineside.design.setup.gaps import Gap, gaps_of
from lineside.language import tr
from lineside.rules.engine.report import Report
from lineside.ui.commands.file_menu.files import FileCommands
from lineside.ui.messages import caption, plain_label
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.setup.remedies import Remedies
from lineside.ui.shell import Shell
from lineside.ui.tables.docks import TableDocks

_ROW_WIDTH = 235  # pixels of buttons that fit side by side in the panel at its usual width


def install_setup(shell: Shell, files: FileCommands, tables: TableDocks) -> "SetupPanel":
    panel = SetupPanel(shell, Remedies(shell, files, tables))
    shell.add_dock("setup", tr("Set-up"), panel, Qt.DockWidgetArea.LeftDockWidgetArea)
    shell.commands.add("check", "setup", tr("Set-up"), partial(shell.show_dock, "setup"), keys=["Ctrl+U"])
    shell.docks["setup"].visibilityChanged.connect(panel.set_on_show)
    return panel


class GapCard(QFrame):
    """One gap: its title, the number of findings that wait for it, a description and its buttons."""

    def __init__(
        self, gap: Gap, buttons: Iterable[CardButton], run: Callable[[Callable[[], object]], None], show: CardButton
    ) -> None:
        super().__init__()
        self.gap = gap
        self.setFrameShape(QFrame.Shape.StyledPanel)
        layout, head = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(6, 4, 6, 6)
        layout.setSpacing(3)
        head.addWidget(plain_label(gap.title, role="heading", wrap=True), 1)
        self.count = QPushButton(show.text)
        self.count.setFlat(True)
        self.count.setEnabled(bool(gap.findings))
        self.count.setToolTip(tr("Go to the next finding that waits for this"))
        self.count.clicked.connect(lambda: run(show.act))
        head.addWidget(self.count)
        layout.addLayout(head)
        layout.addWidget(plain_label(gap.detail, role="muted", wrap=True))
        row = QHBoxLayout()
        for each in buttons:
            button = QPushButton(caption(each.text))
            button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            button.clicked.connect(lambda _=False, act=each.act: run(act))
            if row.count() and row.sizeHint().width() + button.sizeHint().width() > _ROW_WIDTH:
                layout.addLayout(row)
                row = QHBoxLayout()
            row.addWidget(button)
        layout.addLayout(row)


class SetupPanel(QScrollArea):
    """A card for each gap. It works only while it is on show, and is greyed out while its report is out of date."""

    def __init__(self, shell: Shell, remedies: Remedies) -> None:
        super().__init__()
        self._shell, self._session, self._remedies = shell, shell.session, remedies
        self._report: Report | None = None
        self._is_on_show = False
        self.cards: list[GapCard] = []
        self._body, self.summary = QWidget(), plain_label(wrap=True)
        self._layout = QVBoxLayout(self._body)
        self._layout.setContentsMargins(4, 4, 4, 4)
        self._layout.setSpacing(4)
        self._layout.addWidget(self.summary)
        self._layout.addStretch()
        self.setWidget(self._body)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(tr("Set-up"))
        self._session.changed.connect(self._refresh)
        self._session.closed.connect(self._refresh)

    def card(self, title: str) -> GapCard | None:
        return next((card for card in self.cards if card.gap.title == title), None)

    def set_on_show(self, on_show: bool) -> None:
        self._is_on_show = on_show
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        report = session.report if session.is_open and self._is_on_show else None
        is_current = report is not None and report.project is session.project
        self._body.setEnabled(is_current)
        if report is None:
            self._show(None, [])
        elif is_current and report is not self._report:
            self._show(report, gaps_of(report, session.problems()))

    def _show(self, report: Report | None, gaps: list[Gap]) -> None:
        self._report = report
        for card in self.cards:
            card.hide()
            card.deleteLater()
        self.cards = []
        for gap in gaps:
            show = CardButton(tr("Findings: {count}", count=len(gap.findings)), partial(self._remedies.show_next, gap))
            self.cards.append(GapCard(gap, self._remedies.buttons(gap), self._shell.commands.run, show))
            self._layout.insertWidget(self._layout.count() - 1, self.cards[-1])
        if report is None:
            self.summary.setText(tr("Checking…"))
        else:
            self.summary.setText(tr("The project still lacks:") if gaps else tr("No check is waiting for data."))
