"""The track data as plain tables, whatever file they are written to. The column names are a public promise."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lineside.language import tr
from lineside.model.fields import Field, FieldType, Value
from lineside.model.kinds import KINDS, Balise, Board, CountDownBoard, Kind, MarkerBoard, RfidTag, TrackObject
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.reports.bands import Band, gradient_bands, speed_bands
from lineside.reports.derived_tables import cell_text, heading, rows_of
from lineside.reports.standing import Standing
from lineside.rules.report import Report
from lineside.rules.site import Snapshot

Cell = str | float | None  # None: unknown, or it does not apply

_ALWAYS = MarkerBoard, CountDownBoard, Balise, RfidTag


class Column(NamedTuple):
    title: str
    decimals: int | None = None  # None: as many as the number has


class Table(NamedTuple):
    title: str
    columns: list[Column]
    rows: list[list[Cell]]


def tables(report: Report) -> Iterator[Table]:
    project, standing = report.project, Standing(report)
    for kind in KINDS.values():
        if kind.type in _ALWAYS or project.objects.has(kind.type):
            yield _objects(project, standing, kind)
    yield _gradients(project)
    yield _speeds(project)
    yield _breaks(project)
    yield from _derived(report)
    yield _findings(report)


def _named(*titles: str) -> list[Column]:
    return [Column(title) for title in titles]


def _metres(*titles: str) -> list[Column]:
    return [Column(f"{title} (m)", 3) for title in titles]


def _gradient_column() -> Column:
    return Column(tr("Gradient with rising mileage (‰)"), 3)


def _objects(project: Project, standing: Standing, kind: Kind) -> Table:
    columns = _named(tr("Name"), tr("Track"), tr("Mileage")) + _metres(tr("Distance along track"))
    if kind.has_length:
        columns += _named(tr("End mileage")) + _metres(tr("End distance along track"), tr("Length"))
    columns += _named(
        *(f"{tr(field.label)} ({field.unit})" if field.unit else tr(field.label) for field in kind.own_fields)
    )
    columns += _named(tr("Assumed"))
    columns += _metres(tr("Easting"), tr("Northing"), tr("Centre line easting"), tr("Centre line northing"))
    columns += [*_metres(tr("Rail altitude")), _gradient_column(), *_named(tr("Status"), tr("Rules not passed"))]
    items = (item for track in project.tracks for item in project.objects.on(track, kind.type))
    return Table(
        tr(kind.plural), columns, [_object_row(project, standing, item) for item in items if item.kind is kind]
    )


def _object_row(project: Project, standing: Standing, item: TrackObject) -> list[Cell]:
    start, end = item.span
    track = project.tracks[item.position.track]
    row: list[Cell] = [item.name, track.name, str(track.scale.label(start)), start]
    if item.kind.has_length:
        row += [str(track.scale.label(end, back=end > start)), end, end - start]
    assumed = []
    for field in item.kind.own_fields:
        value = item.value(field.name)
        if value is None and (value := _default(item, field)) is not None:
            assumed.append(tr(field.label))
        elif value is None and field.name == "side" and item.lateral:
            assumed.append(tr("Side (right, for the coordinates only)"))
        row.append(_cell(field, value))
    status = standing.status(item)
    row += [", ".join(assumed) or None, *project.place(item), *track.line.point(start)]
    row += [track.altitude(start), track.gradient(start)]
    return [*row, status.label if status else None, ", ".join(standing.reasons(item)) or None]


def _default(item: TrackObject, field: Field) -> Value:
    return item.face[1] if isinstance(item, Board) and field.name == "face_height" else field.default


def _cell(field: Field, value: Value) -> Cell:
    """Choices and flags are spelled as in a survey's files."""
    if field.type is not FieldType.FLAG and isinstance(value, int | float):
        return value
    return field.text(value) or None


def _band_columns() -> list[Column]:
    labels = _named(tr("Track"), tr("From mileage"), tr("To mileage"))
    return labels + _metres(tr("From distance along track"), tr("To distance along track"), tr("Length"))


def _band_row(track: Track, band: Band) -> list[Cell]:
    labels = str(track.scale.label(band.start)), str(track.scale.label(band.end, back=True))
    return [track.name, *labels, band.start, band.end, band.end - band.start, band.value]


def _gradients(project: Project) -> Table:
    columns = [*_band_columns(), _gradient_column(), *_metres(tr("From rail altitude"), tr("To rail altitude"))]
    columns += _metres(tr("Vertical curve radius at start"), tr("Parabola length at start"))
    columns += _metres(tr("Intersection point altitude at start"))
    rows: list[list[Cell]] = []
    for track in project.tracks.values():
        bands, profile = gradient_bands(track), track.profile
        edges = [0.0, *(band.end for band in bands)]
        levels = profile.altitude(edges).tolist() if profile and profile.absolute else [None] * len(edges)
        points = {point.distance: point for point in profile.points} if profile else {}
        for band, first, last in zip(bands, levels, levels[1:], strict=False):
            point = points.get(band.start)
            curve = [abs(point.radius) or None, point.before + point.after or None] if point else [None, None]
            corner = _finite(point.altitude) if point and profile and profile.absolute else None
            rows.append([*_band_row(track, band), _finite(first), _finite(last), *curve, corner])
    return Table(tr("Gradients"), columns, rows)


def _speeds(project: Project) -> Table:
    rows = [_band_row(track, band) for track in project.tracks.values() for band in speed_bands(track)]
    return Table(tr("Speeds"), [*_band_columns(), Column(tr("Line speed (km/h)"))], rows)


def _breaks(project: Project) -> Table:
    columns = _named(tr("Track"), tr("Back mileage"), tr("Ahead mileage"))
    columns += _metres(tr("Distance along track"), tr("Jump"), tr("Centre line easting"), tr("Centre line northing"))
    rows: list[list[Cell]] = []
    for track in project.tracks.values():
        for distance, _ in track.scale.breaks:
            back, ahead = track.scale.label(distance, back=True), track.scale.label(distance)
            jump = ahead.metres - back.metres
            rows.append([track.name, str(back), str(ahead), distance, jump, *track.line.point(distance)])
    return Table(tr("Mileage breaks"), columns, rows)


def _derived(report: Report) -> Iterator[Table]:
    snapshot = Snapshot.of(report.project, network=report.network)
    taken = {tr(kind.plural) for kind in KINDS.values()} | {tr("Gradients"), tr("Speeds")}
    for table in report.book.tables.values():
        title = tr(table.title)
        columns = [Column(heading(column), 3 if column.unit == "m" else None) for column in table.columns]
        rows: list[list[Cell]] = [
            [cell_text(cell) if isinstance(cell, bool) else cell for cell in row.cells]
            for row in rows_of(table, snapshot)
        ]
        yield Table(tr("{table} (derived)", table=title) if title in taken else title, columns, rows)


def _findings(report: Report) -> Table:
    columns = _named(tr("Status"), tr("Rule"), tr("Level"), tr("Object"), tr("Track"), tr("Mileage"))
    columns += [Column(title, 3) for title in (tr("Measured"), tr("Required"), tr("Margin"))]
    columns += _named(tr("Unit"), tr("Cause"), tr("Message"))
    rows: list[list[Cell]] = []
    for finding in report.findings:
        at = finding.position
        place = [at.track, str(report.project.mileage(at))] if at else [None, None]
        figures = [_finite(value) for value in (finding.measured, finding.required, finding.margin)]
        unit = finding.unit if any(value is not None for value in figures) else None
        subject = finding.status.label, finding.rule, finding.level, finding.object
        rows.append([*subject, *place, *figures, unit, finding.cause, finding.message])
    return Table(tr("Findings"), columns, rows)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
