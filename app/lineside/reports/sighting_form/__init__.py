"""Sighting forms: the verdict and a list of boards, then a page for each board."""

import datetime
from collections.abc import Collection
from pathlib import Path

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Topic
from lineside.model.kinds import Board, MarkerBoard
from lineside.progress import subtask
from lineside.reports import front_matter
from lineside.reports.object_statuses import ObjectStatuses
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.sighting_form.contents import ListedForm, first_pages
from lineside.reports.sighting_form.form import SightingForm
from lineside.rules.common.sight.site_records import has_sight_rule
from lineside.rules.engine.query_cache import QueryCache
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.sight.view_cache import ViewCache


def write_sighting_forms(
    report: Report, path: Path, *, only: Collection[int] | None = None, date: datetime.date | None = None
) -> None:
    """Write a PDF of forms for every marker board, or for the boards among `only`.

    One selected board gets its form and no other page. The same report and date give the same bytes.
    """
    date, project, boards = date or datetime.date.today(), report.project, _boards(report, only)
    snapshot = Snapshot(
        project, report.network, report.scene, ViewCache.of(project, report.scene), QueryCache(project, report.network)
    )
    forms, alone = [], only is not None and len(boards) == 1
    statuses = ObjectStatuses(report)
    for done, board in enumerate(boards):
        with subtask(0.5 + 0.2 * done / len(boards), 0.5 + 0.2 * (done + 1) / len(boards)):  # the check was half
            forms.append(SightingForm(report, snapshot, statuses, board, alone=alone))
    listed, count = [], 0
    for form in forms:
        listed.append(ListedForm(form, count))
        count += len(form.pages)
    first = [] if alone else first_pages(report, date, listed)
    total = len(first) + count
    document = PdfDocument(tr("Sighting forms: {project}", project=project.name), report, date, total)
    if report.part is None:
        document.footer = tr("Verdict on the whole project: {verdict}", verdict=front_matter.verdict(report))
    document.progress_from = 0.7
    if first:
        document.bookmark(tr("Verdict and boards"), 0)
        document.text_pages(first)
    for form in forms:
        document.bookmark(form.board.name, 0)
        document.text_pages(form.pages)
    document.save(path)


def _boards(report: Report, only: Collection[int] | None) -> list[Board]:
    project = report.project
    if only is None:
        boards: list[Board] = [*project.objects.remaining.every(MarkerBoard)]
    else:
        boards = [
            candidate
            for candidate in project.objects.remaining.every(Board)
            if candidate.id in only and has_sight_rule(report.book, candidate)
        ]
        if not boards:
            raise InputError(tr("No selected object has a sight rule. Select a marker board."))
        if not any(project.has_geometry(board.position.track) for board in boards):
            project.require_geometry(boards[0].position.track)
    if part := report.part:
        # A board that is as it was needs a new form if its sight has changed.
        seen = {found.object_id for found in part.findings if part.since and found.topic is Topic.VISIBILITY}
        boards = [board for board in boards if report.delivers(board) or board.id in seen]
    order = {name: number for number, name in enumerate(project.tracks)}
    boards = [board for board in boards if project.has_geometry(board.position.track)]
    return sorted(boards, key=lambda board: (order[board.position.track], board.position.distance, board.id))
