"""Asks what to equip, and shows what that would add."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtWidgets import QPushButton, QRadioButton, QWidget

from lineside.design.board_proposal.proposal import usual_block_length
from lineside.design.setup.naming import lacking_for_names
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.fields import flag, number
from lineside.model.findings import Remark, Status
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.position import Position, Stretch
from lineside.rules.engine.report import Report
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.dialogs.listing_dialog import ListingDialog
from lineside.ui.dialogs.stretch_rows import StretchRows
from lineside.ui.icons import status_icon
from lineside.ui.messages import caption, plain_label
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.session import Session
from lineside.ui.setup.naming_form import DIALOG_WIDTH, NamingForm
from lineside.ui.value_text import place_text, subjects_text

_BLOCK = replace(number(phrase("Block length"), "m", 50, 10_000), name="block")


class EquipDialog(FormDialog):
    """Asks whether to equip the selected boards, some stretches or the whole project, and whether to propose boards."""

    def __init__(self, parent: QWidget, session: Session, track: str) -> None:
        super().__init__(parent, tr("Equip"), tr("Preview"))
        project = session.project
        self.boards: list[TrackObject] = [item for item in session.selected_objects if isinstance(item, MarkerBoard)]
        self.stretches: list[Stretch] | None = None
        self.block: float | None = None  # None if no boards are to be proposed
        named = tr("The selected marker boards: {names}", names=subjects_text(self.boards))
        self.selected = QRadioButton(caption(named) if self.boards else tr("The selected marker boards"))
        self.stretch, self.whole = QRadioButton(tr("A stretch")), QRadioButton(tr("The whole project"))
        self.rows = StretchRows(project, tr("A stretch"))
        self.rows.add(Stretch(track, 0.0, project.tracks[track].length))
        self._usual = usual_block_length(project)
        self.propose = FieldEditor(flag(phrase("Propose marker boards too")))
        self.length = FieldEditor(replace(_BLOCK, default=self._usual))
        about = tr("Adds what the rule book needs. It moves nothing, and renames only stand-ins.")
        self.body.addWidget(plain_label(about, role="muted", wrap=True))
        for widget in self.selected, self.stretch, self.rows, self.whole, self.propose, self.length:
            self.body.addWidget(widget)
        self.project = project  # with the answers on names, once accepted
        self.naming = NamingForm(project, track)
        self.body.addWidget(self.naming)
        if lacking_for_names(project):
            self.setMinimumWidth(DIALOG_WIDTH)
        else:
            self.naming.hide()
        self.selected.setEnabled(bool(self.boards))
        first = self.selected if self.boards else self.whole
        first.setChecked(True)
        first.setFocus()
        for button in self.selected, self.stretch, self.whole:
            button.toggled.connect(self._enable)
        self.propose.edited.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.rows.setEnabled(self.stretch.isChecked())
        self.propose.setEnabled(self._usual is not None and not self.selected.isChecked())
        self.length.setEnabled(self.propose.isEnabled() and bool(self.propose.value()))

    def apply(self) -> None:
        self.stretches = list(self.rows.stretches()) if self.stretch.isChecked() else None
        if self.stretches == []:
            raise InputError(tr("there is no stretch to equip. Add one."))
        self.project = self.naming.answered()
        self.block = float(self.length.value() or self._usual or 0) if self.length.isEnabled() else None


class Shortfall(NamedTuple):
    """A requirement that equipping could not meet, with its place and the reason."""

    name: str
    position: Position | None
    reason: str


class Proposal(NamedTuple):
    """The result of equipping: the reports before and after, and what could not be met."""

    before: Report
    after: Report
    unmet: Sequence[Shortfall]
    notes: Sequence[Remark] = ()  # what was set on a proposed board, and why
    still_failing: Sequence[Shortfall] = ()  # what was there, and no further object would cure


class EquipPreview(ListingDialog[Position | None]):
    """Lists what equipping would add and change. It keeps to one side, since the views behind it show the proposal."""

    def __init__(self, parent: QWidget, proposal: Proposal, reveal: Callable[[Position], None]) -> None:
        super().__init__(parent, tr("Preview of equipping"), {tr("Change"): 125, tr("Name"): 105, tr("Place"): 130})
        before, after = proposal.before, proposal.after
        project, changes = after.project, after.project.objects.changes_since(before.project.objects)
        rows: list[tuple[Position | None, list[str]]] = []

        def add_rows(label: str, shortfalls: Sequence[Shortfall]) -> None:
            for shortfall in shortfalls:
                place = place_text(project, shortfall.position, 1) if shortfall.position else ""
                rows.append((shortfall.position, [label, shortfall.name, place]))

        add_rows(tr("Cannot be met"), proposal.unmet)
        for note in proposal.notes:
            rows.append(
                (note.position, [tr("Note"), "", place_text(project, note.position, 1) if note.position else ""])
            )
        changed = [(new, old) for old, new in changes if new]
        for item, old in sorted(changed, key=lambda pair: (pair[0].position.track, pair[0].position.distance)):
            what = tr("Changed: {kind}", kind=tr(item.kind.label)) if old else tr(item.kind.label)
            rows.append((item.position, [what, item.name, place_text(project, item.position, 1)]))
        first_failing = len(rows)
        add_rows(tr("Still fails"), proposal.still_failing)
        self.fill(rows)
        self._reasons = [shortfall.reason for shortfall in proposal.unmet] + [note.message for note in proposal.notes]
        self._reasons += [""] * len(changed) + [shortfall.reason for shortfall in proposal.still_failing]
        for row in *range(len(proposal.unmet)), *range(first_failing, len(rows)):
            if line := self.rows.topLevelItem(row):
                line.setIcon(0, status_icon(Status.FAIL))
        self.reason = plain_label(wrap=True)
        added = sum(old is None for _, old in changed)
        counts = [
            tr("{status}: {before} → {after}", status=s.label, before=before.counts[s], after=after.counts[s])
            for s in (Status.FAIL, Status.REVIEW, Status.NOT_CHECKED)
        ]
        words = {"added": added, "changed": len(changed) - added, "unmet": len(proposal.unmet)}
        head = tr("To add: {added}. To change: {changed}. Cannot be met: {unmet}.", **words)
        self.heading = plain_label(head if first_failing else tr("Nothing needs adding."), role="heading", wrap=True)
        self.top.addWidget(self.heading)
        self.summary.setText(" · ".join(counts))
        self.below.addWidget(self.reason)
        if changed:
            self.close_button.setText(tr("Cancel"))
            accept = QPushButton(tr("Equip"))
            accept.clicked.connect(self.accept)
            self._buttons.insertWidget(self._buttons.count() - 1, accept)
            accept.setDefault(True)
        self._reveal = reveal
        self._explain(0)
        self.rows.itemSelectionChanged.connect(self._show_row)
        self.resize(410, min(560, parent.height() - 100))
        self.move(parent.geometry().right() - self.width() - 4, parent.geometry().top() + 70)

    def _explain(self, row: int) -> None:
        self.reason.setText(self._reasons[row] if 0 <= row < len(self._reasons) else "")
        self.reason.setVisible(bool(self.reason.text()))

    def _show_row(self) -> None:
        self._explain(self.rows.currentIndex().row())
        for place in filter(None, self.chosen[-1:]):
            self._reveal(place)
