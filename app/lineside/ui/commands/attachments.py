"""Attaches a note and photos to the selected object."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from lineside.language import tr
from lineside.model.records.site_records import Photo
from lineside.progress import checkpoint
from lineside.ui.dialogs.files import ask_files
from lineside.ui.panels.photo_strip import PhotoStrip
from lineside.ui.workers import run_with_progress

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    session, add = window.session, window.commands.add
    actions = [
        add("edit", "note", tr("Write a no&te"), partial(_write_note, window), needs=lambda: session.selection),
        add("edit", "add_photos", tr("Add p&hotos…"), partial(_add_photos, window), needs=lambda: session.selection),
    ]
    window.side_panel.extras.addWidget(PhotoStrip(session, actions))


def _write_note(window: "Window") -> None:
    window.docks["side_panel"].show()
    window.side_panel.form.focus_on("note")
    window.side_panel.ensureWidgetVisible(window.side_panel.form.editors["note"])


def _add_photos(window: "Window") -> None:
    from lineside.formats.raster.photos import PATTERNS

    session, item = window.session, window.session.chosen[-1]
    step = tr("Add photos to {name}", name=item.name)
    paths = ask_files(window, step, tr("Pictures ({patterns})", patterns=PATTERNS))
    if paths and (photos := run_with_progress(window, tr("Reading photos"), partial(_read, paths, item.id))):
        project = replace(session.project, photos=tuple(dict.fromkeys([*session.project.photos, *photos])))
        session.edit(step, project)


def _read(paths: list[Path], identity: int) -> list[Photo]:
    from lineside.formats.raster.photos import read_photo

    photos = []
    for done, path in enumerate(paths):
        checkpoint(done, len(paths))
        photos.append(read_photo(path, identity))
    return photos
