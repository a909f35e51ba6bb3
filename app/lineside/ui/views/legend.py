"""The layers that can be hidden, and what each mark on them means.

One call of `register_layer` adds a layer to the Layers panel; a view then asks `workspace.shows(name)`.
Kinds of object need none: they follow from `KINDS`. Texts are untranslated here.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from lineside.language import phrase
from lineside.model.findings import Status
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.status_marks import draw_mark, radius_of

Swatch = Callable[[QPainter], None]  # draws about the origin, within 30 by 18 pixels
Colour = str | Status  # a colour of the theme by name, a status's, or #rrggbb
Style = Qt.PenStyle

FORBIDDEN = "#d9600b"
TERRAIN, CLOUD_LOW, CLOUD_HIGH = "#9a8458", "#a39a86", "#3f9150"  # they read on both themes
WORKS_WIDTH, WORKS_ALPHA = 14, 0.12
LOW_POINT = 1.0  # metres over the lowest point nearby
GROUND_LINES = Style.SolidLine, Style.DashLine, Style.DotLine  # under the track, to its left and to its right
ON_REQUEST = "rule_rows", "all_dimensions"  # the layers that are off until the user asks for them

UNSURVEYED = phrase("Obstacles are not surveyed here, or the terrain has no data.")
DRAWN_TRACK = phrase("Track that is drawn, and not surveyed")
WITHIN_WORKS = phrase("The stretches that the project answers for")


class LegendKey(NamedTuple):
    """One line of the legend: a sample of a mark, or None, and what it means."""

    swatch: Swatch | None
    meaning: str


class ViewLayer(NamedTuple):
    """A layer that the user can hide, with its lines of the legend."""

    name: str
    title: str
    keys: tuple[LegendKey, ...]


LAYERS: dict[str, ViewLayer] = {}


def register_layer(name: str, title: str, *keys: LegendKey) -> None:
    LAYERS[name] = ViewLayer(name, title, keys)


def _colour(colour: Colour) -> str:
    return theme().status(colour) if isinstance(colour, Status) else str(getattr(theme(), colour, colour))


def line(colour: Colour, width: float = 1.5, style: Style = Style.SolidLine, alpha: float = 1.0) -> Swatch:
    def draw(painter: QPainter) -> None:
        painter.setPen(pen(tint(_colour(colour), alpha), width, style))
        painter.drawLine(-13, 0, 13, 0)

    return draw


def upright(colour: Colour, width: float = 1.5, style: Style = Style.SolidLine) -> Swatch:
    def draw(painter: QPainter) -> None:
        painter.setPen(pen(_colour(colour), width, style))
        painter.drawLine(0, -8, 0, 8)

    return draw


def area(edge: Colour, fill: Colour, alpha: float = 1.0) -> Swatch:
    def draw(painter: QPainter) -> None:
        painter.setPen(pen(_colour(edge)))
        painter.setBrush(tint(_colour(fill), alpha))
        painter.drawRect(QRectF(-11, -6, 22, 12))

    return draw


def ring(colour: Colour, radius: float, style: Style = Style.SolidLine) -> Swatch:
    def draw(painter: QPainter) -> None:
        painter.setPen(pen(_colour(colour), 1.5, style))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QPointF(), radius, radius)

    return draw


def forbidden_pens() -> tuple[QPen, QPen]:
    hatch = pen(FORBIDDEN, 7)
    hatch.setBrush(QBrush(QColor(FORBIDDEN), Qt.BrushStyle.BDiagPattern))
    return pen(tint(FORBIDDEN, 0.16), 7), hatch


def unsurveyed_pens() -> tuple[QPen, QPen]:
    """A band of cross-bars, which needs no colour to be told from the track."""
    colour = theme().status(Status.NOT_CHECKED)
    bars = pen(tint(colour, 0.75), 8)
    bars.setDashPattern([0.15, 0.6])
    return pen(tint(colour, 0.14), 8), bars


def _dots(colour: str, size: float) -> Swatch:
    def draw(painter: QPainter) -> None:
        for x, y in (-10, 2), (-7, -4), (-3, 3), (0, -2), (4, 4), (6, -4), (10, 0):
            painter.fillRect(QRectF(x, y, size, size), QColor(colour))

    return draw


def _band(pens: Callable[[], tuple[QPen, QPen]], painter: QPainter) -> None:
    for line_pen in pens():
        painter.setPen(line_pen)
        painter.drawLine(-13, 0, 13, 0)


def _status(status: Status | None, painter: QPainter) -> None:
    radius = radius_of(status)
    draw_mark(painter, QRectF(-radius, -radius, 2 * radius, 2 * radius), status)


def _merged(painter: QPainter) -> None:
    draw_mark(painter, QRectF(-11.5, -6.5, 23, 13), Status.FAIL, 3)


def _dimension(painter: QPainter) -> None:
    line(Status.PASS, 1.2)(painter)
    upright("ink", 2)(painter)


def _stub(painter: QPainter) -> None:
    painter.setPen(pen(theme().ink, 1.5))
    painter.drawLine(-13, 4, 13, 4)
    painter.drawLine(-3, 4, 5, -6)


_STATUSES = {
    Status.FAIL: phrase("Fail: a rule is broken"),
    Status.REVIEW: phrase("Review: a person must decide"),
    Status.NOT_CHECKED: phrase("Not checked: data is missing"),
    Status.WAIVED: phrase("Waived: a deviation is accepted"),
    None: phrase("Being checked"),
}

ALWAYS = (
    LegendKey(line("ink", 2), phrase("Main track")),
    LegendKey(line("siding"), phrase("Any other track")),
    LegendKey(_stub, phrase("Points. A short stub leads to a track in another corridor.")),
    LegendKey(upright("muted", 1.2), phrase("In a lane: another track begins")),
    LegendKey(
        upright(Status.WAIVED, 1.2, Style.DashDotLine), phrase("Mileage break: the mileage before = the one after")
    ),
    LegendKey(ring("accent", 4), phrase("The cursor. The status bar gives its place.")),
    LegendKey(line("ink", 2, Style.DashLine), DRAWN_TRACK),
    LegendKey(area("accent", "accent", 0.2), phrase("Selected")),
    LegendKey(ring("ink", 1.5), phrase("An object seen from afar, or with no room for its symbol")),
    LegendKey(None, phrase("The row Track says whose mileage the ruler gives, and whose figures the bands give.")),
)

register_layer("names", phrase("Names"), LegendKey(None, phrase("They thin out as you zoom out.")))
register_layer(
    "status",
    phrase("Status marks"),
    *(LegendKey(partial(_status, each), text) for each, text in _STATUSES.items()),
    LegendKey(_merged, phrase("Several marks in one, which shows the worst. Point at it to see them all.")),
    LegendKey(None, phrase("What has passed has no mark.")),
)
register_layer(
    "obstacles",
    phrase("Obstacles"),
    LegendKey(area("obstacle_edge", "obstacle"), phrase("Building or other area")),
    LegendKey(line("obstacle_edge", 2.4), phrase("Wall or fence")),
    LegendKey(ring("obstacle_edge", 1.5), phrase("Mast or post")),
    LegendKey(None, phrase("The line diagram shows those within 15 m of a track.")),
)
register_layer(
    "unsurveyed",
    phrase("Unsurveyed stretches"),
    LegendKey(partial(_band, unsurveyed_pens), UNSURVEYED),
    LegendKey(line("ink", 2), phrase("A track without the bars is surveyed.")),
)
register_layer(
    "works",
    phrase("Limit of works"),
    LegendKey(line("accent", WORKS_WIDTH, alpha=WORKS_ALPHA), WITHIN_WORKS),
    LegendKey(upright("accent", 2), phrase("Where the works end")),
)
register_layer(
    "terrain",
    phrase("Terrain"),
    LegendKey(
        area(TERRAIN, TERRAIN, 0.25), phrase("Lit from the north-west. Outside the edge there is no terrain data.")
    ),
    LegendKey(line(TERRAIN, 1.2, GROUND_LINES[0]), phrase("In the altitude band: the ground under the track")),
    LegendKey(line(TERRAIN, 1.2, GROUND_LINES[1]), phrase("The ground 15 m to the left, facing rising mileage")),
    LegendKey(line(TERRAIN, 1.2, GROUND_LINES[2]), phrase("The ground 15 m to the right")),
)
register_layer(
    "cloud",
    phrase("Point cloud"),
    LegendKey(_dots(CLOUD_HIGH, 2), phrase("Points 1 m or more over the lowest nearby. Zoom in to see them.")),
    LegendKey(_dots(CLOUD_LOW, 1), phrase("Lower points")),
)
register_layer(
    "mileage", phrase("Mileage ticks"), LegendKey(upright("ink"), phrase("On the plan. A whole kilometre's is longer."))
)
register_layer(
    "evidence",
    phrase("Measurements"),
    LegendKey(None, phrase("For the selected object, in the colour of the finding's status.")),
    LegendKey(line(Status.PASS, 7, alpha=0.3), phrase("The track that was measured")),
    LegendKey(ring(Status.FAIL, 7, Style.DotLine), phrase("The object that causes the finding")),
    LegendKey(line(Status.FAIL, 1.6, Style.DashLine), phrase("Sight line, from the driver's eye at the ring")),
    LegendKey(area(Status.FAIL, Status.FAIL, 0.3), phrase("The obstacle that ends the sight")),
    LegendKey(_dimension, phrase("Dimension line. The bar is the limit; dots are what is lacking.")),
)
register_layer(
    "all_dimensions",
    phrase("All dimension lines"),
    LegendKey(None, phrase("Otherwise only the governing ones show, and that of the chosen finding.")),
)
register_layer(
    "rule_rows",
    phrase("Rules of the legal window"),
    LegendKey(area(Status.FAIL, Status.FAIL, 0.35), phrase("Where one rule forbids. The rows replace the altitude.")),
)
register_layer(
    "forbidden",
    phrase("Forbidden stretches"),
    LegendKey(
        partial(_band, forbidden_pens),
        phrase("A catenary section forbids a marker board here, for trains with the hatch on their right."),
    ),
)
register_layer(
    "altitude",
    phrase("Altitude"),
    LegendKey(area("ink", "obstacle_edge", 0.2), phrase("Rail level, scaled to the highest and lowest in view")),
)
register_layer(
    "gradient",
    phrase("Gradient"),
    LegendKey(None, phrase("↗ rises and ↘ falls to the right. ≈ is a mean.")),
    LegendKey(area("rule", "window"), phrase("Not given")),
)
register_layer("speed", phrase("Speed"), LegendKey(area("rule", "window"), phrase("Not given")))
register_layer(
    "curvature",
    phrase("Curvature"),
    LegendKey(area("ink", "accent", 0.18), phrase("Up is a curve to the left, going right. ≈ is an estimated radius.")),
)
