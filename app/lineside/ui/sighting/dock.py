"""Puts the Sighting panel into the window."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from lineside.language import tr
from lineside.model.findings import Finding, Topic
from lineside.ui.panels.finding_card import Offer
from lineside.ui.sighting.pane import SightingPane

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install_sighting(window: "Window") -> SightingPane:
    session, pane = window.session, SightingPane(window.session)
    dock = window.add_dock("sighting", tr("Sighting"), pane, Qt.DockWidgetArea.BottomDockWidgetArea, "diagram")
    dock.visibilityChanged.connect(pane.set_on_show)

    def show(finding: Finding | None = None) -> None:
        if finding and session.selection[-1:] != (finding.object_id,):
            session.select([finding.object_id], finding)
        dock.show()
        dock.raise_()
        pane.strip.setFocus()

    def offers(finding: Finding) -> Iterator[Offer]:
        if finding.topic is Topic.VISIBILITY and finding.sight:
            yield Offer(tr("Driver's view"), partial(show, finding))

    window.commands.add("check", "sighting", tr("Driver's view"), show, keys=["F7"])
    window.side_panel.offers.append(offers)
    return pane
