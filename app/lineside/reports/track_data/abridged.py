"""A long line's workbook counts the findings that pass, since listing them takes longer than all its other sheets."""

from collections import Counter

from lineside.language import tr
from lineside.model.findings import Status
from lineside.reports.tables.table import Cell, Table, named
from lineside.reports.track_data.contents import TrackData

MOST_PASSES = 5000


def abridged(data: TrackData) -> TrackData:
    findings = next((table for table in data.tables if table.name == "findings"), None)
    if findings is None:
        return data
    passed = Status.PASS.label
    listed = findings._replace(rows=[row for row in findings.rows if row[0] != passed])
    if len(findings.rows) - len(listed.rows) <= MOST_PASSES:
        return data
    note = tr(
        "More than {count} findings pass, so they are counted by rule and not listed. "
        "The track data as CSV lists every finding.",
        count=MOST_PASSES,
    )
    front = {**data.front, tr("Findings"): [*data.front.get(tr("Findings"), []), (tr("Remarks"), note)]}
    tables = [listed if table is findings else table for table in data.tables]
    return data._replace(front=front, tables=[*tables, _by_rule(findings)])


def _by_rule(findings: Table) -> Table:
    counts = Counter((rule, status) for status, rule, *_ in findings.rows)
    labels = [status.label for status in Status]
    rules = sorted({str(rule) for rule, _ in counts})
    rows: list[list[Cell]] = [[rule, *(counts[rule, label] for label in labels)] for rule in rules]
    return Table(tr("Findings by rule"), named(tr("Rule"), *labels), rows, "findings_by_rule")
