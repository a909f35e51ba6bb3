"""Commands that zoom, go to a place, move between panes and step through the findings."""

from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from lineside.language import tr
from lineside.model.position import Position
from lineside.ui.dialogs.go_to_dialog import GoToDialog
from lineside.ui.icons import tool_icon
from lineside.ui.shell import Shell
from lineside.ui.views.legend import LAYERS, ON_REQUEST

_AROUND = 30.0  # metres shown around an obstacle


def install(shell: Shell) -> None:
    add, key, session = shell.commands.add, QKeySequence.StandardKey, shell.session
    add("check", "next_finding", tr("&Next finding"), partial(_step, shell, 1), keys=["F8"])
    add("check", "previous_finding", tr("&Previous finding"), partial(_step, shell, -1), keys=["Shift+F8"])
    add("check", "check_again", tr("Check &all again"), session.check_again, keys=["F5"])
    add("view", "go_to", tr("&Go to…"), partial(_go_to, shell), keys=["Ctrl+G", "Ctrl+F"])
    add("view", "zoom_in", tr("Zoom &in"), partial(_zoom, shell, 1.6), keys=[key.ZoomIn, "+", "Ctrl+="])
    add("view", "zoom_out", tr("Zoom &out"), partial(_zoom, shell, 1 / 1.6), keys=[key.ZoomOut, "-"])
    fit = partial(tool_icon, "fit")
    add("view", "zoom_all", tr("Show &all"), partial(_show_all, shell), keys=["Ctrl+0", "Ctrl+Shift+F"], icon=fit)
    selection = partial(_zoom_to_selection, shell)
    add(
        "view",
        "zoom_selection",
        tr("Zoom to the &selection"),
        selection,
        keys=["Ctrl+J"],
        needs=lambda: session.selection,
    )
    add("view", "link_views", tr("&Keep plan and diagram in step"), partial(_link, shell), checked=True)
    add("view", "not_to_scale", tr("Line diagram not to scale"), partial(_switch_scale, shell), checked=False)
    shell.schematic.picked.connect(partial(_follow_schematic, shell))
    for layer in ON_REQUEST:
        add("view", layer, tr(LAYERS[layer].title), partial(_request_layer, shell, layer), checked=False)
    shell.workspace.looks_changed.connect(partial(_tick_layers, shell))
    add("view", "next_pane", tr("&Next pane"), partial(_next_pane, shell), keys=["F6"])
    shell.commands.menus["view"].addSeparator()


def _zoom(shell: Shell, factor: float) -> None:
    in_schematic = shell.focusWidget() is shell.schematic or shell.schematic.underMouse()
    (shell.schematic if in_schematic else shell.active_view).zoom(factor)


def _show_all(shell: Shell) -> None:
    shell.views.show_all()
    shell.schematic.show_all()


def _switch_scale(shell: Shell) -> None:
    shell.show_dock("diagram")
    shell.diagram_pane.show_schematic(shell.commands["not_to_scale"].isChecked())


def _follow_schematic(shell: Shell, place: Position) -> None:
    if shell.views.is_linked:
        shell.reveal(place)


def _step(shell: Shell, way: int) -> None:
    shell.findings.step(way)
    shell.active_view.setFocus()  # so that the arrow keys nudge the object


def _go_to(shell: Shell) -> None:
    dialog = GoToDialog(shell, shell.session, shell.current_track, shell.workspace.obstacle)
    if dialog.run():
        shell.session.select(item.id for item in dialog.items)
        shell.views.show_places([dialog.place])
        shell.session.point_at(dialog.place)
        if dialog.obstacle is not None:
            _show_obstacle(shell, dialog.obstacle)
    shell.active_view.setFocus()


def _show_obstacle(shell: Shell, index: int) -> None:
    if not shell.workspace.shows("obstacles"):
        shell.workspace.show_layer("obstacles", True)
    shell.workspace.choose_obstacle(index)
    west, south, east, north = shell.session.project.obstacles[index].geometry.bounds
    shell.views.show_area((west - _AROUND, south - _AROUND, east + _AROUND, north + _AROUND))


def _zoom_to_selection(shell: Shell) -> None:
    items = reversed(shell.session.selected_objects)
    shell.views.show_places([Position(item.position.track, end) for item in items for end in item.span])
    shell.schematic.show_selection()


def _link(shell: Shell) -> None:
    shell.views.is_linked = shell.commands["link_views"].isChecked()


def _request_layer(shell: Shell, layer: str) -> None:
    shell.workspace.show_layer(layer, shell.commands[layer].isChecked())


def _tick_layers(shell: Shell) -> None:
    for layer in ON_REQUEST:
        shell.commands[layer].setChecked(shell.workspace.shows(layer))


def _next_pane(shell: Shell) -> None:
    form = shell.side_panel.form
    every: list[QWidget | None] = [shell.plan, *(dock.widget() for dock in shell.docks.values())]
    panes = [pane for pane in every if pane and not pane.visibleRegion().isEmpty()]
    panes = [pane for pane in panes if pane is not shell.side_panel or shell.session.subject]
    focus = shell.focusWidget()
    current = next((index for index, pane in enumerate(panes) if pane is focus or pane.isAncestorOf(focus)), -1)
    following = panes[(current + 1) % len(panes)]
    if following is shell.side_panel:
        form.focus_on("name")
    else:
        following.setFocus()
