"""Writes the tables in a rule book's page of the manual: `python -m lineside.rules.manual docs/rules/s-bane.md`.

The page of its register is written beside it.
"""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from lineside.model.kinds import TrackObject
from lineside.rules.book import Book, book_named
from lineside.rules.register import Coverage, register

START, END = "<!-- generated from the rules: start -->", "<!-- generated from the rules: end -->"


def updated_page(page: str, book: Book) -> str:
    """Return a book's page with its rules and settings written afresh between the two markers."""
    rules = (
        (rule.id, rule.level, ", ".join(map(_subject_label, rule.subjects)), rule.title, rule.explanation)
        for rule in book.rules.values()
    )
    settings = (
        (f"`{name}`", f"{str(field.default).lower()} {field.unit}".strip(), f"{field.label}. {field.description}")
        for name, field in book.settings.items()
    )
    tables = (
        _table(("rule", "level", "subject", "title", "what it asks"), rules),
        _table(("setting", "default", "meaning"), settings),
    )
    return "\n\n".join([page[: page.index(START)] + START, *tables, page[page.index(END) :]])


def register_page(book: Book) -> str:
    """Return the page that lists every numbered rule of a standard with its coverage, as Markdown."""
    entries = register(book)
    meanings = {
        Coverage.CHECKED: "Lineside gives findings on the whole of it.",
        Coverage.PARTLY: "Lineside does a part of it. A person must confirm what is left, and tick it off.",
        Coverage.DERIVED: "Lineside works it out into a table.",
        Coverage.MANUAL: "A person must confirm it, and [tick it off](../guide/approval.md#the-checklist).",
        Coverage.OUTSIDE: "It is not about placement.",
    }
    counts = (
        (f"`{key}`", str(sum(entry.coverage is key for entry in entries)), text) for key, text in meanings.items()
    )
    rows = (
        (
            entry.id,
            entry.level,
            entry.title,
            entry.coverage + (f" under {entry.under}" if entry.under else ""),
            entry.left,
        )
        for entry in entries
    )
    parts = (
        f"# Register of `{book.name}`",
        f"{book.title}, {book.edition}. The titles are model-written, and are not the standard's text.\n"
        f"`python -m lineside.rules.manual docs/rules/{book.name}.md` writes this page.",
        _table(("coverage", "rules", "meaning"), counts),
        _table(("rule", "level", "title", "coverage", "left to a person"), rows),
    )
    return "\n\n".join(parts) + "\n"


def _subject_label(cls: type[TrackObject]) -> str:
    if cls is TrackObject:
        return "any object"
    return (
        cls.kind.label.lower() if hasattr(cls, "kind") else ", ".join(sorted(map(_subject_label, cls.__subclasses__())))
    )


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (heading, ["---"] * len(heading), *rows))


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        path.write_text(updated_page(path.read_text("utf-8"), book_named(path.stem)), "utf-8", newline="\n")
        path.with_stem(f"{path.stem}-register").write_text(register_page(book_named(path.stem)), "utf-8", newline="\n")
