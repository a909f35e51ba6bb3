"""Replaces the survey, by way of a list of what that would do."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt

from lineside.design.resurvey.carry_objects import Keep
from lineside.design.resurvey.replace_survey import Resurvey, resurveyed
from lineside.errors import located
from lineside.formats.survey.loader import LoadedProject, import_sources, reload_terrain_and_clouds
from lineside.language import tr
from lineside.ui.commands.file_menu.files import load_with_layout
from lineside.ui.dialogs.file_pickers import ask_files, ask_folder
from lineside.ui.dialogs.resurvey_dialog import ResurveyDialog, ResurveyList
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress


def install(shell: Shell) -> None:
    def files() -> None:
        if paths := ask_files(shell, tr("Replace the survey")):
            _replace(shell, paths)

    def folder() -> None:
        if path := ask_folder(shell, tr("Replace the survey")):
            _replace(shell, [path])

    commands = shell.commands
    menu = commands.submenu("file", "resurvey", tr("Replace the survey"))
    commands.menus["file"].insertMenu(commands.menu("load").menuAction(), menu)
    commands.add("resurvey", "resurvey_files", tr("With files…"), files)
    commands.add("resurvey", "resurvey_folder", tr("With a survey folder…"), folder)


def _replace(shell: Shell, paths: Sequence[Path]) -> None:
    session, title, old = shell.session, tr("Replace the survey"), shell.session.project

    def work() -> tuple[LoadedProject, dict[Keep, Resurvey]]:
        loaded = import_sources(paths)
        with located(str(paths[0])):
            return loaded, {keep: resurveyed(old, loaded.project, keep) for keep in Keep}

    if not (read := run_with_progress(shell, title, work)):
        return
    dialog = ResurveyDialog(shell, read[1], [remark.message for remark in read[0].remarks])
    accepted, result = dialog.exec(), dialog.outcome
    dialog.deleteLater()
    if accepted and (
        ready := run_with_progress(
            shell, title, partial(load_with_layout, paths[0], partial(reload_terrain_and_clouds, result.project))
        )
    ):
        session.point_at(None)
        session.remarks += (*read[0].remarks, *ready[0].remarks)
        session.edit(title, ready[0].project, layout=ready[1])
        if result.moved or result.lost or result.outdated:
            _list(shell, result)


def _list(shell: Shell, result: Resurvey) -> None:
    listing = ResurveyList(shell)
    listing.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def go() -> None:
        for row in listing.chosen[-1:]:
            shell.session.select([row.object_id])
            shell.plan.show_points(np.array([row.point]))
            if item := shell.session.project.objects.get(row.object_id):
                shell.views.show_places([item.position])

    listing.present(result)
    listing.rows.itemSelectionChanged.connect(go)
    for signal in shell.session.opening, shell.session.closed:
        signal.connect(listing.close)
    listing.resize(820, 240)
    listing.move(shell.geometry().left() + 20, shell.geometry().bottom() - 270)
    listing.show()
