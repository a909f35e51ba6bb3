"""The rule register, and the checklist of the rules that a person must confirm."""

import datetime
from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from lineside.language import tr
from lineside.model.records.approvals import RuleConfirmation
from lineside.reports.caveats import tick_text
from lineside.rules.book import book_named
from lineside.rules.register import Coverage, RegisterEntry, checklist, register
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.dialogs.listing_dialog import ListingDialog
from lineside.ui.messages import plain_label
from lineside.ui.session import Session


class TickDialog(FormDialog):
    """Asks who confirmed some rules by hand, and when. Once accepted, `ticks` has one for each rule."""

    ticks: list[RuleConfirmation]

    def __init__(self, parent: QWidget, book: str, rules: list[str], old: RuleConfirmation | None, by: str) -> None:
        super().__init__(parent, tr("Confirmed by hand"), tr("Record"))
        self._book, self._rules = book, rules
        self.by, self.remark = QLineEdit(old.by if old else by), QLineEdit(old.remark if old else "")
        self.date = QLineEdit(old.date if old else datetime.date.today().isoformat())
        form = QFormLayout()
        form.addRow(tr("Rule"), plain_label(", ".join(rules), wrap=True))
        form.addRow(tr("Confirmed by"), self.by)
        form.addRow(tr("Date"), self.date)
        form.addRow(tr("Remarks"), self.remark)
        self.body.addLayout(form)
        self.by.setFocus()

    def apply(self) -> None:
        by, date, remark = (each.text().strip() for each in (self.by, self.date, self.remark))
        self.ticks = [
            RuleConfirmation(book=self._book, rule=rule, by=by, date=date, remark=remark) for rule in self._rules
        ]


def _coverage(entry: RegisterEntry) -> str:
    if not entry.under:
        return entry.coverage.label
    if entry.coverage is Coverage.PARTLY:
        return tr("Partly checked under {rule}", rule=entry.under)
    return tr("Checked under {rule}", rule=entry.under)


class RegisterDialog(ListingDialog[RegisterEntry]):
    """Lists the book's rules with how far each is checked, and lets the user tick off those left to a person."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        columns = {tr("Rule"): 80, tr("Level"): 55, tr("Title"): 390, tr("Coverage"): 210, tr("Confirmed by"): 160}
        super().__init__(parent, tr("Rule register"), columns)
        self._session, self._book = session, book_named(session.project.rules)
        self.search = QLineEdit(placeholderText=tr("Search by number or title"), clearButtonEnabled=True)
        self.filter = QComboBox()
        self.filter.setAccessibleName(tr("Coverage"))
        self.filter.addItem(tr("All rules"), "")
        for coverage in Coverage:
            self.filter.addItem(coverage.label, coverage.value)
        self.filter.addItem(tr("Not yet confirmed"), "open")
        self.top.addWidget(self.search, 1)
        self.top.addWidget(self.filter)
        self.left_to_confirm = plain_label(wrap=True)
        self.below.addWidget(self.left_to_confirm)
        self.rows.itemSelectionChanged.connect(self._show_what_is_left)
        self.button(tr("Tick off…"), self._tick, lambda _: self._manual())
        self.button(
            tr("Remove tick"), lambda: self._store(tr("Remove tick"), []), lambda _: any(self._manual().values())
        )
        self.search.textChanged.connect(self._refresh)
        self.filter.currentIndexChanged.connect(self._refresh)
        self.rows.itemActivated.connect(self._tick)
        self._refresh()
        self.search.setFocus()

    def _manual(self) -> dict[str, RuleConfirmation | None]:
        ticks = checklist(self._book, self._session.project)
        return {entry.id: ticks.get(entry) for entry in self.chosen if entry.needs_person}

    def _show_what_is_left(self) -> None:
        """Show the chosen row's text in full below the list, which cuts a long text short."""
        chosen = self.chosen
        self.left_to_confirm.setText(chosen[0].to_confirm if len(chosen) == 1 and chosen[0].left else "")

    def _refresh(self) -> None:
        ticks, entries = checklist(self._book, self._session.project), register(self._book)
        words, wanted, rows = self.search.text().casefold().split(), self.filter.currentData(), []
        for entry in entries:
            tick = ticks.get(entry)
            texts = [entry.id, entry.level, entry.to_confirm, _coverage(entry), f"✓ {tick_text(tick)}" if tick else ""]
            fits = wanted in ("", entry.coverage.value) or (wanted == "open" and entry in ticks and not tick)
            if fits and all(word in " ".join(texts).casefold() for word in words):
                rows.append((entry, texts))
        self.fill(rows)
        counts = tr(
            "Rules shown: {shown} of {total}. Confirmed by hand: {ticked} of {manual}.",
            shown=len(rows),
            total=len(entries),
            ticked=sum(map(bool, ticks.values())),
            manual=len(ticks),
        )
        self.summary.setText(f"{tr(self._book.title)}, {self._book.edition}. {counts}")

    def _tick(self) -> None:
        if manual := self._manual():
            last, old = self._session.project.ticks[-1:], next(iter(manual.values())) if len(manual) == 1 else None
            dialog = TickDialog(self, self._book.name, list(manual), old, last[0].by if last else "")
            if dialog.run():
                self._store(tr("Tick off rules"), dialog.ticks)

    def _store(self, step: str, ticks: list[RuleConfirmation]) -> None:
        project, rules = self._session.project, self._manual()
        kept = [each for each in project.ticks if each.book != self._book.name or each.rule not in rules]
        self._session.edit(step, replace(project, ticks=(*kept, *ticks)))
        self._refresh()
