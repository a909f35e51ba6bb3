"""The objects as rows. The columns follow from the kinds' declarations."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from lineside.design.least_move import LeastMove
from lineside.errors import InputError, located
from lineside.formats.survey.datasets.objects import KEYS, objects_in
from lineside.formats.tabular.sheets.sheet import MILEAGE, EditableSheet, SheetColumn
from lineside.formats.tabular.tables import TextRow, TextTable, column_name
from lineside.language import phrase, tr
from lineside.model import edits
from lineside.model.fields import Field, FieldType
from lineside.model.kinds import COMMON_FIELDS, KINDS, Extent, TrackObject, without_records
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.network.network import Network


def _columns() -> tuple[SheetColumn, ...]:
    alike: dict[str, list[Field]] = {}
    for kind in KINDS.values():
        for field in kind.fields:
            alike.setdefault(field.name, []).append(field)
    columns = [
        SheetColumn("name", phrase("Name")),
        SheetColumn("status", phrase("Status"), derived=True),
        SheetColumn("kind", phrase("Kind"), choices=tuple(KINDS), fixed=True),
        SheetColumn("track", phrase("Track")),
        MILEAGE,
        SheetColumn("end", phrase("End"), numeric=True),
    ]
    for name in sorted(alike, key=lambda name: name in COMMON_FIELDS):
        first, choices = alike[name][0], dict.fromkeys(word for field in alike[name] for word in choices_of(field))
        columns.append(SheetColumn(name, first.label, first.unit, tuple(choices), first.type is FieldType.NUMBER))
    return tuple(columns)


def choices_of(field: Field) -> tuple[str, ...]:
    if field.type is FieldType.CHOICE:
        return (*map(str, field.choices), *(() if field.required else ("",)))
    return ("yes", "no") if field.type is FieldType.FLAG else ()


def _moved(project: Project, item: TrackObject, place: Position) -> Project:
    return LeastMove(project, Network.of(project), item).to(place)


class ObjectSheet(EditableSheet[int]):
    """The table of objects, for editing and pasting. A row's key is the object's id."""

    title = phrase("Objects")
    identity = ("name",)
    keeps_other_columns = True

    def __init__(self, moved: Callable[[Project, TrackObject, Position], Project] = _moved) -> None:
        """`moved` returns a project with an object at a place, and its followers where that takes them."""
        self.columns, self._moved = _columns(), moved
        self._declared = {column.name for column in self.columns}

    def keys(self, project: Project) -> list[int]:
        return [item.id for item in project.objects]

    def cells(self, project: Project, key: int) -> dict[str, str]:
        item = project.objects[key]
        cells = {"name": item.name, "kind": item.kind.name, "track": item.position.track}
        cells["mileage"] = str(project.mileage(item.position))
        if isinstance(item, Extent):
            cells["end"] = str(project.tracks[item.position.track].scale.label(item.end, back=True))
        return cells | {field.name: field.text(item.value(field.name)) for field in item.kind.fields}

    def place(self, project: Project, key: int) -> Position:
        return project.objects[key].position

    def matches(self, project: Project, rows: Sequence[TextRow]) -> list[int | None]:
        return [self._match(project, row) for row in rows]

    def without(self, project: Project, keys: Sequence[int]) -> Project:
        return edits.delete(project, keys)

    def _same(self, _column: str, text: str, shown: str) -> bool:
        return column_name(text).replace("_", "") == shown.replace("_", "")

    def _match(self, project: Project, row: TextRow) -> int | None:
        """Return the id of the object that a pasted row names, or None.

        Kind, track and mileage tell namesakes apart.
        """
        found = [item.id for item in project.objects.named(row.text("name"))]
        for name in "kind", "track", "mileage":
            if len(found) > 1:
                found = [key for key in found if self.cells(project, key)[name] == row.text(name)] or found
        if len(found) > 1:
            message = tr(
                "{place}: several objects are named {name}. Rename them first.", place=row.place, name=row.text("name")
            )
            raise InputError(message)
        return found[0] if found else None

    def _changed(self, project: Project, changes: Sequence[tuple[int | None, TextRow]]) -> Project:
        carried: list[TrackObject] = []
        updated: dict[int, TrackObject] = {}
        placed = {key for key, row in changes if "mileage" in row.cells or "track" in row.cells}
        for key, row in changes:
            if key is not None and (fresh := self.differing(project, key, row)).cells:
                old = project.objects[key]
                with located(f"{row.place} ({old.name})" if row.place != old.name else old.name):
                    updated[key] = new = self._updated(project, old, fresh, row)
                    if new.position != old.position and project.objects.serving(old.name):
                        moved = self._moved(project, old, new.position).objects
                        carried += [now for _, now in moved.changes_since(project.objects) if now]
        for item in carried:
            if item.id not in placed:  # a place that the paste states goes before the one that following gives
                old = project.objects[item.id]
                own = vars(updated.get(item.id, old))
                updated[item.id] = replace(item, **{name: own[name] for name in own if own[name] != vars(old)[name]})
        rows = tuple(row for key, row in changes if key is None)
        added = objects_in(project, TextTable(tr("the pasted text"), KEYS, rows)) if rows else []
        added = [without_records(item) for item in added]
        names: set[str] = set()
        for row, item in zip(rows, added, strict=True):
            if item.name in names:
                raise InputError(tr("{place}: an earlier row is about the same thing. Remove one.", place=row.place))
            names.add(item.name)
        # Names come last, so that what serves a renamed object follows it even if it is changed too.
        result = edits.put(project, *(replace(item, name=project.objects[key].name) for key, item in updated.items()))
        for key, item in updated.items():
            if item.name != project.objects[key].name:
                result = edits.put(result, replace(result.objects[key], name=item.name))
        return edits.put(result, *added)

    def _updated(self, project: Project, item: TrackObject, fresh: TextRow, row: TextRow) -> TrackObject:
        values: dict[str, Any] = {}
        kept = dict(item.attributes)
        for name, text in fresh.cells.items():
            if field := item.kind.field(name):
                values[name] = field.parse(text)
            elif name == "name":
                values[name] = text
            elif name not in self._declared:
                kept[name] = text
            elif (name not in KEYS or (name == "end" and not item.kind.has_length)) and text != kept.get(name):
                raise InputError(tr("this kind of object has no {name}. Leave the cell empty.", name=name))
        if kept != dict(item.attributes):
            values["attributes"] = tuple(kept.items())
        cells = TextRow(row.place, {**self.cells(project, item.id), **row.cells})
        track = project.track(cells.required("track"))
        if "track" in fresh.cells or "mileage" in fresh.cells:
            values["position"] = project.position(track.name, cells.required("mileage"))
        if item.kind.has_length and ("track" in fresh.cells or "end" in fresh.cells):
            values["end"] = track.scale.distance(cells.required("end"))
        return replace(item, **values)
