"""The bar above the plan that leads from a raw delivery's pieces of track to the tables that wait for them."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from lineside.formats.survey.layer_names import names_text
from lineside.language import tr
from lineside.ui.commands.file_menu.files import FileCommands
from lineside.ui.messages import plain_label
from lineside.ui.shell import Shell


class WaitingBar(QFrame):
    """Says which tracks the waiting tables lack, and offers the next step. It is hidden while none waits."""

    def __init__(self, shell: Shell, files: FileCommands) -> None:
        super().__init__()
        self._session = shell.session
        self.setProperty("role", "card")
        self.text = plain_label(wrap=True)
        self._join, self._load = QPushButton(tr("Join pieces")), QPushButton(tr("Load the tables"))
        row = QHBoxLayout(self)
        row.addWidget(self.text, 1)
        row.addWidget(self._join)
        row.addWidget(self._load)
        self._join.clicked.connect(shell.commands["track.join"].trigger)
        self._load.clicked.connect(lambda: shell.commands.run(files.load_waiting))
        self.hide()
        for signal in shell.session.opening, shell.session.history_changed:
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        if waiting := self._session.waiting:
            lacking = waiting.missing_from(self._session.project)
            if lacking:
                text = tr(
                    "The tables need these tracks: {tracks}. Join the pieces of each, from where its mileage starts.",
                    tracks=names_text(lacking),
                )
            else:
                text = tr("Is the tracks' mileage right? Then load {files}.", files=waiting.file_names)
            self.text.setText(text)
            self._join.setVisible(bool(lacking))
            self._load.setVisible(len(lacking) < len(waiting.tracks))
        self.setVisible(waiting is not None)
