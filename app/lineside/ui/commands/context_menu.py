"""The right-click menu of both views: the commands that apply to what is under the mouse."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from lineside.ui.commands.tools import ToolCommands
from lineside.ui.shell import Shell
from lineside.ui.tools.select import SelectTool
from lineside.ui.views.workspace import Pointer

_ON_SELECTION = (
    ["fields", "note", "add_photos", "board_routes"],
    ["copy_to_track", "copy_to_direction", "pin"],
    ["delete"],
)
_ON_TRACK = ["track.mileage", "track.level", "track.reverse", "track.split"], ["track.delete"], ["undo", "redo"]


def install(shell: Shell, tools: ToolCommands) -> None:
    shell.workspace.menu_wanted.connect(partial(_show_menu, shell, tools))


def _show_menu(shell: Shell, tools: ToolCommands, pointer: Pointer, by_mouse: bool) -> None:
    """Pop up the menu at the pointer. The keyboard's menu key is about the selection, wherever the mouse is."""
    commands, workspace = shell.commands, shell.workspace
    shell.finish_input()
    if not isinstance(workspace.tool, SelectTool):
        tools.put_down()
    if by_mouse and isinstance(workspace.tool, SelectTool):
        workspace.tool.select_for_menu(pointer)
    placing = [*tools.main, "place_at", "obstacle_at"], ["measure"], ["undo", "redo"]
    menu = QMenu(shell)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    groups = _ON_SELECTION if shell.session.selection or workspace.chosen_obstacle else placing
    for group in _ON_TRACK if workspace.chosen_track else groups:
        menu.addActions([commands[name] for name in group if commands[name].isEnabled()])
        if "pin" in group and shell.session.selection:
            menu.addActions([commands.menu("state").menuAction()])  # `addMenu` would let it die with this menu
        menu.addSeparator()
    menu.popup(pointer.view.viewport().mapToGlobal(pointer.at.toPoint()))
