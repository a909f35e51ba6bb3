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


def declare(command: AddCommand) -> None:
    parser = command("check", run, "print the findings and the verdict", "path", "rules", "format")
    parser.add_argument("--strict", action="store_true", help="exit with 1 on an incomplete verdict too")
    parser.add_argument("--all", action="store_true", help="list the passes too (JSON always does)")


def run(options: argparse.Namespace) -> int:
    from lineside.model.findings import Verdict
    from lineside.reports import listings
    from lineside.rules.engine.checker import check

    report = check(open_project(options))
    print_remarks(report.network.remarks)
    print_result(options, listings.findings_data(report), lambda: listings.findings_lines(report, passes=options.all))
    faulty = report.verdict is Verdict.FAIL or (options.strict and report.verdict is Verdict.INCOMPLETE)
    return FOUND_FAULTS if faulty else DONE
