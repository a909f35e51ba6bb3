"""Opens the project's settings, from the menu or from a finding that they could settle."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.ui.dialogs.settings_dialog import PROJECT, SETTINGS, SettingsDialog
from lineside.ui.panels.finding_card import Offer
from lineside.ui.session import Layout
from lineside.ui.workers import run_with_progress

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    window.commands.add("file", "settings", tr("Project se&ttings…"), partial(_edit, window, PROJECT), keys=["Ctrl+,"])
    window.side_panel.offers.append(partial(_offers, window))


def _offers(window: "Window", finding: Finding) -> Iterator[Offer]:
    if finding.missing in (Missing.OBSTACLES, Missing.CATENARY, Missing.SETTING):
        tab = PROJECT if finding.missing is Missing.OBSTACLES else SETTINGS
        yield Offer(tr("Settings…"), partial(window.commands.run, partial(_edit, window, tab)))


def _edit(window: "Window", tab: int) -> None:
    session = window.session
    dialog = SettingsDialog(window, session.project, tab)
    if dialog.run() and (project := dialog.project) != session.project:
        work = partial(Layout.of, project, session.layout)
        if layout := run_with_progress(window, tr("Joining the tracks"), work):
            session.edit(tr("Change the settings"), project, layout=layout)
