"""The import wizard's questions on which track of a schematic a surveyed track is."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from lineside.formats.survey.two_sources.matching import Question
from lineside.language import tr
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import ChoiceBox


class TrackMatches(QWidget):
    """A list to choose from for each track that the import has asked about. It is hidden until there is one."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[Question, ChoiceBox] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self.hide()

    @property
    def answers(self) -> tuple[tuple[str, str], ...]:
        given = ((question.track, box.currentData()) for question, box in self.boxes.items())
        return tuple((track, answer) for track, answer in given if answer is not None)

    def ask(self, question: Question | None) -> None:
        if question is None or question in self.boxes:
            return
        box = self.boxes[question] = ChoiceBox()
        box.offer([(tr("Choose…"), None), *((name, name) for name in question.options), (tr("None of them"), "")])
        title = tr("{track} is the schematic's", track=question.track)
        box.setAccessibleName(title)
        box.currentIndexChanged.connect(self.edited)
        self._form.addRow(plain_label(title), box)
        self.show()

    def clear(self) -> None:
        self.boxes.clear()
        while self._form.rowCount():
            self._form.removeRow(0)
        self.hide()
