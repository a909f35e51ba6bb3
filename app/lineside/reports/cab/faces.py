"""Draws the faces and name plates of boards as images, for the driver's view."""

from functools import cache
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from lineside.bundled import bundled
from lineside.model.kinds import Board, CountDownBoard, DistanceSign, HktStopMarker, MarkerBoard

BLUE, YELLOW = "#10459c", "#ffd21e"
PLATE = 0.2  # metres: the height of the name plate under a marker board
_SIDE = 200


@cache
def _typeface() -> bytes:
    return bundled("resources", "fonts", "Roboto-Medium.ttf").read_bytes()


def font(size: float) -> ImageFont.FreeTypeFont:
    """Return the typeface at a size in pixels. It is a new object each time, since threads cannot share one."""
    return ImageFont.truetype(BytesIO(_typeface()), max(round(size), 1))


def face_picture(board: Board) -> Image.Image:
    picture = Image.new("RGB", (_SIDE, _SIDE), "white")
    pen = ImageDraw.Draw(picture)
    if isinstance(board, MarkerBoard):
        pen.rectangle((0, 0, _SIDE, _SIDE), BLUE)
        # The arrow points at the track: leftwards from the driver's right.
        arrow = [(14, 100), (104, 16), (104, 68), (186, 68), (186, 132), (104, 132), (104, 184)]
        pen.polygon(arrow, YELLOW, "white", 5)
        on_the_left = board.lateral * board.direction.sign < 0
        return picture.transpose(Image.Transpose.FLIP_LEFT_RIGHT) if on_the_left else picture
    if isinstance(board, CountDownBoard):
        for bar in range(board.bars):
            x = 100 + 52 * (bar - (board.bars - 1) / 2)
            pen.polygon([(x - 28, 172), (x - 2, 172), (x + 28, 28), (x + 2, 28)], "black")
    elif isinstance(board, DistanceSign):
        pen.rectangle((0, 0, _SIDE, _SIDE), YELLOW)
        pen.rectangle((40, 86, 160, 114), "black")
    elif isinstance(board, HktStopMarker):
        for start, end in (30, 170), (170, 30):
            pen.line((30, start, 170, end), "#d0302a", 26)
    pen.rectangle((0, 0, _SIDE - 1, _SIDE - 1), None, "black", 6)
    return picture


def plate_picture(board: Board) -> Image.Image:
    typeface = font(48)
    width = max(round(typeface.getlength(board.name)) + 24, 210)
    picture = Image.new("RGB", (width, 60), "white")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((0, 0, width - 1, 59), None, "black", 3)
    pen.text((width / 2, 31), " ".join(board.name.split()), "black", typeface, "mm")
    return picture
