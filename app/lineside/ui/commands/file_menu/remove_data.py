"""The submenus of File > Add data that take point clouds and terrain tiles out of the project again."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from lineside.language import tr
from lineside.ui.messages import caption
from lineside.ui.shell import Shell


def install(shell: Shell) -> None:
    _add_submenu(
        shell, "remove_cloud", "clouds", tr("Remove a point cloud"), tr("All point clouds"), lambda cloud: cloud.name
    )
    _add_submenu(
        shell,
        "remove_terrain",
        "terrain",
        tr("Remove terrain"),
        tr("All tiles"),
        lambda tile: Path(tile.file.path).name,
    )


def _add_submenu(shell: Shell, name: str, field: str, title: str, all_text: str, name_of: Callable[[Any], str]) -> None:
    """Add a submenu that removes all, or one, of the items in a `field` of the project."""
    menu, session = shell.commands.submenu("load", name, title), shell.session

    def remove(gone: Sequence[object]) -> None:
        kept: Any = tuple(item for item in getattr(session.project, field) if item not in gone)
        session.edit(title, replace(session.project, **{field: kept}))

    def fill() -> None:
        menu.clear()
        items = getattr(session.project, field) if session.is_open else ()
        for text, gone in [(all_text, items), *((caption(name_of(item)), (item,)) for item in items)]:
            action = menu.addAction(text)
            action.setEnabled(bool(gone))
            action.triggered.connect(lambda _=False, gone=gone: shell.commands.run(partial(remove, gone)))

    menu.aboutToShow.connect(fill)
