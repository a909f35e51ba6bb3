"""Draws a cross-section to scale, with the board's face and plates beside it."""

import numpy as np

from lineside.geometry.arrays import runs
from lineside.language import local_number, tr
from lineside.model.kinds import Board
from lineside.reports.installation.cross_section import SLICE, CrossSection, Solid, TrackCut
from lineside.reports.pdf.pen import GREY, LEFT, RIGHT, RULE, SHADE, Pen, Point, TextStyle
from lineside.reports.pdf.text_blocks import Block
from lineside.reports.route_book import board_picture
from lineside.reports.symbols import INK, PAPER
from lineside.rules.hooks.route_book_content import BoardFace

HEIGHTS = 204.0, 140.0  # the smaller is for a sheet that would otherwise not fit its page
_FACE_WIDTH = 112.0
_METRE = 72 / 0.0254  # points on paper
_SCALES = 100, 150, 200, 250, 500, 1000
_BELOW = 34.0  # points from the frame's foot up to rail level
_BLUE, _GREEN, _BROWN = "#10459c", "#3f7d4e", "#8a6a3d"
_LABEL, _FIGURE = TextStyle(7, colour=GREY), TextStyle(8, bold=True)
_DASH = 3, 2


def metres(value: float) -> str:
    """Return a length to the centimetre, as a tape is read."""
    return local_number(f"{round(value, 2) + 0.0:.2f}") + " m"


class SectionDrawing:
    """The drawing of a cross-section, at the largest usual scale that holds the object and the next track."""

    def __init__(self, section: CrossSection, face: BoardFace | None, height: float) -> None:
        self._height = height
        self._section, self._face, item = section, face, section.item
        self._right = RIGHT - (_FACE_WIDTH + 6 if face else 0)
        half, top = (item.face[0] / 2, item.lower_edge + item.face[1]) if isinstance(item, Board) else (0.0, 0.0)
        if plates := section.clearance.plates:
            top = max(top, plates[3])
        middles = [0.0, *([section.next_track.across] if section.next_track else [])]
        left = min(min(middles) - 2.4, section.across - half - 1.6)
        right = max(max(middles) + 2.4, section.across + half + 1.6)
        least = _METRE * max((right - left) / (self._right - LEFT), max(top + 0.6, 5.4) / (self._height - _BELOW))
        self.scale = next((scale for scale in _SCALES if scale >= least), _SCALES[-1])
        self._points = _METRE / self.scale  # to a metre
        middle, reach = (left + right) / 2, (self._right - LEFT) / 2 / self._points
        self._across = middle - reach, middle + reach
        self._levels = -_BELOW / self._points, (self._height - _BELOW) / self._points
        self._foot = 0.0

    def block(self) -> Block:
        lines = _LABEL.wrap(self._caption(), RIGHT - LEFT)

        def draw(pen: Pen, top: float) -> None:
            self._foot = top - self._height
            pen.canvas.saveState()
            frame = pen.canvas.beginPath()
            frame.rect(LEFT, self._foot, self._right - LEFT, self._height)
            pen.canvas.clipPath(frame, stroke=0)
            self._draw_surroundings(pen)
            for cut in (*self._section.neighbours, self._section.own):
                self._draw_track(pen, cut)
            self._draw_object(pen)
            pen.canvas.restoreState()
            pen.box((LEFT, top), (self._right, self._foot), None, GREY)
            self._draw_face(pen, top)
            pen.lines(LEFT, self._foot - 2, lines, _LABEL)

        return Block(self._height + len(lines) * _LABEL.leading + 6, draw)

    def _caption(self) -> str:
        section = self._section
        seen = tr("as the driver sees it") if section.item.facing else tr("seen in rising mileage")
        words = [
            tr(
                "Cross-section 1:{scale} on A4, {seen}. A track gauge of 1435 mm is assumed.",
                scale=self.scale,
                seen=seen,
            )
        ]
        if section.own.gauge is None:
            words.append(tr("The clearance gauge is not set."))
        elif section.clearance.throw and section.is_surveyed:
            words.append(tr("Blue: the clearance gauge, widened for curves."))
        else:
            words.append(tr("Blue: the clearance gauge, not widened for curves."))
        if not section.is_surveyed:
            return " ".join([*words, tr("The track is schematic, so its surroundings are unknown.")])
        words.append(tr("The surroundings are shown as far as surveyed, within {reach} m.", reach=round(SLICE)))
        words.append(tr("Dashed: level or height unknown."))
        return " ".join(words)

    def _at(self, across: float, level: float) -> Point:
        return LEFT + (across - self._across[0]) * self._points, self._foot + _BELOW + level * self._points

    def _draw_surroundings(self, pen: Pen) -> None:
        section, (left, right), (low, high) = self._section, self._across, self._levels
        solids = [solid for solid in section.solids() if solid.right > left and solid.left < right]
        for solid in solids:
            self._draw_solid(pen, solid)
        cloud = section.cloud(left, right)
        cloud = cloud[((cloud > (left, low)) & (cloud < (right, high))).all(axis=1)]
        dot = 1.5 / self._points  # one point is drawn for all that are this near each other
        for across, level in (np.unique(np.round(cloud / dot), axis=0) * dot).tolist():
            x, y = self._at(across, level)
            pen.box((x - 0.5, y - 0.5), (x + 0.5, y + 0.5), _GREEN)
        places = np.linspace(left, right, 120)
        ground = section.ground(places)
        for first, last in runs(~np.isnan(ground)):
            pen.line([self._at(places[number], ground[number]) for number in range(first, last + 1)], _BROWN, 0.9)
        pen.line([self._at(left, 0), self._at(right, 0)], RULE)
        named = {solid.name: solid for solid in sorted(solids, key=lambda solid: abs(solid.left - section.across))}
        taken: list[Point] = []
        for solid in list(named.values())[:6]:
            middle = (max(solid.left, left) + min(solid.right, right)) / 2
            x, y = self._at(middle, high if solid.top is None else max(min(solid.top, high), 0))
            y = min(y + 6, self._foot + self._height - 7)
            while any(abs(x - other) < 110 and abs(y - level) < 9 for other, level in taken):
                y -= 9
            taken.append((x, y))
            self._label(pen, x, y, solid.name, _LABEL)

    def _draw_solid(self, pen: Pen, solid: Solid) -> None:
        low, high = self._levels
        base = max(low, -0.5) if solid.base is None else solid.base
        (left, foot), (right, top) = (
            self._at(solid.left, base),
            self._at(solid.right, high + 1 if solid.top is None else solid.top),
        )
        if not solid.hollow and solid.top is not None:
            pen.box((left, foot), (right, top), SHADE)
        outline = [
            (left, foot),
            (left, top),
            (right, top),
            (right, foot),
            *([] if solid.base is None else [(left, foot)]),
        ]
        pen.line(outline, GREY, 0.8, _DASH if solid.top is None else ())

    def _draw_track(self, pen: Pen, cut: TrackCut) -> None:
        level, dash = cut.level or 0.0, _DASH if None in (cut.level, cut.cant) else ()
        if cut.gauge is not None:
            pen.line([self._at(cut.across + x, level + y) for x, y in cut.gauge.tolist()], _BLUE, 0.6, dash)
        pen.line([self._at(cut.across, -0.5), self._at(cut.across, 1.0)], GREY, 0.4, (6, 2, 1, 2))
        (left, left_top), (right, right_top) = cut.running_edge(-1), cut.running_edge(1)
        slope = (right_top - left_top) / 1.5
        sleeper = [self._at(cut.across + x, level - 0.22 + slope * x) for x in (-1.25, 1.25)]
        pen.line(sleeper, GREY, 0.1 * self._points, dash)
        pen.box(self._at(left, left_top), self._at(left - 0.07, left_top - 0.17), INK)
        pen.box(self._at(right, right_top), self._at(right + 0.07, right_top - 0.17), INK)
        if self._across[0] < cut.across < self._across[1]:
            row = sum(0 < other.across - cut.across < 3 for other in (self._section.own, *self._section.neighbours)) % 2
            style = _FIGURE if cut is self._section.own else _LABEL
            self._label(
                pen, self._at(cut.across, 0)[0], self._foot + 6 + 9 * row, tr("Track {track}", track=cut.name), style
            )

    def _draw_object(self, pen: Pen) -> None:
        section, item = self._section, self._section.item
        if not section.has_side:
            if section.is_beside:
                self._label(pen, *self._at(0, 2), tr("Side not given"), _FIGURE)
            elif "balise" in item.kind.name and not item.kind.field("side"):
                level = section.own.level or 0.0
                pen.box(self._at(-0.25, level - 0.06), self._at(0.25, level - 0.16), "#ffd21e", INK)
            return
        across, side = section.across, section.side
        edge, rail = section.own.running_edge(side)
        if not isinstance(item, Board):
            pen.line([self._at(across, -0.4), self._at(across, 1.0)], INK, 1.5)
        else:
            half, low = item.face[0] / 2, item.lower_edge
            if section.from_rail > half:  # otherwise it hangs, from a structure that the design does not hold
                pen.line([self._at(across, -0.4), self._at(across, low)], INK, 1.5)
            if plates := section.clearance.plates:
                left, bottom, right, top = plates
                pen.box(self._at(across + left, bottom), self._at(across + right, top), PAPER, INK)
            pen.box(self._at(across - half, low), self._at(across + half, low + item.face[1]), _BLUE, INK)
            if (above := section.above_rail(low)) is not None:
                out = across + side * (half + 0.25)
                pen.line([self._at(edge, rail), self._at(out, rail)], INK, 0.3)
                x, y = self._dimension(pen, self._at(out, rail), self._at(out, low))
                self._label(pen, x + side * 16, y, metres(above), _FIGURE)
        if section.from_rail > 0:
            pen.line([self._at(edge, rail), self._at(edge, 0.6)], INK, 0.3)
            x, y = self._dimension(pen, self._at(edge, 0.5), self._at(across, 0.5))
            self._label(pen, x, y + 7, metres(section.from_rail), _FIGURE)

    def _dimension(self, pen: Pen, start: Point, end: Point) -> Point:
        """Draw a dimension line, and return its middle."""
        pen.line([start, end])
        for x, y in start, end:
            pen.line([(x - 2, y - 2), (x + 2, y + 2)], INK, 0.8)
        return (start[0] + end[0]) / 2, (start[1] + end[1]) / 2

    def _label(self, pen: Pen, x: float, y: float, text: str, style: TextStyle) -> None:
        """Draw a text on a white ground, kept inside the frame."""
        for line in style.wrap(text, 110, most=1):
            half = style.width(line) / 2 + 1
            x = min(max(x, LEFT + half + 1), self._right - half - 1)
            pen.box((x - half, y - 4), (x + half, y + 4), PAPER)
            pen.text(x, y, line, style, align=0.5)

    def _draw_face(self, pen: Pen, top: float) -> None:
        board, left = self._section.item, RIGHT - _FACE_WIDTH
        if self._face is None or not isinstance(board, Board):
            return
        picture = board_picture.BoardPicture(board, self._face)
        scale = min((_FACE_WIDTH - 8) / board_picture.WIDTH, (self._height - 36) / picture.height)
        pen.box((left, top), (RIGHT, self._foot), None, GREY)
        title = tr("Face and plates, not to scale") if picture.shows_face else tr("Plan symbol, not the real face")
        pen.lines(left + 4, top - 3, _LABEL.wrap(title, _FACE_WIDTH - 8), _LABEL)
        pen.canvas.saveState()
        pen.canvas.translate(left + 4, top - 18 - (self._height - 18 - scale * picture.height) / 2)
        pen.canvas.scale(scale, scale)
        picture.draw(pen, 0, 0)
        pen.canvas.restoreState()
