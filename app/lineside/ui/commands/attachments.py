"""Attaches a note and photos to the selected object or obstacle."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from lineside.design.obstacles import with_photos
from lineside.language import tr
from lineside.model.records.site_records import Photo
from lineside.model.survey.obstacle import Obstacle
from lineside.progress import checkpoint
from lineside.ui.dialogs.file_pickers import ask_files
from lineside.ui.panels.obstacle_details import ObstaclePhotos
from lineside.ui.panels.obstacle_form import ObstacleForm
from lineside.ui.panels.photo_strip import PhotoStrip
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress


def install(shell: Shell) -> None:
    """Add the commands for notes and photos to the window's menus."""
    session, add = shell.session, shell.commands.add

    def has_subject() -> bool:
        return bool(session.selection or shell.workspace.chosen_obstacle)

    actions = [
        add("edit", "note", tr("Write a no&te"), partial(_write_note, shell), needs=has_subject),
        add("edit", "add_photos", tr("Add p&hotos…"), partial(_add_photos, shell), needs=has_subject),
    ]
    shell.side_panel.extras.addWidget(ObstaclePhotos(shell.workspace, actions[1:]))
    shell.side_panel.on_site.addWidget(PhotoStrip(session, actions))


def _write_note(shell: Shell) -> None:
    shell.docks["side_panel"].show()
    if shell.workspace.chosen_obstacle:
        for form in shell.side_panel.findChildren(ObstacleForm):
            form.editors["note"].setFocus()
        return
    shell.side_panel.form.focus_on("note")


def _add_photos(shell: Shell) -> None:
    from lineside.formats.raster.photos import PATTERNS

    session, index = shell.session, shell.workspace.obstacle
    item = session.selected_objects[-1] if index is None else session.project.obstacles[index]
    step = tr("Add photos to {name}", name=item.name or tr("Obstacle"))
    paths = ask_files(shell, step, tr("Pictures ({patterns})", patterns=PATTERNS))
    identity = 0 if isinstance(item, Obstacle) else item.id
    if paths and (photos := run_with_progress(shell, tr("Reading photos"), partial(_read, paths, identity))):
        if index is None:
            project = replace(session.project, photos=tuple(dict.fromkeys([*session.project.photos, *photos])))
        else:
            project = with_photos(session.project, index, photos)
        session.edit(step, project)
        shell.show_dock("side_panel")
        for strip in shell.side_panel.findChildren(PhotoStrip):
            if strip.thumbnails:
                shell.side_panel.reveal(strip.thumbnails[-1])
        session.status_message.emit(tr("Photos added: {count}.", count=len(photos)))


def _read(paths: list[Path], object_id: int) -> list[Photo]:
    from lineside.formats.raster.photos import read_photo

    photos = []
    for done, path in enumerate(paths):
        checkpoint(done, len(paths))
        photos.append(read_photo(path, object_id))
    return photos
