"""`lineside derive`: print routes and the other derived tables."""

import argparse

from lineside.cli.console import (
    DONE,
    Declare,
    opened,
    show,
    tell,
)


def declare(command: Declare) -> None:
    parser = command("derive", run, "print routes and the other derived tables", "path", "rules", "format")
    parser.add_argument("table", nargs="?", metavar="TABLE", help="such as routes (default: all)")


def run(options: argparse.Namespace) -> int:
    from lineside.reports.tables.derived_tables import derived_data, derived_lines, tables_named
    from lineside.rules.book import book_of
    from lineside.rules.engine.snapshot import Snapshot

    project = opened(options)
    tables, snapshot = tables_named(book_of(project), options.table), Snapshot.of(project)
    tell(snapshot.network.remarks)
    data = derived_data(tables, snapshot) if options.format == "json" else None
    show(options, {"rules": project.rules, "tables": data}, lambda: list(derived_lines(tables, snapshot)))
    return DONE
