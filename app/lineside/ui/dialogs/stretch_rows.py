"""Rows in which stretches of track are typed, each with a setting and its value if wanted."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from functools import partial

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QCompleter, QHBoxLayout, QLineEdit, QPushButton, QToolButton, QVBoxLayout, QWidget

from lineside.design.typed_places import place_on_track
from lineside.errors import InputError, located
from lineside.language import tr
from lineside.model.fields import Field
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.settings import LocalSetting
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.value_text import field_label, typed_mileage_text

_WIDTHS = 3, 3, 3, 8, 2


class StretchRow(QWidget):
    """The inputs for one stretch: its track and two mileages, and perhaps a setting with its value."""

    def __init__(self, project: Project, stretch: Stretch | None, *, with_setting: bool) -> None:
        super().__init__()
        self._project, self._stretch = project, stretch
        self.track, self.start, self.end, self.value = (QLineEdit(self) for _ in range(4))
        self.setting, self.remove = ChoiceBox(), QToolButton()
        self.setting.setParent(self)
        self.remove.setText(tr("Remove"))
        self.start.setPlaceholderText(tr("its start"))
        self.end.setPlaceholderText(tr("its end"))
        if stretch:
            self.track.setText(stretch.track)
            for box, distance in (self.start, stretch.start), (self.end, stretch.end):
                box.setText(project.tracks[stretch.track].scale.label(distance).text())
        elif len(project.tracks) == 1:
            self.track.setText(next(iter(project.tracks)))
        self._shown = self._texts()
        for box in self.start, self.end:
            MileageHint.attach(box, lambda text: typed_mileage_text(project, self.track.text().strip(), text))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        inputs: tuple[QWidget, ...] = self.track, self.start, self.end, self.setting, self.value
        for part, title, width in zip(inputs, _titles(), _WIDTHS, strict=True):
            part.setAccessibleName(title)
            layout.addWidget(part, width)
        layout.addWidget(self.remove)
        self.setTabOrder(self.end, self.setting)
        for part in self.setting, self.value:
            part.setVisible(with_setting)

    def _texts(self) -> tuple[str, ...]:
        return tuple(box.text().strip() for box in (self.track, self.start, self.end))

    def stretch(self) -> Stretch:
        name, *texts = self._texts()
        track = self._project.track(name)
        ends = [0.0, track.length]
        for index, text in enumerate(texts):
            if self._stretch and (name, text) == (self._shown[0], self._shown[index + 1]):
                ends[index] = (self._stretch.start, self._stretch.end)[index]  # its label is rounded
            elif text:
                ends[index] = place_on_track(self._project, name, text).distance
        if ends[0] == ends[1]:
            raise InputError(tr("the stretch has no length. Give two different mileages."))
        return Stretch(track.name, min(ends), max(ends))

    def offer(self, settings: Mapping[str, Field], chosen: str | None) -> None:
        """List a book's settings. One that the book lacks stays chosen, so that its value is never given to another."""
        entries = [(field_label(field), name) for name, field in settings.items()]
        self.setting.offer(entries + ([(chosen, chosen)] if chosen and chosen not in settings else []))
        self.setting.setCurrentIndex(max(self.setting.findData(chosen), 0))

    def local_setting(self, settings: Mapping[str, Field]) -> LocalSetting:
        name = self.setting.currentData() or ""
        if name not in settings:
            raise InputError(tr("the rule book has no setting '{name}'. Choose another, or remove it.", name=name))
        if not self.value.text().strip():
            raise InputError(tr("the value is missing. Give one, or remove the row."))
        return LocalSetting(self.stretch(), name, settings[name].parse(self.value.text()))


def _titles() -> list[str]:
    return [tr("Track"), tr("From"), tr("To"), tr("Setting"), tr("Value")]


class StretchRows(QWidget):
    """A list of `StretchRow` that the user can add to and remove from. An error in one names its row."""

    def __init__(self, project: Project, title: str, *, with_setting: bool = False) -> None:
        super().__init__()
        self._project, self._title, self._with_setting = project, title, with_setting
        self._settings: Mapping[str, Field] = {}
        self._tracks = QStringListModel(list(project.tracks), self)
        self.rows: list[StretchRow] = []
        self.more = QPushButton(tr("Add a stretch"))
        self.more.setAutoDefault(False)
        self.more.clicked.connect(lambda: self.add().track.setFocus())
        head, self._list, layout = QHBoxLayout(), QVBoxLayout(), QVBoxLayout(self)
        for text, width in list(zip(_titles(), _WIDTHS, strict=True))[: 5 if with_setting else 3]:
            head.addWidget(plain_label(text, role="muted"), width)
        head.addSpacing(self.fontMetrics().horizontalAdvance(tr("Remove")) + 22)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(head)
        layout.addLayout(self._list)
        layout.addWidget(self.more, 0, Qt.AlignmentFlag.AlignLeft)

    def add(self, stretch: Stretch | None = None, setting: str | None = None, value: str = "") -> StretchRow:
        row = StretchRow(self._project, stretch, with_setting=self._with_setting)
        row.track.setCompleter(QCompleter(self._tracks, row))
        row.offer(self._settings, setting)
        row.value.setText(value)
        row.remove.clicked.connect(partial(self._remove, row))
        self.rows.append(row)
        self._list.addWidget(row)
        row.show()
        return row

    def _remove(self, row: StretchRow) -> None:
        self.rows.remove(row)
        row.hide()
        row.deleteLater()

    def offer(self, settings: Mapping[str, Field]) -> None:
        self._settings = settings
        for row in self.rows:
            row.offer(settings, row.setting.currentData())

    def stretches(self) -> Iterator[Stretch]:
        for number, row in enumerate(self.rows, 1):
            with self._at(number):
                yield row.stretch()

    def local_settings(self) -> Iterator[LocalSetting]:
        for number, row in enumerate(self.rows, 1):
            with self._at(number):
                yield row.local_setting(self._settings)

    def _at(self, number: int) -> AbstractContextManager[None]:
        return located(tr("{table}, row {number}", table=self._title, number=number))
