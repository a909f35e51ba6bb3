"""Taking point clouds out of a project again."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from lineside.language import tr
from lineside.model.survey.cloud import Cloud
from lineside.ui.messages import caption

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    menu, session = window.commands.submenu("load", "remove_cloud", tr("Remove a point cloud")), window.session

    def remove(*gone: Cloud) -> None:
        kept = tuple(cloud for cloud in session.project.clouds if cloud not in gone)
        session.edit(tr("Remove a point cloud"), replace(session.project, clouds=kept))

    def fill() -> None:
        menu.clear()
        clouds = session.project.clouds if session.is_open else ()
        for text, gone in [(tr("All point clouds"), clouds), *((caption(cloud.name), (cloud,)) for cloud in clouds)]:
            action = menu.addAction(text)
            action.setEnabled(bool(gone))
            action.triggered.connect(lambda _=False, gone=gone: window.commands.run(partial(remove, *gone)))

    menu.aboutToShow.connect(fill)
