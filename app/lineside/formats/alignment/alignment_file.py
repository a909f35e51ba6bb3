"""Collects the tracks, signals and masts of a LandXML or IFC file, and reports what is not read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_plan import Notes
from lineside.formats.alignment.purpose import NonTrackPurpose
from lineside.formats.survey.datasets.tracks import ends_of, with_new_tracks
from lineside.formats.survey.import_context import Area, ImportContext, area_of
from lineside.geometry.line import MeasuredLine
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.kinds.signals import Signal
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import Track


def area_along(line: MeasuredLine) -> Area | None:
    return area_of([line.outline[:, 1:]])


@dataclass
class AlignmentFile:
    """The contents of one alignment file, in metres and with the easting first. Its remarks go to `context`."""

    path: Path
    context: ImportContext
    crs: str = ""  # empty if the file states none
    tracks: list[Track] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)  # numbered from 1
    masts: list[Obstacle] = field(default_factory=list)
    _names: set[str] = field(default_factory=set)
    _faults: list[InputError] = field(default_factory=list)  # of the alignments that are left out

    @property
    def remarks(self) -> tuple[Remark, ...]:
        return tuple(self.context.remarks)

    def added_to(self, project: Project) -> Project:
        """Return the project with the file's tracks, signals and masts added."""
        self.context.accept_design(str(self.path), self.crs, ends_of(self.tracks))
        project = with_new_tracks(project, self.tracks, str(self.path), self.context)
        signals = [replace(item, id=number) for number, item in enumerate(self.signals, project.objects.next_id)]
        obstacles = (*project.obstacles, *self.masts)
        return replace(project, objects=project.objects.changed(put=signals), obstacles=obstacles)

    def names_for(self, stated: list[str]) -> list[str]:
        """A name of its own for each alignment. The first with a name keeps it, and one with none gets its number."""
        taken, names = {*stated, *self.context.tracks}, []
        for number, name in enumerate(stated, 1):
            if name and name not in self._names:
                free = name
            else:
                options = (f"{name or number} ({suffix})" if suffix > 1 else name or str(number) for suffix in count(1))
                free = next(option for option in options if option not in taken)
                if name:
                    message = tr("two alignments are named '{name}'. The later is named '{new}'.", name=name, new=free)
                else:
                    message = tr("alignment {number} has no name, and is named '{new}'.", number=number, new=free)
                self.warn(message)
            taken.add(free)
            self._names.add(free)
            names.append(free)
        return names

    def is_ignored(self, part: str) -> bool:
        return bool(part) and self.context.is_ignored(str(self.path), part)

    def warn(self, message: str, position: Position | None = None) -> None:
        self.context.warn(self.path.name, message, position)

    def note(self, message: str) -> None:
        self.context.note(self.path.name, message)

    def leave_unread(self, part: str, holds: str, message: str, area: Area | None = None) -> None:
        self.context.leave_unread(str(self.path), part, holds, message, area)

    @contextmanager
    def alignment(self, name: str, area: Area | None) -> Iterator[None]:
        """Read one alignment within this. If it is bad, it is left unread, with all that was said of it so far."""
        said, unread = len(self.context.remarks), len(self.context.unread)
        try:
            with located(_place(name)):
                yield
        except InputError as error:
            del self.context.remarks[said:], self.context.unread[unread:]
            self._faults.append(error)
            self.leave_unread(name, "tracks", f"{error} " + tr("It is left out."), area)

    @contextmanager
    def part(self, name: str, holds: str, line: MeasuredLine) -> Iterator[None]:
        """Read the levels, the cant or another part of an alignment within this. If it is bad, it is left unread."""
        try:
            with located(_place(name)):
                yield
        except InputError as error:
            message = f"{error} " + tr("The track is read without it.")
            self.leave_unread(f"{name}/{holds}", holds, message, area_along(line))

    def add_track(self, track: Track, notes: Notes) -> Track:
        """Return the track that stands for it: an earlier one, if it only repeats that."""
        for other in self.tracks:
            if other.length == track.length and replace(track, name=other.name) == other:
                self.warn(f"{_place(track.name)}: " + tr("It repeats '{name}', and is left out.", name=other.name))
                return other
        self.tracks.append(track)
        for distance, message in notes:
            self.warn(f"{_place(track.name)}: {message}", Position(track.name, min(max(distance, 0.0), track.length)))
        return track

    def leave_empty(self, name: str) -> None:
        """Warn that an alignment has no geometry, and is left out."""
        self.warn(f"{_place(name)}: " + tr("It has no geometry, and is left out."))

    def choose_tracks(self, alignments: Iterable[tuple[str, NonTrackPurpose | None, Area | None]]) -> set[str]:
        """The names of the alignments to read, given what each seems to be if it is no track, and where it lies."""
        asked = {name.strip() for name in (self.context.choice.layer, *self.context.choice.layer.split(","))}
        offered = [alignment for alignment in alignments if not self.is_ignored(alignment[0])]
        chosen = {name for name, purpose, _ in offered if purpose is None or name in asked}
        if offered and not chosen:
            possible = {name for name, each, _ in offered if each and (each.is_route or each.may_hold == "tracks")}
            if self.context.tracks or not possible:
                signs = ", ".join(sorted({each.sign for _, each, _ in offered if each}))
                raise InputError(
                    tr("none of its alignments is a track ({sign}). To read one, name it with --layer.", sign=signs)
                )
            self.warn(tr("none of its alignments looks like a track, but they are read as tracks. Check them."))
            chosen = possible
        for name, purpose, area in offered:
            if purpose and name not in chosen:
                message = f"{_place(name)}: " + tr(
                    "It is taken for no track ({sign}), and is left out. To read it as one, name it with --layer.",
                    sign=purpose.sign,
                )
                if purpose.may_hold:
                    self.leave_unread(name, purpose.may_hold, message, area)
                else:
                    self.warn(message)
        return chosen

    def require_tracks(self) -> None:
        """Refuse a file of which no alignment could be read, for the fault of the first."""
        if not self.tracks:
            none = tr("it holds no alignment with geometry. Export the track centre lines as alignments.")
            raise self._faults[0] if self._faults else InputError(none)


def _place(name: str) -> str:
    return tr("alignment '{name}'", name=name)
