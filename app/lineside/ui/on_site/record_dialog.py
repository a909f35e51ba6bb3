"""Averages the position, and saves it as an as-built point, an obstacle, or the place where a board is first seen."""

import math
import time
from dataclasses import replace

from PySide6.QtWidgets import QDialogButtonBox, QHBoxLayout, QProgressBar, QPushButton, QRadioButton, QWidget

from lineside.design.on_site.averaging import RecordedPlace, averaged
from lineside.design.on_site.records import with_as_built_point, with_first_seen, with_obstacle
from lineside.design.on_site.whereabouts import Whereabouts, whereabouts
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.fields import Field, FieldType
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.model.survey.gnss_fix import GnssFix
from lineside.rules.book import book_named
from lineside.rules.common.sight.site_records import has_sight_rule
from lineside.rules.site import Site
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import caption, plain_label, sentence
from lineside.ui.on_site.preferences import AVERAGING_TIME, antenna_height, store, stored, stored_number
from lineside.ui.on_site.receiver import Receiver
from lineside.ui.on_site.sources import seconds_between
from lineside.ui.on_site.strip import accuracy_text, metres
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.object_form import NAME
from lineside.ui.panels.obstacle_form import HEIGHT, KIND, WIDTH
from lineside.ui.session import Session

_MEASURED_BY = replace(Field(phrase("Measured by"), FieldType.TEXT), name="measured_by")
_AT_THE_OBJECT = 20.0  # metres from the selected object, within which an as-built point is suggested
_LONGEST_GAP = 5.0  # seconds between two fixes of one run


class RecordPositionDialog(FormDialog):
    """Averages from when it opens, while the user chooses what the place is. A gap in the fixes starts it again.

    Once accepted, `edit` holds the name of the undo step and the project with the record.
    """

    def __init__(self, parent: QWidget, session: Session, receiver: Receiver) -> None:
        super().__init__(parent, tr("Record this place"), tr("Record"))
        self._session, self._receiver = session, receiver
        self._item = session.selected_objects[-1] if session.selection else None
        self._needed = stored_number(AVERAGING_TIME)
        self._run: list[Whereabouts] = []
        self._seconds = self._last_came = 0.0
        self._place: RecordedPlace | None = None
        self.edit: tuple[str, Project] | None = None
        self.progress, self.outcome = QProgressBar(maximum=100), plain_label(role="title", wrap=True)
        self.distance = plain_label(wrap=True)
        again = QPushButton(tr("Start again"))
        again.clicked.connect(self._start_again)
        row = QHBoxLayout()
        row.addWidget(self.progress, 1)
        row.addWidget(again)
        self.body.addLayout(row)
        self.body.addWidget(self.outcome)
        self.body.addWidget(self.distance)
        self._add_choices()
        self.setMinimumWidth(560)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)  # or Enter would cancel while Record is greyed out
        self._start_again()
        receiver.fixed.connect(self._take)
        receiver.interrupted.connect(self._interrupt)

    def _add_choices(self) -> None:
        item, project = self._item, self._session.project
        name = caption(item.name) if item else tr("the selected object")
        self.as_built = QRadioButton(tr("Where {name} was built", name=name))
        self.obstacle = QRadioButton(tr("A new obstacle, with its middle here"))
        self.first_seen = QRadioButton(tr("The place from which {name} is first seen", name=name))
        self.as_built.setEnabled(item is not None and not item.kind.has_length)
        self.first_seen.setEnabled(item is not None and has_sight_rule(book_named(project.rules), item))
        self.editors = {field.name: FieldEditor(field) for field in (NAME, KIND, HEIGHT, WIDTH, _MEASURED_BY)}
        self.editors[KIND.name].offer(["mast"])
        self.editors[_MEASURED_BY.name].show_value(stored(_MEASURED_BY.name))
        for button, fields in (
            (self.as_built, ()),
            (self.obstacle, (NAME, KIND, HEIGHT, WIDTH)),
            (self.first_seen, (_MEASURED_BY,)),
        ):
            row = QHBoxLayout()
            row.setContentsMargins(22, 0, 0, 0)
            for editor in (self.editors[field.name] for field in fields):
                editor.setEnabled(False)
                button.toggled.connect(editor.setEnabled)
                row.addWidget(editor, 1)
            self.body.addWidget(button)
            self.body.addLayout(row)
        here = self._receiver.here
        if self.as_built.isEnabled() and (here is None or self._from_item(here.x, here.y) <= _AT_THE_OBJECT):
            self.as_built.setChecked(True)
        elif item is None:
            self.obstacle.setChecked(True)
        (self.as_built if self.as_built.isChecked() else self.editors[NAME.name] if item is None else self).setFocus()

    def _from_item(self, x: float, y: float) -> float:
        assert self._item
        place = self._item.position
        return math.dist(
            (x, y), self._session.project.tracks[place.track].line.point(place.distance, self._item.lateral)
        )

    def _start_again(self) -> None:
        self._run, self._seconds, self._place = [], 0.0, None
        self._show(self._receiver.trouble if self._receiver.current is None else "")

    def _interrupt(self) -> None:
        if self._place is None:
            self._start_again()

    def _take(self, fix: GnssFix) -> None:
        if self._place:
            return
        now = time.monotonic()
        if self._run:
            gap = seconds_between(self._run[-1].fix, fix)
            gap = now - self._last_came if gap is None else gap
            self._run, self._seconds = (self._run, self._seconds + gap) if gap <= _LONGEST_GAP else ([], 0.0)
        self._last_came = now
        try:
            self._run.append(whereabouts(self._session.project, self._session.network, fix, antenna_height()))
            is_done = self._seconds >= self._needed - 1e-6
            place = averaged(self._run if is_done else self._run[-1:], self._receiver.age)
        except InputError as error:
            self._run, self._seconds = [], 0.0
            self._show(sentence(str(error)))
        else:
            self._place = place if is_done else None
            self._show()

    def _show(self, trouble: str = "") -> None:
        place = self._place
        self.progress.setValue(100 if place else min(int(100 * self._seconds / self._needed), 99))
        for button in self.buttons.buttons():
            if self.buttons.buttonRole(button) == QDialogButtonBox.ButtonRole.AcceptRole:
                button.setEnabled(place is not None)
        if place is None:
            self.outcome.setText(tr("Hold the pole still and upright…"))
            self.distance.setText(trouble)
            return
        self.outcome.setText(" · ".join(filter(None, [accuracy_text(place.accuracy), place.quality.label, place.time])))
        if self._item and self.as_built.isEnabled():
            length = metres(self._from_item(place.x, place.y), 2)
            self.distance.setText(tr("{length} from where {name} is designed.", length=length, name=self._item.name))

    def apply(self) -> None:
        project, item, place = self._session.project, self._item, self._place
        if place is None:
            raise InputError(tr("Hold the pole still and upright…"))
        if self.as_built.isChecked() and item:
            self.edit = tr("Record {name} as built", name=item.name), with_as_built_point(project, item, place)
        elif self.first_seen.isChecked() and isinstance(item, Board):
            names = self.editors[_MEASURED_BY.name].text()
            seen = with_first_seen(project, Site(self._session.snapshot()), item, place, names)
            self.edit = tr("Record a measurement on {name}", name=item.name), seen
            store(_MEASURED_BY.name, names)
        elif self.obstacle.isChecked():
            name, kind = (self.editors[field.name].text() for field in (NAME, KIND))
            height, width = (self._number(field) for field in (HEIGHT, WIDTH))
            project = with_obstacle(project, place, name, kind, height, width / 2 if width else None)
            self.edit = tr("Add {name}", name=project.obstacles[-1].name), project
        else:
            raise InputError(tr("Choose what this place is."))

    def _number(self, field: Field) -> float | None:
        value = self.editors[field.name].value()
        return value if isinstance(value, float) else None
