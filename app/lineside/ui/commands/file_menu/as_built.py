"""Holds a file of measured points against the design, and takes their positions if the user says so."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QDialog

from lineside.language import tr
from lineside.ui.dialogs.files import ask_file, ask_target
from lineside.ui.workers import run_with_progress

if TYPE_CHECKING:
    from lineside.design.as_built.comparison import AsBuilt
    from lineside.model.findings import Remark
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    window.commands.add("check", "as_built", tr("As built…"), partial(_compare, window))


def _compare(window: "Window") -> None:
    from lineside.design.as_built.comparison import as_built
    from lineside.formats.survey.measured_points import SUFFIXES, read_measured
    from lineside.reports.as_built import write_as_built
    from lineside.ui.dialogs.as_built_dialog import AsBuiltDialog

    session = window.session
    project, known = session.project, session.report
    title, patterns = tr("Measured points"), " ".join(f"*{suffix}" for suffix in SUFFIXES)
    path = ask_file(window, title, f"{title} ({patterns})")
    if path is None:
        return

    def work() -> tuple["AsBuilt", list["Remark"]]:
        points, remarks = read_measured(project, path)
        return as_built(project, points, known=known), remarks

    if (done := run_with_progress(window, tr("Comparing with the design…"), work)) is None:
        return
    result, remarks = done

    def save() -> None:
        stem, inputs = f"{project.name} as built", [path, *session.files]
        if target := ask_target(dialog, tr("Save the report…"), stem, ".xlsx", inputs=inputs, project=project):
            run_with_progress(dialog, tr("Save the report…"), partial(write_as_built, result, target, path, remarks))

    dialog = AsBuiltDialog(window, result, remarks, lambda place: window.views.show_places([place]), save)
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    if accepted:
        session.edit(tr("Take measured positions"), result.built.project)
