"""The rows of the findings list: a row for each group, and under an open group one for each of its findings."""

from collections import Counter
from typing import NamedTuple

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QPointF, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QApplication, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from lineside.design.fixes.groups import Cure, FindingGroup, group_findings
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.rules.engine.report import Report
from lineside.ui.icons import draw_status
from lineside.ui.messages import tooltip
from lineside.ui.theme import theme, tint
from lineside.ui.value_text import place_text

Index = QModelIndex | QPersistentModelIndex
FindingKey = tuple[int, str, str | None]
_NO_PARENT = QModelIndex()
_NAMED = 8  # subjects under a group's title; no more would fit
_INDENT = 20


def finding_key(finding: Finding) -> FindingKey:
    """Return what a finding is known by from one check to the next, as `Session.finding` holds it."""
    return finding.object_id, finding.rule, finding.cause


class FindingsRow(NamedTuple):
    """A finding, or with none the heading of its group. A group of one has no heading."""

    group: FindingGroup
    finding: Finding | None = None

    @property
    def is_member(self) -> bool:
        """Whether it stands under a heading."""
        return self.finding is not None and len(self.group.findings) > 1

    @property
    def status(self) -> Status:
        return (self.finding or self.group.findings[0]).status


class FindingsModel(QAbstractListModel):
    """Qt's list model of the filtered findings. It is stale while the shown project is still being checked."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.findings: list[Finding] = []  # worst first
        self.groups: list[FindingGroup] = []
        self.rows: list[FindingsRow] = []
        self.report: Report | None = None
        self.is_stale = False
        self.opened: set[object] = set()  # the keys of the groups whose findings are shown
        self.unticked: set[FindingKey] = set()  # left out of their group's fix

    def set_findings(self, report: Report | None, findings: list[Finding]) -> None:
        self.report, self.findings = report, findings
        self.groups = group_findings(findings, report.book) if report else []
        self.lay_out()

    def lay_out(self) -> None:
        """Make the rows anew from the groups and `opened`."""
        self.beginResetModel()
        self.rows = []
        for group in self.groups:
            if len(group.findings) > 1:
                self.rows.append(FindingsRow(group))
            if len(group.findings) == 1 or group.key in self.opened:
                self.rows += [FindingsRow(group, finding) for finding in group.findings]
        self.endResetModel()

    def ticked(self, group: FindingGroup) -> list[Finding]:
        return [finding for finding in group.findings if finding_key(finding) not in self.unticked]

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def texts(self, row: FindingsRow) -> tuple[str, str, str]:
        """Return a row's name, the mileage or count at its right, and its second line."""
        group, finding = row
        if finding is None:
            return group.title, str(len(group.findings)), _group_detail(group)
        assert self.report and finding.position
        rule = self.report.book.rules[finding.rule].label
        of_one_rule = rule == group.title or all(each.rule == finding.rule for each in group.findings)
        detail = finding.message if row.is_member and of_one_rule else rule
        return finding.object, self.report.project.mileage(finding.position).text(0), detail

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsUserCheckable if index.isValid() and self._has_tick(index) else flags

    def _has_tick(self, index: Index) -> bool:
        row = self.rows[index.row()]
        return row.is_member and row.group.cure not in (Cure.NONE, Cure.GIVE_DATA)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        row = self.rows[index.row()]
        if role == Qt.ItemDataRole.CheckStateRole and row.finding and self._has_tick(index):
            return Qt.CheckState.Unchecked if finding_key(row.finding) in self.unticked else Qt.CheckState.Checked
        if role == Qt.ItemDataRole.DisplayRole:
            name, figure, detail = self.texts(row)
            return f"{name}, {row.status.label}, {detail if row.finding else figure}"
        if role == Qt.ItemDataRole.ToolTipRole and self.report:
            if not (finding := row.finding):
                return tooltip(row.group.title)
            place, rule = place_text(self.report.project, finding.place), self.report.book.rules[finding.rule].label
            return tooltip(f"{finding.object}, {place}\n{rule}\n{finding.message}")
        return None

    def setData(self, index: Index, value: object, role: int = Qt.ItemDataRole.EditRole) -> bool:
        finding = self.rows[index.row()].finding
        if role != Qt.ItemDataRole.CheckStateRole or finding is None:
            return False
        is_ticked = value in (Qt.CheckState.Checked, Qt.CheckState.Checked.value)
        (self.unticked.discard if is_ticked else self.unticked.add)(finding_key(finding))
        self.dataChanged.emit(index, index)
        return True


def _group_detail(group: FindingGroup) -> str:
    """Return what follows a group's worst status: the count of each status if they differ, or else its subjects."""
    if group.findings[0].status is group.findings[-1].status:
        return ", ".join(dict.fromkeys(each.object for each in group.findings[:_NAMED]))
    (_, worst), *others = Counter(each.status for each in group.findings).items()
    return " · ".join([str(worst), *(f"{status.label} {count}" for status, count in others)])


class FindingsDelegate(QStyledItemDelegate):
    """Paints a row in two lines: its name with a mileage or a count, and then its status with a detail."""

    def __init__(self, model: FindingsModel) -> None:
        super().__init__(model)
        self._model = model

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, 2 * option.fontMetrics.height() + 7)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, colours = self._model.rows[index.row()], theme()
        status = None if self._model.is_stale else row.status
        name, figure, detail = self._model.texts(row)
        if row.finding is None:
            figure += " ▾" if row.group.key in self._model.opened else " ▸"
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, tint(colours.accent, 0.2))
        elif row.is_member:
            painter.fillRect(option.rect, tint(colours.rule, 0.2))
        painter.setPen(tint(colours.rule, 0.6))
        painter.drawLine(option.rect.bottomLeft(), option.rect.bottomRight())
        self._paint_tick(painter, option, index)
        indent = _INDENT * row.is_member
        draw_status(painter, QPointF(option.rect.left() + indent + 13, option.rect.center().y()), 7, status)
        bold = QFont(option.font)
        bold.setBold(True)

        def write(box: QRect, text: str, font: QFont, colour: str, side: Qt.AlignmentFlag) -> int:
            metrics = QFontMetrics(font)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, side | Qt.TextFlag.TextSingleLine, shown)
            return metrics.horizontalAdvance(shown) + 6

        box, side = option.rect.adjusted(indent + 27, 3, -5, -4), Qt.AlignmentFlag
        font, colour = (option.font, colours.muted) if row.finding else (bold, colours.ink)
        taken = write(box, figure, font, colour, side.AlignTop | side.AlignRight)
        write(box.adjusted(0, 0, -taken, 0), name, option.font if row.is_member else bold, colours.ink, side.AlignTop)
        word = status.label if status else tr("Checking…")
        taken = write(box, word, option.font, colours.status(status), side.AlignBottom)
        write(box.adjusted(taken, 0, 0, 0), detail, option.font, colours.muted, side.AlignBottom)
        painter.restore()

    def _paint_tick(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        """Paint the tick box, if the row has one, where Qt expects a click on it."""
        if (state := index.data(Qt.ItemDataRole.CheckStateRole)) is not None:
            tick, style = QStyleOptionViewItem(option), QApplication.style()
            self.initStyleOption(tick, index)
            tick.rect = style.subElementRect(QStyle.SubElement.SE_ItemViewItemCheckIndicator, tick, option.widget)
            tick.state |= QStyle.StateFlag.State_On if state == Qt.CheckState.Checked else QStyle.StateFlag.State_Off
            style.drawPrimitive(QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck, tick, painter, option.widget)
