"""The Tracks submenu of the Edit menu. Each command is one undo step."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtGui import QIcon

from lineside.design.tracks.edit import delete_tracks, reverse_track
from lineside.language import tr
from lineside.model.position import Position
from lineside.ui.commands.file_menu.files import FileCommands
from lineside.ui.commands.tools import ToolCommands
from lineside.ui.shell import Shell
from lineside.ui.tracks import dialogs
from lineside.ui.tracks.form import TrackForm
from lineside.ui.tracks.tools import CrossoverTool, ExtensionTool, JoinTool, SidingTool, TwoClickTool
from lineside.ui.tracks.waiting_bar import WaitingBar

_NAMES = "track.mileage", "track.level", "track.reverse", "track.split", "track.delete"


class TrackCommands:
    """Adds the commands that edit tracks, the selected track's form, and the bar for tables that wait."""

    def __init__(self, shell: Shell, tools: ToolCommands, files: FileCommands) -> None:
        self._shell, self._session, self._workspace, self._tools = shell, shell.session, shell.workspace, tools
        commands, workspace = shell.commands, shell.workspace
        menu = commands.submenu("edit", "tracks", tr("Trac&ks"))
        for tool, text, ask, key in (
            (JoinTool, tr("&Join pieces into one track"), dialogs.join_dialog, "J"),
            (CrossoverTool, tr("Draw a &crossover"), dialogs.crossover_dialog, None),
            (SidingTool, tr("Draw a s&iding"), dialogs.siding_dialog, None),
            (ExtensionTool, tr("Draw an &extension"), dialogs.extension_dialog, None),
        ):
            tools.add("tracks", tool.name, text, partial(tool, workspace, partial(self._picked, ask)), QIcon, key)
        menu.addSeparator()
        texts = tr("Set the &mileage…"), tr("Set the &level…"), tr("&Reverse"), tr("&Split…"), tr("&Delete the track")
        acts = self._set_mileage, self._set_level, self._reverse, self._split, self._delete
        actions = [
            commands.add("tracks", name, text, partial(self._on_track, act), needs=lambda: workspace.track_place)
            for name, text, act in zip(_NAMES, texts, acts, strict=True)
        ]
        self.form, self.bar = TrackForm(workspace, actions), WaitingBar(shell, files)
        shell.above_plan.addWidget(self.bar)
        shell.side_panel.extras.addWidget(self.form)
        shell.side_panel.other_subjects.append(self.form.heading)
        shell.input_finishers.append(self.form.finish)
        workspace.track_chosen.connect(shell.side_panel.refresh)
        workspace.track_chosen.connect(commands.refresh)
        self._session.history_changed.connect(self._forget_clicks)

    def _forget_clicks(self) -> None:
        if isinstance(tool := self._workspace.tool, TwoClickTool):
            tool.cancel()

    def _picked(self, ask: Callable[..., dialogs.TrackDialog], first: Position, last: Any) -> None:
        """Finish a tool's edit. The join tool stays in hand while waiting tables lack a track."""
        session, is_join = self._session, ask is dialogs.join_dialog

        def finish() -> None:
            track = self._run(ask(self._shell, session, first, last))
            if track and not (is_join and session.waiting and session.waiting.missing_from(session.project)):
                self._tools.put_down()
                self._workspace.choose_track(Position(track, 0.0))

        self._shell.commands.run(finish)

    def _run(self, dialog: dialogs.TrackDialog) -> str:
        """Record the dialog's edit, and return the name of its track. Empty if it was cancelled."""
        step = dialog.windowTitle()
        accepted = dialog.run()
        self._shell.active_view.setFocus()
        if not accepted:
            return ""
        self._session.edit(step, dialog.project)
        return dialog.track if dialog.track in dialog.project.tracks else next(reversed([*dialog.project.tracks]))

    def _on_track(self, act: Callable[[Position], None]) -> None:
        if place := self._workspace.track_place:
            act(place)

    def _set_mileage(self, place: Position) -> None:
        self._run(dialogs.mileage_dialog(self._shell, self._session, place))

    def _set_level(self, place: Position) -> None:
        self._run(dialogs.level_dialog(self._shell, self._session.project, place))

    def _split(self, place: Position) -> None:
        self._run(dialogs.split_dialog(self._shell, self._session.project, place))

    def _reverse(self, place: Position) -> None:
        project = reverse_track(self._session.project, place.track)
        self._session.edit(tr("Reverse track {name}", name=place.track), project)

    def _delete(self, place: Position) -> None:
        before = self._session.project
        after = delete_tracks(before, [place.track])
        self._session.edit(tr("Delete track {name}", name=place.track), after)
        if lost := len(before.objects) - len(after.objects):
            message = tr("Objects that were deleted with the track: {count}. Ctrl+Z brings all back.", count=lost)
            self._session.status_message.emit(message)
