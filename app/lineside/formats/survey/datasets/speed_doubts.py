"""Notices when a table's speeds may not be the line speed in km/h, since too low a speed would give a pass."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from lineside.errors import InputError
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.formats.tabular.vocabulary import folded
from lineside.language import tr
from lineside.model.quantities import parse_number
from lineside.model.track import Track

# Words for another unit, for a restriction that passes, and for some trains only.
_QUALIFIER = re.compile(
    r"(?<![^\W\d_])(mph|m/s|tsr|tempora\w+|midlertidig\w*|freight|goods|gods|godstog\w*)(?![^\W\d_])", re.IGNORECASE
)
_ONE_WAY = re.compile(
    r"\b(up|down)[ -](direction|trains)|\b(retning|direction):? (op|opp|ned|up|down)\b", re.IGNORECASE
)
_DIRECTIONS = {"up": "up", "op": "up", "opp": "up", "down": "down", "ned": "down"}
_NO = {"", "no", "nej", "nei", "false", "0", "n"}
_NO_SPEED = re.compile(r"length|l(æ|ae|e)ngde|radius|(^|_)(id|fid|nr|no|number|line|strækning|m)($|_)")
_SPEED_ATTRIBUTE = re.compile(r"(max|line)?_?speed|hastighe[dt]|v_?max")


def with_named_direction(table: TextTable, context: ImportContext) -> TextTable:
    """Return the table with a direction in each row that has none, if its file or sheet is named for one."""
    named = {_DIRECTIONS[word] for word in re.findall(r"[^\W\d_]+", _label(table, context)) if word in _DIRECTIONS}
    if len(named) != 1 or all(row.text("direction") for row in table.rows):
        return table
    (direction,) = named
    context.note(table.name, tr("going by its name, it binds only trains that run {direction}.", direction=direction))
    rows = (replace(row, cells={**row.cells, "direction": row.text("direction") or direction}) for row in table.rows)
    return replace(table, columns=tuple(dict.fromkeys([*table.columns, "direction"])), rows=tuple(rows))


def account_for_qualifiers(table: TextTable, used: Collection[str], context: ImportContext) -> None:
    """Count a table as unread if its name, its title or a column outside `used` qualifies its speeds."""
    found = _QUALIFIER.search(f"{_label(table, context)} {table.title}")
    found = found or (None if table.has("direction") else _ONE_WAY.search(table.title))
    doubts = {found[0]: found[0]} if found else {}
    for column in (column for column in table.columns if column not in used):
        if said := _qualifier_in(column, table.rows):
            doubts[column] = said
    for part, said in doubts.items():
        message = tr(
            "it says '{words}', so its speeds may not be the line speed in km/h. Give only that, "
            "or add “{source}” to ignore in survey.toml.",
            words=said,
            source=context.source_name(table.name, part),
        )
        context.leave_unread(table.name, part, "speeds", message)


def compare_with_attribute(track: Track, file: str, context: ImportContext) -> None:
    """Count a track's speeds as unread if its centre line came with a speed that is higher than all of them."""
    top = max((speed_range.speed for speed_range in track.speeds), default=0.0)
    for column, text in track.attributes:
        if _SPEED_ATTRIBUTE.match(column) and _number(text) > top > 0:
            message = tr(
                "track {track} has at most {top:g} km/h here, but {speed} in its own column '{name}'. Correct one.",
                track=track.name,
                top=top,
                speed=text,
                name=column,
            )
            context.leave_unread(file, track.name, "speeds", message)


def _label(table: TextTable, context: ImportContext) -> str:
    """Return the name of a table's file and sheet, without its folder, in lower case."""
    return table.name.removeprefix(str(context.file.parent) if context.file else "").lower()


def _qualifier_in(column: str, rows: Collection[TextRow]) -> str:
    """Return the words by which a column qualifies the speeds or gives higher ones; empty if it does neither."""
    if _QUALIFIER.search(column) and any(folded(row.text(column)) not in _NO for row in rows):
        return column
    if found := next(filter(None, (_QUALIFIER.search(row.text(column)) for row in rows)), None):
        return found[0]
    pairs = [(_number(row.text(column)), _number(row.text("speed"))) for row in rows if row.text(column)]
    are_speeds = not _NO_SPEED.search(column) and all(0 < other <= 400 and other % 5 == 0 for other, _ in pairs)
    return column if are_speeds and any(other > own for other, own in pairs) else ""


def _number(text: str) -> float:
    """Return the number in a cell, or 0 if it has none."""
    with suppress(InputError):
        return parse_number(text)
    return 0.0
