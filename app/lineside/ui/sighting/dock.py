"""Puts the Sighting panel into the window."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt

from lineside.language import tr
from lineside.model.findings import Finding, Topic
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.shell import Shell
from lineside.ui.sighting.pane import SightingPane


def install_sighting(shell: Shell) -> SightingPane:
    session, pane = shell.session, SightingPane(shell.session)
    dock = shell.add_dock("sighting", tr("Sighting"), pane, Qt.DockWidgetArea.BottomDockWidgetArea)
    dock.visibilityChanged.connect(pane.set_on_show)

    def show(finding: Finding | None = None) -> None:
        if finding and session.selection[-1:] != (finding.object_id,):
            session.select([finding.object_id], finding)
        dock.show()
        dock.raise_()
        pane.strip.setFocus()

    def offers(finding: Finding) -> Iterator[CardButton]:
        if finding.topic is Topic.VISIBILITY and finding.sight and session.selection[-1:] != (finding.object_id,):
            yield CardButton(tr("Driver's view"), partial(show, finding))

    command = shell.commands.add("check", "sighting", tr("Driver's view"), show, keys=["F7"])
    shell.side_panel.view_button.clicked.connect(command.trigger)
    shell.side_panel.button_sources.append(offers)
    return pane
