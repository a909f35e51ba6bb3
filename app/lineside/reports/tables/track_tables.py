"""The track data as plain tables, whatever file they are written to. The column names are a public promise."""

from collections.abc import Collection, Iterator

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import KINDS, Balise, CountDownBoard, MarkerBoard, RfidTag
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.reports.caveats import cause_name, is_delivered
from lineside.reports.diagram.bands import Band, gradient_bands, speeds_by_direction, trains_text
from lineside.reports.revision_changes import RevisionChanges
from lineside.reports.tables.delivered_places import DeliveredPlaces
from lineside.reports.tables.junction_tables import fouling_points, switch_toes
from lineside.reports.tables.object_tables import ObjectTables
from lineside.reports.tables.selection import derived_on_stretch, rows_in_part
from lineside.reports.tables.table import (
    Cell,
    ReportColumn,
    ReportTable,
    finite,
    gradient_column,
    metre_columns,
    plain_columns,
)
from lineside.rules.engine.dispensations import dispensation_rulings, subject_name
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

_ALWAYS = MarkerBoard, CountDownBoard, Balise, RfidTag


def tables(report: Report, also: Collection[str] = ()) -> Iterator[ReportTable]:
    """Yield every table of the track data. `also` names kinds that get a table even if the project has none of them."""
    return (rows_in_part(table, report) for table in _tables(report, also))


def _tables(report: Report, also: Collection[str]) -> Iterator[ReportTable]:
    project, delivery = report.project, report.book.delivery
    snapshot = Snapshot.of(project, report.snapshot, report.network)  # with what the check worked out
    places, changes = DeliveredPlaces(report, Site(snapshot)), RevisionChanges(project, report.network, report.part)
    objects = ObjectTables(report, places, changes)
    for kind in KINDS.values():
        if kind.type in (*_ALWAYS, *delivery.kinds) or kind.name in also or project.objects.has(kind.type):
            yield objects.of(kind)
    yield switch_toes(Site(snapshot), places)
    yield fouling_points(Site(snapshot), places)
    yield _gradients(project)
    yield _speeds(project, delivery.vital_margin)
    yield _breaks(project, places)
    yield from _derived(report, snapshot, places)
    yield objects.removed()
    yield _dispensations(report)
    yield _findings(report)


def _band_columns() -> list[ReportColumn]:
    labels = plain_columns(tr("Track"), tr("From mileage"), tr("To mileage"))
    return labels + metre_columns(tr("From distance along track"), tr("To distance along track"), tr("Length"))


def _band_row(track: Track, band: Band) -> list[Cell]:
    labels = str(track.scale.label(band.start)), str(track.scale.label(band.end, back=True))
    return [track.name, *labels, band.start, band.end, band.end - band.start, band.value]


def _gradients(project: Project) -> ReportTable:
    columns = [*_band_columns(), gradient_column(), *metre_columns(tr("From rail altitude"), tr("To rail altitude"))]
    columns += metre_columns(tr("Vertical curve radius at start"), tr("Parabola length at start"))
    columns += metre_columns(tr("Intersection point altitude at start"))
    rows: list[list[Cell]] = []
    for track in project.tracks.values():
        bands, profile = gradient_bands(track), track.profile
        edges = [0.0, *(band.end for band in bands)]
        levels = profile.altitude(edges).tolist() if profile and profile.absolute else [None] * len(edges)
        points = {point.distance: point for point in profile.points} if profile else {}
        for band, first, last in zip(bands, levels, levels[1:], strict=False):
            point = points.get(band.start)
            curve = [abs(point.radius) or None, point.before + point.after or None] if point else [None, None]
            corner = finite(point.altitude) if point and profile and profile.absolute else None
            rows.append([*_band_row(track, band), finite(first), finite(last), *curve, corner])
    return ReportTable(tr("Gradients"), columns, rows, "gradients")


def _speeds(project: Project, margin: float | None) -> ReportTable:
    """Return the table of speeds. It has a column for the direction if that matters anywhere."""
    speeds = [(track, speeds_by_direction(track)) for track in project.tracks.values()]
    one_way = any(None not in bands for _, bands in speeds)
    columns = [*_band_columns(), ReportColumn(tr("Line speed (km/h)"))]
    columns += [ReportColumn(tr("Vital speed (km/h)"))] * (margin is not None) + [
        ReportColumn(tr("Direction"))
    ] * one_way
    rows: list[list[Cell]] = []
    for track, by_direction in speeds:
        for direction, bands in by_direction.items():
            for band in bands:
                vital = [] if margin is None else [None if band.value is None else band.value + margin]
                rows.append([*_band_row(track, band), *vital, *[trains_text(direction)] * one_way])
    return ReportTable(tr("Speeds"), columns, rows, "speeds")


def _breaks(project: Project, places: DeliveredPlaces) -> ReportTable:
    columns = plain_columns(tr("Track"), tr("Back mileage"), tr("Ahead mileage"))
    columns += metre_columns(
        tr("Distance along track"), tr("Jump"), tr("Centre line easting"), tr("Centre line northing")
    )
    rows: list[list[Cell]] = []
    for track in project.tracks.values():
        for distance, _ in track.scale.breaks:
            back, ahead = track.scale.label(distance, back=True), track.scale.label(distance)
            jump = ahead.metres - back.metres
            place = places.coordinates((Position(track.name, distance), 0.0))
            rows.append([track.name, str(back), str(ahead), distance, jump, *place])
    return ReportTable(tr("Mileage breaks"), [*columns, ReportColumn(tr("CRS"), crs=True)], rows, "mileage_breaks")


def _derived(report: Report, snapshot: Snapshot, places: DeliveredPlaces) -> Iterator[ReportTable]:
    taken = {tr(kind.plural) for kind in KINDS.values()} | {tr("Gradients"), tr("Speeds")}
    for table in report.book.tables.values():
        found = derived_on_stretch(table, report, snapshot, places)
        yield found._replace(title=tr("{table} (derived)", table=found.title)) if found.title in taken else found


def _dispensations(report: Report) -> ReportTable:
    columns = plain_columns(
        tr("Reference"), tr("State"), tr("Rule"), tr("Object"), tr("Track"), tr("Mileage"), tr("Cause")
    )
    columns += [ReportColumn(tr("Measured"), 3), ReportColumn(tr("Required"), 3)]
    columns += plain_columns(tr("Unit"), tr("Approver"), tr("Date"), tr("Reason"), tr("Remarks"))
    project = report.project
    rows: list[list[Cell]] = []
    for dispensation, state, why, _ in (each for each in dispensation_rulings(report) if is_delivered(each, report)):
        item = report.snapshot.subject(dispensation.object_id)
        track, mileage = (item.position.track, str(project.mileage(item.position))) if item else (None, None)
        subject = subject_name(report, dispensation), track, mileage, cause_name(project, dispensation)
        figures = (
            finite(dispensation.measured),
            finite(dispensation.required),
            None if dispensation.measured is None else dispensation.unit,
        )
        grant = dispensation.approver, dispensation.date, dispensation.reason, why or None
        rows.append([dispensation.reference, state.label, dispensation.rule, *subject, *figures, *grant])
    return ReportTable(tr("Dispensations"), columns, rows, "dispensations")


def _findings(report: Report) -> ReportTable:
    columns = plain_columns(tr("Status"), tr("Rule"), tr("Level"), tr("Object"), tr("Track"), tr("Mileage"))
    columns += [ReportColumn(title, 3) for title in (tr("Measured"), tr("Required"), tr("Margin"))]
    columns += plain_columns(tr("Unit"), tr("Cause"), tr("Message"))
    rows: list[list[Cell]] = []
    labels = {at: str(report.project.mileage(at)) for at in {finding.position for finding in report.listed} if at}
    words = {status: status.label for status in Status}
    for finding in report.listed:
        at = finding.position
        place = [at.track, labels[at]] if at else [None, None]
        figures = [finite(value) for value in (finding.measured, finding.required, finding.margin)]
        unit = finding.unit if any(value is not None for value in figures) else None
        subject = words[finding.status], finding.rule, finding.level, finding.object
        rows.append([*subject, *place, *figures, unit, finding.cause, finding.message])
    return ReportTable(tr("Findings"), columns, rows, "findings")
