"""The page of the project's settings on which document control is entered."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLineEdit, QPushButton, QWidget

from lineside.errors import InputError
from lineside.formats.logo import read_logo
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.records.document_control import CONTROL_LABELS, DocumentControl
from lineside.reports.front_matter import revision_history
from lineside.ui.dialogs.file_pickers import ask_file
from lineside.ui.messages import plain_label, show_problem

_PREVIEW = 180, 64  # pixels


class DocumentForm(QWidget):
    """Edits the title block's texts and logo, and lists the revisions that it will show."""

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._document = project.document
        self.texts = {name: QLineEdit(getattr(project.document, name)) for name in CONTROL_LABELS}
        self.logo = plain_label()
        self.logo.setMinimumHeight(_PREVIEW[1])
        self.choose, self.remove = QPushButton(tr("Choose logo…")), QPushButton(tr("Remove logo"))
        logo_row = QHBoxLayout()
        logo_row.addWidget(self.logo, 1)
        for button in self.choose, self.remove:
            button.setAutoDefault(False)
            logo_row.addWidget(button)
        self.choose.clicked.connect(self._choose_logo)
        self.remove.clicked.connect(lambda: self._set_logo(b""))
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(plain_label(tr("Every deliverable shows these in its title block."), role="muted", wrap=True))
        for name, label in CONTROL_LABELS.items():
            form.addRow(tr(label), self.texts[name])
        form.addRow(tr("Logo"), logo_row)
        history = "\n".join(", ".join(revision) for revision in reversed(revision_history(project)))
        form.addRow(tr("Revision history"), plain_label(history or tr("Not issued"), wrap=True))
        self._set_logo(project.document.logo)

    def value(self) -> DocumentControl:
        texts = {name: editor.text().strip() for name, editor in self.texts.items()}
        return DocumentControl(**texts, logo=self._document.logo)

    def _choose_logo(self) -> None:
        if path := ask_file(self, tr("Logo"), "*.png *.jpg *.jpeg"):
            try:
                self._set_logo(read_logo(path))
            except InputError as error:
                show_problem(self, str(error))

    def _set_logo(self, logo: bytes) -> None:
        self._document, picture = replace(self._document, logo=logo), QPixmap()
        self.remove.setEnabled(bool(logo))
        if picture.loadFromData(logo):
            smooth = Qt.TransformationMode.SmoothTransformation
            self.logo.setPixmap(picture.scaled(*_PREVIEW, Qt.AspectRatioMode.KeepAspectRatio, smooth))
        else:
            self.logo.setText(tr("None"))
