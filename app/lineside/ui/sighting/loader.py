"""Studies the selected board's sight and draws the driver's view, in the background."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Signal

from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.progress import checkpoint
from lineside.rules.common.sight.cures import Cure, find_cures
from lineside.rules.common.sight.sighting_study import ApproachStudy, SightingStudy, study_board
from lineside.rules.engine.snapshot import Snapshot
from lineside.ui.session import Session
from lineside.ui.workers import Worker

if TYPE_CHECKING:
    from PIL import Image

    from lineside.reports.cab.picture import Cab

T = TypeVar("T")


class FrameRequest(NamedTuple):
    """A driver's view to be drawn: the approach's index, the metres before the board, and the size in pixels."""

    approach: int
    distance: float
    size: tuple[int, int]
    smooth: bool


class SightingLoader(QObject):
    """Works out one board's `study`, `cures` and `frame` in the background. Each is None until it is ready.

    They are cached, with a `Cab` for each approach, for the shown project and the board. `follow` drops them all as
    soon as either is another.
    """

    studied = Signal()
    cured = Signal()
    drawn = Signal()
    failed = Signal(object)

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._studying, self._drawing = Worker("sighting study", self), Worker("cab view", self)
        self._snapshot: Snapshot | None = None
        self._asked: tuple[Project, Board] | None = None
        self._cabs: dict[int, Cab] = {}
        self._wanted: FrameRequest | None = None
        self._is_drawing = False
        self.study: SightingStudy | None = None
        self.cures: list[Cure] | None = None
        self.frame: tuple[FrameRequest, Image.Image] | None = None
        self.has_failed = False

    @property
    def is_busy(self) -> bool:
        return self._studying.is_busy or self._drawing.is_busy

    def follow(self, board: Board | None) -> None:
        """Start on a board, unless it and the shown project are those of the last call. None stops all work."""
        asked = (self._session.shown, board) if board else None
        if asked and self._asked and asked[0] is self._asked[0] and asked[1] is self._asked[1]:
            return
        self._studying.cancel()
        self._drawing.cancel()
        self._asked, self._cabs, self._is_drawing, self.has_failed = asked, {}, False, False
        self.study = self.cures = self.frame = self._wanted = None
        self.studied.emit()
        if asked:
            self._work(lambda snapshot: study_board(*asked, snapshot), self._receive_study)

    def show(self, request: FrameRequest) -> None:
        """Ask for a frame. Of those asked for while one is being drawn, only the newest is drawn next."""
        self._wanted = request
        self._draw()

    def _work(self, work: Callable[[Snapshot], T], then: Callable[[T], None]) -> None:
        project, network = self._session.shown, self._session.network

        def on_snapshot() -> T:
            self._snapshot = Snapshot.of(project, self._snapshot, network)
            return work(self._snapshot)

        self._studying.submit(on_snapshot, then, self._fail)  # one at a time, since snapshots share their caches

    def _receive_study(self, found: SightingStudy) -> None:
        self.study = found
        self.studied.emit()
        self._work(lambda snapshot: find_cures(found.project, found.board, snapshot), self._receive_cures)

    def _receive_cures(self, found: list[Cure]) -> None:
        self.cures = found
        self.cured.emit()

    def _draw(self) -> None:
        found, cabs, wanted = self.study, self._cabs, self._wanted
        if self._is_drawing or found is None or wanted is None or (self.frame and self.frame[0] == wanted):
            return
        request: FrameRequest = wanted
        project = found.project
        approach: ApproachStudy = found.approaches[request.approach]

        def draw() -> "tuple[FrameRequest, Image.Image]":
            from lineside.reports.cab import cab_of

            if request.approach not in cabs:
                cabs[request.approach] = cab_of(project, approach)
            checkpoint()
            return request, cabs[request.approach].picture(request.distance, request.size, smooth=request.smooth)

        self._is_drawing = True
        self._drawing.submit_parallel(draw, self._receive_frame, self._fail)

    def _receive_frame(self, frame: "tuple[FrameRequest, Image.Image]") -> None:
        self._is_drawing = False
        if self._wanted and frame[0].approach == self._wanted.approach:
            self.frame = frame
            self.drawn.emit()
        self._draw()

    def _fail(self, error: Exception) -> None:
        self.has_failed = True
        self.drawn.emit()
        self.failed.emit(error)
