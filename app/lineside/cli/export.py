"""`lineside export`: write deliverables."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from lineside.cli.console import (
    DONE,
    Declare,
    check_target,
    opened,
)
from lineside.errors import InputError
from lineside.language import tr


def declare(command: Declare) -> None:
    parser = command("export", run, "write deliverables", "path", "rules")
    parser.add_argument("--route-book", type=Path, metavar="F.pdf")
    parser.add_argument("--vtd", type=Path, metavar="F.xlsx", help="the track data tables")
    parser.add_argument("--sighting", type=Path, metavar="F.pdf", help="a sighting form for each marker board")
    parser.add_argument("--objects", type=Path, metavar="F.csv", help="the objects, as a survey folder holds them")


def run(options: argparse.Namespace) -> int:
    from lineside.formats.objects_table import write_objects
    from lineside.reports.listings import verdict_line
    from lineside.reports.route_book import write_route_book
    from lineside.reports.sighting_form import write_sighting_forms
    from lineside.reports.track_data import write_track_data
    from lineside.rules.engine import check
    from lineside.rules.report import Report

    writers: list[tuple[Path | None, str, Callable[[Report, Path], None]]] = [
        (options.route_book, ".pdf", write_route_book),
        (options.vtd, ".xlsx", write_track_data),
        (options.sighting, ".pdf", write_sighting_forms),
        (options.objects, ".csv", lambda report, path: write_objects(report.project, path)),
    ]
    wanted = [(path, suffix, write) for path, suffix, write in writers if path]
    if not wanted:
        options_known = "--route-book F.pdf, --vtd F.xlsx, --sighting F.pdf, --objects F.csv"
        raise InputError(tr("nothing to export. Give one of: {options}.", options=options_known))
    targets = [os.path.realpath(path) for path, _, _ in wanted]
    for path, suffix, _ in wanted:
        if targets.count(os.path.realpath(path)) > 1:
            raise InputError(tr("{path}: two deliverables would share this file. Give each its own.", path=path))
        check_target(path, suffix, [options.path])
    report = check(opened(options))
    for path, _, write in wanted:
        write(report, path)
        print(tr("Wrote {path}", path=path))
    print(verdict_line(report))
    return DONE
