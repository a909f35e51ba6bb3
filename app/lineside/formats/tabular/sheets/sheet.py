"""The base of every editable sheet: what it shows of a project, and how changed cells change the project."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from lineside.errors import InputError
from lineside.formats.tabular.tables import TextRow
from lineside.language import phrase, tr
from lineside.model.position import Position
from lineside.model.project import Project

K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class SheetColumn:
    """A column of an editable sheet."""

    name: str  # as files and the clipboard spell it
    label: str  # untranslated
    unit: str = ""
    choices: tuple[str, ...] = ()
    numeric: bool = False
    derived: bool = False  # worked out from the rest, so what is pasted into it is ignored
    fixed: bool = False  # given when the row is added, and never changed


TRACK = SheetColumn("track", phrase("Track"), fixed=True)
MILEAGE = SheetColumn("mileage", phrase("Mileage"), numeric=True)


class EditableSheet(ABC, Generic[K]):
    """A part of a project as rows of text that the user can change.

    A key names a row of one project. A change is the cells stated for a key, or for None to add a row.
    """

    title: str  # untranslated
    hint = ""  # untranslated
    columns: tuple[SheetColumn, ...]
    identity: tuple[str, ...]  # the columns by which a pasted row finds the one that it updates
    grows = True  # whether rows can be added and deleted
    keeps_other_columns = False
    reads_objects = False  # whether a sheet about tracks shows something that an edit of an object can change

    @abstractmethod
    def keys(self, project: Project) -> Sequence[K]:
        """Return the keys of the rows, in the order in which they are shown."""

    @abstractmethod
    def cells(self, project: Project, key: K) -> Mapping[str, str]:
        """Return a row's cells by column. A column that does not apply to the row is absent."""

    @abstractmethod
    def matches(self, project: Project, rows: Sequence[TextRow]) -> list[K | None]:
        """Return the key of the row that each given row updates, or None for a new one."""

    @abstractmethod
    def without(self, project: Project, keys: Sequence[K]) -> Project:
        """Return the project with these rows deleted."""

    @abstractmethod
    def _changed(self, project: Project, changes: Sequence[tuple[K | None, TextRow]]) -> Project: ...

    def changed(self, project: Project, changes: Sequence[tuple[K | None, TextRow]]) -> Project:
        """The project with all the changes. If one is bad, InputError names its row."""
        seen: set[K] = set()
        fixed = [column.name for column in self.columns if column.fixed]
        for key, row in changes:
            if key is None:
                continue
            if key in seen:
                raise InputError(tr("{place}: an earlier row is about the same thing. Remove one.", place=row.place))
            seen.add(key)
            for name in fixed:
                if name in row.cells and not self._same(name, row.text(name), self.cells(project, key)[name]):
                    message = tr("{place}: {name} cannot be changed. Add a new row.", place=row.place, name=name)
                    raise InputError(message)
        return self._changed(project, changes)

    def differing(self, project: Project, key: K | None, row: TextRow) -> TextRow:
        """The cells that do not read as they did. The others keep their values, which have more decimals."""
        old = {} if key is None else self.cells(project, key)
        return TextRow(row.place, {name: text for name, text in row.cells.items() if text != old.get(name, "")})

    def place(self, project: Project, key: K) -> Position | None:
        """Return the place on a track that a row is about, if any."""
        return None

    def _same(self, _column: str, text: str, shown: str) -> bool:
        return text == shown
