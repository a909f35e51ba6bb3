"""Accounts for the columns and rows of a table that its dataset kind does not read."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.survey.import_context import Area, ImportContext, area_of
from lineside.formats.tabular.headings import holds_numbers
from lineside.formats.tabular.tables import TextRow, TextTable, split_unit
from lineside.formats.tabular.vocabulary import DIRECTIONS, NO_NUMBER, SIDES, folded
from lineside.geometry.arrays import Shapes
from lineside.language import tr

# What a heading looks like, by its folded words with a space on each side.
_LOOKS = {
    "level": r"kote|ho[jy]de|heig[ht]|hight|hgt|elev|altit|level |niveau|overkant|underkant"
    r"| ridge|eaves|gesims|tagryg| (kip|mone|ok|oks|uk|rl|h(max|min|top)|(max|min)[hz]) "
    r"| (z|h|zm(in|ax)|lvl|tor|so|sok|topp?|base|bottom|bund|bunn|moh|hoh|dvr|nn|edge) ",
    "mileage": r"mileage|milage|chainage|kilomet|stat?s?[ij]oner|km | km(?!h| [ht] )"
    r"| (sta|stn|ch|station|pel|from|to|fra|til) ",
    "size": r"wid[th]|bredde|diam|radius|thick|tykk|size|storrelse|krone|crown|canopy|omkre[dt]s|girth"
    r"|u[dt]stra?e?kning| (w|b|r|d|o|dia|extent) ",
    "length": r"length|la?e?ngde",
    "offset": r"offset|sidea[fv]stand|lateral|afsa?e?t| (a[fv]stand|dist|distance) ",
    "direction": r"direction|retning|facing|orient| (dir|side|hand) ",
    "coordinate": r"easting|northing|[kc]oord| (x|y|east|north|ost|nord|lon|lat) ",
    "gradient": r"gradient|slope|stigning|ha?e?ld?ning|promille|permil| (fald|fall|grade) ",
    "speed": r"speed|hastighe| (v|vmax|fart|sth) ",
    "cant": r"overho[jy]de|superelev| cant ",
}
_LOOKS_OF_UNITS = {"km": "mileage", "‰": "gradient", "km/h": "speed"}
# Words that make a heading tell of something else: of the ground, of the survey's quality, or of a symbol.
_HARMLESS = re.compile(
    r"accura|noj?y?agtig|noyaktig|precision|sigma|quality|kvalitet|metode|method|ballast|zoom|font|text|tekst|label"
    r"|symbol|shape|voltage|gauge|sporvidde| (id|std|sd|rms|ref|no|nr|code|kode|date|dato|year|count|file|stroke) "
)
# And those that explain a number, where only its unit or its values suggest survey data.
_OTHER_NUMBERS = re.compile(
    r"area|volum|rumfang|perimet|leng|antal|price|pris|cost|weight|va?e?gt|vekt|angle|vinkel|rotat|bearing|azimut"
    r"|version|scale|error|toleran|[pvh]dop|time|temp|(id|nr|nummer|number) | (age|alder|aar|ar|tid|fid) "
)
_AROUND = 2000.0  # how far a coordinate of the survey may lie from the table's own
_NEAR_RAILS = 5.0  # and a level from the rails' altitude
_GROUND = re.compile(r"terra[ie]n|terreng|ground|dtm|dhm")
# For each dataset kind, the looks that matter in it, and the dataset kind whose data such a column may hold.
_BEARS_ON = {
    "tracks": {"cant": "cant", "level": "gradients", "mileage": "mileage", "coordinate": "tracks"},
    "mileage": dict.fromkeys(["mileage", "coordinate"], "mileage"),
    "gradients": dict.fromkeys(["level", "mileage", "gradient", "size", "direction"], "gradients"),
    "speeds": dict.fromkeys(["mileage", "speed", "direction"], "speeds"),
    "cant": dict.fromkeys(["mileage", "cant", "direction"], "cant"),
    "obstacles": dict.fromkeys(["level", "size", "length", "coordinate"], "obstacles"),
    "objects": dict.fromkeys(["level", "mileage", "size", "offset", "direction", "coordinate"], "objects"),
}
_SAMPLE = 50  # cells that tell what a column holds
_MOST_REMARKS = 20  # on the bad rows of one table; the rest share one


def account_for_columns(table: TextTable, dataset_kind: str, used: Collection[str], context: ImportContext) -> None:
    """Report each filled column outside `used`: as unread if it looks like survey data, else in a note."""
    harmless = []
    for column in table.columns:
        if column in used or not (filled := _filled(table, column)):
            continue
        sample = [table.rows[index] for index in filled[:_SAMPLE]]
        look = _look_of(table, column, dataset_kind, filled) or _look_of_values(
            table, column, dataset_kind, sample, context
        )
        if look and not any(_repeats(table, filled, column, other) for other in used if table.has(other)):
            leave_column_unread(table, column, _BEARS_ON[dataset_kind][look], table.by_column.shapes[filled], context)
        elif not context.is_ignored(table.name, column):
            harmless.append(column)
    if harmless:
        names = ", ".join(harmless[:20]) + (" …" if harmless[20:] else "")
        context.note(table.name, tr("no check uses these columns: {names}.", names=names))


def leave_column_unread(table: TextTable, column: str, holds: str, shapes: Shapes, context: ImportContext) -> None:
    """Report a column as unread. `shapes` are those of the rows that fill it."""
    message = tr(
        "column '{name}' looks like survey data, but is not read. Give it a heading that Lineside knows, "
        "or add “{source}” to ignore in survey.toml.",
        name=column,
        source=context.source_name(table.name, column),
    )
    placed = holds != "objects" and not shapely.is_missing(shapes).any()
    context.leave_unread(
        table.name, column, holds, message, area_of([shapely.get_coordinates(shapes)]) if placed else None
    )


def looks_like_place(table: TextTable, column: str) -> bool:
    """Return whether a filled column seems to hold coordinates or mileages of its own."""
    filled = _filled(table, column)
    repeated = any(_repeats(table, filled, column, other) for other in ("x", "y", "mileage"))
    return not repeated and bool(_look_of(table, column, "mileage", filled))


def area_of_rows(rows: Collection[TextRow]) -> Area | None:
    return area_of([shapely.get_coordinates([row.geometry for row in rows])])


def _filled(table: TextTable, column: str) -> list[int]:
    """Return the indices of the rows that state something in a column."""
    return [index for index, text in table.by_column.column(column).items() if text and text not in NO_NUMBER]


def _look_of(table: TextTable, column: str, dataset_kind: str, filled: list[int]) -> str:
    """The sort of survey data that a column seems to hold, if that matters in this dataset kind."""
    words, unit = _words_in(column), split_unit(column)[1]
    if _is_harmless(words, dataset_kind):
        return ""
    cells = [table.by_column.column(column)[index] for index in filled[:_SAMPLE]]
    looks = {look for look, pattern in _LOOKS.items() if re.search(pattern, words)} | {_LOOKS_OF_UNITS.get(unit)}
    if not holds_numbers(table, column):
        looks &= {"direction"}
    if all(re.fullmatch(r"\d+\+\d{3}([.,]\d+)?", text) for text in cells):
        looks.add("mileage")
    if all(folded(text) in {*DIRECTIONS, *SIDES, "up", "down", "left", "right"} - {"h", "v"} for text in cells):
        looks.add("direction")
    if "length" in looks and dataset_kind != "obstacles":
        return ""  # a stretch's own length, in whatever unit
    shapes = table.by_column.shapes[filled]
    if not (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).any():
        looks -= {"length"} | ({"coordinate"} if shapes[0] is not None else set())  # its shape tells those
    return next((look for look in _BEARS_ON.get(dataset_kind, ()) if look in looks), "")


def _words_in(column: str) -> str:
    return " " + " ".join(map(folded, re.findall(r"[^\W\d_]+", split_unit(column)[0]))) + " "


def _is_harmless(words: str, dataset_kind: str) -> bool:
    return bool(_HARMLESS.search(words) or (dataset_kind != "obstacles" and _GROUND.search(words)))


def _look_of_values(
    table: TextTable, column: str, dataset_kind: str, rows: list[TextRow], context: ImportContext
) -> str:
    """The sort of survey data that a column's unit or numbers suggest, where its heading says nothing."""
    words = _words_in(column)
    if (
        dataset_kind not in ("tracks", "obstacles", "objects")
        or _is_harmless(words, dataset_kind)
        or _OTHER_NUMBERS.search(words)
    ):
        return ""
    values = _numbers(rows, column)
    if 2 * len(values) <= len(rows) or not any(values) or any(re.search(pattern, words) for pattern in _LOOKS.values()):
        return ""
    middle = float(np.median(values))
    points = shapely.get_coordinates([row.geometry for row in rows], include_z=True)
    are_points = all(row.geometry is None or isinstance(row.geometry, shapely.Point) for row in rows)
    if are_points and abs(middle) > 10 * _AROUND and (np.abs(points[:, :2] - middle) < _AROUND).any():
        return "coordinate"
    if dataset_kind == "tracks" and not are_points:
        return ""  # one number for a whole line is no profile
    if split_unit(column)[1] in ("m", "cm", "mm"):
        return "level"
    if all(value.is_integer() for value in values):
        return ""
    levels = [*_numbers(rows, "z"), *points[np.isfinite(points[:, 2]), 2].tolist()]
    if dataset_kind == "tracks":
        return "level" if not any(levels) or abs(middle - np.median(levels)) < _NEAR_RAILS else ""
    if dataset_kind == "obstacles" and not any(_numbers(rows, "height") + _numbers(rows, "top")):
        return "level"
    rails = (
        track.profile.altitude(np.linspace(0, track.length, 20))
        for track in context.tracks.values()
        if track.profile and track.profile.absolute
    )
    return "level" if any((np.abs(each - middle) < _NEAR_RAILS).any() for each in rails) else ""


def _numbers(rows: list[TextRow], column: str) -> list[float]:
    found = []
    for row in rows:
        with suppress(InputError):
            found += [row.required_number(column, "m")] if row.text(column) else []
    return found


def _repeats(table: TextTable, filled: list[int], column: str, other: str) -> bool:
    own, others = table.by_column.column(column), table.by_column.column(other)
    return all(own[index] == others.get(index) for index in filled)


class _Fault(NamedTuple):
    part: str
    message: str
    area: Area | None


class BadRows:
    """Collects the rows of a table that were left out or mended, and reports them if the rest is sound."""

    def __init__(self, file: str, holds: str, context: ImportContext) -> None:
        self._file, self._holds, self._context = file, holds, context
        self._faults: list[_Fault] = []
        self._errors: dict[str, str] = {}  # the first of each row

    def left_out(self, place: str, name: str, cause: object, area: Area | None = None) -> None:
        """Record a row that is not read."""
        self._add(place, name, cause, tr("It is left out."), area)

    def in_doubt(self, place: str, name: str, cause: object, area: Area | None = None) -> None:
        """Record a row that is read but for one fault."""
        self._add(place, name, cause, tr("The rest of it is read."), area)

    def _add(self, place: str, name: str, cause: object, outcome: str, area: Area | None) -> None:
        where = place.removeprefix(self._file).lstrip(", ")
        error = str(cause) if str(cause).startswith(self._file) else f"{place}: {cause}"
        self._errors.setdefault(place, error)
        self._faults.append(_Fault(name or where, f"{error.removeprefix(self._file).lstrip(',: ')} {outcome}", area))

    def report(self, total: int) -> None:
        """Refuse the table with its first fault if most of its `total` rows are bad. Else each counts as unread."""
        if 2 * len(self._errors) > total:
            raise InputError(next(iter(self._errors.values())))
        faults = [fault for fault in self._faults if not self._context.is_ignored(self._file, fault.part)]
        for part, message, area in faults[:_MOST_REMARKS]:
            self._context.leave_unread(self._file, part, self._holds, message, area)
        if rest := faults[_MOST_REMARKS:]:
            areas = [fault.area for fault in rest if fault.area]
            message = tr("more rows have faults: {count}. Correct those above to see them.", count=len(rest))
            area = area_of(areas) if len(areas) == len(rest) else None
            self._context.leave_unread(self._file, rest[0].part, self._holds, message, area)
