"""Shows the driver's view, or says why there is none."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from lineside.language import tr
from lineside.ui.theme import theme

if TYPE_CHECKING:
    from PIL import Image


class CabPictureWidget(QWidget):
    """Shows the latest picture from the cab, or a note over it or in its place."""

    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.image: QImage | None = None
        self.note = ""  # with one, the picture is out of date, and is veiled
        self.setMinimumSize(200, 70)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(tr("Driver's view"))

    def show_picture(self, picture: "Image.Image") -> None:
        pixels = picture.tobytes()
        self.image, self.note = QImage(pixels, *picture.size, 3 * picture.width, QImage.Format.Format_RGB888).copy(), ""
        self.update()

    def say(self, note: str, *, keep_picture: bool = False) -> None:
        self.note, self.image = note, self.image if keep_picture else None
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paper = QColor(theme().paper)
            painter.fillRect(self.rect(), paper)
            if self.image:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                place = QRect(self.rect())
                place.setSize(self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
                painter.drawImage(place, self.image)
            if self.note:
                paper.setAlpha(215)
                painter.fillRect(self.rect(), paper)
                painter.setPen(QColor(theme().ink))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.note)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self.resized.emit()
