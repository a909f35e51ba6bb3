"""What the side panel shows under an obstacle's fields: the boards that it hides, and its photos."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from lineside.design.obstacles import hidden_by
from lineside.language import tr
from lineside.model.findings import Finding, HiddenStretch, Status
from lineside.model.quantities import figure
from lineside.model.records.site_records import Photo
from lineside.ui.icons import status_icon
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.panels.photo_strip import PhotoStrip
from lineside.ui.views.workspace import Workspace

_ROWS = 6  # on show at once


class HiddenBoards(QWidget):
    """The list of the boards that the selected obstacle hides. A click on one selects it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._findings: list[Finding] = []
        self.heading, self.rows = plain_label(role="muted", wrap=True), QListWidget()
        self.rows.setAccessibleName(tr("Boards that it hides"))
        self.rows.setIconSize(QSize(14, 14))
        self.rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows.itemClicked.connect(self._select)
        self.rows.itemActivated.connect(self._select)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.heading)
        layout.addWidget(self.rows)
        workspace.obstacle_chosen.connect(self.refresh)
        self._session.changed.connect(self.refresh)

    def refresh(self) -> None:
        session = self._session
        if not session.is_open or (index := self._workspace.obstacle) is None:
            return
        report = session.report if session.is_fully_checked and session.shown is session.project else None
        hidden = hidden_by((each for found in report.by_object.values() for each in found), index) if report else []
        hidden.sort(key=lambda each: _status(*each).rank)
        self._findings = [finding for finding, _ in hidden]
        self.rows.clear()
        for finding, gap in hidden:
            self.rows.addItem(_row(finding, gap))
        if hidden:
            self.heading.setText(tr("Boards that it hides"))
            self.rows.setFixedHeight(sum(map(self.rows.sizeHintForRow, range(min(len(hidden), _ROWS)))) + 6)
        else:
            self.heading.setText(tr("No sight check names it as a cause.") if report else tr("Working out…"))
        self.rows.setVisible(bool(hidden))

    def _select(self, row: QListWidgetItem) -> None:
        finding = self._findings[self.rows.row(row)]
        self._session.select([finding.object_id], finding)


def _status(finding: Finding, gap: HiddenStretch) -> Status:
    """Return the status that a row is sorted and marked by. A gap beyond the required distance does no harm."""
    return finding.status if finding.required is None or gap.start < finding.required else Status.PASS


def _row(finding: Finding, gap: HiddenStretch) -> QListWidgetItem:
    words = {"name": finding.object, "start": figure(round(gap.start, 1), 1), "end": figure(round(gap.end, 1), 1)}
    row = QListWidgetItem(tr("{name}, from {start} to {end} m before it", **words))
    if (status := _status(finding, gap)) is not Status.PASS:
        row.setIcon(status_icon(status))
    row.setToolTip(tooltip(finding.message))
    return row


class ObstaclePhotos(PhotoStrip):
    """The thumbnails of the selected obstacle's photos."""

    def __init__(self, workspace: Workspace, actions: list[QAction]) -> None:
        super().__init__(workspace.session, actions)
        self._workspace = workspace
        workspace.obstacle_chosen.connect(self.refresh)

    def photos(self) -> list[Photo] | None:
        item = self._workspace.chosen_obstacle if self._session.is_open else None
        return self._session.project.photos_of_obstacle(item) if item else None
