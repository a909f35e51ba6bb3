"""Status marks and symbols, drawn from shapes so that they are sharp at any scale."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QIcon, QPainter, QPen, QPixmap, QPolygonF

from lineside.model.findings import Status
from lineside.model.kinds import Kind
from lineside.reports.symbols import Shape, kind_symbol
from lineside.ui.theme import Theme, theme

Points = Sequence[tuple[float, float]]

_FLAT, _ROUND = Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin

# Each status has its own outline as well as its own glyph, in a square from -1 to 1.
_OUTLINES: dict[Status, Points] = {
    Status.FAIL: [(-0.42, -1), (0.42, -1), (1, -0.42), (1, 0.42), (0.42, 1), (-0.42, 1), (-1, 0.42), (-1, -0.42)],
    Status.REVIEW: [(0, -1.08), (1.12, 0.92), (-1.12, 0.92)],
    Status.NOT_CHECKED: [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    Status.WAIVED: [(0, -1.15), (1.15, 0), (0, 1.15), (-1.15, 0)],
}
_GLYPHS: dict[Status, list[Points]] = {
    Status.FAIL: [[(-0.4, -0.4), (0.4, 0.4)], [(-0.4, 0.4), (0.4, -0.4)]],
    Status.REVIEW: [[(0, -0.38), (0, 0.18)], [(0, 0.58), (0, 0.6)]],
    Status.NOT_CHECKED: [[(-0.32, -0.34), (-0.14, -0.56), (0.2, -0.56), (0.34, -0.28), (0, 0.02), (0, 0.16)],
                         [(0, 0.55), (0, 0.57)]],
    Status.WAIVED: [[(-0.45, 0), (0.45, 0)]],
    Status.PASS: [[(-0.46, 0.04), (-0.14, 0.38), (0.46, -0.34)]],
}  # fmt: skip
_TOOLS: dict[str, list[Points]] = {
    "select": [[(-5, -8), (-5, 6), (-1.5, 3), (1, 8), (3.5, 7), (1, 2), (6, 2), (-5, -8)]],
    "measure": [[(-9, -4), (9, -4), (9, 4), (-9, 4), (-9, -4)], *[[(x, -4), (x, 0)] for x in (-4.5, 0, 4.5)]],
    "obstacle": [[(-7, 7), (-7, -2), (0, -8), (7, -2), (7, 7), (-7, 7)]],
    "open": [[(-8, 7), (-8, -7), (-3, -7), (-1, -4), (6, -4), (6, -1)], [(-8, 7), (-5, -1), (9, -1), (6, 7), (-8, 7)]],
    "save": [[(-7, -7), (4, -7), (7, -4), (7, 7), (-7, 7), (-7, -7)], [(-4, 7), (-4, 1), (4, 1), (4, 7)]],
    "undo": [[(-3, -7), (-8, -3), (-3, 1)], [(-8, -3), (3, -3), (6, -1), (7, 2), (6, 5), (3, 7), (-2, 7)]],
    "redo": [[(3, -7), (8, -3), (3, 1)], [(8, -3), (-3, -3), (-6, -1), (-7, 2), (-6, 5), (-3, 7), (2, 7)]],
    "fit": [[(x * 8, y * 3), (x * 8, y * 7), (x * 4, y * 7)] for x in (-1, 1) for y in (-1, 1)],
    "typed": [[(-9, -5), (9, -5), (9, 5), (-9, 5), (-9, -5)], [(-5, -2), (-5, 2)], [(0, 0), (6, 0)], [(3, -3), (3, 3)]],
}


def polygon(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


def pen(colour: str | QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(_pen(colour if isinstance(colour, str) else colour.rgba(), width, style))


@lru_cache(maxsize=256)
def _pen(colour: str | int, width: float, style: Qt.PenStyle) -> QPen:
    """Return a cached pen. A copy of it is made several times sooner than a new one."""
    return QPen(QColor(colour) if isinstance(colour, str) else QColor.fromRgba(colour), width, style, _FLAT, _ROUND)


def _round_pen(colour: str, width: float) -> QPen:
    rounded = pen(colour, width)
    rounded.setCapStyle(Qt.PenCapStyle.RoundCap)
    return rounded


def draw_status(painter: QPainter, centre: QPointF, radius: float, status: Status | None) -> None:
    """Draw a status mark. None stands for a check that is still running."""
    painter.drawPixmap(
        QRectF(centre.x() - 1.3 * radius, centre.y() - 1.3 * radius, 2.6 * radius, 2.6 * radius),
        mark := _mark(status, theme(), round(2.6 * radius * painter.device().devicePixelRatioF())),
        QRectF(mark.rect()),
    )


@lru_cache(maxsize=128)
def _mark(status: Status | None, colours: Theme, size: int) -> QPixmap:
    def draw(painter: QPainter) -> None:
        painter.setPen(pen(colours.muted if status is None else colours.paper, 0.16))
        painter.setBrush(QColor(colours.paper if status is None else colours.status(status)))
        if status is not None and status in _OUTLINES:
            painter.drawPolygon(polygon(_OUTLINES[status]))
        else:
            painter.drawEllipse(QPointF(), 1.0, 1.0)
        painter.setPen(_round_pen(colours.paper, 0.27))
        for line in _GLYPHS[status] if status else ():
            painter.drawPolyline(polygon(line))

    return _picture(size, 2.6, draw)


def draw_symbol(painter: QPainter, shapes: tuple[Shape, ...]) -> None:
    """Draw an object's symbol. The painter must have +x along the track and +y to the left of it."""
    for stroke, fill, points in _strokes(shapes, theme()):
        painter.setPen(stroke)
        if fill is None:
            painter.drawPolyline(points)
        else:
            painter.setBrush(fill)
            painter.drawPolygon(points)


@lru_cache(maxsize=512)
def _strokes(shapes: tuple[Shape, ...], colours: Theme) -> list[tuple[QPen, QBrush | None, QPolygonF]]:
    return [
        (
            pen(colours.colour(shape.stroke), shape.width) if shape.stroke else QPen(Qt.PenStyle.NoPen),
            QBrush(QColor(colours.colour(shape.fill))) if shape.closed and shape.fill else None,
            polygon(shape.points),
        )
        for shape in shapes
    ]


@lru_cache(maxsize=512)
def symbol_bounds(shapes: tuple[Shape, ...]) -> QRectF:
    return polygon([point for shape in shapes for point in shape.points]).boundingRect()


def status_icon(status: Status | None) -> QIcon:
    icon = QIcon()
    for size in 16, 32, 64:
        for mode in QIcon.Mode.Normal, QIcon.Mode.Selected:
            icon.addPixmap(_mark(status, theme(), size), mode)
    return icon


def kind_icon(kind: Kind) -> QIcon:
    shapes = kind_symbol(kind)
    bounds = symbol_bounds(shapes)

    def draw(painter: QPainter) -> None:
        painter.scale(1, -1)
        painter.translate(-bounds.center())
        draw_symbol(painter, shapes)

    return QIcon(_picture(72, max(bounds.width(), bounds.height(), 14) + 3, draw))


def tool_icon(name: str) -> QIcon:
    def draw(painter: QPainter) -> None:
        painter.setPen(_round_pen(theme().ink, 1.6))
        for line in _TOOLS[name]:
            painter.drawPolyline(polygon(line))

    return QIcon(_picture(72, 22, draw))


def application_icon() -> QIcon:
    """Return the program's icon, a marker board."""

    def draw(painter: QPainter) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor("#123f9c"))
        painter.drawRoundedRect(QRectF(-10, -10, 20, 20), 3, 3)
        painter.setBrush(QColor("#ffdd33"))
        painter.drawPolygon(polygon([(-8, 0), (0, -7.5), (0, -3), (7.5, -3), (7.5, 3), (0, 3), (0, 7.5)]))

    icon = QIcon()
    for size in 16, 32, 64, 256:
        icon.addPixmap(_picture(size, 21, draw))
    return icon


def _picture(size: int, units: float, draw: Callable[[QPainter], None]) -> QPixmap:
    picture = QPixmap(size, size)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(size / 2, size / 2)
        painter.scale(size / units, size / units)
        draw(painter)
    return picture
