"""Records a dispensation, or changes one."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from lineside.language import tr
from lineside.model.records.approvals import Dispensation
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import plain_label


class DispensationDialog(FormDialog):
    """Asks for a dispensation's reference, reason, approver and date. Once accepted, `dispensation` is the result."""

    dispensation: Dispensation
    terms: dict[str, Any]  # as they were entered

    def __init__(
        self,
        parent: QWidget,
        about: str,
        old: Dispensation | None,
        grant: Callable[..., Dispensation] | None,
        *,
        several: bool = False,
    ) -> None:
        """Start from `old`, if there is one.

        `grant` makes a dispensation for the finding as it is now, if that fails. For `several` findings, use `terms`.
        """
        super().__init__(parent, tr("Dispensation"), tr("Record"))
        self._old, self._grant = old, grant
        labels = {"reference": tr("Reference"), "reason": tr("Reason"), "approver": tr("Approver"), "date": tr("Date")}
        self.inputs = {name: QLineEdit(getattr(old, name, "")) for name in labels}
        self.inputs["date"].setText(old.date if old else datetime.date.today().isoformat())
        form = QFormLayout()
        for name, label in labels.items():
            form.addRow(label, self.inputs[name])
        # Correcting a slip must not stretch a dispensation over a worse value.
        self.renew = QCheckBox(tr("It has been granted for the finding as it is now"))
        self.body.addWidget(plain_label(about, wrap=True))
        self.body.addLayout(form)
        self.body.addWidget(self.renew)
        self.renew.setVisible(bool(old and grant))
        advice = tr("It waives this finding alone, and lapses if the finding gets worse or has another cause.")
        if several:
            advice = tr("It lapses for any one of them that gets worse or has another cause.")
        self.body.addWidget(plain_label(advice, role="muted", wrap=True))
        self.inputs["reference"].setFocus()

    def apply(self) -> None:
        values = self.terms = {name: each.text().strip() for name, each in self.inputs.items()}
        if self._grant and (self._old is None or self.renew.isChecked()):
            self.dispensation = self._grant(**values)
        elif self._old:
            self.dispensation = replace(self._old, **values)
