"""The right-click menu of both views: the commands that apply to what is under the mouse."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from lineside.ui.tools.select import SelectTool
from lineside.ui.views.workspace import Pointer

if TYPE_CHECKING:
    from lineside.ui.window import Window

_ON_SELECTION = (
    ["fields", "note", "add_photos", "board_routes"],
    ["copy_to_track", "copy_to_direction", "pin"],
    ["delete"],
)


def show_menu(window: "Window", pointer: Pointer, by_mouse: bool) -> None:
    """The keyboard's menu key is about the selection, wherever the mouse is."""
    commands, workspace = window.commands, window.workspace
    window.finish_input()
    if not isinstance(workspace.tool, SelectTool):
        window.tools.put_down()
    if by_mouse and isinstance(workspace.tool, SelectTool):
        workspace.tool.select_for_menu(pointer)
    placing = [*window.tools.main, "place_at", "obstacle_at"], ["measure"], ["undo", "redo"]
    menu = QMenu(window)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for group in _ON_SELECTION if window.session.selection or workspace.chosen_obstacle else placing:
        menu.addActions([commands[name] for name in group if commands[name].isEnabled()])
        menu.addSeparator()
    menu.popup(pointer.view.viewport().mapToGlobal(pointer.at.toPoint()))
