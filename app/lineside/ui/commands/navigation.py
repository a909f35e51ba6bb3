"""Getting about: zooming, going to a place, and stepping through the findings."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from lineside.language import tr
from lineside.model.position import Position
from lineside.ui.dialogs.go_to_dialog import GoToDialog
from lineside.ui.icons import tool_icon

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    add, key, session = window.commands.add, QKeySequence.StandardKey, window.session
    add("check", "next_finding", tr("&Next finding"), partial(_step, window, 1), keys=["F8"])
    add("check", "previous_finding", tr("&Previous finding"), partial(_step, window, -1), keys=["Shift+F8"])
    add("check", "check_again", tr("Check &all again"), session.check_again, keys=["F5"])
    add("view", "go_to", tr("&Go to…"), partial(_go_to, window), keys=["Ctrl+G", "Ctrl+F"])
    add("view", "zoom_in", tr("Zoom &in"), lambda: window.active_view.zoom(1.6), keys=[key.ZoomIn, "+", "Ctrl+="])
    add("view", "zoom_out", tr("Zoom &out"), lambda: window.active_view.zoom(1 / 1.6), keys=[key.ZoomOut, "-"])
    fit = partial(tool_icon, "fit")
    add("view", "zoom_all", tr("Show &all"), window.views.show_all, keys=["Ctrl+0", "Ctrl+Shift+F"], icon=fit)
    selection = partial(_zoom_to_selection, window)
    add(
        "view",
        "zoom_selection",
        tr("Zoom to the &selection"),
        selection,
        keys=["Ctrl+J"],
        needs=lambda: session.selection,
    )
    add("view", "link_views", tr("&Keep plan and diagram in step"), partial(_link, window), checked=True)
    add("view", "next_pane", tr("&Next pane"), partial(_next_pane, window), keys=["F6"])
    window.commands.menus["view"].addSeparator()


def _step(window: "Window", way: int) -> None:
    window.findings.step(way)
    window.active_view.setFocus()  # so that the arrow keys nudge the object


def _go_to(window: "Window") -> None:
    dialog = GoToDialog(window, window.session, window.current_track)
    if dialog.run():
        window.session.select(item.id for item in dialog.items)
        window.views.show_places([dialog.place])
        window.session.point_at(dialog.place)
    window.active_view.setFocus()


def _zoom_to_selection(window: "Window") -> None:
    items = reversed(window.session.chosen)
    window.views.show_places([Position(item.position.track, end) for item in items for end in item.span])


def _link(window: "Window") -> None:
    window.views.is_linked = window.commands["link_views"].isChecked()


def _next_pane(window: "Window") -> None:
    form = window.side_panel.form
    every: list[QWidget | None] = [window.plan, *(dock.widget() for dock in window.docks.values())]
    panes = [pane for pane in every if pane and not pane.visibleRegion().isEmpty()]
    panes = [pane for pane in panes if pane is not window.side_panel or form.isVisible()]
    focus = window.focusWidget()
    current = next((index for index, pane in enumerate(panes) if pane is focus or pane.isAncestorOf(focus)), -1)
    following = panes[(current + 1) % len(panes)]
    if following is window.side_panel:
        form.focus_on("name")
    else:
        following.setFocus()
