"""The start page, which the window shows while nothing is open."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QListWidget, QListWidgetItem, QPushButton, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.ui.command_registry import CommandRegistry
from lineside.ui.icons import application_icon
from lineside.ui.messages import caption, plain_label, tooltip
from lineside.ui.recent_files import recent_paths, samples


class PathList(QListWidget):
    """A list of paths, where one click, or Enter, chooses an entry."""

    chosen = Signal(object)

    def __init__(self, name: str, elide: Qt.TextElideMode) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setProperty("role", "paths")
        self.setTextElideMode(elide)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMouseTracking(True)
        self.itemClicked.connect(self._choose)

    def add(self, title: str, detail: str, path: Path) -> None:
        item = QListWidgetItem(f"{title}\n{detail}", self)
        item.setData(Qt.ItemDataRole.UserRole, str(path))
        item.setToolTip(tooltip(detail))
        item.setSizeHint(QSize(100, 2 * self.fontMetrics().height() + 16))

    def _choose(self, item: QListWidgetItem) -> None:
        if path := item.data(Qt.ItemDataRole.UserRole):
            self.chosen.emit(Path(path))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space) and self.currentItem():
            self._choose(self.currentItem())
        else:
            super().keyPressEvent(event)


class StartPage(QWidget):
    """Offers to open or import, and lists the recent files and the samples."""

    chosen = Signal(object)

    def __init__(self, commands: CommandRegistry) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        logo, head, buttons, lists = plain_label(), QGridLayout(), QHBoxLayout(), QGridLayout()
        logo.setPixmap(application_icon().pixmap(QSize(56, 56), self.devicePixelRatioF()))
        head.addWidget(logo, 0, 0, 2, 1)
        head.addWidget(plain_label("Lineside", role="banner"), 0, 1)
        purpose = tr("Place boards, balises and tags along a railway, and see them checked as you go.")
        head.addWidget(plain_label(purpose, role="muted", wrap=True), 1, 1)
        head.setColumnStretch(1, 1)
        head.setHorizontalSpacing(14)
        for action in commands["open"], commands["open_folder"], commands["import"]:
            button = QPushButton(caption(action.text().replace("&", "")))
            button.setToolTip(action.shortcut().toString(QKeySequence.SequenceFormat.NativeText))
            button.setAutoDefault(True)
            button.setMinimumHeight(38)
            button.clicked.connect(action.trigger)
            buttons.addWidget(button)
        self.recent = PathList(tr("Recent"), Qt.TextElideMode.ElideMiddle)
        self.samples = PathList(tr("Samples"), Qt.TextElideMode.ElideRight)
        for column, paths in enumerate([self.recent, self.samples]):
            lists.addWidget(plain_label(paths.accessibleName(), role="title"), 0, column)
            lists.addWidget(paths, 1, column)
            paths.chosen.connect(self.chosen)
        for folder, survey in samples():
            self.samples.add(survey.name or folder.name, survey.description, folder)
        middle = QWidget()
        middle.setMaximumSize(1000, 620)
        body = QVBoxLayout(middle)
        body.setSpacing(14)
        for part in head, buttons, lists:
            body.addLayout(part)
        body.addWidget(plain_label(tr("Or drop a project, a survey folder or survey files here."), role="muted"))
        QHBoxLayout(self).addWidget(middle)

    def refresh(self) -> None:
        self.recent.clear()
        for path in (paths := recent_paths()):
            self.recent.add(path.name, str(path.parent), path)
        if not paths:
            self.recent.add(tr("Nothing yet"), tr("What you open or save is listed here."), Path())
        self.recent.setEnabled(bool(paths))
        first = self.recent if paths else self.samples
        first.setCurrentRow(0)
        first.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.refresh()
