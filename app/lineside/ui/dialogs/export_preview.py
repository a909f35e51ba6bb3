"""The Export dialog's preview: a PDF page by page, anything else as tables."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QImage, QPixmap
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QSpinBox,
    QStackedWidget,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from lineside.exports.preview import DeliverablePreview, PreviewTable
from lineside.language import tr
from lineside.ui.messages import caption, plain_label, tooltip

_WIDEST_COLUMN = 340  # pixels of a column


class ExportPreview(QStackedWidget):
    """Shows a rendered deliverable, or a message in its place."""

    def __init__(self) -> None:
        super().__init__()
        self._preview: DeliverablePreview | None = None
        self.message = plain_label(wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.sheets = QTabWidget()
        self.picture, self.number, self._count = QLabel(), QSpinBox(), plain_label()
        self.picture.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
        self.number.setAccessibleName(tr("Page"))
        self.number.valueChanged.connect(self._draw)
        self._scroll, self._pages = QScrollArea(), QWidget()
        self._scroll.setWidget(self.picture)
        self._scroll.setWidgetResizable(True)
        column, bar = QVBoxLayout(self._pages), QHBoxLayout()
        column.setContentsMargins(0, 0, 0, 0)
        bar.addWidget(self._count, 1)
        bar.addWidget(self.number)
        column.addLayout(bar)
        column.addWidget(self._scroll)
        for widget in self.message, self._pages, self.sheets:
            self.addWidget(widget)

    def say(self, text: str) -> None:
        self._preview = None
        self.message.setText(text)
        self.setCurrentWidget(self.message)

    def present(self, preview: DeliverablePreview) -> None:
        while (old := self.sheets.widget(0)) is not None:
            self.sheets.removeTab(0)
            old.deleteLater()
        for sheet in preview.sheets:
            self.sheets.addTab(_table(sheet), caption(sheet.title))
        self.number.setRange(1, max(preview.pages, 1))
        self.number.setValue(1)
        self._preview = preview
        self.setCurrentWidget(self._pages if preview.pages else self.sheets)
        self._draw()

    def _draw(self) -> None:
        if self._preview and self._preview.pages:
            ratio, number = self.devicePixelRatioF(), self.number.value()
            page = self._preview.page(number - 1, round(max(self.width() - 40, 300) * ratio))
            data = page.tobytes()
            image = QImage(data, page.width, page.height, 3 * page.width, QImage.Format.Format_RGB888).copy()
            image.setDevicePixelRatio(ratio)
            self.picture.setPixmap(QPixmap.fromImage(image))
            self._scroll.verticalScrollBar().setValue(0)
            self._count.setText(tr("Page {page} of {pages}", page=number, pages=self._preview.pages))


def _table(sheet: PreviewTable) -> QTableWidget:
    rows = sheet.rows[sheet.headed :]
    width = max(map(len, sheet.rows), default=0)
    table = QTableWidget(len(rows), width)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setWordWrap(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
    table.horizontalHeader().setVisible(sheet.headed)
    table.horizontalHeader().setResizeContentsPrecision(50)
    if sheet.headed and sheet.rows:
        table.setHorizontalHeaderLabels(sheet.rows[0])
    if sheet.fixed:
        table.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        table.setShowGrid(False)
    for number, row in enumerate(rows):
        for column, text in enumerate(row):
            if text:
                item = QTableWidgetItem(text)
                item.setToolTip(tooltip(text[:1000]) if len(text) > 40 else "")
                table.setItem(number, column, item)
        if width > 1 and not any(row[1:]):  # a line of heading runs across, as in a spreadsheet
            table.setSpan(number, 0, 1, width)
    table.resizeColumnsToContents()
    for column in range(width):
        table.setColumnWidth(column, min(table.columnWidth(column), _WIDEST_COLUMN))
    table.horizontalHeader().setStretchLastSection(width <= 2)
    return table
