"""The selected object's photos: thumbnails in the side panel, and the dialog that shows one."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QAction, QIcon, QImage, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from lineside.language import tr
from lineside.model.records.site_records import Photo
from lineside.ui.messages import tooltip
from lineside.ui.session import Session

_COLUMNS = 3
_SIZE = QSize(88, 66)


class PhotoStrip(QWidget):
    """A grid of thumbnails. A click on one opens it in a `PhotoDialog`."""

    def __init__(self, session: Session, actions: list[QAction]) -> None:
        """Make the strip, with a button under the thumbnails for each of `actions`."""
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
        session.selection_changed.connect(self.refresh)

    def photos(self) -> list[Photo] | None:
        """Return the photos to show, or None if nothing is selected that can have any."""
        session = self._session
        item = session.subject if session.is_open and not session.ghost else None
        return session.project.photos_of(item.id) if item else None

    def refresh(self) -> None:
        photos = self.photos()
        self.setVisible(photos is not None)
        photos = photos or []
        if list(map(id, photos)) == list(map(id, self._photos)):
            return
        for button in self.thumbnails:
            self._grid.removeWidget(button)
            button.hide()
            button.deleteLater()
        self._photos, self.thumbnails = photos, [self._thumbnail(photo) for photo in photos]
        for cell, button in enumerate(self.thumbnails):
            self._grid.addWidget(button, *divmod(cell, _COLUMNS))
            button.show()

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


class _Picture(QWidget):
    def __init__(self, data: bytes) -> None:
        super().__init__()
        self._image = QImage.fromData(data)

    def paintEvent(self, _event: QPaintEvent) -> None:
        box = QRectF()
        box.setSize(QSizeF(self._image.size()).scaled(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio))
        box.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(box, self._image)


class PhotoDialog(QDialog):
    """Shows a photo as large as the window allows. It is accepted if the photo is to be removed."""

    def __init__(self, parent: QWidget, photo: Photo) -> None:
        super().__init__(parent)
        self.setWindowTitle(" – ".join(filter(None, [photo.name, photo.taken])))
        buttons = QDialogButtonBox()
        remove = buttons.addButton(tr("Remove photo"), QDialogButtonBox.ButtonRole.DestructiveRole)
        remove.setAutoDefault(False)
        remove.clicked.connect(self.accept)
        close = buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(_Picture(photo.image), 1)
        layout.addWidget(buttons)
        close.setDefault(True)
        close.setFocus()
        self.resize(parent.window().size() * 0.85)
