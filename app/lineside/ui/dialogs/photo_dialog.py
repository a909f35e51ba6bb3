"""Shows a photo as large as the window allows."""

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.records.site_records import Photo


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
    """It is accepted if the photo is to be removed."""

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
