"""`lineside rules`: list the rules of a book."""

import argparse

from lineside.cli.console import (
    DONE,
    AddCommand,
    print_result,
)


def declare(command: AddCommand) -> None:
    parser = command("rules", run, "list the rules of a book", "format")
    parser.add_argument("book", nargs="?", default="s-bane", metavar="BOOK")


def run(options: argparse.Namespace) -> int:
    from lineside.reports.listings import register_data, table_lines
    from lineside.rules.book import book_named

    register = register_data(book_named(options.book))
    print_result(options, {"rules": register}, lambda: table_lines(register))
    return DONE
