"""The Place menu: picks the mouse tool, and opens the dialogs that place an object or an obstacle by typing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup, QIcon

from lineside.design.obstacles import ObstacleShape
from lineside.language import tr
from lineside.model.kinds import KINDS, MarkerBoard
from lineside.rules.book import book_named
from lineside.ui.dialogs.obstacle_dialog import ObstacleDialog
from lineside.ui.dialogs.place_dialog import PlaceDialog
from lineside.ui.icons import kind_icon, tool_icon
from lineside.ui.messages import caption
from lineside.ui.shell import Shell
from lineside.ui.tools.measure import MeasureTool
from lineside.ui.tools.obstacles import ObstacleTool, add_obstacle
from lineside.ui.tools.palette import GROUPS, group_of
from lineside.ui.tools.place import PlaceTool
from lineside.ui.tools.select import SelectTool
from lineside.ui.views.workspace import Tool

_ON_TOOL_BAR = 4
_KEYS = {"marker_board": "M", "count_down_board": "C", "balise": "B", "rfid_tag": "T"}


class ToolCommands(QObject):
    """The commands that pick a mouse tool, kept in step with the rule book's kinds, and the Escape key."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._workspace = shell, shell.workspace
        self._group = QActionGroup(self)
        self._kind = MarkerBoard.kind
        commands, workspace = shell.commands, shell.workspace
        self.add("place", "select", tr("&Select"), partial(SelectTool, workspace), partial(tool_icon, "select"), "S")
        typed = partial(tool_icon, "typed")
        commands.add("place", "place_at", tr("At a &mileage…"), self._type_place, keys=["Ctrl+M", "Ins"], icon=typed)
        commands.menus["place"].addSeparator()
        commands.submenu("place", "other_kinds", tr("&Other"))
        for group in GROUPS:
            commands.submenu("other_kinds", group, tr(group))
        for kind in KINDS.values():
            make, key = partial(PlaceTool, workspace, kind), _KEYS.get(kind.name)
            self.add(group_of(kind), f"place.{kind.name}", caption(tr(kind.label)), make, partial(kind_icon, kind), key)
        commands.submenu("place", "obstacles", tr("O&bstacle"))
        for form, text in (
            (ObstacleShape.POINT, tr("&Post")),
            (ObstacleShape.WALL, tr("&Wall")),
            (ObstacleShape.OUTLINE, tr("&Outline")),
        ):
            self.add("obstacles", f"obstacle.{form.name.lower()}", text, partial(ObstacleTool, workspace, form), QIcon)
        commands.add("obstacles", "obstacle_at", tr("&Type an obstacle…"), self._type_obstacle)
        commands.menus["place"].addSeparator()
        measure = partial(MeasureTool, workspace)
        self.add("place", "measure", tr("M&easure"), measure, partial(tool_icon, "measure"), "Ctrl+Shift+M")
        commands.add("place", "snap", tr("S&nap to metres and objects"), self._toggle_snapping, checked=True)
        shell.escape.activated.connect(self._escape)
        workspace.finished.connect(self.put_down)
        workspace.typing_wanted.connect(self._type_instead)
        shell.session.opened.connect(self.put_down)
        shell.session.book_changed.connect(self._offer_kinds)

    @property
    def main(self) -> list[str]:
        """The commands that place the book's first kinds."""
        return [f"place.{kind.name}" for kind in self._shell.session.kinds[:_ON_TOOL_BAR]]

    def add(
        self,
        menu: str,
        name: str,
        text: str,
        make: Callable[[], Tool],
        icon: Callable[[], QIcon],
        key: str | None = None,
    ) -> None:
        act = partial(self._take_up, name, make)
        self._group.addAction(
            self._shell.commands.add(menu, name, text, act, keys=[key] if key else [], icon=icon, checked=False)
        )

    def put_down(self) -> None:
        """Go back to the select tool."""
        if self._shell.statusBar().currentMessage() == self._workspace.tool.hint:
            self._shell.statusBar().clearMessage()
        self._workspace.set_tool(SelectTool(self._workspace))
        self._shell.commands["select"].setChecked(True)

    def _offer_kinds(self) -> None:
        commands = self._shell.commands
        kinds, place = book_named(self._shell.session.project.rules).kinds, commands.menus["place"]
        for kind in KINDS.values():
            action = commands[f"place.{kind.name}"]
            place.removeAction(action)
            commands.menus[group_of(kind)].removeAction(action)
            action.setVisible(kind in kinds)
            commands.reword(action.objectName(), caption(tr(kind.label)))
        place.insertActions(commands.menus["other_kinds"].menuAction(), [commands[name] for name in self.main])
        for kind in kinds[_ON_TOOL_BAR:]:
            commands.menus[group_of(kind)].addAction(commands[f"place.{kind.name}"])
        for group in GROUPS:
            commands.menus[group].menuAction().setVisible(bool(commands.menus[group].actions()))
        commands.redraw_icons()
        if self._kind not in kinds:
            self._kind = kinds[0]
        if isinstance(tool := self._workspace.tool, PlaceTool) and tool.kind not in kinds:
            self.put_down()

    def _take_up(self, name: str, make: Callable[[], Tool]) -> None:
        tool = make()
        self._workspace.set_tool(tool)
        self._shell.commands[name].setChecked(True)
        self._shell.active_view.setFocus()
        self._shell.session.status_message.emit(tool.hint)
        if isinstance(tool, PlaceTool):
            self._kind = tool.kind

    def _escape(self) -> None:
        """Cancel one thing: what is being typed, or else what is half done, or else the tool, or else the selection."""
        shell = self._shell
        if not shell.session.is_open:
            return
        if shell.side_panel.isAncestorOf(shell.focusWidget()) and (item := shell.session.subject):
            shell.side_panel.form.show_object(item, force=True)
            shell.active_view.setFocus()
        elif shell.side_panel.isAncestorOf(shell.focusWidget()) and self._workspace.chosen_obstacle:
            self._workspace.obstacle_chosen.emit()
            shell.active_view.setFocus()
        elif shell.side_panel.isAncestorOf(shell.focusWidget()) and self._workspace.chosen_track:
            self._workspace.track_chosen.emit()
            shell.active_view.setFocus()
        elif self._workspace.tool.cancel():
            return
        elif not isinstance(self._workspace.tool, SelectTool):
            self.put_down()
        else:
            shell.session.select([])
            self._workspace.choose_obstacle(None)
            self._workspace.choose_track(None)

    def _toggle_snapping(self) -> None:
        self._workspace.snapping = self._shell.commands["snap"].isChecked()

    def _type_instead(self) -> None:
        self._shell.commands["obstacle_at" if isinstance(self._workspace.tool, ObstacleTool) else "place_at"].trigger()

    def _type_obstacle(self) -> None:
        shell = self._shell
        self.put_down()
        dialog = ObstacleDialog(shell, shell.session, shell.current_track)
        if dialog.run() and dialog.placed:
            add_obstacle(self._workspace, dialog.placed[0])
            shell.reveal(dialog.placed[1])
        shell.active_view.setFocus()

    def _type_place(self) -> None:
        shell = self._shell
        self.put_down()
        dialog = PlaceDialog(shell, shell.session, self._kind, shell.current_track)
        if dialog.run() and dialog.placed:
            self._kind = dialog.placed.kind
            shell.reveal(dialog.placed.position)
        shell.active_view.setFocus()
