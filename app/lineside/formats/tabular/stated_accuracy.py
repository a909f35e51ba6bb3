"""Reads how accurately a table says that its places were measured."""

import math
import re

from lineside.formats.tabular.headings import holds_numbers
from lineside.formats.tabular.tables import Faults, TextTable, split_unit
from lineside.formats.tabular.vocabulary import NO_NUMBER, folded

# Over a heading's folded words, with a space on each side.
_ERROR = re.compile(
    r" ([hxyen]?rmse?|[hxyen]?sdv|sd[xyen]?|std|stde?v|sigma|cq|prec|precision|acc|accuracy|uncertainty"
    r"|nojagtighed|noyaktighet|usikkerhe[dt]|spredning|middelfejl|standardavvik) "
)
_OF_OTHER = re.compile(r" (z|v|u|up|vt|vert|vertical|vertikal|elev|elevation|height|alt|altitude|kote|ho[jy]de|tilt) ")
_OF_ONE_AXIS = re.compile(r" ([xyen](rms|sdv)?|sd[xyen]|east(ing)?|north(ing)?|lat(itude)?|lon(gitude)?) ")
_NORWEGIAN_MAP = re.compile("malemetode|datafangstmetode")  # FKB, which gives a standard deviation in centimetres
_FRACTION = re.compile(r"[.,]0*[1-9]")
_METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001}
_NONE_FROM = 9999.0


def accuracy_columns(table: TextTable, *, may_be_map: bool = False) -> dict[str, float]:
    """Return the columns that state an error in plan, each with the factor that makes it metres at about 95 %.

    That is `accuracy`, or else those that field software writes, such as `Easting RMS`, as standard deviations.
    """
    is_map = may_be_map and any(_NORWEGIAN_MAP.search(folded(column)) for column in table.columns)
    if table.has("accuracy") and holds_numbers(table, "accuracy"):
        is_whole = not any(map(_FRACTION.search, table.by_column.column("accuracy").values()))
        return {"accuracy": 2 * _METRES["cm"] if is_map and is_whole else 1.0}
    found = {}
    for column in table.columns:
        name, unit = split_unit(column)
        words = " " + " ".join(map(folded, re.findall(r"[^\W\d_]+", name))) + " "
        if _ERROR.search(words) and not _OF_OTHER.search(words) and unit in _METRES and holds_numbers(table, column):
            deviations = 2 * math.sqrt(2) if _OF_ONE_AXIS.search(words) else 2
            found[column] = deviations * _METRES[unit or ("cm" if is_map else "m")]
    return found


def stated_accuracies(table: TextTable, columns: dict[str, float], faults: Faults) -> list[float | None]:
    """Return the worst accuracy that each row states in `accuracy_columns`, or None. Programs write 0 or -1 for none.

    A cell that is no number is added to `faults`.
    """
    found: list[float | None] = [None] * len(table)
    for column, factor in columns.items():
        cells, own = table.by_column.column(column), Faults()
        for index, size in enumerate(table.by_column.numbers(column, "m", own).tolist()):
            if 0 < size < _NONE_FROM:
                found[index] = max(round(size * factor, 6), found[index] or 0.0)
        faults |= {
            index: fault for index, fault in own.items() if cells[index] not in NO_NUMBER and index not in faults
        }
    return found
