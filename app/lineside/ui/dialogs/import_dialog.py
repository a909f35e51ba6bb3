"""Asks what loose files cannot say for themselves."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from lineside.geometry.crs import crs_name
from lineside.language import tr
from lineside.model.project import DEFAULT_RULES
from lineside.rules.book import book_named, book_names
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import Choice


def book_entries() -> list[tuple[str, str]]:
    return [(f"{name}: {tr(book_named(name).title)}", name) for name in book_names()]


class ImportDialog(FormDialog):
    def __init__(self, parent: QWidget, paths: Sequence[Path]) -> None:
        super().__init__(parent, tr("Import"), tr("Import"))
        self.setMinimumWidth(560)
        self.crs, self.book = QLineEdit(), Choice()
        self.crs.setPlaceholderText(tr("As the files state, or such as EPSG:25832"))
        self.book.offer([(tr("As survey.toml states, or else {book}", book=DEFAULT_RULES), ""), *book_entries()])
        names = ", ".join(path.name for path in paths[:12]) + (" …" if len(paths) > 12 else "")
        hint = tr("A file's name says what it holds, such as speeds.csv. One with any other name is read as tracks.")
        form = QFormLayout()
        form.addRow(tr("Files"), plain_label(names, wrap=True))
        form.addRow(tr("Coordinate system"), self.crs)
        form.addRow(tr("Rule book"), self.book)
        self.body.addLayout(form)
        self.body.addWidget(plain_label(hint, role="muted", wrap=True))
        self.crs.setFocus()

    def apply(self) -> None:
        if self.crs.text().strip():
            crs_name(self.crs.text().strip())


class LayerDialog(FormDialog):
    """For a dropped file whose name does not say what it holds. `layers` gives a text for each stem."""

    def __init__(self, parent: QWidget, path: Path, layers: Mapping[str, str]) -> None:
        super().__init__(parent, tr("Add data"), tr("OK"))
        self.use = Choice()
        self.use.offer([(tr("Open it as a new project"), ""), *((text, stem) for stem, text in layers.items())])
        self.body.addWidget(plain_label(tr("What is to be done with {name}?", name=path.name), wrap=True))
        self.body.addWidget(self.use)
        self.use.setFocus()
        self.stem = ""

    def apply(self) -> None:
        self.stem = self.use.currentData()
