"""`lineside derive`: print routes and the other derived tables."""

import argparse

from lineside.cli.console import (
    DONE,
    AddCommand,
    open_project,
    print_remarks,
    print_result,
)


def declare(command: AddCommand) -> None:
    parser = command("derive", run, "print routes and the other derived tables", "path", "rules", "format")
    parser.add_argument("table", nargs="?", metavar="TABLE", help="such as routes (default: all)")


def run(options: argparse.Namespace) -> int:
    from lineside.reports.tables.derived_tables import derived_data, derived_lines, tables_named
    from lineside.rules.book import book_of
    from lineside.rules.engine.snapshot import Snapshot

    project = open_project(options)
    tables, snapshot = tables_named(book_of(project), options.table), Snapshot.of(project)
    print_remarks(snapshot.network.remarks)
    data = derived_data(tables, snapshot) if options.format == "json" else None
    print_result(options, {"rules": project.rules, "tables": data}, lambda: list(derived_lines(tables, snapshot)))
    return DONE
