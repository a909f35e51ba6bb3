"""The On site menu. What it needs is imported when a receiver is first used, so that the window starts quickly."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from lineside.language import tr
from lineside.ui.commands.tools import ToolCommands
from lineside.ui.shell import Shell

if TYPE_CHECKING:
    from lineside.ui.on_site.field_work import FieldWork


class OnSiteMenu(QObject):
    """Adds the commands that take a position from a receiver or a log, and those that work from it."""

    def __init__(self, shell: Shell, tools: ToolCommands) -> None:
        super().__init__(shell)
        self._shell, self._tools = shell, tools
        self._work: FieldWork | None = None
        add, menu = partial(shell.commands.add, "on_site"), shell.commands.menus["on_site"]
        when_on = partial(add, needs=lambda: self._work and self._work.receiver.source)
        add("connect_receiver", tr("&Connect a receiver…"), lambda: self.work.ask_port())
        add("replay_log", tr("Replay a &log…"), lambda: self.work.ask_log())
        add("fast_replay", tr("Replay &ten times as fast"), lambda: self.work.set_speed(), checked=False)
        when_on("disconnect_receiver", tr("&Disconnect"), lambda: self.work.receiver.stop())
        add("receiver_settings", tr("&Antenna height…"), lambda: self.work.ask_settings())
        menu.addSeparator()
        when_on("follow", tr("&Follow me"), lambda: self.work.set_following(), checked=True, keys=["Ctrl+1"])
        when_on("may_it_stand", tr("&May it stand here?"), lambda: self.work.try_here(), checked=False, keys=["Ctrl+2"])
        when_on("stake_out", tr("&Stake out"), lambda: self.work.stake_out(), checked=False, keys=["Ctrl+3"])
        when_on("record_position", tr("&Record…"), lambda: self.work.record(), keys=["Ctrl+4"])

    @property
    def work(self) -> "FieldWork":
        if self._work is None:
            from lineside.ui.on_site.field_work import FieldWork

            self._work = FieldWork(self._shell, self._tools)
        return self._work
