"""The project's settings. The form follows from their declarations."""

from dataclasses import replace
from typing import Literal

from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from lineside.errors import InputError, located
from lineside.geometry.crs import crs_title
from lineside.language import tr
from lineside.model.fields import Field, FieldType, Value
from lineside.model.project import Project
from lineside.model.settings import GENERAL
from lineside.rules.book import book_named, book_of
from lineside.ui.dialogs.document_form import DocumentForm
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.dialogs.stretch_rows import StretchRows
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import ChoiceBox, FieldEditor

PROJECT, SETTINGS, OVERRIDES, DOCUMENT = range(4)
_COVERAGE: dict[str, Literal["all"] | None] = {"all": "all", "inferred": None}


class SettingsDialog(FormDialog):
    """Edits the project's name, rule book, surveyed stretches, settings and document control.

    Once accepted, `project` has the changes.
    """

    def __init__(self, parent: QWidget, project: Project, tab: int = PROJECT) -> None:
        super().__init__(parent, tr("Project settings"), tr("OK"))
        self.project = self._before = project
        self.editors: dict[str, FieldEditor] = {}
        self._forms: dict[str, tuple[QWidget, dict[str, FieldEditor]]] = {}  # by book, so that typing is not lost
        self.name, self.description = QLineEdit(project.name), QPlainTextEdit(project.description)
        self.description.setTabChangesFocus(True)
        self.description.setFixedHeight(4 * self.fontMetrics().height())
        self._description = self.description.toPlainText()
        self.book, self.surveyed = ChoiceBox(), ChoiceBox()
        from lineside.ui.dialogs.import_wizard.dialog import book_entries  # not needed at the start

        self.book.offer(book_entries())
        self.book.setCurrentIndex(self.book.findData(project.rules))
        self.dropped = plain_label(role="problem", wrap=True)
        self.stretches = StretchRows(project, tr("Surveyed"))
        self.works = StretchRows(project, tr("Limit of works"))
        for stretch in project.works:
            self.works.add(stretch)
        self.overrides = StretchRows(project, tr("On stretches"), with_setting=True)
        self._settings = QVBoxLayout()
        self.tabs = QTabWidget()
        self.tabs.addTab(_page(self._project_form()), tr("&Project"))
        self.tabs.addTab(_page(self._settings), tr("&Settings"))
        local = QVBoxLayout()
        hint = tr("A setting of the rule book may have another value on a stretch. Where rows overlap, the last holds.")
        local.addWidget(plain_label(hint, role="muted", wrap=True))
        local.addWidget(self.overrides)
        self.tabs.addTab(_page(local), tr("&On stretches"))
        self.document, control = DocumentForm(project), QVBoxLayout()
        control.addWidget(self.document)
        self.tabs.addTab(_page(control), tr("Document &control"))
        self.body.addWidget(self.tabs)
        self._show_book()
        known = book_named(project.rules).settings
        for each in project.local_settings:
            self.overrides.add(each.stretch, each.name, known[each.name].shown(each.value))
        self.book.currentIndexChanged.connect(self._show_book)
        self.tabs.setCurrentIndex(tab)
        if tab == PROJECT:
            self.name.setFocus()
        self.resize(820, 600)

    def _project_form(self) -> QVBoxLayout:
        project, form, layout = self._before, QFormLayout(), QVBoxLayout()
        self.surveyed.offer(
            [
                (tr("Only where a point cloud covers the view"), "unstated"),
                (tr("All of the tracks"), "all"),
                (tr("These stretches"), "stretches"),
            ]
        )
        stated = "stretches" if isinstance(project.surveyed, tuple) else project.surveyed or "unstated"
        self.surveyed.setCurrentIndex(self.surveyed.findData(stated))
        for stretch in project.surveyed if isinstance(project.surveyed, tuple) else ():
            self.stretches.add(stretch)
        self.surveyed.currentIndexChanged.connect(self._show_stretches)
        warning = tr("Sight can pass only where obstacles were surveyed. State no more than the survey covered.")
        form.addRow(tr("&Name"), self.name)
        form.addRow(tr("&Description"), self.description)
        form.addRow(tr("Coordinate system"), plain_label(crs_title(project.crs) or tr("Not given")))
        form.addRow(tr("&Rule book"), self.book)
        form.addRow("", self.dropped)
        form.addRow(tr("S&urveyed"), self.surveyed)
        form.addRow("", plain_label(warning, role="muted", wrap=True))
        form.addRow("", self.stretches)
        limit = tr("The stretches that the project answers for. With none, it answers for all tracks.")
        form.addRow(tr("Limit of works"), plain_label(limit, role="muted", wrap=True))
        form.addRow("", self.works)
        self._form = form
        self._show_stretches()
        layout.addLayout(form)
        return layout

    def _show_stretches(self) -> None:
        self._form.setRowVisible(self.stretches, self.surveyed.currentData() == "stretches")

    def _show_book(self) -> None:
        book = book_named(self.book.currentData())
        if book.name not in self._forms:
            self._forms[book.name] = self._settings_form(book.settings)
            self._settings.insertWidget(0, self._forms[book.name][0])
        earlier, self.editors = self.editors, self._forms[book.name][1]
        for name in GENERAL.keys() & earlier.keys():  # they hold under every book
            self.editors[name].show_value(earlier[name].text() if _is_typed(earlier[name]) else earlier[name].value())
        for name, (form, _) in self._forms.items():
            form.setVisible(name == book.name)
        self.overrides.offer(book.settings)
        lost = ", ".join(name for name in self._before.settings if name not in self.editors)
        self.dropped.setText(tr("This rule book lacks these settings, which will be dropped: {names}.", names=lost))
        self._form.setRowVisible(self.dropped, bool(lost) and book.name != self._before.rules)

    def _settings_form(self, of_book: dict[str, Field]) -> tuple[QWidget, dict[str, FieldEditor]]:
        form, editors = QWidget(), {}
        grid = QGridLayout(form)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(16)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 3)
        for title, fields in (tr("Of the rule book"), of_book), (tr("Under every rule book"), GENERAL):
            if fields:
                grid.addWidget(plain_label(title, role="heading"), grid.rowCount(), 0, 1, 2)
            for name, field in fields.items():
                editor = editors[name] = FieldEditor(field)
                blank = field.default if field.type is FieldType.FLAG or field.required else None
                editor.show_value(self._before.settings.get(name, blank))
                grid.addWidget(editor, row := grid.rowCount(), 0)
                grid.addWidget(plain_label(_explained(field), wrap=True), row, 1)
        return form, editors

    def _stated(self) -> dict[str, Value]:
        stated = dict(self._before.settings) if self.book.currentData() == self._before.rules else {}
        for name, editor in self.editors.items():
            field = editor.field
            try:
                with located(tr(field.label)):
                    value = editor.value() if editor.text().strip() else None
            except InputError:
                self.tabs.setCurrentIndex(SETTINGS)
                editor.setFocus()
                raise
            is_unsaid = not _is_typed(editor) and value == field.default and stated.get(name) != value
            if value is None or is_unsaid:
                stated.pop(name, None)
            else:
                stated[name] = value
        return stated

    def apply(self) -> None:
        before, coverage, description = self._before, self.surveyed.currentData(), self.description.toPlainText()
        if not self.name.text().strip():
            raise InputError(tr("the project has no name. Give it one."))
        project = replace(
            before,
            name=self.name.text().strip(),
            description=before.description if description == self._description else description.strip(),
            rules=self.book.currentData(),
            surveyed=tuple(self.stretches.stretches())
            if coverage == "stretches"
            else "all"
            if coverage == "all"
            else None,
            works=tuple(self.works.stretches()),
            document=self.document.value(),
            settings=self._stated(),
            local_settings=tuple(self.overrides.local_settings()),
        )
        book_of(project)
        self.project = project


def _is_typed(editor: FieldEditor) -> bool:
    return isinstance(editor.input, QLineEdit)


def _explained(field: Field) -> str:
    if isinstance(field.default, bool):
        default = tr("Default: on.") if field.default else tr("Default: off.")
    elif field.default in (None, ""):
        default = tr("It has no default.")
    else:
        default = tr("Default: {value}.", value=f"{field.shown(field.default)} {field.unit}".strip())
    return f"{tr(field.description)} {default}" if field.description else default


def _page(layout: QVBoxLayout) -> QScrollArea:
    area, body = QScrollArea(), QWidget()
    body.setLayout(layout)
    layout.addStretch()
    area.setWidget(body)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area
