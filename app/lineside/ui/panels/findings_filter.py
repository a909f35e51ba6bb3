"""Chooses which findings the list shows: by status, rule, kind and stretch."""

from collections import Counter
from collections.abc import Callable, Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from lineside.design.typed_places import place_on_track
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.position import SAME_PLACE, Stretch
from lineside.model.project import Project
from lineside.rules.engine.report import Report
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.panels.mileage_hint import MileageHint

OUTSIDE = "outside"  # in place of a status: the findings that are set apart
_OPEN, _IN_VIEW, _ON_TRACK = "open", "view", "track:"


class FindingsFilter(QWidget):
    """The row of filters above the list of findings. Each offers only what occurs, with its count."""

    changed = Signal()

    def __init__(self, in_view: Callable[[], list[Stretch]]) -> None:
        super().__init__()
        self._in_view = in_view
        self._chosen_track: tuple[Project, str] | None = None
        self._plurals: dict[str, str] = {}  # of the kinds met so far, among them the parts of the network
        self.status, self.rule, self.kind, self.where = ChoiceBox(), ChoiceBox(), ChoiceBox(), ChoiceBox()
        self.start, self.end = QLineEdit(), QLineEdit()
        self.problem = plain_label(role="problem", wrap=True)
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
        wanted = str(status or _OPEN)
        if self.status.findData(wanted) < 0:
            self.status.addItem("", wanted)  # `chosen` words it
        self.status.setCurrentIndex(self.status.findData(wanted))
        self.changed.emit()

    def chosen(self, report: Report, problems: Callable[[], list[Finding]] | None = None) -> list[Finding]:
        """Return the report's findings that match the filters, and bring the filters' entries up to date.

        `problems` is a quicker way to those that are no passes.
        """
        self._offer_statuses(report)
        status = self.status.currentData()
        found = problems() if problems and status not in ("", Status.PASS) else report.every_finding
        listed = [
            (finding, report.subject(finding.object_id))
            for finding in found
            if (finding.status is not Status.PASS if status in (_OPEN, OUTSIDE) else status in ("", finding.status))
            and report.is_outside(finding) == (status == OUTSIDE)
        ]
        rule = self.rule.currentData() if self.rule.currentData() in report.book.rules else ""
        kind, stretches = self.kind.currentData() or "", self._stretches(report)
        # Each filter counts what the other two let through.
        by_rule, by_kind, by_track, chosen = Counter[str](), Counter[str](), Counter[str](), []
        for finding, subject in listed:
            has_rule, has_kind = rule in ("", finding.rule), kind in ("", subject.kind.name)
            is_there = stretches is None or any(map(subject.touches, stretches))
            by_rule[finding.rule] += has_kind and is_there
            by_kind[subject.kind.name] += has_rule and is_there
            by_track[_ON_TRACK + subject.position.track] += has_rule and has_kind
            if has_rule and has_kind and is_there:
                chosen.append(finding)
        rules = (each for each in report.book.rules.values() if each.id in by_rule or each.id == rule)
        _offer(
            self.rule, [(tr("Any rule"), "")], ((f"{tr(each.title)}, {each.id}", each.id) for each in rules), by_rule
        )
        self._plurals |= {subject.kind.name: subject.kind.plural for _, subject in listed}
        _offer(
            self.kind, [(tr("Any kind"), "")], sorted((tr(text), name) for name, text in self._plurals.items()), by_kind
        )
        where = self.where.currentData()
        names = (name for name in report.project.tracks if _ON_TRACK + name in by_track or _ON_TRACK + name == where)
        tracks = ((tr("Track {name}", name=name), _ON_TRACK + name) for name in names)
        _offer(self.where, [(tr("Anywhere"), ""), (tr("In the plan's view"), _IN_VIEW)], tracks, by_track)
        return chosen

    def _offer_statuses(self, report: Report) -> None:
        counts = Counter({status.value: count for status, count in report.counts.items()})
        counts[OUTSIDE] = len(report.outside)
        always = [(tr("All but passes"), _OPEN), (tr("Any status"), "")]
        entries = [*((status.label, status.value) for status in Status), (tr("Outside the limit of works"), OUTSIDE)]
        _offer(self.status, always, entries, counts)

    def _reading(self, text: str) -> str:
        if self._chosen_track is None:
            return ""
        project, track = self._chosen_track
        return project.mileage(place_on_track(project, track, text)).text()

    def _stretches(self, report: Report) -> list[Stretch] | None:
        where: str = self.where.currentData() or ""
        if where.startswith(_ON_TRACK) and where.removeprefix(_ON_TRACK) not in report.project.tracks:
            where = ""
        self.problem.hide()
        for edit in self.start, self.end:
            edit.setVisible(where.startswith(_ON_TRACK))
        if not where.startswith(_ON_TRACK):
            return self._in_view() if where else None
        track = report.project.tracks[where.removeprefix(_ON_TRACK)]
        ends, self._chosen_track = [0.0, track.length], (report.project, track.name)
        for index, edit in enumerate((self.start, self.end)):
            try:
                if edit.text().strip():
                    ends[index] = place_on_track(report.project, track.name, edit.text()).distance
            except InputError as error:
                self.problem.setText(sentence(str(error)))
                self.problem.show()
        return [Stretch(track.name, min(ends) - SAME_PLACE, max(ends) + SAME_PLACE)]


def _offer(
    box: ChoiceBox, always: list[tuple[str, str]], entries: Iterable[tuple[str, str]], counts: Counter[str]
) -> None:
    """Offer some fixed entries, and those others that have a count. The chosen one stays, even with none left."""
    chosen = box.currentData()
    counted = [(f"{text} ({counts[key]})", key) for text, key in entries if counts[key] or key == chosen]
    box.offer([*always, *counted])
