"""Turns the tables that Lineside delivers back into a survey's: the track data and the setting-out list.

They have columns that are worked out from the rest, and print defaults as if they had been stated.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

from lineside.formats.tabular.tables import TextRow, TextTable, column_name, split_unit
from lineside.formats.tabular.vocabulary import folded
from lineside.language import in_every_language
from lineside.model.kinds import KINDS, Kind

# Only the track data has such a column. It spares other tables the loading of the translations.
_SIGNATURE = re.compile(r"((from|fra)_)?(distance_along_track|af?v?stand_langs_spor)_\(m\)")
_STRETCH = {"Track": "track", "From mileage": "from", "To mileage": "to"}
_TITLES = {
    "speeds": {**_STRETCH, "Line speed (km/h)": "speed", "Direction": "direction"},
    "gradients": {
        **_STRETCH,
        "Gradient with rising mileage (‰)": "gradient",
        "Intersection point altitude at start": "altitude",
        "Vertical curve radius at start": "radius",
        "Parabola length at start": "curve_length",
    },
    "mileage": {"Track": "track", "Back mileage": "back", "Ahead mileage": "ahead"},
    "objects": {"Name": "name", "Track": "track", "Mileage": "mileage", "End mileage": "end", "Assumed": "assumed"},
}
_TELLING = {"speeds": "speed", "gradients": "altitude", "mileage": "back", "objects": "assumed"}
_PEG = "name", "kind", "track", "mileage", "direction", "side", "offset", "height"


def kind_of_own_table(table: TextTable) -> str:
    """The dataset kind that a table of the track data or a setting-out list holds, or empty for any other table."""
    if is_setting_out_list(table):
        return "objects"
    if not any(map(_SIGNATURE.fullmatch, table.columns)):
        return ""
    return next(
        (
            dataset_kind
            for dataset_kind, column in _TELLING.items()
            if column in _renaming(table, _TITLES[dataset_kind]).values()
        ),
        "",
    )


def is_setting_out_list(table: TextTable) -> bool:
    return table.has("name", "kind", "part", "assumed")


def as_survey_table(table: TextTable, columns: Mapping[str, str]) -> TextTable:
    """The table as a survey would give it, if Lineside wrote it and `columns` are those of its dataset kind."""
    dataset_kind = kind_of_own_table(table)
    if not dataset_kind or ("end" if dataset_kind == "objects" else _TELLING[dataset_kind]) not in columns:
        return table
    if is_setting_out_list(table):
        return _table(table, _from_pegs(table))
    if dataset_kind == "objects":
        kind = _kind_of(table)
        return _table(table, _objects(table, kind)) if kind else table
    rows = _renamed(table, _TITLES[dataset_kind])
    if dataset_kind == "speeds":
        rows = [row for row in rows if row.text("speed")]
    elif dataset_kind == "gradients":  # a row with no gradient is a stretch whose level is unknown
        rows = [row if row.text("gradient") else replace(row, cells={**row.cells, "altitude": ""}) for row in rows]
    return _table(table, rows)


def _table(table: TextTable, rows: Iterable[TextRow]) -> TextTable:
    found = tuple(rows)
    return TextTable(table.name, tuple({column: None for row in found for column in row.cells}), found)


@cache
def _spellings(title: str) -> frozenset[str]:
    return frozenset(map(_plain, in_every_language(title)))


def _plain(title: str) -> str:
    return folded(split_unit(column_name(title))[0])


def _renaming(table: TextTable, titles: Mapping[str, str]) -> dict[str, str]:
    return {old: new for title, new in titles.items() for old in table.columns if _plain(old) in _spellings(title)}


def _renamed(table: TextTable, titles: Mapping[str, str]) -> list[TextRow]:
    names = _renaming(table, titles)
    return [TextRow(row.place, {new: row.text(old) for old, new in names.items()}) for row in table]


def _kind_of(table: TextTable) -> Kind | None:
    """The kind of a table's objects, which only the name of its file or sheet tells."""
    name = folded(re.sub(r"\.(csv|tsv|txt|xls[xm])$", "", table.name, flags=re.IGNORECASE))
    found = [
        (len(word), kind)
        for kind in KINDS.values()
        for word in {folded(title[:31]) for title in {kind.name, *in_every_language(kind.plural)}}
        if name.endswith(word)
    ]
    return max(found, key=lambda each: each[0])[1] if found else None


def _objects(table: TextTable, kind: Kind) -> Iterable[TextRow]:
    labels = {field.label: field.name for field in kind.own_fields}
    for row in _renamed(table, {**_TITLES["objects"], **labels}):
        cells = {**row.cells, "kind": kind.name}
        assumed = set(map(_plain, cells.pop("assumed").split(", ")))
        yield replace(row, cells=cells | {name: "" for label, name in labels.items() if assumed & _spellings(label)})


def _from_pegs(table: TextTable) -> list[TextRow]:
    """A row for each object. One with a length has a peg at each end."""
    rows: list[TextRow] = []
    starts: dict[tuple[str, ...], dict[str, str]] = {}
    for row in table:
        key, kind = tuple(map(row.text, _PEG[:3])), KINDS.get(row.text("kind"))
        if row.text("part") == "end" and key in starts:
            starts.pop(key)["end"] = row.text("mileage")
            continue
        stated = {*_PEG[:4], *(field.name for field in kind.fields)} if kind else set(_PEG)
        cells = {name: row.text(name) for name in _PEG if name in stated and name not in row.text("assumed").split()}
        cells["state"] = {"move": "existing", "remove": "remove"}.get(row.text("work"), "")
        if row.text("part"):
            starts[key] = cells
        elif kind and kind.has_length:
            cells["end"] = row.text("mileage")
        rows.append(TextRow(row.place, cells))
    return rows
