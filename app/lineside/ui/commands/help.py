"""The Help menu."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFontDatabase, QKeySequence, QTextCursor
from PySide6.QtWidgets import (
    QDialog,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from lineside import __version__
from lineside.language import tr
from lineside.ui.dialogs.manual_dialog import show_manual
from lineside.ui.faults import log_path
from lineside.ui.messages import message_box, plain_label
from lineside.ui.shell import Shell


def install(shell: Shell) -> None:
    add = partial(shell.commands.add, "help", always=True)
    add("manual", tr("&Manual"), partial(show_manual, shell), keys=["Shift+F1"])
    add("shortcuts", tr("&Keyboard shortcuts"), partial(_shortcuts, shell), keys=["F1"])
    add("log", tr("Show the &log"), partial(_log, shell))
    add("about", tr("&About Lineside"), partial(_about, shell))


def _shortcuts(shell: Shell) -> None:
    tree = QTreeWidget()
    tree.setHeaderLabels([tr("Command"), tr("Keys")])
    tree.setAlternatingRowColors(True)
    groups: dict[str, list[list[str]]] = {}
    for action in shell.actions():
        if action.shortcuts():
            keys = ",  ".join(key.toString(QKeySequence.SequenceFormat.NativeText) for key in action.shortcuts()[:3])
            menu = next((each for each in action.associatedObjects() if isinstance(each, QMenu)), None)
            title = menu.menuAction().iconText() if menu else tr("Other")
            groups.setdefault(title, []).append([action.iconText(), keys])
    groups[tr("In the plan and the diagram")] = [
        [tr("Nudge the selection along the track"), tr("Arrow keys")],
        [tr("Step back: drop what is half done, the tool, the selection"), "Esc"],
    ]
    for title, rows in groups.items():
        group = QTreeWidgetItem(tree, [title])
        font = group.font(0)
        font.setBold(True)
        group.setFont(0, font)
        group.addChildren([QTreeWidgetItem(row) for row in rows])
    tree.expandAll()
    tree.resizeColumnToContents(0)
    _show(shell, tr("Keyboard shortcuts"), tree)


def _log(shell: Shell) -> None:
    text = QPlainTextEdit()
    text.setReadOnly(True)
    text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    try:
        text.setPlainText(log_path().read_text("utf-8", "replace"))
    except OSError:
        text.setPlainText(tr("No error has been logged."))
    text.moveCursor(QTextCursor.MoveOperation.End)
    _show(shell, tr("Log"), plain_label(str(log_path()), role="muted", wrap=True), text)


def _about(shell: Shell) -> None:
    lines = (
        f"Lineside {__version__}",
        tr("Lineside is a design aid, not a certified safety tool. A competent person must check what it finds."),
        tr("It knows only what was surveyed, and missing data never passes. It never uses the network."),
    )
    box = message_box(shell, QMessageBox.Icon.NoIcon, "\n\n".join(lines))
    box.setIconPixmap(shell.windowIcon().pixmap(QSize(56, 56), shell.devicePixelRatioF()))
    box.exec()
    box.deleteLater()


def _show(shell: Shell, title: str, *parts: QWidget) -> None:
    dialog, close = QDialog(shell), QPushButton(tr("Close"))
    dialog.setWindowTitle(title)
    dialog.resize(760, 560)
    close.clicked.connect(dialog.accept)
    layout = QVBoxLayout(dialog)
    for part in parts:
        layout.addWidget(part)
    layout.addWidget(close, 0, Qt.AlignmentFlag.AlignRight)
    dialog.exec()
    dialog.deleteLater()
