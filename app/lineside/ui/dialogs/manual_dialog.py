"""The manual in a window of its own, read from the Markdown pages that ship with the program."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeySequence,
    QPalette,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from lineside.bundled import bundled
from lineside.language import tr
from lineside.ui.messages import plain_label
from lineside.ui.theme import theme

_PICTURE_WIDTH = 860  # pixels, at most


def show_manual(parent: QWidget) -> None:
    """Open the manual beside `parent`, which stays usable. If it is open already, raise it."""
    dialog = parent.findChild(ManualDialog) or ManualDialog(parent)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()


class ManualDialog(QDialog):
    """Shows one page of the manual, follows links to the others, and finds text in the page. It never goes online."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(_PICTURE_WIDTH + 100, 680)
        self._contents = QUrl.fromLocalFile(bundled("docs", "README.md"))
        self._url = self._contents
        self._history: list[tuple[QUrl, int]] = []  # each page that was left, and how far it was scrolled

        self.page = QTextBrowser()
        self.page.setOpenLinks(False)
        self.page.anchorClicked.connect(self.follow)
        self.search = QLineEdit()
        self.search.setPlaceholderText(tr("Find on this page"))
        self.search.setAccessibleName(self.search.placeholderText())
        self.search.returnPressed.connect(self._find_next)
        self.notice = plain_label(role="muted", wrap=True)
        self.notice.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._back, contents, close = QPushButton(tr("Back")), QPushButton(tr("Contents")), QPushButton(tr("Close"))
        self._back.clicked.connect(self._go_back)
        contents.clicked.connect(self._show_contents)
        close.clicked.connect(self.accept)
        for button in self._back, contents, close:
            button.setAutoDefault(False)  # Enter belongs to the search box and to links
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self).activated.connect(self._back.click)

        top, bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in self._back, contents, self.search:
            top.addWidget(widget)
        bottom.addWidget(self.notice, 1)
        bottom.addWidget(close)
        layout.addLayout(top)
        layout.addWidget(self.page)
        layout.addLayout(bottom)
        self._load(self._contents)
        self.page.setFocus()

    def follow(self, link: QUrl) -> None:
        """Go to the page and heading of a link, which is relative to the page on show. A web address is only named."""
        url = self._url.resolved(link)
        if not url.isLocalFile():
            self.notice.setText(tr("Lineside never uses the network. Open {address} yourself.", address=url.toString()))
            return
        self._history.append((self._url, self.page.verticalScrollBar().value()))
        self._load(url)

    def _show_contents(self) -> None:
        self.follow(self._contents)

    def _go_back(self) -> None:
        url, scrolled = self._history.pop()
        self._load(url)
        self.page.verticalScrollBar().setValue(scrolled)

    def _load(self, url: QUrl) -> None:
        self._url = url
        self._back.setEnabled(bool(self._history))
        self.notice.setText(tr("The manual is in English only."))
        document = self.page.document()
        try:
            markdown = Path(url.toLocalFile()).read_text("utf-8")
        except OSError:
            self.page.setPlainText(tr("This page of the manual is missing. Install Lineside again."))
            return
        document.setBaseUrl(url.resolved(QUrl(".")))
        self.page.setMarkdown(markdown)
        self._add_pictures(markdown)
        _style(document, self.page.palette().color(QPalette.ColorRole.Link))
        document.documentLayout().documentSize()  # lays out the whole page, so that it can be scrolled anywhere
        self.page.scrollToAnchor(url.fragment())

    def _add_pictures(self, markdown: str) -> None:
        """Shrink the page's pictures smoothly. Left to Qt, the text in a screenshot becomes illegible."""
        for name in re.findall(r"!\[.*?\]\((.*?)\)", markdown):
            url = self._url.resolved(QUrl(name))
            picture = QImage(url.toLocalFile())
            if picture.width() > _PICTURE_WIDTH:
                ratio = self.devicePixelRatioF()
                smooth = Qt.TransformationMode.SmoothTransformation
                picture = picture.scaledToWidth(round(_PICTURE_WIDTH * ratio), smooth)
                picture.setDevicePixelRatio(ratio)
            self.page.document().addResource(QTextDocument.ResourceType.ImageResource, url, picture)

    def _find_next(self) -> None:
        text, document = self.search.text(), self.page.document()
        found = document.find(text, self.page.textCursor())
        if found.isNull():
            found = document.find(text)
        self.notice.setText(tr("That is not on this page.") if found.isNull() else "")
        if not found.isNull():
            self.page.setTextCursor(found)


def _style(document: QTextDocument, link_colour: QColor) -> None:
    """Give headings the anchors that links name, fit pictures to the page, and space out the text and tables."""
    edit = QTextCursor(document)
    edit.beginEditBlock()
    document.setDocumentMargin(16)
    for block in _blocks(document):
        cursor, shape = QTextCursor(block), block.blockFormat()
        if shape.headingLevel():
            shape.setTopMargin(18)
            shape.setBottomMargin(6)
        shape.setNonBreakableLines(False)  # a long line of code would widen the whole page
        cursor.setBlockFormat(shape)
        for span in block.textFormats():
            cursor.setPosition(block.position() + span.start)
            cursor.setPosition(block.position() + span.start + span.length, QTextCursor.MoveMode.KeepAnchor)
            look = span.format
            if look.isImageFormat():
                look = look.toImageFormat()
                look.setMaximumWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
            elif look.isAnchor():
                look.setForeground(link_colour)
            elif shape.headingLevel() and span.start == 0:
                look.setAnchor(True)
                look.setAnchorNames([re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")])
            else:
                continue
            cursor.setCharFormat(look)
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            grid = table.format()
            grid.setBorderCollapse(True)
            grid.setBorder(1)
            grid.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            grid.setBorderBrush(QColor(theme().rule))
            grid.setCellPadding(5)
            grid.setTopMargin(8)
            grid.setBottomMargin(8)
            table.setFormat(grid)
    edit.endEditBlock()


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()
