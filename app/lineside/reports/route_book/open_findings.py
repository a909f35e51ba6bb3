"""The annex of findings that have not passed, grouped by cause, so that the book explains its own verdict."""

from collections import defaultdict
from collections.abc import Iterator

from lineside.design.fixes.groups import FindingGroup, group_findings
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
from lineside.reports.route_book.annex_table import TableRow, table_pages
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.pages import Chapter
from lineside.reports.route_book.rows import PLAIN, STRONG, status_style
from lineside.reports.route_book.track_labels import natural
from lineside.rules.book import rule_order
from lineside.rules.engine.report import Report

_NAMES_IN_A_ROW = 24
# What was not checked is summed up, since one gap in the data gives hundreds of findings. All else is listed in full.
_UNCHECKED_NAMES, _UNCHECKED_ROWS = 4, 12


def open_findings(contents: EditionContents, number: str, printed: set[int]) -> Chapter:
    """Return the findings on the `printed` objects, and on the parts of the network along the stretch or anywhere."""
    report, stretch = contents.report, contents.options.stretch

    def is_printed(item: TrackObject) -> bool:
        if stretch is None or report.part:  # a part lists all that its verdict rests on
            return True
        return item.id in printed if item.is_entered else any(map(item.touches, beside))

    beside = _covered(report, printed) + ([stretch] if stretch else [])
    found = [each for each in report.listed if each.status is not Status.PASS]
    groups = group_findings((each for each in found if is_printed(report.subject(each.object_id))), report.book)
    rows = [row for group in groups for row in _rows(report, group)]
    columns = (tr("Status"), 0.07), (tr("Object"), 0.3), (tr("Rule"), 0.1), (tr("Finding"), 0.53)
    title = tr("Findings that have not passed")
    return Chapter(number, title, table_pages(title, columns, rows, contents.page_format))


def _covered(report: Report, printed: set[int]) -> list[Stretch]:
    """Return the stretch of each track from its first printed object to its last."""
    places: dict[str, list[float]] = {}
    for item in map(report.subject, printed):
        places.setdefault(item.position.track, []).extend(item.span)
    return [Stretch(track, min(at), max(at)) for track, at in places.items()]


def _rows(report: Report, group: FindingGroup) -> Iterator[TableRow]:
    """Yield a group's heading, and one row for all its findings that say the same."""
    yield [(tr("{title}. Findings: {count}.", title=group.title, count=len(group.findings)), STRONG)]
    alike: dict[tuple[Status, str, str], list[Finding]] = defaultdict(list)
    for finding in group.findings:
        alike[finding.status, finding.message, "" if finding.status is Status.NOT_CHECKED else finding.rule].append(
            finding
        )
    unchecked = sorted((some for key, some in alike.items() if key[0] is Status.NOT_CHECKED), key=len, reverse=True)
    for some in (some for key, some in alike.items() if key[0] is not Status.NOT_CHECKED):
        for first in range(0, len(some), _NAMES_IN_A_ROW):
            yield _row(report, some[first : first + _NAMES_IN_A_ROW], _NAMES_IN_A_ROW, some[0].message)
    for some in unchecked[:_UNCHECKED_ROWS]:
        yield _row(report, some, _UNCHECKED_NAMES, some[0].message)
    if rest := [finding for some in unchecked[_UNCHECKED_ROWS:] for finding in some]:
        text = tr("Other findings with this cause: {count}. The track data tables list them all.", count=len(rest))
        yield _row(report, rest, _UNCHECKED_NAMES, text)


def _row(report: Report, findings: list[Finding], most: int, message: str) -> TableRow:
    first, names = findings[0], sorted({each.object_id: each.object for each in findings}.values(), key=natural)
    objects = ", ".join(names[:most]) + (f" (+{len(names) - most})" if len(names) > most else "")
    if len(findings) == 1:
        objects += ", " + tr(
            "track {track}, {mileage}", track=first.place.track, mileage=report.project.mileage(first.place).text()
        )
    levels = {finding.rule: finding.level for finding in findings}
    rules = sorted(levels, key=rule_order)
    listed = f"{first.rule} ({first.level})" if len(rules) == 1 else ", ".join(rules)
    return (first.status.label, status_style(first.status)), (objects, PLAIN), (listed, PLAIN), (message, PLAIN)
