"""The selected object's photos, as thumbnails under its findings."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QIcon, QPixmap
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.records.site_records import Photo
from lineside.ui.dialogs.photo_dialog import PhotoDialog
from lineside.ui.messages import tooltip
from lineside.ui.session import Session

_COLUMNS = 3
_SIZE = QSize(88, 66)


class PhotoStrip(QWidget):
    def __init__(self, session: Session, actions: list[QAction]) -> None:
        """Each of `actions` gets a button under the thumbnails."""
        super().__init__()
        self._session = session
        self._photos: list[Photo] = []
        self.thumbnails: list[QToolButton] = []
        self._grid, row = QGridLayout(), QHBoxLayout()
        self._grid.setSpacing(3)
        self._grid.setColumnStretch(_COLUMNS, 1)
        for action in actions:
            button = QPushButton(action.text().replace("&", ""))
            button.clicked.connect(action.trigger)
            row.addWidget(button)
        row.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addLayout(self._grid)
        layout.addLayout(row)
        self.hide()
        session.changed.connect(self.refresh)
        session.selected.connect(self.refresh)

    def refresh(self) -> None:
        session = self._session
        item = session.subject if session.is_open and not session.ghost else None
        self.setVisible(item is not None)
        photos = session.project.photos_of(item.id) if item else []
        if list(map(id, photos)) == list(map(id, self._photos)):
            return
        for button in self.thumbnails:
            self._grid.removeWidget(button)
            button.hide()
            button.deleteLater()
        self._photos, self.thumbnails = photos, [self._thumbnail(photo) for photo in photos]
        for cell, button in enumerate(self.thumbnails):
            self._grid.addWidget(button, *divmod(cell, _COLUMNS))

    def _thumbnail(self, photo: Photo) -> QToolButton:
        button, picture = QToolButton(), QPixmap()
        picture.loadFromData(photo.thumbnail)
        button.setIcon(QIcon(picture))
        button.setIconSize(_SIZE)
        button.setAutoRaise(True)
        button.setAccessibleName(photo.name)
        button.setToolTip(tooltip(f"{photo.name}\n{photo.taken}".strip()))
        button.clicked.connect(partial(self._view, photo))
        return button

    def _view(self, photo: Photo, _checked: bool = False) -> None:
        dialog = PhotoDialog(self, photo)
        if dialog.exec():
            project = self._session.project
            kept = tuple(other for other in project.photos if other is not photo)
            self._session.edit(tr("Remove photo {name}", name=photo.name), replace(project, photos=kept))
        dialog.deleteLater()
