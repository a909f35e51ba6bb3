"""Driver's views and photos, side by side with their captions."""

from collections.abc import Callable, Sequence
from functools import partial
from io import BytesIO
from typing import NamedTuple

from PIL import Image

from lineside.language import tr
from lineside.model.records.site_records import Photo
from lineside.reports.pdf.pen import LEFT, Pen, TextStyle
from lineside.reports.pdf.text_blocks import TEXT_WIDTH, Block
from lineside.reports.symbols import INK

_GAP = 8.0
WIDTH = (TEXT_WIDTH - _GAP) / 2
_CAPTION = TextStyle(7)
_PHOTO_PIXELS = 800  # over 200 to the inch as printed


class CaptionedPicture(NamedTuple):
    """A driver's view or a photo on a sighting form, with its caption."""

    caption: str
    make: Callable[[], Image.Image | None]  # called as the page is drawn, so that only one is held at a time


def picture_row(pictures: Sequence[CaptionedPicture], height: float, across: int = 2) -> Block:
    width = (TEXT_WIDTH + _GAP) / across - _GAP
    captions = [_CAPTION.wrap(picture.caption, width, most=2) for picture in pictures]

    def draw(pen: Pen, top: float) -> None:
        for number, (picture, caption) in enumerate(zip(pictures, captions, strict=True)):
            left = LEFT + number * (width + _GAP)
            if image := picture.make():
                scale, data = min(width / image.width, height / image.height), BytesIO()
                image.convert("RGB").save(data, "JPEG", quality=72, optimize=True)
                corner, opposite = (
                    (left, top - height),
                    (left + scale * image.width, top - height + scale * image.height),
                )
                pen.jpeg(data.getvalue(), corner, opposite)
                pen.box(corner, opposite, None, INK)
            else:
                pen.text(left, top - height + 8, tr("The picture is damaged."), _CAPTION)
            pen.lines(left, top - height - 2, caption, _CAPTION)

    return Block(height + 6 + max(map(len, captions)) * _CAPTION.leading, draw)


def photo_rows(photos: Sequence[Photo], across: int, size: float = 1.0) -> list[Block]:
    pictures = [CaptionedPicture(f"{photo.name} {photo.taken}", partial(_reduced, photo)) for photo in photos]
    height = size * 0.75 * TEXT_WIDTH / across
    return [picture_row(pictures[first : first + across], height, across) for first in range(0, len(pictures), across)]


def _reduced(photo: Photo) -> Image.Image | None:
    try:
        image = Image.open(BytesIO(photo.image), formats=["JPEG"])
        image.thumbnail((_PHOTO_PIXELS, _PHOTO_PIXELS))
        return image.convert("RGB")
    except (OSError, ValueError, Image.DecompressionBombError):
        return None
