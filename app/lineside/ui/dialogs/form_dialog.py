"""A dialog that stays open, with its input, until that input is good."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from lineside.errors import InputError
from lineside.language import tr
from lineside.ui.messages import plain_label, sentence


class FormDialog(QDialog):
    """Base of the dialogs that take input. Put the inputs in `body`, and override `apply`."""

    def __init__(self, parent: QWidget, title: str, accept: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self.body = QVBoxLayout()
        self.problem = plain_label(role="problem", wrap=True)
        self.problem.hide()
        self.buttons = QDialogButtonBox()
        self.buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self.buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(self.body, 1)
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)

    def apply(self) -> None:
        """Take the input. An `InputError` is shown in the dialog, which then stays open."""
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.apply()
        except InputError as error:
            self.problem.setText(sentence(str(error)))
            self.problem.show()
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        else:
            super().accept()

    def run(self) -> bool:
        """Show the dialog modally, dispose of it, and return whether it was accepted."""
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted
