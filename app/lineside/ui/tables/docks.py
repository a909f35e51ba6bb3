"""Puts the object table and the track tables into the window."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from lineside.formats.tabular.sheets.gradients import GradientSheet
from lineside.formats.tabular.sheets.sheet import EditableSheet
from lineside.formats.tabular.sheets.speeds_and_cant import CantSheet, SpeedSheet
from lineside.formats.tabular.sheets.tracks import MileageBreakSheet
from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.shell import Shell
from lineside.ui.tables.join_sheet import JoinSheet
from lineside.ui.tables.object_sheet import ObjectSheet
from lineside.ui.tables.objects import ObjectTable
from lineside.ui.tables.pane import SheetPane
from lineside.ui.tables.sheet_model import SheetModel
from lineside.ui.tables.track_sheet import TracksInUse


class TableDocks:
    """The window's two docks of editable tables: the object table, and the track tables in their tabs."""

    def __init__(self, shell: Shell) -> None:
        self._shell, session = shell, shell.session
        self._last: Network | None = None
        self.objects = ObjectTable(session, ObjectSheet(session.moved_to))
        self.objects.placing_wanted.connect(partial(shell.commands.trigger, "place_at"))
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        sheets: dict[str, EditableSheet[Any]] = {
            "tracks": TracksInUse(self._network),
            "gradients": GradientSheet(),
            "speeds": SpeedSheet(),
            "cant": CantSheet(),
            "breaks": MileageBreakSheet(),
            "joins": JoinSheet(self._network),
        }
        self.panes = {name: SheetPane(SheetModel(session, sheet, session)) for name, sheet in sheets.items()}
        for pane in self.panes.values():
            self.tabs.addTab(pane, tr(pane.rows.sheet.title))
        for name, title, key, widget, panes in (
            ("object_table", tr("Object table"), "Ctrl+T", self.objects, [self.objects]),
            ("track_tables", tr("Track tables"), "Ctrl+Shift+T", self.tabs, [*self.panes.values()]),
        ):
            dock = shell.add_dock(name, title, widget, Qt.DockWidgetArea.BottomDockWidgetArea)
            shell.commands.add("edit", name, title, partial(self.show, name), keys=[key])
            for pane in panes:
                dock.visibilityChanged.connect(pane.set_on_show)
                pane.place_wanted.connect(shell.reveal)
        shell.side_panel.button_sources.append(self._card_buttons)
        shell.input_finishers.append(self.finish)

    def _card_buttons(self, finding: Finding) -> Iterator[CardButton]:
        if finding.missing is Missing.TRACK_USE:
            yield CardButton(tr("Track tables"), partial(self.show_sheet, "tracks"))

    def show_sheet(self, name: str) -> None:
        self.tabs.setCurrentWidget(self.panes[name])
        self.show("track_tables")

    def show(self, dock: str) -> None:
        self._shell.show_dock(dock)
        pane = self.objects if dock == "object_table" else [*self.panes.values()][self.tabs.currentIndex()]
        pane.view.setFocus()

    def finish(self) -> None:
        for pane in self.objects, *self.panes.values():
            pane.finish()

    def _network(self, project: Project) -> Network:
        """The session's, unless a hidden table still shows an earlier project."""
        session = self._shell.session
        self._last = Network.of(project, session.network if project is session.project else self._last)
        return self._last
