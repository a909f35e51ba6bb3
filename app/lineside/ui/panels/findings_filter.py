"""Chooses which findings the list shows: by status, rule, kind and stretch."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.mileage import MileageScale
from lineside.model.position import SAME_PLACE, Stretch
from lineside.rules.engine.report import Report
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.panels.mileage_hint import MileageHint

OUTSIDE = "outside"  # in place of a status: the findings that are set apart
_OPEN, _IN_VIEW, _ON_TRACK = "open", "view", "track:"


class FindingsFilter(QWidget):
    """The row of filters above the list of findings."""

    changed = Signal()

    def __init__(self, in_view: Callable[[], list[Stretch]]) -> None:
        super().__init__()
        self._in_view = in_view
        self._scale: MileageScale | None = None  # of the chosen track
        self.status, self.rule, self.kind, self.where = ChoiceBox(), ChoiceBox(), ChoiceBox(), ChoiceBox()
        self.start, self.end = QLineEdit(), QLineEdit()
        self.problem = plain_label(role="problem", wrap=True)
        self.status.offer(
            [
                (tr("All but passes"), _OPEN),
                (tr("Any status"), ""),
                *((s.label, s.value) for s in Status),
                (tr("Outside the limit of works"), OUTSIDE),
            ]
        )
        layout = QGridLayout(self)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.setSpacing(3)
        names = tr("Status"), tr("Rule"), tr("Kind"), tr("Stretch")
        for cell, (choice, name) in enumerate(zip((self.status, self.rule, self.kind, self.where), names, strict=True)):
            choice.setAccessibleName(name)
            choice.activated.connect(self.changed)
            layout.addWidget(choice, *divmod(cell, 2))
        for column, (edit, name) in enumerate(((self.start, tr("From mileage")), (self.end, tr("To mileage")))):
            edit.setPlaceholderText(name)
            edit.setAccessibleName(name)
            edit.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            edit.editingFinished.connect(self.changed)
            MileageHint.attach(edit, self._reading)
            edit.hide()
            layout.addWidget(edit, 2, column)
            layout.setColumnStretch(column, 1)
        self.problem.hide()
        layout.addWidget(self.problem, 3, 0, 1, 2)

    @property
    def follows_view(self) -> bool:
        return bool(self.where.currentData() == _IN_VIEW)

    def reset(self, status: str | None = None) -> None:
        for choice in self.rule, self.kind, self.where:
            choice.setCurrentIndex(0)
        self.status.setCurrentIndex(self.status.findData(str(status)) if status else 0)
        self.changed.emit()

    def chosen(self, report: Report, problems: Callable[[], list[Finding]] | None = None) -> list[Finding]:
        """Return the report's findings that match the filters.

        `problems` is a quicker way to those that are no passes.
        """
        rules = [(f"{rule.id} {tr(rule.title)}", rule.id) for rule in report.book.rules.values()]
        self.rule.offer([(tr("Any rule"), ""), *rules])
        kinds = report.book.kinds_for(report.project)
        self.kind.offer([(tr("Any kind"), ""), *((tr(kind.plural), kind.name) for kind in kinds)])
        tracks = [(tr("Track {name}", name=name), _ON_TRACK + name) for name in report.project.tracks]
        self.where.offer([(tr("Anywhere"), ""), (tr("In the plan's view"), _IN_VIEW), *tracks])
        status, rule, kind = self.status.currentData(), self.rule.currentData(), self.kind.currentData()
        stretches = self._stretches(report)
        found = problems() if problems and status not in ("", Status.PASS) else report.every_finding
        return [
            finding
            for finding in found
            if (finding.status is not Status.PASS if status in (_OPEN, OUTSIDE) else status in ("", finding.status))
            and report.is_outside(finding) == (status == OUTSIDE)
            and rule in ("", finding.rule)
            and (not kind or report.subject(finding.object_id).kind.name == kind)
            and (stretches is None or any(map(report.subject(finding.object_id).touches, stretches)))
        ]

    def _reading(self, text: str) -> str:
        return self._scale.label(self._scale.typed_distance(text)).text() if self._scale else ""

    def _stretches(self, report: Report) -> list[Stretch] | None:
        where: str = self.where.currentData()
        self.problem.hide()
        for edit in self.start, self.end:
            edit.setVisible(where.startswith(_ON_TRACK))
        if not where.startswith(_ON_TRACK):
            return self._in_view() if where else None
        track = report.project.tracks[where.removeprefix(_ON_TRACK)]
        ends, self._scale = [0.0, track.length], track.scale
        for index, edit in enumerate((self.start, self.end)):
            try:
                ends[index] = track.scale.typed_distance(edit.text()) if edit.text().strip() else ends[index]
            except InputError as error:
                self.problem.setText(sentence(str(error)))
                self.problem.show()
        return [Stretch(track.name, min(ends) - SAME_PLACE, max(ends) + SAME_PLACE)]
