"""What a rule and a rule book are, and how a project finds its book."""

import importlib
import inspect
import pkgutil
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from lineside.bundled import bundled
from lineside.errors import InputError, located
from lineside.language import tr
from lineside.model.clearance_gauge import parse_gauge
from lineside.model.fields import Field, FieldType
from lineside.model.findings import Finding, Topic
from lineside.model.house_style import HouseStyle
from lineside.model.kinds import KINDS, CatenarySection, Kind, TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.settings import GENERAL
from lineside.rules.engine.profile_changes import ProfileRule
from lineside.rules.hooks.design_aids import Suggestion, Tolerance
from lineside.rules.hooks.naming import NamingData
from lineside.rules.hooks.route_book_content import RouteBookContent
from lineside.rules.hooks.scheme import SchemeProvider
from lineside.rules.hooks.tables import DeliveryRequirements, DerivedColumn, DerivedRow, DerivedTable

if TYPE_CHECKING:
    from lineside.network.fouling import Separation
    from lineside.network.network import Network
    from lineside.rules.layout import Layout
    from lineside.rules.site import Site

T = TypeVar("T", bound=TrackObject)
Check = Callable[[T, "Site"], Iterable[Finding]]
Suggester = Callable[[Finding, Project, "Site"], Iterable[Suggestion]]
Namer = Callable[[TrackObject, Project, "Network"], Iterable[str]]
NoStoppingZone = Callable[[Project, CatenarySection, Position], tuple[float, float] | None]
FoulingFormula = Callable[[Position, "Site"], "Separation"]
Mounter = Callable[[TrackObject, Project, "Network"], TrackObject]
Rows = Callable[["Site"], Iterable[DerivedRow]]


@dataclass(frozen=True, eq=False)
class Rule:
    """One clause of a standard, with the function that checks it on each of its subjects."""

    id: str
    level: str
    subjects: tuple[type[TrackObject], ...]
    topic: Topic
    title: str  # untranslated
    explanation: str  # untranslated
    check: Check[Any]
    also: tuple[str, ...] = ()  # the ids of other clauses that it checks, and reports under its own
    by_committee: bool = False  # the sighting committee's decision settles what it leaves to review

    @property
    def label(self) -> str:
        """The translated title, and then the id in brackets."""
        return f"{tr(self.title)} ({self.id})"

    def applies_to(self, item: TrackObject) -> bool:
        """Return whether the rule runs for an object.

        A part of the network is a subject only of the rules that name its very class.
        """
        return isinstance(item, self.subjects) if item.is_entered else type(item) in self.subjects


class Book:
    """A standard: its figures and settings from `resources/rules`, and the rules and hooks that its modules add.

    A hook that is one function is registered with a decorator, as a rule is: `@BOOK.table`. A hook that is a record is
    assigned whole, in one module: `BOOK.layout = Layout(...)`.
    """

    def __init__(self, name: str, figures: Mapping[str, Any] | None = None) -> None:
        self.name = name
        self.figures = figures or tomllib.loads(bundled("resources", "rules", f"{name}.toml").read_text("utf-8"))
        self.title: str = self.figures["title"]
        self.edition: str = self.figures["edition"]
        self.settings = {key: _setting(key, table) for key, table in self.figures.get("settings", {}).items()}
        self.style = HouseStyle.of(self.figures)
        # Functions, which the decorators below register.
        self.rules: dict[str, Rule] = {}
        self.tables: dict[str, DerivedTable] = {}
        self.tolerances: dict[str, tuple[type[TrackObject], Callable[[Any], Tolerance]]] = {}
        self.suggesters: list[Suggester] = []
        self.namer: Namer | None = None
        self.no_stopping_zone: NoStoppingZone | None = None
        self.fouling_formula: FoulingFormula | None = None
        self.mounter: Mounter | None = None
        # Records, which a book assigns.
        self.showing = RouteBookContent()
        self.delivery = DeliveryRequirements()
        self.naming = NamingData()
        self.layout: Layout | None = None  # if it can propose marker boards
        self.schemes: SchemeProvider | None = None  # if its train control sends speeds by interval
        self.profile_rule: ProfileRule | None = None  # if it says how much a profile may change

    def rule(
        self,
        identity: str,
        level: str,
        title: str,
        *,
        subject: type[T] | tuple[type[T], ...],
        topic: Topic,
        also: tuple[str, ...] = (),
        by_committee: bool = False,
    ) -> Callable[[Check[T]], Check[T]]:
        """Register a function as a rule. Its docstring is the explanation that users read."""

        def register(check: Check[T]) -> Check[T]:
            subjects = subject if isinstance(subject, tuple) else (subject,)
            explanation = " ".join((inspect.getdoc(check) or "").split())
            self.rules[identity] = Rule(identity, level, subjects, topic, title, explanation, check, also, by_committee)
            return check

        return register

    def table(self, name: str, title: str, rules: Iterable[str], *columns: DerivedColumn) -> Callable[[Rows], Rows]:
        """Register a function that yields the rows of a derived table."""

        def register(rows: Rows) -> Rows:
            self.tables[name] = DerivedTable(name, title, tuple(rules), columns, rows)
            return rows

        return register

    def tolerance(
        self, identity: str, *, subject: type[T]
    ) -> Callable[[Callable[[T], Tolerance]], Callable[[T], Tolerance]]:
        """Register a function that gives how far from its designed place an object may be built."""

        def register(limits: Callable[[T], Tolerance]) -> Callable[[T], Tolerance]:
            self.tolerances[identity] = subject, limits
            return limits

        return register

    def tolerance_for(self, item: TrackObject) -> tuple[str, Tolerance] | None:
        """Return the id of the rule that an installed object is held to and its limits, or None if there is none."""
        fitting = ((rule, limits(item)) for rule, (cls, limits) in self.tolerances.items() if isinstance(item, cls))
        return next(fitting, None)

    def suggests(self, suggester: Suggester) -> Suggester:
        """Register a function that yields changes which may cure a finding."""
        self.suggesters.append(suggester)
        return suggester

    def names(self, namer: Namer) -> Namer:
        """Register the function that yields the names which a new object may take, best first."""
        self.namer = namer
        return namer

    def forbids_stopping(self, zone: NoStoppingZone) -> NoStoppingZone:
        """Register the function that says where no train may be stopped at a catenary section.

        It is given the section's far end, and returns the metres before and after that, or None if there is no zone.
        """
        self.no_stopping_zone = zone
        return zone

    def separates(self, formula: FoulingFormula) -> FoulingFormula:
        """Register the function that says how far apart the tracks lie at the fouling points of a junction."""
        self.fouling_formula = formula
        return formula

    def mounts(self, mounter: Mounter) -> Mounter:
        """Register the function that gives a new object a side, offset and height at which it has room."""
        self.mounter = mounter
        return mounter

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        """The book's own kinds in its order, which the palette offers."""
        return tuple(KINDS[name] for name in self.figures.get("kinds", KINDS))

    def kinds_for(self, project: Project) -> tuple[Kind, ...]:
        """Return the book's own kinds, and then any others that the project holds."""
        own = {kind.name: kind for kind in self.kinds}
        return tuple((own | {name: KINDS[name] for name in filter(project.objects.has_kind, KINDS)}).values())

    def reads(self, kind: Kind) -> bool:
        """Return whether a rule judges objects of a kind, or looks at them. A rule about every kind does not count."""
        if kind in self.kinds and kind.name not in self.figures.get("unread_kinds", ()):
            return True
        subjects = {cls for rule in self.rules.values() for cls in rule.subjects} - {TrackObject}
        return issubclass(kind.type, tuple(subjects))

    def rules_for(self, item: TrackObject) -> list[Rule]:
        """Return the rules that run for an object or a part of the network."""
        return [rule for rule in self.rules.values() if rule.applies_to(item)]

    def validate(self, project: Project) -> None:
        """Refuse settings and dispensations that name what the book lacks: a misspelt one would silently not apply."""
        stated = [(name, value, self.settings | GENERAL) for name, value in project.settings.items()]
        stated += [(local.name, local.value, self.settings) for local in project.local_settings]
        for name, value, known in stated:
            with located(tr("the settings of {project}", project=project.name)):
                if name not in known:
                    message = tr(
                        "rule book {book} has no setting '{name}'. Give one of: {known}.",
                        book=self.name,
                        name=name,
                        known=", ".join(self.settings),
                    )
                    raise InputError(message)
                known[name].checked(value)
        for dispensation in project.dispensations:
            if (
                dispensation.book == self.name == project.rules
                and dispensation.figures is None
                and dispensation.rule not in self.rules
            ):
                message = tr(
                    "dispensation {reference}: no finding is reported under rule '{rule}'. Give the finding's rule.",
                    reference=dispensation.reference,
                    rule=dispensation.rule,
                )
                raise InputError(message)


def book_names() -> list[str]:
    """Return the rule books' names: each folder under `rules` that has a file of figures in `resources/rules`."""
    package = importlib.import_module("lineside.rules")
    folders = (module.name.replace("_", "-") for module in pkgutil.iter_modules(package.__path__) if module.ispkg)
    return sorted(name for name in folders if bundled("resources", "rules", f"{name}.toml").is_file())


@cache
def book_named(name: str) -> Book:
    """Return the book whose folder under `rules` has this name, with the rules of all its modules and subfolders.

    Each book is loaded once, and kept for as long as the program runs.
    """
    if name not in book_names():
        raise InputError(
            tr("there is no rule book '{name}'. Give one of: {known}.", name=name, known=", ".join(book_names()))
        )
    package = importlib.import_module(f"lineside.rules.{name.replace('-', '_')}")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
    book: Book = package.BOOK
    book.rules = dict(sorted(book.rules.items(), key=lambda item: rule_order(item[0])))
    order = [*book.figures.get("tables", ()), *book.tables]  # or it would follow from the order of imports
    book.tables = {name: book.tables[name] for name in order}
    return book


def book_of(project: Project) -> Book:
    """Return the book that a project is checked by, once the project's settings are validated against it."""
    book = book_named(project.rules)
    book.validate(project)
    return book


def without_settings_of(project: Project, other: str) -> tuple[Project, list[str]]:
    """Return the project less the settings that the book `other` has and its own lacks, and their names."""
    if other == project.rules or other not in book_names():
        return project, []
    foreign = book_named(other).settings.keys() - book_named(project.rules).settings.keys()
    left_out = sorted(foreign & {*project.settings, *(local.name for local in project.local_settings)})
    settings = {name: value for name, value in project.settings.items() if name not in foreign}
    local = tuple(setting for setting in project.local_settings if setting.name not in foreign)
    return replace(project, settings=settings, local_settings=local), left_out


@cache
def rule_order(identity: str) -> tuple[str, ...]:
    """Return the sort key of a rule id, which puts 2.3.2-5 before 2.3.11-1."""
    return tuple(part.zfill(6) for part in identity.replace("-", ".").split("."))


def _setting(name: str, table: Mapping[str, Any]) -> Field:
    default = table.get("default")
    if table.get("format") == "outline":
        return Field(table["label"], FieldType.TEXT, name, default, description=table["description"], vet=parse_gauge)
    return Field(
        table["label"],
        FieldType.FLAG if isinstance(default, bool) else FieldType.NUMBER,
        name,
        description=table["description"],
        **{key: table[key] for key in ("default", "unit", "minimum", "maximum") if key in table},
    )
