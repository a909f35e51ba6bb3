"""Commands that name the points and track sections that the tracks and axle counters make."""

from collections.abc import Callable
from functools import partial

from lineside.design.point_names import missing_points, missing_sections
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.ui.shell import Shell
from lineside.ui.value_text import subjects_text


def install(shell: Shell) -> None:
    for name, text, missing in (
        ("name_points", tr("Name all points"), missing_points),
        ("name_sections", tr("Name all track sections"), missing_sections),
    ):
        shell.commands.add("edit", name, text, partial(_add, shell, text, missing))


def _add(shell: Shell, step: str, missing: Callable[[Project, Network], list[TrackObject]]) -> None:
    session = shell.session
    if items := missing(session.project, session.network):
        session.edit(step, edits.put(session.project, *items), [item.id for item in items])
        session.status_message.emit(tr("Added {name}.", name=subjects_text(items)))
    else:
        session.status_message.emit(tr("None lacks a name."))
