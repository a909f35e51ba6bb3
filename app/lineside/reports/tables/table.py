"""A table as plain data, whatever shows it or writes it."""

import math
from typing import NamedTuple

from lineside.language import tr

Cell = str | float | None  # None: unknown, or it does not apply


class ReportColumn(NamedTuple):
    """A column of a `ReportTable`: its translated title, and how its numbers are rounded."""

    title: str
    decimals: int | None = None  # None: as many as the number has
    crs: bool = False  # it names the CRS of its row's coordinates

    def text(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        if self.decimals is None:
            return f"{round(cell, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
        return f"{round(cell, self.decimals) + 0.0:.{self.decimals}f}"


class ReportTable(NamedTuple):
    """A titled table of text and numbers, for a workbook, a CSV file or a PDF."""

    title: str
    columns: list[ReportColumn]
    rows: list[list[Cell]]
    name: str = ""  # the same in every language

    @property
    def headers(self) -> list[str]:
        return [column.title for column in self.columns]


def plain_columns(*titles: str) -> list[ReportColumn]:
    return [ReportColumn(title) for title in titles]


def metre_columns(*titles: str) -> list[ReportColumn]:
    return [ReportColumn(f"{title} (m)", 3) for title in titles]


def gradient_column() -> ReportColumn:
    return ReportColumn(tr("Gradient with rising mileage (‰)"), 3)


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
