"""The route book's last pages: every finding that has not passed, so that the book explains its own verdict."""

from itertools import accumulate, pairwise

from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
from lineside.reports.pdf.pen import GREY, LEFT, RULE, PageFormat, Pen, TextStyle
from lineside.reports.pdf.text_blocks import Block, Page, paginate
from lineside.reports.route_book.strip import PLAIN, QUIET, STRONG, status_style
from lineside.rules.engine.report import Report

_EDGES = tuple(accumulate((LEFT, 56, 74, 48, 56, 62)))
_MOST_LINES = 56  # so that a row fits on a page


def findings_title() -> str:
    return tr("Findings that have not passed")


def finding_pages(report: Report, printed: set[int], stretch: Stretch | None, page_format: PageFormat) -> list[Page]:
    """The pages of findings on the `printed` objects, and on the parts of the network along a stretch or anywhere."""

    def is_printed(item: TrackObject) -> bool:
        if item.is_entered:
            return item.id in printed
        return stretch is None or any(map(item.touches, beside))

    beside = _covered(report, printed) + ([stretch] if stretch else [])
    rows = (
        _row(report, finding, page_format)
        for finding in report.listed
        if finding.status is not Status.PASS and is_printed(report.subject(finding.object_id))
    )
    return paginate(rows, Block(34, _heading), page_format=page_format)


def _covered(report: Report, printed: set[int]) -> list[Stretch]:
    """Return the stretch of each track from its first printed object to its last."""
    places: dict[str, list[float]] = {}
    for item in map(report.subject, printed):
        places.setdefault(item.position.track, []).extend(item.span)
    return [Stretch(track, min(at), max(at)) for track, at in places.items()]


def _heading(pen: Pen, top: float) -> None:
    pen.text(LEFT, top - 4, findings_title(), TextStyle(12, bold=True))
    titles = tr("Status"), tr("Object"), tr("Track"), tr("Mileage"), tr("Rule"), tr("Finding")
    for title, left in zip(titles, _EDGES, strict=False):
        pen.text(left, top - 27, title, QUIET)
    pen.line([(LEFT, top - 33), (pen.page_format.right, top - 33)], GREY)


def _row(report: Report, finding: Finding, page_format: PageFormat) -> Block:
    position = finding.place
    texts = (
        (finding.status.label, status_style(finding.status)),
        (finding.object, STRONG),
        (position.track, PLAIN),
        (report.project.mileage(position).text(), PLAIN),
        (f"{finding.rule} ({finding.level})", PLAIN),
        (finding.message, PLAIN),
    )
    cells = [
        (left, style, style.wrap(text, right - left - 5, _MOST_LINES))
        for (text, style), (left, right) in zip(texts, pairwise((*_EDGES, page_format.right + 5)), strict=True)
    ]
    height = max(len(lines) for _, _, lines in cells) * PLAIN.leading + 6

    def draw(pen: Pen, top: float) -> None:
        for left, style, lines in cells:
            pen.lines(left, top - 3, lines, style)
        pen.line([(LEFT, top - height), (pen.page_format.right, top - height)], RULE, 0.3)

    return Block(height, draw)
