"""Draws text and shapes on a PDF page. Text is never read as markup."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from io import BytesIO
from typing import Any, NamedTuple

from reportlab import rl_config
from reportlab.lib.colors import Color, HexColor
from reportlab.lib.pagesizes import A4, A5
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from lineside.bundled import bundled
from lineside.reports.symbols import INK, PAPER, Shape

Point = tuple[float, float]

rl_config.useA85 = 0  # it makes streams a quarter longer, and slowly

WIDTH, HEIGHT = A4
LEFT, RIGHT = 36.0, WIDTH - 32.0
GREY, RULE, SHADE, ALARM = "#555b63", "#c3c8ce", "#e9eef5", "#b3261e"
# A unit stays with its figure, and an equals sign with both its sides.
_BREAK = re.compile(r"(?<! =) (?!= )(?!(?<=\bkm )\d)(?!(?:‰|m|km/[ht])(?!\w))")
_THEME = {INK: "#000000", PAPER: "#ffffff"}


class PageFormat(NamedTuple):
    """A page's size in points as it is laid out. It is printed at `scale`."""

    width: float
    height: float
    scale: float = 1.0

    @property
    def right(self) -> float:
        return self.width - (WIDTH - RIGHT)


A4_PAGE, A5_PAGE = PageFormat(*A4), PageFormat(A5[0] / 0.86, A5[1] / 0.86, 0.86)


class TextStyle(NamedTuple):
    """A font size in points, with weight and colour. It measures and wraps text.

    Widths and wrapped lines are cached by style, text and room, the last 20,000 of each. They cannot go stale.
    """

    size: float
    bold: bool = False
    colour: str = INK

    @property
    def font(self) -> TTFont:
        return _font("Roboto-Bold" if self.bold else "Roboto-Regular")

    @property
    def leading(self) -> float:
        return self.size * 1.25

    def width(self, text: str) -> float:
        return _width(self.bold, text) * self.size

    def longest_word(self, text: str) -> float:
        """Return the least width in which `wrap` breaks no word."""
        return max(map(self.width, _BREAK.split(self.printable(text))))

    def fitting(self, text: str, width: float) -> "TextStyle":
        """Return this style, or a smaller one down to 5 points if a word would otherwise be broken."""
        if self.width(self.printable(text)) <= width or (longest := self.longest_word(text)) <= width:
            return self
        return self._replace(size=max(0.99 * self.size * width / longest, 5.0))

    def printable(self, text: str) -> str:
        """Return a text on one line.

        A letter that the font lacks becomes its code, so that two names never print alike.
        """
        plain, glyphs = " ".join(unicodedata.normalize("NFC", text).split()), self.font.face.charToGlyph
        if plain.isascii() and plain.isprintable():
            return plain
        return "".join(char if char >= " " and ord(char) in glyphs else f"[U+{ord(char):04X}]" for char in plain)

    def wrap(self, text: str, width: float, most: int = 8) -> list[str]:
        """Lines no wider than `width`. Beyond `most` lines, an ellipsis shows that there is more."""
        return list(_wrapped(self, text, width, most))

    def _wrap(self, text: str, width: float, most: int) -> list[str]:
        lines: list[str] = []
        rest = self.printable(text)
        while rest:
            if len(rest) < width and self.width(rest) <= width:
                return [*lines, rest]
            if len(lines) == most - 1:
                return [*lines, rest[: self._fitting(rest, width - self.width("…"))] + "…"]
            count = self._fitting(rest, width)
            # A name is broken only if it is wider than the line.
            within = max(rest.rfind("-", 0, count), rest.rfind("_", 0, count)) + 1
            cut = max(
                (space.end() for space in _BREAK.finditer(rest) if space.start() <= count), default=within or count
            )
            lines.append(rest[:cut].rstrip())
            rest = rest[cut:].lstrip()
        return lines

    def _fitting(self, text: str, width: float) -> int:
        for count, char in enumerate(text):
            if (width := width - self.width(char)) < 0:
                return max(count, 1)
        return len(text)


@lru_cache(maxsize=20_000)
def _wrapped(style: TextStyle, text: str, width: float, most: int) -> tuple[str, ...]:
    return tuple(style._wrap(text, width, most))


@lru_cache(maxsize=20_000)
def _width(bold: bool, text: str) -> float:
    return float(TextStyle(1, bold).font.stringWidth(text, 1))


@cache
def _font(name: str) -> TTFont:
    font = TTFont(name, BytesIO(bundled("resources", "fonts", f"{name}.ttf").read_bytes()))
    pdfmetrics.registerFont(font)
    return font


class _Jpeg(ImageReader):
    """A JPEG that reportlab need not decode. It asks for the pixels only to tell one picture from another."""

    def __init__(self, data: bytes) -> None:
        super().__init__(BytesIO(data))
        self._content, self._dataA = data, None

    def getRGBData(self) -> bytes:
        return self._content


class Pen:
    """Draws on a PDF's current page, in points from its lower left corner."""

    def __init__(self, content: BytesIO, page_format: PageFormat = A4_PAGE) -> None:
        font: Any = TextStyle(8).font.fontName  # the stubs take a font's name for a number
        self.page_format = page_format
        self._shown: dict[tuple[str, TextStyle], str] = {}  # the operators that show a text
        size = page_format.width * page_format.scale, page_format.height * page_format.scale
        self.canvas = Canvas(content, size, invariant=True, pageCompression=1, initialFontName=font)
        self.begin_page()

    def begin_page(self) -> None:
        if self.page_format.scale != 1:
            self.canvas.scale(self.page_format.scale, self.page_format.scale)

    def text(self, x: float, middle: float, text: str, style: TextStyle, align: float = 0.0) -> None:
        """Draw one line with its capitals centred on `middle`.

        `align` is 0 for left, 0.5 for centre and 1 for right.
        """
        if (shown := self._shown.get((text, style))) is None:
            font: Any = style.font
            document = self.canvas._doc  # type: ignore[attr-defined]
            shown = self._shown[text, style] = " ".join(
                f"{font.getSubsetInternalName(subset, document)} {style.size:.2f} Tf <{codes.hex()}> Tj"
                for subset, codes in font.splitString(text, document)
            )
        x -= align and align * style.width(text)
        self.canvas.addLiteral(f"{_rgb(style.colour)} rg BT {x:.2f} {middle - 0.36 * style.size:.2f} Td {shown} ET")

    def lines(self, x: float, top: float, lines: Sequence[str], style: TextStyle, align: float = 0.0) -> None:
        for number, line in enumerate(lines):
            self.text(x, top - (number + 0.5) * style.leading, line, style, align)

    def line(self, points: Sequence[Point], colour: str = INK, width: float = 0.5, dash: Sequence[float] = ()) -> None:
        if dash:
            self.canvas.addLiteral(f"[{' '.join(map(str, dash))}] 0 d")
        self._path(points, False, None, colour, width)
        if dash:
            self.canvas.addLiteral("[] 0 d")

    def box(
        self, corner: Point, opposite: Point, fill: str | None, stroke: str | None = None, width: float = 0.5
    ) -> None:
        points = [corner, (corner[0], opposite[1]), opposite, (opposite[0], corner[1])]
        self._path(points, True, fill, stroke, width)

    def polygon(self, points: Sequence[Point], fill: str) -> None:
        self._path(points, True, fill, None, 0.0)

    def area(self, rings: Iterable[Sequence[Point]], fill: str, stroke: str, width: float) -> None:
        """A polygon with holes."""
        path = self.canvas.beginPath()
        for ring in rings:
            path.moveTo(*ring[0])
            for point in ring[1:]:
                path.lineTo(*point)
            path.close()
        self.canvas.setFillColor(_colour(fill))
        self.canvas.setStrokeColor(_colour(stroke))
        self.canvas.setLineWidth(width)
        self.canvas.drawPath(path, stroke=1, fill=1, fillMode=0)

    def jpeg(self, data: bytes, corner: Point, opposite: Point) -> None:
        """Embed a JPEG as it is, from the lower left corner to the upper right."""
        self.canvas.drawImage(_Jpeg(data), *corner, opposite[0] - corner[0], opposite[1] - corner[1])

    def symbol(self, shapes: Iterable[Shape], x: float, y: float, scale: float, sense: int = 1) -> None:
        """Draw an object's symbol, with rising mileage up the page, or down it if `sense` is -1."""
        turn = scale * sense
        for shape in shapes:
            points = [(x - left * turn, y + along * turn) for along, left in shape.points]
            self._path(points, shape.closed, shape.fill, shape.stroke, shape.width * scale)

    def clip(self, bottom: float, top: float) -> None:
        """Confine drawing to between two heights, until the canvas's state is restored."""
        path = self.canvas.beginPath()
        path.rect(0, bottom, WIDTH, top - bottom)
        self.canvas.clipPath(path, stroke=0)

    def _path(self, points: Sequence[Point], closed: bool, fill: str | None, stroke: str | None, width: float) -> None:
        # PDF operators, written here: reportlab's own formatting of numbers took most of a long book's time.
        paint = f"{_rgb(fill)} rg " if fill else ""
        if stroke:
            paint += f"{_rgb(stroke)} RG {width:.3f} w "
        path = " l ".join([f"{x:.2f} {y:.2f}" for x, y in points]).replace(" l ", " m ", 1)
        end = ("B*" if stroke else "f*") if fill else "S" if stroke else "n"
        self.canvas.addLiteral(f"{paint}{path} {'l' if len(points) > 1 else 'm'} {'h ' if closed else ''}{end}")


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part:.6f}".rstrip("0").rstrip(".") for part in _colour(colour).rgb())


@cache
def _colour(colour: str) -> Color:
    return HexColor(_THEME.get(colour, colour))
