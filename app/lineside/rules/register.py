"""The register of a standard: every numbered rule in it, and how far Lineside covers that rule."""

import tomllib
from collections.abc import Mapping, Sequence
from enum import StrEnum
from fnmatch import fnmatchcase
from functools import cache
from typing import Any, NamedTuple

from lineside.bundled import bundled
from lineside.language import phrase, tr
from lineside.model.kinds import KINDS, Station
from lineside.model.kinds.borders import Border
from lineside.model.project import Project
from lineside.model.records.approvals import RuleConfirmation
from lineside.rules.book import Book, rule_order

Listing = Sequence[Mapping[str, Any]]


class Coverage(StrEnum):
    """How much of a numbered rule Lineside handles, and how much is left to a person."""

    CHECKED = "checked"
    PARTLY = "partly"
    DERIVED = "derived"
    MANUAL = "manual"
    OUTSIDE = "outside"

    @property
    def label(self) -> str:
        return tr(_WORDS[self])


_WORDS = {
    Coverage.CHECKED: phrase("Checked by Lineside"),
    Coverage.PARTLY: phrase("Partly checked"),
    Coverage.DERIVED: phrase("Derived by Lineside"),
    Coverage.MANUAL: phrase("To confirm by hand"),
    Coverage.OUTSIDE: phrase("Not about placement"),
}


class RegisterEntry(NamedTuple):
    """A numbered rule of a standard, with its coverage."""

    id: str
    level: str
    title: str  # untranslated
    coverage: Coverage
    under: str = ""  # the rule that reports it, if that is another
    left: str = ""  # untranslated: the part that a person must confirm, if Lineside does the rest

    @property
    def needs_person(self) -> bool:
        return self.coverage in (Coverage.MANUAL, Coverage.PARTLY)

    @property
    def to_confirm(self) -> str:
        """The title, followed by the part that is left to a person if the rest is checked."""
        if self.left:
            return tr("{title}. Left to confirm: {left}", title=tr(self.title), left=tr(self.left))
        return tr(self.title)


def register(book: Book, listing: Listing | None = None) -> list[RegisterEntry]:
    """Return an entry for each numbered rule of the book's standard.

    The listing can say only `manual` or `outside`. More than that takes a rule or a table that does the work.
    Where the listing says what such a rule or table has `left`, the entry is `partly` checked.
    """
    entries, left = {}, {}
    for row in load_listing(book.name) if listing is None else listing:
        coverage = Coverage.OUTSIDE if row.get("outside") else Coverage.MANUAL
        for identity in row.get("ids") or [row["id"]]:
            entries[identity] = RegisterEntry(identity, row["level"], row["title"], coverage)
            left[identity] = row.get("left", "")

    def claim(identity: str, level: str, title: str, coverage: Coverage, under: str = "") -> None:
        entry = entries.get(identity)
        if entry is None or not entry.level:  # a chapter listed without a level says nothing of this one rule
            entry = RegisterEntry(identity, level, title, coverage)
        rest = left.get(identity, "")
        entries[identity] = entry._replace(coverage=Coverage.PARTLY if rest else coverage, under=under, left=rest)

    for table in book.tables.values():
        for identity in table.rules:
            claim(identity, "", table.title, Coverage.DERIVED)
    for identity in book.figures.get("deviation_form", {}).get("rules", ()):
        claim(identity, "", phrase("Application for deviation"), Coverage.DERIVED)
    for identity in book.tolerances:
        claim(identity, "", phrase("As built"), Coverage.CHECKED)
    for rule in book.rules.values():
        for identity in rule.also:
            claim(identity, rule.level, rule.title, Coverage.CHECKED, rule.id)
    for rule in book.rules.values():
        claim(rule.id, rule.level, rule.title, Coverage.CHECKED)
    return sorted(entries.values(), key=lambda entry: rule_order(entry.id))


def load_listing(name: str) -> Listing:
    """Return the rows of a book's `-register.toml`, or none if it has no such file."""
    return _register_file(name).get("rules", ())


@cache
def _register_file(name: str) -> Mapping[str, Listing]:
    path = bundled("resources", "rules", f"{name}-register.toml")
    return tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}


def checklist(book: Book, project: Project) -> dict[RegisterEntry, RuleConfirmation | None]:
    """Return the rules that a person must confirm, wholly or in part, each with its tick if it has one.

    A rule that cannot apply to the project is left out, unless it is ticked.
    """
    ticks = {tick.rule: tick for tick in project.ticks if tick.book == book.name}
    conditions = _register_file(book.name).get("conditions", ())
    idle = [pattern for condition in conditions if not _is_met(condition, project) for pattern in condition["ids"]]
    return {
        entry: ticks.get(entry.id)
        for entry in register(book)
        if entry.needs_person and (entry.id in ticks or not any(fnmatchcase(entry.id, each) for each in idle))
    }


def _is_met(condition: Mapping[str, Any], project: Project) -> bool:
    """Return whether a project has one of the objects that a register's condition asks for, or names its place."""
    objects = project.objects.remaining
    if place := condition.get("place"):
        names = project.name, *(station.name for station in objects.every(Station))
        if any(place.casefold() in name.casefold() for name in names):
            return True
    if any(objects.has(KINDS[kind].type) for kind in condition.get("kinds", ())):
        return True
    areas = condition.get("borders", ())
    return any(border.area in areas for border in objects.every(Border))
