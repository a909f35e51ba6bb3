"""The Edit menu: undo, redo, and the commands that act on the selection."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence

from lineside.design import copy_objects, obstacles
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import State, TrackObject
from lineside.ui.dialogs.copy_dialog import CopyDialog
from lineside.ui.icons import tool_icon
from lineside.ui.messages import caption, tooltip
from lineside.ui.panels.obstacle_form import ObstacleForm
from lineside.ui.shell import Shell
from lineside.ui.value_text import subjects_text


class EditCommands(QObject):
    """Undo, redo, delete, select, copy and pin, and the side panel's form for a selected obstacle."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._session = shell, shell.session
        session, add, key = shell.session, shell.commands.add, QKeySequence.StandardKey
        for name, text, act, keys, needs in (
            ("undo", tr("&Undo"), session.undo, [key.Undo], lambda: session.history.undo_name),
            ("redo", tr("&Redo"), session.redo, [key.Redo, "Ctrl+Y"], lambda: session.history.redo_name),
        ):
            add("edit", name, text, act, keys=keys, icon=partial(tool_icon, name), needs=needs)  # type: ignore[arg-type]
        shell.commands.menus["edit"].addSeparator()
        add("edit", "delete", tr("&Delete"), self._delete, keys=["Del", "Backspace"], needs=self._has_subject)
        add("edit", "fields", tr("Edit the &fields"), self._edit_fields, keys=["F2"], needs=self._has_subject)
        add("edit", "select_all", tr("Select &all in view"), self._select_in_view, keys=[key.SelectAll])
        add("edit", "next_object", tr("&Next object on the track"), partial(self._step, 1), keys=["Ctrl+PgDown"])
        add("edit", "previous_object", tr("&Previous object on the track"), partial(self._step, -1), keys=["Ctrl+PgUp"])
        shell.commands.menus["edit"].addSeparator()
        for name, text, act, shortcut in (
            ("copy_to_track", tr("Copy to the &other track"), self._copy_to_track, "Ctrl+D"),
            ("copy_to_direction", tr("Copy to the other d&irection"), self._copy_to_direction, "Ctrl+Shift+D"),
        ):
            add("edit", name, text, act, keys=[shortcut], needs=lambda: session.selection)
        add("edit", "pin", tr("Pinned"), self._pin, needs=self._pinnable, checked=False)
        shell.commands.submenu("edit", "state", tr("State"))
        for state, text in (
            (State.EXISTING, tr("Existing")),
            (State.NEW, tr("New")),
            (State.REMOVE, tr("To be removed")),
        ):
            add("state", f"state_{state}", text, partial(self._set_state, state), needs=lambda: session.selection)
        add("edit", "rigid_move", tr("Move with all that serves it"), self._switch_move_mode, checked=False)
        session.history_changed.connect(self._label_undo_and_redo)
        self.obstacle_form = ObstacleForm(shell.workspace)
        shell.side_panel.extras.addWidget(self.obstacle_form)
        shell.input_finishers.append(self.obstacle_form.finish)
        shell.side_panel.other_subjects.append(self.obstacle_form.heading)
        shell.workspace.obstacle_chosen.connect(shell.side_panel.refresh)
        shell.workspace.obstacle_chosen.connect(shell.commands.refresh)
        for signal in session.history_changed, session.selection_changed:
            signal.connect(self._show_pin)

    def _has_subject(self) -> bool:
        workspace = self._shell.workspace
        return bool(self._session.selection or workspace.chosen_obstacle or workspace.chosen_track)

    def _pinnable(self) -> list[TrackObject]:
        return [item for item in self._session.selected_objects if item.value("serves")]

    def _show_pin(self) -> None:
        items = self._pinnable()
        self._shell.commands["pin"].setChecked(bool(items) and all(item.pinned for item in items))

    def _pin(self) -> None:
        items = self._pinnable()
        pinned, name = not all(item.pinned for item in items), subjects_text(items)
        project = edits.put(self._session.project, *(replace(item, pinned=pinned) for item in items))
        self._session.edit(tr("Pin {name}", name=name) if pinned else tr("Unpin {name}", name=name), project)

    def _set_state(self, state: State) -> None:
        items = self._session.selected_objects
        step = tr("Change {name}", name=subjects_text(items))
        self._session.edit(step, edits.with_state(self._session.project, items, state))

    def _switch_move_mode(self) -> None:
        self._session.moves_rigidly = self._shell.commands["rigid_move"].isChecked()
        self._session.move_mode_changed.emit()

    def _copy_to_track(self) -> None:
        session = self._session
        leader = copy_objects.leader_of(session.project, session.selected_objects)
        tracks = list(copy_objects.tracks_beside(session.network, leader.position))

        def copy(track: str) -> None:
            step = tr("Copy {name} to track {track}", name=subjects_text(session.selected_objects), track=track)
            self._add(
                step, copy_objects.copies_on_track(session.project, session.network, session.selected_objects, track)
            )

        if not tracks:
            message = tr("No track runs beside {name} within {reach:g} m.", name=leader.name, reach=copy_objects.BESIDE)
            raise InputError(message)
        if len(tracks) == 1:
            copy(tracks[0])
        else:
            CopyDialog(self._shell, tracks, copy).run()

    def _copy_to_direction(self) -> None:
        session = self._session
        step = tr("Copy {name} to the other direction", name=subjects_text(session.selected_objects))
        self._add(
            step, copy_objects.copies_for_other_direction(session.project, session.network, session.selected_objects)
        )

    def _add(self, step: str, items: list[TrackObject]) -> None:
        self._session.edit(step, edits.put(self._session.project, *items), [item.id for item in items])
        self._session.status_message.emit(tr("Added {name}.", name=subjects_text(items)))

    def _label_undo_and_redo(self) -> None:
        undo, redo = self._session.history.undo_name, self._session.history.redo_name
        texts = {
            "undo": tr("&Undo: {step}", step=caption(undo)) if undo else tr("&Undo"),
            "redo": tr("&Redo: {step}", step=caption(redo)) if redo else tr("&Redo"),
        }
        for name, text in texts.items():
            action = self._shell.commands[name]
            action.setText(text)
            action.setToolTip(tooltip(action.iconText()))

    def _delete(self) -> None:
        session = self._session
        if self._shell.workspace.chosen_track:
            self._shell.commands.trigger("track.delete")
            return
        if (index := self._shell.workspace.obstacle) is not None:
            name = session.project.obstacles[index].name or tr("Obstacle")
            session.edit(tr("Delete {name}", name=name), obstacles.replaced(session.project, index))
            return
        session.edit(
            tr("Delete {name}", name=subjects_text(session.selected_objects)),
            edits.delete(session.project, session.selection),
        )

    def _edit_fields(self) -> None:
        self._shell.docks["side_panel"].show()
        if self._shell.workspace.chosen_track:
            self._shell.workspace.track_name_wanted.emit()
        elif self._shell.workspace.chosen_obstacle:
            self.obstacle_form.editors["name"].setFocus()
        else:
            self._shell.side_panel.form.focus_on("name")

    def _select_in_view(self) -> None:
        view = self._shell.active_view
        view.picture()
        self._session.select(spot.identity for spot in view.drawn_objects if view.frame().contains(spot.centre))

    def _step(self, way: int) -> None:
        subject = self._session.subject
        items = self._session.project.objects.on(self._shell.current_track, TrackObject)
        if items:
            item = items[(items.index(subject) + way) % len(items)] if subject in items else items[min(way, 0)]
            self._session.select([item.id])
            self._shell.reveal(item.position)
