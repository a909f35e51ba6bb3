"""The side panel's fixed rows: the answer on visibility, spacing, catenary and all else."""

import math
from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.findings import Finding, Status, Topic
from lineside.rules.book import Rule
from lineside.ui.messages import ElidedLabel, plain_label, tooltip
from lineside.ui.panels.finding_card import ClickableCard, StatusLabel
from lineside.ui.theme import theme
from lineside.ui.value_text import against_limit, margin_text

MAIN_TOPICS = Topic.VISIBILITY, Topic.SPACING, Topic.CATENARY


def governing(findings: Sequence[Finding]) -> Finding | None:
    """Return the finding that decides a row: of those with the worst status, the one with the least margin.

    Margins in different units cannot be compared, so metres come first.
    """

    def order(finding: Finding) -> tuple[int, bool, bool, float]:
        margin = math.inf if finding.margin is None else finding.margin
        return finding.status.rank, finding.margin is None, finding.unit != "m", margin

    return min(findings, key=order, default=None)


class AnswerRow(ClickableCard):
    """One topic's status, governing figure and margin. Its height never changes."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.status = plain_label(name, role="heading"), StatusLabel()
        self.rule, self.figures, self.margin = ElidedLabel(role="muted"), ElidedLabel(), plain_label()
        self._look: object = None
        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.setSpacing(6)
        top.addWidget(self.name)
        top.addWidget(self.rule, 1)
        top.addWidget(self.status)
        bottom.addWidget(self.figures, 1)
        bottom.addWidget(self.margin)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(7, 2, 7, 3)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addLayout(bottom)
        self.setFixedHeight(2 * max(self.fontMetrics().height(), 18) + 7)

    def show_answer(self, finding: Finding | None, title: str, *, is_known: bool) -> None:
        """Show the governing finding, or that no rule applies. No status is given unless the answer is known."""
        self.finding = finding
        status = finding.status if finding and is_known else None
        figures, margin, message = "", "", finding.message if finding else ""
        if finding and finding.measured is not None and finding.status is not Status.NOT_CHECKED:
            figures, margin = against_limit(finding), margin_text(finding)
        look = status, is_known, title, figures, margin, message, theme()
        if look == self._look:
            return
        self._look = look
        self.status.show_status(status, tr("No rule applies") if is_known and not finding else "")
        self.status.icon.setVisible(not is_known or finding is not None)
        self.rule.setText(title)
        self.figures.setText(figures or message)
        self.margin.setText(margin)
        self.setCursor(Qt.CursorShape.PointingHandCursor if finding else Qt.CursorShape.ArrowCursor)
        self.setToolTip(tooltip(f"{title} ({finding.rule})\n{message}" if finding else ""))
        self.setAccessibleName(f"{self.name.text()}: {self.status.word.text()}. {message}")


class AnswerRows(QWidget):
    """A row for each of the main topics, and one, under the key None, for all else."""

    clicked = Signal(object)  # the row's governing finding

    def __init__(self) -> None:
        super().__init__()
        self.rows = {topic: AnswerRow(topic.label if topic else tr("All else")) for topic in (*MAIN_TOPICS, None)}
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for row in self.rows.values():
            layout.addWidget(row)
            row.clicked.connect(self.clicked)

    def show_findings(
        self,
        own: Sequence[Finding] | None,
        caused: Sequence[Finding],
        rules: Mapping[str, Rule],
        unsettled: Sequence[Topic],
    ) -> None:
        """Fill the rows from an object's findings, which are None until known, and the problems that it causes.

        A topic is `unsettled` while the object may yet turn out to cause such a problem. Its row then gives no pass.
        """
        waiting = {topic if topic in MAIN_TOPICS else None for topic in unsettled}
        by_row: dict[Topic | None, list[Finding]] = {key: [] for key in self.rows}
        for finding in () if own is None else (*own, *caused):
            by_row[finding.topic if finding.topic in MAIN_TOPICS else None].append(finding)
        for key, row in self.rows.items():
            worst = governing(by_row[key])
            title = tr(rules[worst.rule].title) if worst else ""
            if worst and any(worst is other for other in caused):
                title = f"{worst.object}: {title}"
            is_open = worst is not None and worst.status.rank < Status.WAIVED.rank
            row.show_answer(worst, title, is_known=own is not None and (is_open or key not in waiting))
