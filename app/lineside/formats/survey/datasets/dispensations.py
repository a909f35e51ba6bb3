"""Reads tables of dispensations, each from one finding of one object."""

from dataclasses import replace

from lineside.errors import InputError
from lineside.formats.survey.datasets.unread_parts import BadRows, account_for_columns
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.language import tr
from lineside.model.derived_parts import WholeTrack, is_derived_name, part_id
from lineside.model.kinds import TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.records.approvals import Dispensation

_NEEDED = "object", "rule", "reference", "reason", "approver", "date"
COLUMNS = dict.fromkeys((*_NEEDED, "cause", "measured", "required", "track", "mileage"), "")


def add(project: Project, table: TextTable, context: ImportContext) -> Project:
    table.require(*_NEEDED)
    account_for_columns(table, "dispensations", COLUMNS, context)
    found, bad = list(project.dispensations), BadRows(table.name, "dispensations", context)
    for row in table:
        try:
            found.append(_dispensation(project, row))
        except InputError as error:
            bad.left_out(row.place, "", error)
    bad.report(len(table))
    return replace(project, dispensations=tuple(dict.fromkeys(found)))


def _part(project: Project, row: TextRow) -> tuple[TrackObject, ...]:
    """The track, or the turnout or diamond with no row of its own, that a row names."""
    name = row.required("object")
    if name in project.tracks:
        return (WholeTrack(id=part_id(name), name=name, position=Position(name, 0.0), end=project.tracks[name].length),)
    if is_derived_name(name):
        place = project.position(row.required("track"), row.required("mileage"))
        return (Points(id=part_id(name), name=name, position=place),)
    return ()


def _dispensation(project: Project, row: TextRow) -> Dispensation:
    name, track = row.required("object"), row.text("track")
    items = project.objects.named(name) or _part(project, row)
    options = [each for each in items if len(items) == 1 or track in ("", each.position.track)]
    if len(options) != 1:
        message = tr("{count} objects are named '{name}'. Name exactly one.", count=len(options), name=name)
        raise InputError(message)
    item, measured, required = options[0], row.number("measured", "m"), row.number("required", "m")
    # Without these it could never lapse.
    if measured is not None:
        row.required("required")
    elif not row.text("mileage"):
        raise InputError(tr("give measured and required, or else the mileage at which the object was approved."))
    place = project.position(track or item.position.track, row.text("mileage")) if row.text("mileage") else None
    causes = project.objects.named(row.text("cause"))
    return Dispensation(
        book=project.rules,
        rule=row.required("rule"),
        object_id=item.id,
        reference=row.text("reference"),
        reason=row.text("reason"),
        approver=row.text("approver"),
        date=row.text("date"),
        position=place or replace(item.position, track=track or item.position.track),
        mounting=item.mounting_text,
        cause=row.text("cause") or None,
        cause_id=causes[0].id if len(causes) == 1 else None,
        measured=measured,
        required=required,
        unit="",
    )
