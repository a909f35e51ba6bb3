"""Draws the objects in a view: bands, symbols, status marks and names."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.geometry.arrays import Floats
from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import Board, BufferStop, Extent, MarkerBoard, Station, TrackObject
from lineside.model.objects import touching
from lineside.model.position import Stretch
from lineside.reports.symbols import extent_style, state_mark, track_symbol
from lineside.ui.icons import draw_symbol, pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import MAIN_SYMBOLS, Canvas, path_through
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.canvas.object_clusters import SEEN_FROM_AFAR, first_few, worst_few
from lineside.ui.views.canvas.painted_view import DrawnObject
from lineside.ui.views.canvas.status_marks import Marked, draw_mark, is_quiet, merge_marks, radius_of
from lineside.ui.views.canvas.symbol_pictures import HEAD, status_mark_boxes, symbol_layout, symbol_pixmap

_ALL_SYMBOLS = 3.2  # metres a pixel up to which every symbol is drawn; beyond, the lesser ones are dots
_STAMPED = 0.5  # from this on, a draft stamps its symbols out, and a symbol that has no room is a dot
_ALL_NAMES = 0.8  # beyond this, a lesser object is named only if it has a problem
_ALL_DOTS = 5.0  # beyond this, only marker boards and what has a problem get a dot
OVERVIEW = 40.0  # beyond this, objects lie on top of each other, and the worst stands for those around it
_SHORTEST_DRAFTED = 20  # pixels of a band
_DOT_REACH = 7  # pixels
_DRAFTED_SYMBOLS, _DRAFTED_BANDS = 28, 5  # the most that one draft adds
_MAIN = MarkerBoard, BufferStop


@dataclass(slots=True)
class _Drawn:
    item: TrackObject
    box: QRectF
    outwards: QPointF
    status: Status | None
    is_pending: bool
    is_dot: bool


def beside_line(points: Floats, left: float) -> Floats:
    """A line of pixels, moved to its left."""
    if not left or len(points) < 2:
        return points
    step = np.concatenate([points[1:], points[-1:]]) - np.concatenate([points[:1], points[:-1]])
    moved: Floats = points + step[:, ::-1] * (left, -left) / np.hypot(*step.T).clip(1e-9)[:, None]
    return moved


def part_marks(view: Canvas, seen: Mapping[str, list[Stretch]]) -> list[Marked]:
    """Return a mark for each turnout, diamond or track that has a problem but no symbol, on the stretches `seen`."""
    findings = [
        finding
        for finding in view.session.marked_parts()
        if any(stretch.holds(finding.place) for stretch in seen.get(finding.place.track, ()))
    ]
    if view.is_drafting:
        findings = first_few(findings, lambda finding: finding.status.rank, _DRAFTED_SYMBOLS)
    poses, frame = view.poses([finding.place for finding in findings]).tolist(), view.frame()
    return [
        Marked(QPointF(x, y), finding.status, finding.object_id, finding)
        for finding, (x, y, _) in zip(findings, poses, strict=True)
        if frame.contains(x, y)
    ]


class ObjectMarks:
    """Paints the objects of one picture. Call `bands`, `symbols` and `names` in that order.

    The further out the view is zoomed, the less is drawn: symbols become dots, and then one object stands for a
    cluster. A draft draws a few objects at most, the worst first.
    """

    def __init__(self, view: Canvas, painter: QPainter, labels: ViewLabels) -> None:
        self._view, self._painter, self._labels, self._session = view, painter, labels, view.session
        self._chosen = {*self._session.selection, self._session.ghost}
        self._drawn: list[_Drawn] = []
        self._resolution, self._ratio = view.resolution, view.devicePixelRatioF()
        self._reach, self._troubled = view.reach, self._session.problem_ids
        self._marks_states = view.workspace.marks_states
        self._shapes = partial(track_symbol, marks_state=self._marks_states)
        self._totals: dict[int, int] = {}  # from afar, how many marks an object stands for
        self._seen: dict[str, list[Stretch]] = {}
        for stretch in view.in_view():
            self._seen.setdefault(stretch.track, []).append(stretch)
        chosen = filter(None, map(self._session.shown.objects.get, self._chosen))
        items = *self._shown(), *filter(self._is_seen, chosen)
        self.items = list({(item.id, item.position.track): item for item in items}.values())

    def _shown(self) -> list[TrackObject]:
        view, objects, troubled = self._view, self._session.shown.objects, self._troubled
        hidden = view.workspace.hidden
        if self._resolution > OVERVIEW:
            shown, self._totals = view.workspace.clusters.representatives(view.in_view(), self._resolution, hidden)
            return shown
        found: list[TrackObject] = []
        for track, stretches in self._seen.items():
            rows = self._session.network.spans.rows(objects, track, TrackObject)
            for stretch in stretches:
                found += touching(rows, stretch.start, stretch.end)
        if self._resolution > _ALL_DOTS:
            found = [item for item in found if item.id in troubled or isinstance(item, SEEN_FROM_AFAR)]
        return [item for item in found if item.kind.name not in hidden]

    def _is_notable(self, item: TrackObject) -> bool:
        return item.id in self._chosen or self._session.mark_of(item.id) not in (None, Status.PASS)

    def _is_seen(self, item: TrackObject) -> bool:
        start, end = item.span
        return any(start <= seen.end and seen.start <= end for seen in self._seen.get(item.position.track, ()))

    def bands(self) -> None:
        """Paint the objects that have a length as bands along the track, the longest first."""
        named: set[str | int] = set()
        extents = [item for item in self.items if isinstance(item, Extent)]
        if self._view.is_drafting:
            least = _SHORTEST_DRAFTED * self._resolution
            extents = [item for item in extents if item.span[1] - item.span[0] > least or self._is_notable(item)]
            extents = worst_few(self._session, extents, _DRAFTED_BANDS)
        for item in sorted(extents, key=lambda item: item.span[0] - item.span[1]):
            box, key = self._band(item), item.name if isinstance(item, Station) else item.id
            if box is not None and key not in named and (not self._view.is_drafting or self._is_notable(item)):
                named.add(key)  # it is named once, not on each track
                self._drawn.append(_Drawn(item, box, QPointF(0, -1), *self._status(item), False))

    def symbols(self) -> None:
        """Paint the objects that have no length, and then every status mark."""
        standing = [item for item in self.items if not isinstance(item, Extent)]
        if self._view.is_drafting:
            standing = worst_few(self._session, standing, _DRAFTED_SYMBOLS)
        is_stamped = self._view.is_drafting and self._resolution >= _STAMPED
        poses = self._view.poses([item.position for item in standing])
        places = list(zip(standing, poses[:, :2].tolist(), poses[:, 2].tolist(), strict=True))
        if is_stamped and places:
            gaps = self._view.gaps(poses[:, :2]).tolist()
            places = [place for place, gap in zip(places, gaps, strict=True) if self._reaches(place[0], gap)]
        frame = self._view.frame().adjusted(-60, -60, 60, 60)
        places = sorted((place for place in places if frame.contains(*place[1])), key=lambda at: self._weight(at[0]))
        crowded = set() if is_stamped or self._resolution < _STAMPED else self._crowded_out(places)
        marks = []
        for item, (x, y), angle in places:
            if not is_stamped or item.id in self._chosen:
                self._symbol(item, QPointF(x, y), angle, is_dot=item.id in crowded)
            elif mark := self._stamp(item, x, y, angle):
                marks.append(mark)
        for drawn in self._drawn:
            if not isinstance(drawn.item, Extent) and not drawn.is_dot:
                self._labels.reserve(drawn.box)
        if self._view.workspace.shows("status"):
            self._marks(marks + part_marks(self._view, self._seen))

    def _crowded_out(self, places: list[tuple[TrackObject, list[float], float]]) -> set[int]:
        """Return the ids of the objects whose symbols would lie under another's. The last of `places` comes first."""
        room, crowded = ViewLabels(self._labels.bounds, self._painter.font()), set()
        for item, (x, y), angle in reversed(places):
            if size := self._symbol_size(item, None):
                look = symbol_layout(self._shapes(item), angle, size, bool(item.lateral))
                box = look.box.translated(x, y).adjusted(1, 1, -1, -1)
                if room.is_free(box):
                    room.reserve(box)
                else:
                    crowded.add(item.id)
        return crowded

    def names(self, *, chosen: bool) -> None:
        """Place the names of the selected objects, or of the rest: stations first, then by worst status."""
        if not (chosen or self._view.workspace.shows("names")):
            return
        named = (drawn for drawn in self._drawn if (drawn.item.id in self._chosen) == chosen)
        for drawn in sorted(named if chosen else filter(self._deserves_name, named), key=self._urgency):
            item = drawn.item
            text, colour = item.name, theme().accent if chosen else theme().ink
            if item.id == self._session.ghost:
                text, colour = self._ghost_text(drawn), theme().status(drawn.status)
            bold = chosen or isinstance(item, Station)
            if not (bold or item.lateral or self._view.true_to_scale or isinstance(item, Extent)):
                self._labels.over_or_under(text, drawn.box, drawn.outwards, colour)  # beside it, it would hide the lane
                continue
            for room in (0, 9, 20) if bold else (0,):
                box = drawn.box.adjusted(-room, -room, room, room)
                if self._labels.beside(text, box, drawn.outwards, colour, bold=bold):
                    break

    def _deserves_name(self, drawn: _Drawn) -> bool:
        if isinstance(drawn.item, Station) or not (drawn.status is Status.PASS or is_quiet(drawn.status)):
            return True
        furthest = MAIN_SYMBOLS if isinstance(drawn.item, MarkerBoard) else _ALL_NAMES
        return not drawn.is_dot and self._resolution <= furthest

    def _ghost_text(self, drawn: _Drawn) -> str:
        word = tr("Checking…") if drawn.is_pending else drawn.status.label if drawn.status else tr("No rule applies")
        return f"{self._session.shown.mileage(drawn.item.position).text(1)}  {word}"

    def _urgency(self, drawn: _Drawn) -> tuple[bool, int, bool, int]:
        item, rank = drawn.item, (drawn.status or Status.PASS).rank
        return not isinstance(item, Station), rank, not isinstance(item, MarkerBoard), item.id

    def _weight(self, item: TrackObject) -> tuple[bool, bool, bool]:
        return item.id in self._chosen, isinstance(item, MarkerBoard), isinstance(item, Board)

    def _status(self, item: TrackObject) -> tuple[Status | None, bool]:
        status_of = self._session.status_of if item.id in self._chosen else self._session.mark_of
        return status_of(item.id), self._session.findings_of(item.id) is None

    def _band(self, item: Extent) -> QRectF | None:
        style, painter = extent_style(item.kind, item), self._painter
        seen = self._seen[item.position.track]
        start, end = max(item.span[0], min(s.start for s in seen)), min(item.span[1], max(s.end for s in seen))
        points = self._view.trace(Stretch(item.position.track, start, max(start, end)))
        if points is None:
            return None
        if math.dist(points[0], points[-1]) < 3:  # still to be seen from afar
            angle = float(self._view.angles(item.position.track, np.array([start]))[0])
            points = points.mean(axis=0) + np.outer([-1.5, 1.5], [math.cos(angle), math.sin(angle)])
        offset = style.offset
        if offset and self._view.true_to_scale:
            offset = math.copysign(max(abs(offset) * self._size(), abs(item.lateral) / self._resolution), offset)
        points, width = beside_line(points, offset), style.width * self._size()
        path = path_through(points)
        if item.id in self._chosen:
            painter.strokePath(path, pen(tint(theme().accent, 0.55), width + 5))
        dashes = Qt.PenStyle.DotLine if style.dashed and path.length() > 12 else Qt.PenStyle.SolidLine
        painter.strokePath(path, pen(tint(style.colour, 0.45 if isinstance(item, Station) else 0.85), width, dashes))
        if item.id in self._session.selection and item == self._session.shown.objects.get(item.id):  # not a part
            painter.setPen(pen(theme().accent, 1.5))
            painter.setBrush(QColor(theme().paper))
            for (x, y), whole in (points[0], start == item.span[0]), (points[-1], end == item.span[1]):
                if whole:
                    painter.drawRect(QRectF(x - 3.5, y - 3.5, 7, 7))
        share = 0.5
        if self._view.is_drafting and (start, end) != item.span:  # a mark in each strip would leave a trail
            if start != item.span[0] and end != item.span[1]:
                return None
            share = float(start != item.span[0])
        middle = path.pointAtPercent(share)
        is_plain = self._view.is_drafting or isinstance(item, Station) or not self._marks_states
        if self._resolution <= _ALL_SYMBOLS and not is_plain:
            at = path.pointAtPercent(0.25)  # clear of the status mark
            painter.translate(at)
            draw_symbol(painter, state_mark(item.state, reach=4.5))
            painter.translate(-at)
        return QRectF(middle.x() - width / 2, middle.y() - width / 2, width, width)

    def _size(self) -> float:
        return 1.0 if self._resolution <= _ALL_SYMBOLS else 0.75

    def _reaches(self, item: TrackObject, gap: float) -> bool:
        """Whether anything of it can show so many pixels from its place."""
        if gap <= _DOT_REACH or item.id in self._chosen:
            return True
        return gap <= self._reach and (item.id in self._troubled or bool(self._symbol_size(item, None)))

    def _symbol_size(self, item: TrackObject, status: Status | None) -> float | None:
        """Return the scale of an object's symbol: 0 for a dot, and None if it is not drawn."""
        if self._resolution <= (MAIN_SYMBOLS if isinstance(item, _MAIN) else _ALL_SYMBOLS):
            return self._size()
        minor = self._resolution > _ALL_DOTS and not isinstance(item, MarkerBoard)
        return None if minor and status in (None, Status.PASS) else 0.0

    def _stamp(self, item: TrackObject, x: float, y: float, angle: float) -> Marked | None:
        status = self._session.mark_of(item.id)
        if (size := self._symbol_size(item, status)) is None:
            return None
        degrees = 3 * round(math.degrees(angle) / 3)
        stamp = symbol_pixmap(self._shapes(item), degrees, size, bool(item.lateral), theme(), self._ratio)
        self._painter.drawPixmap(round(x) + stamp.corner[0], round(y) + stamp.corner[1], stamp.pixmap)
        if status is None or status is Status.PASS:
            return None
        return Marked(
            QPointF(x + stamp.mark[0], y + stamp.mark[1]), status, item.id, None, self._totals.get(item.id, 1)
        )

    def _symbol(self, item: TrackObject, at: QPointF, angle: float, *, is_dot: bool) -> None:
        painter, view, chosen = self._painter, self._view, item.id in self._chosen
        status, is_pending = self._status(item)
        if (size := 1.0 if chosen else 0.0 if is_dot else self._symbol_size(item, status)) is None:
            return
        lateral = item.lateral
        look = symbol_layout(self._shapes(item), angle, size, bool(lateral))
        further = max(abs(lateral) / self._resolution - HEAD, 0.0) if view.true_to_scale and size else 0.0
        origin = at + look.outwards * further if further else at
        box = look.box.translated(origin)
        if chosen:
            box.adjust(-3, -3, 3, 3)
            painter.setPen(pen(theme().accent, 1.5))
            painter.setBrush(tint(theme().accent, 0.2))
            painter.drawRoundedRect(box, 4, 4)
        if further:
            painter.setPen(pen(theme().ink, 1.2))
            painter.drawLine(at, origin)
        if item.id == self._session.ghost:
            painter.setOpacity(0.7)
            look.draw(painter, origin)
            painter.setOpacity(1.0)
        else:
            look.draw(painter, origin)
        view.drawn_objects.append(DrawnObject(item.id, box, box.center()))
        self._drawn.append(_Drawn(item, box, look.outwards, status, is_pending, not size))

    def _marks(self, wanted: list[Marked]) -> None:
        """Draw a status mark for everything that has not passed. `wanted` holds those that have their place already."""
        view, labels = self._view, self._labels
        for drawn in self._drawn:
            is_open = drawn.is_pending or drawn.status not in (None, Status.PASS)
            if is_open and (view.is_drafting or labels.bounds.intersects(drawn.box)):
                status, identity = None if drawn.is_pending else drawn.status, drawn.item.id
                options = status_mark_boxes(drawn.box, drawn.outwards, radius := radius_of(status))
                left, top, _, _ = next((edges for edges in options if labels.has_room(*edges)), options[0])
                at = QPointF(left + radius, top + radius)
                wanted.append(Marked(at, status, identity, None, self._totals.get(identity, 1)))
        marks, own = merge_marks(wanted, None if view.is_drafting else labels), {}
        for mark in marks:
            draw_mark(self._painter, mark.box, mark.status, mark.total)
        if view.is_drafting:
            return
        view.status_marks = marks
        for mark in marks:
            box = own[mark.members[0].identity] = mark.box
            labels.reserve(box)
            centre = box.center()
            view.drawn_objects += [DrawnObject(each.identity, box, centre) for each in mark.members if not each.part]
        for drawn in self._drawn:
            if drawn.item.id in own:
                drawn.box = drawn.box.united(own[drawn.item.id])
