"""Opens the project's settings: from the menu, or from a button on a finding in the side panel that a setting could
resolve.
"""

from collections.abc import Iterator
from functools import partial

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.ui.dialogs.settings_dialog import DOCUMENT, PROJECT, SETTINGS, SettingsDialog
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.session import TrackLayout
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress


def install(shell: Shell) -> None:
    shell.commands.add("file", "settings", tr("Project se&ttings…"), partial(_edit, shell, PROJECT), keys=["Ctrl+,"])
    shell.commands.add("file", "document_control", tr("Document control…"), partial(_edit, shell, DOCUMENT))
    shell.side_panel.button_sources.append(partial(_card_buttons, shell))


def _card_buttons(shell: Shell, finding: Finding) -> Iterator[CardButton]:
    if finding.missing in (Missing.OBSTACLES, Missing.CATENARY, Missing.SETTING):
        tab = PROJECT if finding.missing is Missing.OBSTACLES else SETTINGS
        yield CardButton(tr("Settings…"), partial(shell.commands.run, partial(_edit, shell, tab)))


def _edit(shell: Shell, tab: int) -> None:
    session = shell.session
    dialog = SettingsDialog(shell, session.project, tab)
    if dialog.run() and (project := dialog.project) != session.project:
        work = partial(TrackLayout.of, project, session.layout)
        if layout := run_with_progress(shell, tr("Joining the tracks"), work):
            session.edit(tr("Change the settings"), project, layout=layout)
