"""Checks what a GIS has added to a project file, or changed in it, as an import would."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import shapely

from lineside.formats.project_file.geopackage import GEOMETRY
from lineside.formats.project_file.gis_columns import AddedColumns
from lineside.formats.project_file.store import gis_changes
from lineside.formats.survey.datasets import obstacles
from lineside.formats.survey.datasets.unread_parts import account_for_columns
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.layer_names import kind_suggested
from lineside.formats.tabular.tables import TextRow, TextTable, column_name
from lineside.language import tr
from lineside.model.kinds import KINDS
from lineside.model.project import Project
from lineside.model.survey.import_account import Unread

# These stand for the file in the name of what is unread, since a project may be saved under another name.
_EDIT, _LAYER, _COLUMN = "gis-edit", "gis-layer", "gis-column"


def with_gis_changes_checked(project: Project, path: Path, context: ImportContext) -> Project:
    """The project with edited obstacles as an import takes them, and with the user's own survey data as unread."""
    work, own = gis_changes(path), ImportContext(ignore=project.left_out)
    renewed = [_LAYER, _COLUMN]
    if work.is_edited:
        renewed.append(_EDIT)
        project = obstacles.as_imported(project, _EDIT, own)
    added = [Unread(f"{_LAYER}:{name}", holds) for name in work.layers if (holds := kind_suggested(name))]
    added += [unread for columns in work.columns for unread in _unread_columns(columns)]
    added = [part for part in added if part.source not in project.left_out]
    for part in added:
        message = tr("{source} was not read, and may change this. Import it, or leave it out.", source=part.source)
        own.warn(str(path), message, area=part.area)
    context.remarks += own.remarks
    kept = [unread for unread in project.unread if unread.source.partition(":")[0] not in renewed]
    return replace(project, unread=tuple(dict.fromkeys([*kept, *own.unread, *added])))


def _unread_columns(added: AddedColumns) -> Iterator[Unread]:
    """Yield the columns that were added to a table and look like survey data."""
    layer, trial = added.table.name, ImportContext()
    names = {column_name(name): name for name in added.types}
    rows = tuple(
        TextRow(
            layer,
            {column: "" if row[name] is None else str(row[name]) for column, name in names.items()},
            shapely.from_wkb(row.get(GEOMETRY)),
        )
        for row in added.rows
    )
    account_for_columns(TextTable(layer, tuple(names), rows), "objects" if layer in KINDS else layer, (), trial)
    found = {unread.source.partition(":")[2]: unread for unread in trial.unread}
    for column in names if layer == "tracks" else ():
        if kind_suggested(column) == "speeds" and any(row.text(column) for row in rows):
            found[column] = Unread(column, "speeds")
    for column, each in found.items():
        yield replace(each, source=f"{_COLUMN}:{layer}.{column}")
