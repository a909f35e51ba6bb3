"""`lineside check`: print the findings and the verdict."""

import argparse

from lineside.cli.console import (
    DONE,
    FOUND_FAULTS,
    AddCommand,
    open_project,
    print_remarks,
    print_result,
)
from lineside.errors import located


def declare(command: AddCommand) -> None:
    parser = command("check", run, "print the findings and the verdict", "path", "rules", "format")
    parser.add_argument("--strict", action="store_true", help="exit with 1 on an incomplete verdict too")
    parser.add_argument("--all", action="store_true", help="list the passes too (JSON always does)")
    parser.add_argument(
        "--since", metavar="REVISION", help="list only what is new or worse since then; the exit status follows that"
    )


def run(options: argparse.Namespace) -> int:
    from lineside.design.revisions.issue import revision_named
    from lineside.design.revisions.worsened import worsened
    from lineside.model.findings import Status, Verdict
    from lineside.reports import listings
    from lineside.rules.engine.checker import check

    project = open_project(options)
    with located(str(options.path)):
        revision = None if options.since is None else revision_named(project, options.since)
    report = check(project)
    since = (revision, worsened(revision.design, report)) if revision else None
    print_remarks(report.network.remarks)
    print_result(
        options,
        listings.findings_data(report, since),
        lambda: listings.findings_lines(report, since, passes=options.all),
    )
    verdict = Verdict.of([Status.PASS, *(finding.status for finding in since[1])]) if since else report.verdict
    faulty = verdict is Verdict.FAIL or (options.strict and verdict is Verdict.INCOMPLETE)
    return FOUND_FAULTS if faulty else DONE
