"""Lists what a new survey moves and loses: before it is accepted, and afterwards."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QPushButton, QRadioButton, QWidget

from lineside.design.resurvey.carry_objects import Keep
from lineside.design.resurvey.replace_survey import Resurvey
from lineside.language import tr
from lineside.model.findings import Status
from lineside.reports.resurvey import ResurveyRow, rows, tally
from lineside.ui.dialogs.listing_dialog import ListingDialog
from lineside.ui.icons import status_icon


class ResurveyList(ListingDialog[ResurveyRow]):
    """Lists the objects that a new survey moves, loses or makes outdated."""

    def __init__(self, parent: QWidget) -> None:
        columns = {tr("Object"): 140, tr("Name"): 110, tr("Old place"): 130, tr("New place"): 130}
        super().__init__(
            parent, tr("Replace the survey"), columns | {tr("On the ground (m)"): 135, tr("In mileage (m)"): 110}
        )
        self.resize(820, 480)

    def present(self, result: Resurvey) -> None:
        listed = rows(result)
        self.fill([(row, row.cells) for row in listed])
        for number, row in enumerate(listed):
            if line := self.rows.topLevelItem(number):
                for column in 4, 5:
                    line.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if row.lost or row.outdated:
                    line.setIcon(0, status_icon(Status.FAIL if row.lost else Status.REVIEW))
        self.summary.setText(tally(result))


class ResurveyDialog(ResurveyList):
    """Asks whether objects keep their place on the ground or their mileage, and for consent to any loss."""

    def __init__(self, parent: QWidget, results: Mapping[Keep, Resurvey], remarks: Sequence[str]) -> None:
        super().__init__(parent)
        self._results, self._remarks = results, remarks
        self.ground = QRadioButton(tr("Objects keep their place on the ground"))
        self.mileage = QRadioButton(tr("Objects keep their mileage"))
        self.notes = QPlainTextEdit(readOnly=True)
        self.notes.setAccessibleName(tr("Remarks"))
        self.notes.setMaximumHeight(110)
        self.consent = QCheckBox(tr("Delete what has lost its track, with its records, photos and dispensations"))
        self.go = QPushButton(tr("Replace"), default=True)
        for button in self.ground, self.mileage:
            self.top.addWidget(button)
        self.top.addStretch()
        self.below.addWidget(self.notes)
        self.below.addWidget(self.consent)
        self._buttons.insertWidget(self._buttons.count() - 1, self.go)
        self.close_button.setText(tr("Cancel"))
        self.go.clicked.connect(self.accept)
        self.consent.toggled.connect(self.go.setEnabled)
        self.ground.toggled.connect(self._refresh)
        self.ground.setChecked(True)

    @property
    def outcome(self) -> Resurvey:
        return self._results[Keep.GROUND if self.ground.isChecked() else Keep.MILEAGE]

    def _refresh(self) -> None:
        result = self.outcome
        self.present(result)
        self.notes.setPlainText("\n".join([*result.losses, *result.notes, *self._remarks]))
        self.consent.setChecked(False)
        self.consent.setVisible(result.loses)
        self.go.setEnabled(not result.loses)
