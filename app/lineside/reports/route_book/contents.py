"""What one edition says about the objects: which it shows, with what plates, notes and changes."""

from collections import defaultdict
from functools import cached_property

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.kinds import AxleCounter, Balise, Board, BufferStop, Extent, RfidTag, StoppingMarker, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.norway_trackside import AtcBalise, GroupedBalise
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.kinds.signals import LokaltogBalise
from lineside.model.kinds.trackside import AccessPoint
from lineside.model.position import Direction
from lineside.model.track import Track
from lineside.progress import checkpoint
from lineside.reports.diagram.bands import Band, speed_bands
from lineside.reports.diagram.corridors import Corridor, corridors
from lineside.reports.object_statuses import ObjectStatuses
from lineside.reports.pdf.pen import A4_PAGE, A5_PAGE
from lineside.reports.revision_changes import RevisionChanges
from lineside.reports.route_book.distances import danger_text
from lineside.reports.route_book.options import BookOptions
from lineside.reports.route_book.track_labels import track_labels
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.rules.engine.report import Report
from lineside.rules.hooks.route_book_content import BoardFace, ControlLevel
from lineside.rules.site import Site

# Listed by what is left out, so that a new kind is never hidden from drivers by oversight.
_NOT_FOR_DRIVERS = Balise, GroupedBalise, AtcBalise, LokaltogBalise, AxleCounter, RfidTag, AccessPoint, TrackSection
_LANDMARKS = Board, StoppingMarker, BufferStop, Points, Derailer, Border, Extent  # that a station's schematic shows
# These face no driver, so one of the two directions is enough to find them in.
LISTED_ONCE = Balise, AxleCounter, AccessPoint, TrackSection


class LineContents:
    """The data that is the same in every edition and on every paper, and so is worked out once for all."""

    def __init__(self, report: Report) -> None:
        self.report, self.site = report, Site(report.snapshot)
        self.statuses, self.changes = ObjectStatuses(report), RevisionChanges(report.project, report.network)
        self._dangers: dict[int, str] = {}
        self._speeds: dict[tuple[str, Direction], list[Band]] = {}

    @cached_property
    def corridors(self) -> tuple[Corridor, ...]:
        return corridors(self.report.network)

    @cached_property
    def plan(self) -> SchematicPlan:
        """The schematic plan, with what one finds one's way by. The rows give the rest."""
        return SchematicPlan(self.report, lambda item: item.remains and isinstance(item, _LANDMARKS), line_data=False)

    def danger_text(self, board: TrackObject) -> str:
        if board.id not in self._dangers:
            self._dangers[board.id] = danger_text(board, self.site)
        return self._dangers[board.id]

    def speeds(self, track: Track, trains: Direction) -> list[Band]:
        if (track.name, trains) not in self._speeds:
            self._speeds[track.name, trains] = speed_bands(track, trains)
        return self._speeds[track.name, trains]


class EditionContents:
    """The data of one edition of the route book: which objects it shows, and their statuses, plates and notes."""

    def __init__(self, line: LineContents, options: BookOptions) -> None:
        self.line, self.options = line, options
        self.report = report = line.report
        if stretch := options.stretch:
            track = report.project.tracks.get(stretch.track)
            if track is None or not 0 <= stretch.start < stretch.end <= track.length + 0.001:
                text = tr("the stretch is not a part of track {track}. Give two places on it.", track=stretch.track)
                raise InputError(text)
        self.page_format = A5_PAGE if options.paper == "A5" else A4_PAGE
        self.statuses, self.changes, self.site, self._showing = (
            line.statuses,
            line.changes,
            line.site,
            report.book.showing,
        )
        self.labels = track_labels(report.project.tracks)
        self.notes: dict[tuple[int, str], list[str]] = defaultdict(list)  # by id and track
        for notes in self._showing.notes:
            for note in notes(self.site):
                if note.for_drivers or not options.for_drivers:
                    self.notes[note.item.id, note.item.position.track].append(note.text)
        self.levels: dict[str, list[ControlLevel]] = defaultdict(list)
        for level in self._showing.levels(self.site) if self._showing.levels else ():
            self.levels[level.stretch.track].append(level)

    def shows(self, item: TrackObject) -> bool:
        return (
            not (self.options.for_drivers and isinstance(item, _NOT_FOR_DRIVERS))
            or (item.id, item.position.track) in self.notes
        )

    def face(self, item: TrackObject) -> BoardFace | None:
        if not isinstance(item, Board):
            return None
        checkpoint()
        return self._showing.face(item, self.site) if self._showing.face else BoardFace()

    def levels_on(self, track: str, start: float, end: float) -> list[str]:
        return [level.name for level in self.levels[track] if level.stretch.start < end and level.stretch.end > start]
