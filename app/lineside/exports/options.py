"""The options of the deliverables. Both the command's flags and the dialog's fields are made from them."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lineside.errors import InputError
from lineside.language import phrase, tr

if TYPE_CHECKING:
    from lineside.model.position import Stretch
    from lineside.model.project import Project
    from lineside.model.records.revisions import Revision


@dataclass(frozen=True)
class ExportOption:
    """Something that the user can choose about a deliverable, such as its paper size."""

    flag: str
    label: str  # untranslated
    metavar: str = ""
    hint: str = ""  # untranslated: what holds if it is left empty
    choices: tuple[tuple[str, str], ...] = ()  # each with its untranslated label; the first is the default
    is_switch: bool = False  # it takes no value, and any text turns it on


DATE = ExportOption("date", phrase("Date"), "YYYY-MM-DD", phrase("today"))
EDITION = ExportOption(
    "edition",
    phrase("Edition"),
    choices=(("maintenance", phrase("Maintenance edition")), ("drivers", phrase("Drivers’ edition"))),
)
PAPER = ExportOption("paper", phrase("Paper"), choices=(("A4", phrase("A4")), ("A5", phrase("A5"))))
BOOK_PAPER = ExportOption("paper", phrase("Route book’s paper"), choices=PAPER.choices)
SCHEME_PAPER = ExportOption("paper", phrase("Paper"), choices=(("A4", phrase("A4")), ("A3", phrase("A3"))))
ROUTE = ExportOption("route", phrase("Route"), "ROUTE", phrase("all routes"))
RAILML = ExportOption(
    "railml-version",
    phrase("railML version"),
    choices=(("3.2", phrase("railML 3.2")), ("2.5", phrase("railML 2.5")), ("2.4", phrase("railML 2.4"))),
)
TRACK = ExportOption("track", phrase("Track"), "TRACK", phrase("all tracks"))
FROM = ExportOption("from", phrase("From mileage"), "MILEAGE", phrase("the track’s start"))
TO = ExportOption("to", phrase("To mileage"), "MILEAGE", phrase("the track’s end"))
CHANGED = ExportOption("changed", phrase("Only what has changed"), is_switch=True)
REVISION = ExportOption("revision", phrase("Since revision"), "NAME", phrase("the last"))
PART = TRACK, FROM, TO, CHANGED, REVISION  # every deliverable takes these


@dataclass(frozen=True)
class ChosenOptions:
    """The options as the user gave them. An empty one takes its default."""

    texts: Mapping[ExportOption, str] = field(default_factory=dict)
    only: Collection[int] | None = None  # the selected objects, if the deliverable is for those alone

    def text(self, option: ExportOption) -> str:
        """Return an option as it was given, else its first choice, else empty."""
        return self.texts.get(option, "").strip() or (option.choices[0][0] if option.choices else "")

    @property
    def date(self) -> datetime.date:
        text = self.text(DATE)
        try:
            date = datetime.date.fromisoformat(text) if text else datetime.date.today()
        except ValueError:
            date = datetime.date.min
        if date.year < 1900:  # spreadsheets have no earlier date
            raise InputError(tr("'{text}' is not a date. Write it as 2031-05-17.", text=text))
        return date

    def dated(self) -> "ChosenOptions":
        """Return the options with today's date written out if none was given, so that it holds over midnight."""
        return self.with_text(DATE, self.date.isoformat())

    def with_text(self, option: ExportOption, text: str) -> "ChosenOptions":
        return ChosenOptions({**self.texts, option: text}, self.only)

    def since(self, project: "Project") -> "Revision | None":
        """Return the revision that changes are wanted since, or None if everything is wanted.

        Unless one is named it is the last, or the one before if the project has just been issued as the last.
        """
        from lineside.design.revisions.issue import revision_named
        from lineside.reports.revision_changes import base_revision

        if not self.text(CHANGED):
            return None
        if not project.revisions:
            raise InputError(tr("no revision is issued, so nothing counts as changed. Issue one first."))
        if name := self.text(REVISION):
            return revision_named(project, name)
        return base_revision(project) or project.revisions[-1]

    def stretch(self, project: "Project") -> "Stretch | None":
        """Return the stretch of track that the user chose, or None for the whole project."""
        from lineside.design.typed_places import place_on_track
        from lineside.model.position import Stretch

        name, first, last = map(self.text, (TRACK, FROM, TO))
        if not name:
            if first or last:
                raise InputError(tr("a mileage needs its track. Name the track too."))
            return None
        track = project.track(name)
        start = place_on_track(project, name, first).distance if first else 0.0
        end = place_on_track(project, name, last).distance if last else track.length
        if abs(end - start) < 0.001:
            raise InputError(tr("the stretch has no length. Give two different mileages."))
        return Stretch(name, min(start, end), max(start, end))
