"""The base of the editable sheets whose rows each belong to one track."""

from abc import abstractmethod
from collections.abc import Sequence

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import with_tracks
from lineside.formats.tabular.sheets.sheet import EditableSheet
from lineside.formats.tabular.tables import TextRow
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track

Key = tuple[str, int]  # a track, and the number of the row among its own
Changes = Sequence[tuple[int | None, TextRow]]


class TrackSheet(EditableSheet[Key]):
    """An editable sheet whose rows each belong to one track. A subclass reads and edits one track at a time."""

    identity: tuple[str, ...] = ("track", "mileage")

    @abstractmethod
    def distances(self, track: Track) -> Sequence[float]:
        """Return the distance along a track at which each of its rows starts."""

    @abstractmethod
    def texts(self, track: Track, index: int) -> dict[str, str]:
        """Return the cells of one of a track's rows, by column."""

    @abstractmethod
    def edited(self, track: Track, changes: Changes) -> Track:
        """Return the track with its rows changed, and those with no index added."""

    @abstractmethod
    def keeping(self, track: Track, indices: Sequence[int]) -> Track:
        """Return the track with only these of its rows."""

    def keys(self, project: Project) -> list[Key]:
        return [(name, index) for name, track in project.tracks.items() for index in range(len(self.distances(track)))]

    def cells(self, project: Project, key: Key) -> dict[str, str]:
        return {"track": key[0], **self.texts(project.tracks[key[0]], key[1])}

    def place(self, project: Project, key: Key) -> Position:
        track = project.tracks[key[0]]
        return Position(track.name, min(max(self.distances(track)[key[1]], 0.0), track.length))

    def matches(self, project: Project, rows: Sequence[TextRow]) -> list[Key | None]:
        # Two rows may share a mileage, as where the cant steps. They are taken in order.
        alike: dict[tuple[str, ...], list[Key]] = {}
        for key in self.keys(project):
            cells = self.cells(project, key)
            alike.setdefault(tuple(cells[name] for name in self.identity), []).append(key)
        found: list[Key | None] = []
        for row in rows:
            same = alike.get(tuple(map(row.text, self.identity)), [])
            found.append((same.pop(0) if len(same) > 1 else same[0]) if same else self._at_place(project, row))
        return found

    def without(self, project: Project, keys: Sequence[Key]) -> Project:
        gone, tracks = set(keys), []
        for name in {name for name, _ in keys}:
            track = project.tracks[name]
            kept = [index for index in range(len(self.distances(track))) if (name, index) not in gone]
            tracks.append(self.keeping(track, kept))
        return with_tracks(project, tracks)

    def fresh(self, track: Track, index: int | None, row: TextRow) -> set[str]:
        """The columns to read: all of a new row, and of an old one those that do not read as they did."""
        if index is None:
            return {column.name for column in self.columns}
        old = self.texts(track, index)
        return {name for name, text in row.cells.items() if name != "track" and text != old.get(name, "")}

    def _changed(self, project: Project, changes: Sequence[tuple[Key | None, TextRow]]) -> Project:
        by_track: dict[str, list[tuple[int | None, TextRow]]] = {}
        for key, row in changes:
            with located(row.place):
                name = key[0] if key else project.track(row.required("track")).name
            by_track.setdefault(name, []).append((key[1] if key else None, row))
        return with_tracks(project, [self.edited(project.tracks[name], rows) for name, rows in by_track.items()])

    def _at_place(self, project: Project, row: TextRow) -> Key | None:
        """The row at a mileage that is spelt in another way."""
        try:
            track = project.track(row.text("track"))
            wanted = track.scale.distance(row.text(self.identity[-1]))
        except InputError:
            return None  # adding the row says what is wrong with it
        near = (index for index, at in enumerate(self.distances(track)) if abs(at - wanted) < MILLIMETRE)
        others = self.identity[1:-1]
        alike = (index for index in near if all(self.texts(track, index)[name] == row.text(name) for name in others))
        return next(((track.name, index) for index in alike), None)
