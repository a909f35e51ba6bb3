"""The tool that answers "May it stand here?": a board keeps abreast of the engineer, and is checked there."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from lineside.design.legal_window.window import Legality
from lineside.design.new_objects import new_object_at, snapped
from lineside.design.object_names import with_safe_names
from lineside.design.on_site.whereabouts import Whereabouts
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import Board, Kind, MarkerBoard, TrackObject
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.ui.messages import sentence
from lineside.ui.on_site.receiver import Receiver
from lineside.ui.on_site.strip import Guidance
from lineside.ui.tools.place import PlaceTool
from lineside.ui.value_text import place_text
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.workspace import Pointer, Tool, Workspace

_SELECTED_WITHIN = 50.0  # metres within which the selected board is the one that is meant
_STEP = 0.1  # metres to which the place is rounded


class AbreastTool(Tool):
    """Previews the selected board at the engineer's place if it stands near, and else the ghost of a new one.

    Nothing is previewed from a fix that is old, of unknown accuracy, or by a track that nobody has named.
    """

    name = "may_it_stand"
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, workspace: Workspace, receiver: Receiver) -> None:
        super().__init__(workspace)
        self._receiver = receiver
        self._kind = self._board_kind()
        self._direction: Direction | None = None
        self._track = ""  # that the user has clicked, for a fix that cannot tell
        self._tried: tuple[object, ...] = ()  # what the preview was made from
        self._previewed: Project | None = None

    @property
    def hint(self) -> str:
        return tr("The board keeps abreast of you. D turns a new one round, Enter puts it here, Esc gives up.")

    def _board_kind(self) -> Kind:
        held = [self.workspace.tool.kind] if isinstance(self.workspace.tool, PlaceTool) else []
        return next((kind for kind in (*held, *self.session.kinds) if issubclass(kind.type, Board)), MarkerBoard.kind)

    def keep_abreast(self) -> Guidance:
        """Bring the preview to the latest position, and return what the strip is to say."""
        here = self._receiver.current
        if here is None or QApplication.activeModalWidget():  # a dialog must see the project as it is
            self.cancel()
            return Guidance()
        try:
            if here.accuracy is None:
                raise InputError(tr("The receiver does not say how accurate this position is."))
            item = self._preview(here, here.accuracy)
        except InputError as error:
            self.cancel()
            return Guidance(tr("Cannot tell"), sentence(str(error)), Status.REVIEW)
        headline, status = self._verdict(item.position, here.accuracy + _STEP / 2)
        name = tr("New: {kind}", kind=tr(item.kind.label)) if self.session.ghost else item.name
        note = f"{name}. {place_text(self.session.shown, item.position, 1)}."
        if (window := self.workspace.legal.window) and window.everywhere:
            note += " " + tr("Findings that are open wherever it stands: {count}.", count=len(window.everywhere))
        return Guidance(headline, note, status)

    def _preview(self, here: Whereabouts, accuracy: float) -> TrackObject:
        session, project, board = self.session, self.session.project, self._selected_board(here)
        track = board.position.track if board else self._track_of(here)
        foot = project.tracks[track].line.project(here.x, here.y)
        if foot.overshoot > _STEP:
            raise InputError(tr("Track {track} does not reach to where you stand.", track=track))
        place = snapped(project, Position(track, foot.distance), _STEP)
        beside = None if abs(foot.offset) <= accuracy else Side.RIGHT if foot.offset > 0 else Side.LEFT
        wanted = board and board.id, place, beside, self._direction
        if wanted != self._tried or session.shown is not self._previewed:
            self._tried = wanted
            if board:
                session.preview(session.move(board).to(place))
            else:
                ghost = new_object_at(project, session.network, self._kind, place, beside, self._direction)
                session.preview(edits.put(project, ghost), ghost.id)
            self._previewed = session.shown
        assert session.subject
        return session.subject

    def _selected_board(self, here: Whereabouts) -> Board | None:
        match self.session.selected_objects:
            case [Board() as board]:
                at = (each.position for each in here.candidates if each.position.track == board.position.track)
                if any(abs(place.distance - board.position.distance) <= _SELECTED_WITHIN for place in at):
                    return board
        return None

    def _track_of(self, here: Whereabouts) -> str:
        if not here.ambiguous:
            return here.track
        if any(each.position.track == self._track for each in here.candidates):
            return self._track
        raise InputError(tr("The fix cannot tell the tracks apart. Click the one that you stand by."))

    def _verdict(self, place: Position, reach: float) -> tuple[str, Status | None]:
        """Return what the legal window says of all the track within `reach`, where the engineer may really be."""
        window = self.workspace.legal.window
        by = window.course.offset(place) if window else None
        if window is None or by is None or window.is_outdated:
            return (tr("Working it out…") if self.workspace.shows("window") else ""), None
        states = {span.state for span in window.spans if span.start <= by + reach and span.end >= by - reach}
        if not states or Legality.UNKNOWN in states:
            return tr("Working it out…"), None
        if states == {Legality.FORBIDDEN}:
            return tr("Outside the legal window"), Status.FAIL
        if min(states).is_legal:
            return tr("Inside the legal window"), Status.REVIEW if window.everywhere else None
        if Legality.FORBIDDEN in states:
            return tr("Too near the edge to tell"), Status.REVIEW
        status = Status.REVIEW if min(states) is Legality.REVIEW else Status.NOT_CHECKED
        return status.label, status

    def click(self, pointer: Pointer) -> None:
        if hit := pointer.view.nearest_place(pointer.at):
            self._track = hit.position.track

    def key(self, view: Canvas, event: QKeyEvent) -> bool:
        session, item = self.session, self.session.subject
        if item is None or session.shown is not self._previewed or self._receiver.current is None:
            return False
        if event.key() == Qt.Key.Key_D and session.ghost and item.facing:
            self._direction = item.facing.opposite
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if session.ghost:
                (item,) = with_safe_names(session.project, session.network, [item])
                session.edit(tr("Add {name}", name=item.name), edits.put(session.project, item), [item.id])
            else:
                session.edit(tr("Move {name}", name=item.name), session.shown)
            self.workspace.finished.emit()
        else:
            return False
        return True

    def cancel(self) -> bool:
        self.session.end_preview()
        return False
