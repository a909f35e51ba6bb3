"""The comparison of measured points with the design: as JSON, as lines of text, and as a file."""

import datetime
import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from lineside.atomic_files import atomic_write
from lineside.design.as_built.comparison import AsBuilt, AsBuiltRow, StatusChange
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Remark, Status
from lineside.reports import front_matter, listings
from lineside.reports.tables.table import Cell, ReportTable, metre_columns, plain_columns

_MATCHES = {
    "name": phrase("By name"),
    "nearness": phrase("By nearness"),
    "missing": phrase("Missing"),
    "extra": phrase("Extra"),
}


def name_of(row: AsBuiltRow) -> str:
    return row.item.name if row.item else row.point.name if row.point else ""


def match_text(row: AsBuiltRow) -> str:
    return tr(_MATCHES[row.match])


def change_text(change: StatusChange) -> str:
    was, now = (finding.status.label if finding else "–" for finding in change)
    return f"{change.finding.rule}: {was} → {now}." + (f" {change.built.message}" if change.built else "")


def summary(result: AsBuilt) -> list[str]:
    ways = Counter(row.match for row in result.rows)
    return [
        tr(
            "Matched: {matched}. Out of tolerance: {failed}. Missing: {missing}. Extra: {extra}.",
            matched=ways["name"] + ways["nearness"],
            failed=result.counts[Status.FAIL],
            missing=ways["missing"],
            extra=ways["extra"],
        ),
        tr(
            "Failures of the rules: {designed} as designed, {built} as built. Findings that differ: {changed}.",
            designed=result.design.counts[Status.FAIL],
            built=result.built.counts[Status.FAIL],
            changed=len(result.changes),
        ),
    ]


def as_built_data(result: AsBuilt) -> dict[str, object]:
    changes = [
        {"rule": change.finding.rule, "object": change.finding.object}
        | {"designed": _finding_data(change.designed), "built": _finding_data(change.built)}
        for change in result.changes
    ]
    return {
        **listings.findings_data(result.built),
        "verdict": result.verdict.value,
        "objects": [_row_data(result, row) for row in result.rows],
        **{way: [name_of(row) for row in result.rows if row.match == way] for way in ("missing", "extra")},
        "changed": changes,
    }


def as_built_lines(result: AsBuilt) -> list[str]:
    keys = "status", "name", "track", "mileage", "match", "along", "across", "tolerance", "rule", "message"
    rows = [_row_data(result, row) for row in result.rows]
    lines = listings.table_lines([{key: row[key] for key in keys} for row in rows])
    differing = {change.built for change in result.changes}
    old = [finding for finding in result.built.findings if finding.status is Status.FAIL and finding not in differing]
    for title, texts in (
        (tr("Changed findings"), [f"{change.finding.object}  {change_text(change)}" for change in result.changes]),
        (
            tr("Failures that the design has too"),
            [f"{finding.object}  {finding.rule}: {finding.message}" for finding in old],
        ),
    ):
        lines += [title, *(f"  {text}" for text in texts)] if texts else []
    return [*lines, *summary(result), tr("Verdict: {verdict}", verdict=result.verdict.value)]


def write_as_built(
    result: AsBuilt,
    path: Path,
    measured: Path | None,
    remarks: Sequence[Remark] = (),
    date: datetime.date | None = None,
) -> None:
    """Write the comparison as a workbook; or as one CSV table, in which the verdict and the findings are rows too.

    `measured` is the file of points, or None for those that are recorded in the project.
    """
    from lineside.reports.track_data.contents import track_data
    from lineside.reports.track_data.csv_set import csv_bytes
    from lineside.reports.track_data.workbook import workbook_bytes

    if path.suffix.lower() == ".csv":
        content = csv_bytes(_flat(result))
    else:
        data = track_data(result.built, date or datetime.date.today())
        head: list[tuple[str, Cell]] = [
            (tr("Project"), result.design.project.name),
            (tr("Verdict"), result.verdict.label),
            *((tr("Summary"), text) for text in summary(result)),
            *((tr("Warning"), text) for text in front_matter.warnings(result.built)),
            *((tr("Warning"), remark.message) for remark in remarks if remark.warning),
            (tr("Measured points"), measured.name if measured else tr("recorded on site")),
            *([("SHA-256", _hash(measured))] if measured else []),
            (tr("Use"), front_matter.notice()),
        ]
        data = data._replace(
            title=f"{tr('As built')}: {' '.join(result.design.project.name.split())}",
            footer=f"{tr('Verdict: {verdict}', verdict=result.verdict.label)}   {data.date.isoformat()}",
            front={tr("As built"): head, **dict(list(data.front.items())[1:])},
            index_head=None,
            tables=[
                _objects(result),
                _changes(result),
                *(table for table in data.tables if table.title == tr("Findings")),
            ],
        )
        content = workbook_bytes(data)
    with atomic_write(path) as draft:
        draft.write_bytes(content)


def _hash(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError as error:
        cause = error.strerror
        message = tr("{path}: cannot be read ({cause}). Check its name and your access.", path=path, cause=cause)
        raise InputError(message) from error


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(float(value), 3) + 0.0


def _finding_data(finding: Finding | None) -> dict[str, object] | None:
    if finding is None:
        return None
    return {"status": finding.status.value, "measured": _rounded(finding.measured), "message": finding.message}


def _row_data(result: AsBuilt, row: AsBuiltRow) -> dict[str, Cell]:
    project, point = result.design.project, row.point
    x, y = point.xy if point and point.xy else (None, None)
    return {
        "name": name_of(row),
        "status": row.status.value,
        "kind": row.item.kind.name if row.item else None,
        "match": row.match,
        "point": point.name if point else None,
        "track": row.position.track,
        "mileage": str(project.mileage(row.position)),
        "built_track": row.built.position.track if row.built else None,
        "built_mileage": str(project.mileage(row.built.position)) if row.built else None,
        "along": _rounded(row.along),
        "across": _rounded(row.across),
        "tolerance": row.tolerance.along if row.tolerance else None,
        "x": _rounded(x),
        "y": _rounded(y),
        "z": _rounded(point.z if point else None),
        "accuracy": point.accuracy if point and point.accuracy != math.inf else None,
        "time": (point.time or None) if point else None,
        "rule": row.rule or None,
        "message": row.message,
        "ambiguous": row.ambiguous,
    }


def _objects(result: AsBuilt, *, worded: bool = True) -> ReportTable:
    columns = plain_columns(tr("Name"), tr("Status"), tr("Kind"), tr("Match"), tr("Point"), tr("Track"), tr("Mileage"))
    columns += plain_columns(tr("Track as built"), tr("Mileage as built"))
    columns += metre_columns(tr("Along, with rising mileage"), tr("Across, to the right"), tr("Tolerance"))
    columns += [
        *metre_columns(tr("Easting"), tr("Northing"), tr("Altitude"), tr("Accuracy")),
        *plain_columns(tr("Time"), tr("Rule"), tr("Message")),
    ]
    rows = []
    for row in result.rows:
        data = _row_data(result, row)
        if worded:
            kind = tr(row.item.kind.label) if row.item else None
            data |= {"status": row.status.label, "match": match_text(row), "kind": kind}
        rows.append(list(data.values())[: len(columns)])
    return ReportTable(tr("As built"), columns, rows)


def _changes(result: AsBuilt) -> ReportTable:
    columns = plain_columns(tr("Object"), tr("Rule"), tr("As designed"), tr("As built"), tr("Message"))
    rows: list[list[Cell]] = [
        [
            change.finding.object,
            change.finding.rule,
            *(finding.status.label if finding else None for finding in change),
            change.built.message if change.built else None,
        ]
        for change in result.changes
    ]
    return ReportTable(tr("Changed findings"), columns, rows)


def _flat(result: AsBuilt) -> ReportTable:
    table = _objects(result, worded=False)

    def line(name: str, status: str, what: str, rule: str, message: str) -> list[Cell]:
        return [name, status, None, what, *[None] * (len(table.columns) - 6), rule, message]

    rows = [line(result.design.project.name, result.verdict.value, "verdict", "", " ".join(summary(result)))]
    rows += table.rows
    for change in result.changes:
        status = change.built.status.value if change.built else ""
        rows.append(line(change.finding.object, status, "changed", change.finding.rule, change_text(change)))
    differing = {change.built for change in result.changes}
    for finding in result.built.findings:
        if finding.status is not Status.PASS and finding not in differing:
            rows.append(line(finding.object, finding.status.value, "finding", finding.rule, finding.message))
    return table._replace(rows=rows)
