"""Compares the rows of the derived tables, such as routes, with those that a revision kept."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import eq

from lineside.language import tr
from lineside.model.records.revisions import IssuedDocuments, PastRow, PastTable
from lineside.progress import checkpoint
from lineside.reports.comparison import WasAndNow
from lineside.reports.tables.derived_tables import heading, rows_of
from lineside.reports.tables.selection import derived_report_table, is_on_stretch, with_points
from lineside.rules.engine.report import Report
from lineside.rules.hooks.tables import DerivedRow

RowPair = tuple[PastRow | None, PastRow | None]  # as it was and as it is; None where it is added or removed
_MOST_NAMING_CELLS = 3


def past_tables(report: Report) -> Iterator[PastTable]:
    """Yield each derived table of the whole project, as a revision keeps it."""
    for table in report.book.tables.values():
        rows = rows_of(table, report.snapshot)
        printed = derived_report_table(table, rows)
        kept = []
        for row, cells in zip(rows, printed.rows, strict=True):
            texts = (with_points(column.text(cell)) for column, cell in zip(printed.columns, cells, strict=True))
            kept.append(PastRow(tuple(texts), tuple(map(int, row.objects)), (*row.stretches, *row.beyond)))
        yield PastTable(table.name, tuple(column.label for column in table.columns), tuple(kept))


def changed_tables(report: Report, issued: IssuedDocuments) -> Iterator[tuple[str, list[WasAndNow] | None]]:
    """Yield the title of each derived table that has changed, with its lines, or None if they cannot be told."""
    then = {table.name: table for table in issued.tables}
    for now in past_tables(report):
        table, was = report.book.tables[now.name], then.get(now.name)
        if was is None or was.columns != now.columns:
            yield tr(table.title), None
            continue
        titles, count = [heading(column) for column in table.columns], _naming_cells(was, now)
        pairs = (
            pair for pair in paired_rows(was.rows, now.rows, count) if any(_is_wanted(row, report) for row in pair)
        )
        if lines := [line for pair in pairs for line in _lines(pair, titles, count)]:
            yield tr(table.title), lines


def paired_rows(then: Sequence[PastRow], now: Sequence[PastRow], naming: int) -> list[RowPair]:
    """Return the rows that differ. An old and a new row are paired if they are about the same thing.

    That is told by their objects, or by their first `naming` cells.
    """
    old, new = _without(then, now), _without(now, then)
    former: dict[int, PastRow] = {}

    def pair(key: Callable[[PastRow], Hashable], least_alike: float) -> None:
        groups = defaultdict(list)
        for number, row in old.items():
            groups[key(row)].append(number)
        options = []
        for number, row in new.items():
            checkpoint()
            for other in groups[key(row)] if number not in former and key(row) else ():
                alike = sum(map(eq, row.cells, old[other].cells))
                if alike >= least_alike * len(row.cells):
                    options.append((-alike, number, other))
        for _, number, other in sorted(options):
            if number not in former and other in old:
                former[number] = old.pop(other)

    pair(lambda row: (row.cells[:naming], row.objects), 0.0)
    pair(lambda row: row.objects and (row.cells[0], row.objects), 0.0)
    pair(lambda row: row.objects, 0.4)
    pair(lambda row: row.cells[:naming], 0.4)
    return [*((former.get(number), row) for number, row in new.items()), *((row, None) for row in old.values())]


def _without(rows: Sequence[PastRow], others: Sequence[PastRow]) -> dict[int, PastRow]:
    """Return the rows that have no equal among the others, by their index."""
    left, found = Counter(row.cells for row in others), {}
    for number, row in enumerate(rows):
        left[row.cells] -= 1
        if left[row.cells] < 0:
            found[number] = row
    return found


def _naming_cells(*versions: PastTable) -> int:
    """Return how many of a table's first cells it takes to tell its rows apart."""
    for count in range(1, _MOST_NAMING_CELLS):
        if all(len({row.cells[:count] for row in table.rows}) == len(table.rows) for table in versions):
            return count
    return _MOST_NAMING_CELLS


def _is_wanted(row: PastRow | None, report: Report) -> bool:
    return row is not None and is_on_stretch(DerivedRow((), row.stretches, objects=row.objects), report)


def _lines(pair: RowPair, titles: list[str], count: int) -> Iterator[WasAndNow]:
    was, now = pair
    row = now or was
    assert row
    name = " · ".join(filter(None, row.cells[:count]))
    if was and now:
        cells = zip(titles, was.cells, now.cells, strict=True)
        yield from (WasAndNow(name, title, old or "–", new or "–") for title, old, new in cells if old != new)
        return
    told = "; ".join(f"{title}: {cell}" for title, cell in list(zip(titles, row.cells, strict=True))[count:] if cell)
    yield WasAndNow(name, tr("Added") if now else tr("Removed"), remark=told)
