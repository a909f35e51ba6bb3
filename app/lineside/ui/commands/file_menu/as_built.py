"""The As built command: compares measured points with the design, and can take their positions."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QDialog

from lineside.language import tr
from lineside.ui.dialogs.file_pickers import ask_file, ask_save_path
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress

if TYPE_CHECKING:
    from lineside.design.as_built.comparison import AsBuilt
    from lineside.model.findings import Remark

_FROM_FILE = 2  # the dialog's result, beside accepted and rejected


def install(shell: Shell) -> None:
    shell.commands.add("check", "as_built", tr("As built…"), partial(_compare, shell))


def _compare(shell: Shell, from_file: bool = False) -> None:
    """Compare the points that are recorded in the project, or else those of a file."""
    from lineside.design.as_built.comparison import as_built, recorded_points
    from lineside.formats.survey.measured_points import SUFFIXES, read_measured
    from lineside.reports.as_built import write_as_built
    from lineside.ui.dialogs.as_built_dialog import AsBuiltDialog

    session = shell.session
    project, known = session.project, session.report
    title, patterns = tr("Measured points"), " ".join(f"*{suffix}" for suffix in SUFFIXES)
    path = None
    if from_file or not project.as_built_points:
        path = ask_file(shell, title, f"{title} ({patterns})")
        if path is None:
            return

    def work() -> tuple["AsBuilt", list["Remark"]]:
        points, remarks = read_measured(project, path) if path else (recorded_points(project), [])
        return as_built(project, points, known=known), remarks

    if (done := run_with_progress(shell, tr("Comparing with the design…"), work)) is None:
        return
    result, remarks = done

    def save() -> None:
        stem, inputs = f"{project.name} as built", [*filter(None, [path]), *session.files]
        if target := ask_save_path(dialog, tr("Save the report…"), stem, ".xlsx", inputs=inputs, project=project):
            run_with_progress(dialog, tr("Save the report…"), partial(write_as_built, result, target, path, remarks))

    dialog = AsBuiltDialog(shell, result, remarks, lambda place: shell.views.show_places([place]), save)
    if path is None:
        dialog.button(tr("Compare a file instead…"), partial(dialog.done, _FROM_FILE), lambda _: True)
    answer = dialog.exec()
    dialog.deleteLater()
    if answer == _FROM_FILE:
        _compare(shell, from_file=True)
    elif answer == QDialog.DialogCode.Accepted:
        session.edit(tr("Take measured positions"), result.taken)
