"""Carries out the On site commands, and ties the receiver to the strip and the views."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QToolBar

from lineside.design.on_site.stake_out import stake_out
from lineside.design.on_site.whereabouts import require_place_on_earth
from lineside.formats.gnss.nmea import read_log
from lineside.language import tr
from lineside.model.findings import Status
from lineside.ui.commands.tools import ToolCommands
from lineside.ui.dialogs.file_pickers import ask_file
from lineside.ui.messages import show_problem
from lineside.ui.on_site.abreast_tool import AbreastTool
from lineside.ui.on_site.follower import Follower
from lineside.ui.on_site.receiver import Receiver
from lineside.ui.on_site.receiver_dialog import ConnectDialog, SettingsDialog
from lineside.ui.on_site.record_dialog import RecordPositionDialog
from lineside.ui.on_site.strip import Guidance, Strip, accuracy_text, decimals_for
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress

_BUTTONS = "follow", "may_it_stand", "stake_out", "record_position"
_FAST = 10.0
_FINE = 0.2  # metres; a fix that is poorer only leads to the neighbourhood of an object


class FieldWork(QObject):
    """The receiver, the strip and the follower, and the task in hand: trying a board here, or staking out."""

    def __init__(self, shell: Shell, tools: ToolCommands) -> None:
        super().__init__(shell)
        self._shell, self._tools, self._commands = shell, tools, shell.commands
        self.receiver = Receiver(shell.session, self)
        self.follower = Follower(shell, self.receiver)
        self.strip = Strip([shell.commands[name] for name in _BUTTONS])
        self._bar = QToolBar(tr("On site"), shell, movable=False)
        self._bar.setObjectName("on_site")
        self._bar.addWidget(self.strip)
        self._bar.toggleViewAction().setVisible(False)
        self._bar.hide()
        shell.addToolBar(self._bar)
        self._was_on = False
        self.follower.toggled.connect(shell.commands["follow"].setChecked)
        self.receiver.changed.connect(self._refresh)
        shell.workspace.tool_changed.connect(self._tick_tool)
        shell.session.opened.connect(self._place_bar)

    def ask_port(self) -> None:
        require_place_on_earth(self._shell.session.project)
        dialog = ConnectDialog(self._shell)
        if dialog.run() and dialog.chosen:
            self.receiver.listen(*dialog.chosen)
            self._begin()

    def ask_log(self) -> None:
        shell, title = self._shell, tr("NMEA log")
        require_place_on_earth(shell.session.project)
        path = ask_file(shell, title, f"{title} (*.nmea *.nma *.log *.txt *.ubx);;{tr('All files')} (*)")
        if path and (log := run_with_progress(shell, title, partial(read_log, path))):
            if log.warnings:
                show_problem(shell, "\n".join(log.warnings))
            self.receiver.replay(path.name, log.fixes)
            self._begin()

    def ask_settings(self) -> None:
        if SettingsDialog(self._shell, tr("Antenna height"), tr("Save")).run():
            self.receiver.locate_again()

    def set_speed(self) -> None:
        self.receiver.replay_speed = _FAST if self._commands["fast_replay"].isChecked() else 1.0

    def set_following(self) -> None:
        self.follower.follow(self._commands["follow"].isChecked())

    def try_here(self) -> None:
        """Take up the tool that keeps a board abreast of the engineer, or put it down."""
        shell = self._shell
        if isinstance(shell.workspace.tool, AbreastTool):
            self._tools.put_down()
        else:
            tool = AbreastTool(shell.workspace, self.receiver)
            self._tools.put_down()
            self._commands["stake_out"].setChecked(False)
            shell.workspace.set_tool(tool)
            shell.show_dock("side_panel")
            shell.active_view.setFocus()
            shell.session.status_message.emit(tool.hint)
        self._refresh()

    def stake_out(self) -> None:
        self._put_down_abreast_tool()
        self._refresh()

    def record(self) -> None:
        self._put_down_abreast_tool()
        session = self._shell.session
        obstacles = len(session.project.obstacles)
        dialog = RecordPositionDialog(self._shell, session, self.receiver)
        if dialog.run() and dialog.edit:
            session.edit(*dialog.edit)
            if len(session.project.obstacles) > obstacles:
                self._shell.workspace.show_layer("obstacles", True)
                self._shell.workspace.choose_obstacle(obstacles)
            session.status_message.emit(tr("Recorded: {place}", place=dialog.outcome.text()))

    def _begin(self) -> None:
        self.follower.start()
        self._refresh()

    def _put_down_abreast_tool(self) -> None:
        if isinstance(self._shell.workspace.tool, AbreastTool):
            self._tools.put_down()

    def _tick_tool(self) -> None:
        self._commands["may_it_stand"].setChecked(isinstance(self._shell.workspace.tool, AbreastTool))

    def _place_bar(self) -> None:
        """Show the strip on a line of its own while the receiver is on, whatever a restored layout says."""
        self._bar.setVisible(bool(self.receiver.source))
        if self.receiver.source and not self._shell.toolBarBreak(self._bar):
            self._shell.insertToolBarBreak(self._bar)

    def _refresh(self) -> None:
        self._place_bar()
        if (is_on := bool(self.receiver.source)) != self._was_on:
            self._was_on = is_on
            self._commands.refresh()
        if not is_on:
            self._put_down_abreast_tool()
        elif isinstance(tool := self._shell.workspace.tool, AbreastTool):
            self.strip.show_position(self.receiver, tool.keep_abreast())
        else:
            is_staking = self._commands["stake_out"].isChecked()
            self.strip.show_position(self.receiver, self._way_to_selected() if is_staking else Guidance())

    def _way_to_selected(self) -> Guidance:
        session, here = self._shell.session, self.receiver.current
        if not session.selection:
            return Guidance(tr("Stake out"), tr("Select the object to stake out."))
        if here is None:
            return Guidance()
        item = session.selected_objects[-1]
        way = stake_out(session.network, item, here.x, here.y)
        text, status = way.text(decimals_for(here.accuracy)), None
        note = tr("To {name}. On is with rising mileage on track {track}.", name=item.name, track=way.track)
        if here.accuracy is None or here.accuracy > _FINE:
            text, status = f"≈ {text}", Status.REVIEW
            note = tr(
                "Only roughly, to {name}. Accuracy: {accuracy}.", name=item.name, accuracy=accuracy_text(here.accuracy)
            )
        if session.status_of(item.id) is Status.FAIL:
            note, status = f"{tr('It fails a rule there.')} {note}", Status.FAIL
        return Guidance(text, note, status)
