"""Features depend on the shell alone, so they can be installed in any order."""

from PySide6.QtCore import QCoreApplication, QEvent

from lineside.ui.commands import (
    attachments,
    dispensations,
    equip,
    joins,
    name_points,
    navigation,
    site_records,
    surveyed_stretches,
)
from lineside.ui.commands import help as help_menu
from lineside.ui.commands.edit_menu import EditCommands
from lineside.ui.commands.file_menu import as_built, exports, project_settings, remove_data, resurvey
from lineside.ui.commands.file_menu.files import FileCommands
from lineside.ui.commands.file_menu.revisions import RevisionCommands
from lineside.ui.commands.fixes import FixController
from lineside.ui.commands.themes import ThemeMenu
from lineside.ui.commands.tools import ToolCommands
from lineside.ui.docks.layers import LayersPanel
from lineside.ui.docks.scheme import install_scheme
from lineside.ui.shell import Shell
from lineside.ui.sighting.dock import install_sighting
from lineside.ui.tables.derived import install_derived
from lineside.ui.tables.docks import TableDocks

FEATURES = [
    *(FileCommands, EditCommands, ToolCommands, FixController, RevisionCommands, ThemeMenu, LayersPanel, TableDocks),
    *(install_sighting, install_derived, install_scheme),
    *(module.install for module in (attachments, dispensations, equip, joins, name_points, navigation, site_records)),
    *(module.install for module in (surveyed_stretches, help_menu, as_built, exports, project_settings)),
    *(remove_data.install, resurvey.install),
]


def test_features_give_the_same_commands_and_docks_in_either_order(window):
    found = []
    for features in FEATURES, FEATURES[::-1]:
        shell = Shell()
        installed = [install(shell) for install in features]
        found.append(({action.objectName() for action in shell.actions()}, set(shell.docks), set(shell.commands.menus)))
        shell.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        del installed
    assert found[0] == found[1]
    assert "save" in found[0][0] and found[0][0] <= {action.objectName() for action in window.actions()}
