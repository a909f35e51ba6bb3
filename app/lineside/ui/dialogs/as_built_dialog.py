"""Shows measured objects against the design, and the findings that differ."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from lineside.design.as_built.comparison import AsBuilt
from lineside.language import local_number, tr
from lineside.model.findings import Remark, Status
from lineside.model.position import Position
from lineside.reports.as_built import change_text, match_text, name_of, summary
from lineside.ui.dialogs.listing_dialog import ListingDialog
from lineside.ui.icons import status_icon
from lineside.ui.messages import plain_label
from lineside.ui.value_text import place_text

_FIGURES = 4, 5, 6  # columns


class AsBuiltDialog(ListingDialog[int]):
    """Lists measured objects against the design. Accepting it takes their positions into the project.

    It keeps to the bottom of the window, since the views behind it go to the chosen row.
    """

    def __init__(
        self,
        parent: QWidget,
        result: AsBuilt,
        remarks: Sequence[Remark],
        reveal: Callable[[Position], None],
        save: Callable[[], object],
    ) -> None:
        columns = {tr("Status"): 125, tr("Name"): 115, tr("Place"): 150, tr("Match"): 125}
        columns |= {tr("Along (m)"): 80, tr("Across (m)"): 85, tr("Tolerance (m)"): 100, tr("Message"): 300}
        super().__init__(parent, tr("As built"), columns)
        project = result.design.project
        lines: list[tuple[Status | None, Position, list[str]]] = []
        for row in result.rows:
            figures = [
                "" if value is None else local_number(f"{round(value, 3) + 0.0:+.3f}")
                for value in (row.along, row.across)
            ]
            figures.append(local_number(f"±{row.tolerance.along:.2f}") if row.tolerance else "")
            place = place_text(project, row.position, 1)
            lines.append((row.status, row.position, [name_of(row), place, match_text(row), *figures, row.message]))
        for change in result.changes:
            at = change.finding.place
            texts = [change.finding.object, place_text(project, at, 1), tr("Changed finding"), "", "", ""]
            lines.append((change.built.status if change.built else None, at, [*texts, change_text(change)]))
        lines.sort(key=lambda line: line[0].rank if line[0] else len(Status))
        self._lines, self._reveal = lines, reveal
        self.heading = plain_label(tr("Verdict: {verdict}", verdict=result.verdict.label), role="heading")
        self.top.addWidget(self.heading)
        self.reason = plain_label(wrap=True)
        self.below.addWidget(self.reason)
        counts = summary(result)
        if result.not_taken:
            counts.append(tr("Too rough to be taken into the project: {count}.", count=len(result.not_taken)))
        self.summary.setText("\n".join([" ".join(counts), *(remark.message for remark in remarks)]))
        moved = bool(result.taken.objects.changes_since(project.objects))
        self.button(tr("Save the report…"), save, lambda _: True)
        self.button(tr("Take the measured positions into the project"), self.accept, lambda _: moved)
        self.rows.setWordWrap(False)
        self.fill(
            [(number, [status.label if status else "–", *texts]) for number, (status, _, texts) in enumerate(lines)]
        )
        for number, (status, _, _) in enumerate(lines):
            if status and (item := self.rows.topLevelItem(number)):
                item.setIcon(0, status_icon(status))
                for column in _FIGURES:
                    item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.rows.itemSelectionChanged.connect(self._show_row)
        self.resize(min(1240, parent.width() - 40), 380)
        self.move(parent.geometry().left() + 20, parent.geometry().bottom() - self.height() - 30)

    def _show_row(self) -> None:
        for number in self.chosen[-1:]:
            _, position, texts = self._lines[number]
            self.reason.setText(texts[-1])
            self._reveal(position)
