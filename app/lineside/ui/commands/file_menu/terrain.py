"""Taking terrain out of a project again."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from lineside.language import tr
from lineside.model.survey.terrain import TerrainTile
from lineside.ui.messages import caption

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    menu, session = window.commands.submenu("load", "remove_terrain", tr("Remove terrain")), window.session

    def remove(*gone: TerrainTile) -> None:
        kept = tuple(tile for tile in session.project.terrain if tile not in gone)
        session.edit(tr("Remove terrain"), replace(session.project, terrain=kept))

    def fill() -> None:
        menu.clear()
        tiles = session.project.terrain if session.is_open else ()
        entries = [(tr("All tiles"), tiles), *((caption(Path(tile.file.path).name), (tile,)) for tile in tiles)]
        for text, gone in entries:
            action = menu.addAction(text)
            action.setEnabled(bool(gone))
            action.triggered.connect(lambda _=False, gone=gone: window.commands.run(partial(remove, *gone)))

    menu.aboutToShow.connect(fill)
