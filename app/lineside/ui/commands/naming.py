"""Commands that name the points and track sections that the tracks and axle counters make."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from lineside.design.point_names import missing_points, missing_sections
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.ui.wording import subjects_text

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    for name, text, missing in (
        ("name_points", tr("Name all points"), missing_points),
        ("name_sections", tr("Name all track sections"), missing_sections),
    ):
        window.commands.add("edit", name, text, partial(_add, window, text, missing))


def _add(window: "Window", step: str, missing: Callable[[Project, Network], list[TrackObject]]) -> None:
    session = window.session
    if items := missing(session.project, session.network):
        session.edit(step, edits.put(session.project, *items), [item.id for item in items])
        session.said.emit(tr("Added {name}.", name=subjects_text(items)))
    else:
        session.said.emit(tr("None lacks a name."))
