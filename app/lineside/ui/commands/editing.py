"""Undo, redo, and what acts on the selection."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence

from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import TrackObject
from lineside.ui.icons import tool_icon
from lineside.ui.messages import caption, tooltip
from lineside.ui.wording import subjects_text

if TYPE_CHECKING:
    from lineside.ui.window import Window


class Editing(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window, self._session = window, window.session
        session, add, key = window.session, window.commands.add, QKeySequence.StandardKey
        for name, text, act, keys, needs in (
            ("undo", tr("&Undo"), session.undo, [key.Undo], lambda: session.history.undo_name),
            ("redo", tr("&Redo"), session.redo, [key.Redo, "Ctrl+Y"], lambda: session.history.redo_name),
        ):
            add("edit", name, text, act, keys=keys, icon=partial(tool_icon, name), needs=needs)  # type: ignore[arg-type]
        window.commands.menus["edit"].addSeparator()
        add("edit", "delete", tr("&Delete"), self._delete, keys=["Del", "Backspace"], needs=lambda: session.selection)
        add("edit", "fields", tr("Edit the &fields"), self._edit_fields, keys=["F2"], needs=lambda: session.selection)
        add("edit", "select_all", tr("Select &all in view"), self._select_in_view, keys=[key.SelectAll])
        add("edit", "next_object", tr("&Next object on the track"), partial(self._step, 1), keys=["Ctrl+PgDown"])
        add("edit", "previous_object", tr("&Previous object on the track"), partial(self._step, -1), keys=["Ctrl+PgUp"])
        window.commands.menus["edit"].addSeparator()
        session.recorded.connect(self._name_steps)

    def _name_steps(self) -> None:
        undo, redo = self._session.history.undo_name, self._session.history.redo_name
        texts = {
            "undo": tr("&Undo: {step}", step=caption(undo)) if undo else tr("&Undo"),
            "redo": tr("&Redo: {step}", step=caption(redo)) if redo else tr("&Redo"),
        }
        for name, text in texts.items():
            action = self._window.commands[name]
            action.setText(text)
            action.setToolTip(tooltip(action.iconText()))

    def _delete(self) -> None:
        session = self._session
        session.edit(
            tr("Delete {name}", name=subjects_text(session.chosen)), edits.delete(session.project, session.selection)
        )

    def _edit_fields(self) -> None:
        self._window.docks["side_panel"].show()
        self._window.side_panel.form.focus_on("name")

    def _select_in_view(self) -> None:
        view = self._window.active_view
        view.picture()
        self._session.select(spot.identity for spot in view.spots if view.frame().contains(spot.centre))

    def _step(self, way: int) -> None:
        subject = self._session.subject
        items = self._session.project.objects.on(self._window.current_track, TrackObject)
        if items:
            item = items[(items.index(subject) + way) % len(items)] if subject in items else items[min(way, 0)]
            self._session.select([item.id])
            self._window.reveal(item.position)
