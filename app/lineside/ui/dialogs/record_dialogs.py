"""Enters a sight distance that was measured on site, or the sighting committee's decision."""

import datetime
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.kinds import Board
from lineside.model.position import Stretch
from lineside.model.quantities import MILLIMETRE, figure, parse_number
from lineside.model.records.site_records import Decision, DecisionOutcome, Measurement, Record
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.common.sight.site_records import approach_name, is_along, record_lapse
from lineside.rules.site import Site
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import plain_label


class RecordDialog(FormDialog):
    """Base of the dialogs for a board's site records, with their date and names.

    Once accepted, `record` is the result.
    """

    record: Record

    def __init__(self, parent: QWidget, title: str, board: Board, site: Site, old: Record | None) -> None:
        super().__init__(parent, title, tr("Record"))
        self._board, self._site, self._old = board, site, old
        self.form = QFormLayout()
        self.date = QLineEdit(old.date if old else datetime.date.today().isoformat())
        self.names = QLineEdit(old.names if old else "")
        # Correcting a slip in an old record must not make it count for a board or an approach that has changed.
        self.renew = QCheckBox(tr("It holds for the board and its approach as they are now"))
        self.body.addLayout(self.form)
        self.body.addWidget(self.renew)
        self.renew.setVisible(old is not None and bool(record_lapse(board, old, site)))
        advice = tr("It counts only while the board, the track and the obstacles on its approach stay as they are.")
        self.body.addWidget(plain_label(advice, role="muted", wrap=True))

    def _common(self) -> dict[str, Any]:
        return {"date": self.date.text().strip(), "names": self.names.text().strip(), "mounting": self._board.mounting}

    def _take(self, record: Record) -> None:
        old, board, site = self._old, self._board, self._site
        if old and record_lapse(board, old, site) and not self.renew.isChecked():
            self.record = replace(record, mounting=old.mounting, surroundings=old.surroundings)
        else:
            self.record = with_fingerprints(board, record, site)


class MeasurementDialog(RecordDialog):
    """Asks for a sight distance that was measured on one approach of a board, or on all."""

    def __init__(self, parent: QWidget, board: Board, site: Site, old: Measurement | None = None) -> None:
        super().__init__(parent, tr("Measured sight distance of {name}", name=board.name), board, site, old)
        self.distance = QLineEdit(figure(old.distance) if old else "")
        paths = site.approaches(board)
        self.approach = QComboBox()
        # One approach comes first, so that nobody vouches for all of them by accident.
        self._approaches: list[tuple[Stretch, ...]] = [*(path.stretches() for path in paths), ()]
        chosen = 0
        if old:
            chosen = next((number for number, path in enumerate(paths) if is_along(old.approach, path)), len(paths))
            if old.approach and chosen == len(paths):
                self._approaches.insert(chosen, old.approach)
        self.approach.addItems([approach_name(each) for each in self._approaches])
        self.approach.setCurrentIndex(chosen)
        self.approach.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.form.addRow(tr("Seen unbroken for (m)"), self.distance)
        self.form.addRow(tr("Approach"), self.approach)
        self.form.addRow(tr("Date"), self.date)
        self.form.addRow(tr("Measured by"), self.names)
        self.distance.setFocus(Qt.FocusReason.TabFocusReason)

    def apply(self) -> None:
        distance = parse_number(self.distance.text().strip().removesuffix("m"))
        approach = self._approaches[self.approach.currentIndex()]
        record, old = Measurement(distance=distance, approach=approach, **self._common()), self._old
        if isinstance(old, Measurement) and abs(old.distance - distance) < MILLIMETRE:  # still the receiver's figure
            record = replace(record, accuracy=old.accuracy, time=old.time)
        self._take(record)


class DecisionDialog(RecordDialog):
    """Asks for the sighting committee's decision on a board."""

    def __init__(self, parent: QWidget, board: Board, site: Site, old: Decision | None = None) -> None:
        super().__init__(parent, tr("Committee’s decision on {name}", name=board.name), board, site, old)
        self._outcomes = list(reversed(DecisionOutcome))
        self.outcome = QComboBox()
        self.outcome.addItems([outcome.label for outcome in self._outcomes])
        self.outcome.setCurrentIndex(self._outcomes.index(old.outcome) if old else -1)
        self.remarks = QLineEdit(old.remarks if old else "")
        self.form.addRow(tr("Decision"), self.outcome)
        self.form.addRow(tr("Date"), self.date)
        self.form.addRow(tr("Members"), self.names)
        self.form.addRow(tr("Remarks"), self.remarks)
        self.outcome.setFocus()

    def apply(self) -> None:
        if self.outcome.currentIndex() < 0:
            raise InputError(tr("Choose the committee’s decision."))
        outcome = self._outcomes[self.outcome.currentIndex()]
        self._take(Decision(outcome=outcome, remarks=self.remarks.text().strip(), **self._common()))
