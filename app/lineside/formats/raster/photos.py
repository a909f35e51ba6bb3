"""Reads a picture file into a photo that is small enough to keep in the project."""

import io
import warnings
from datetime import datetime
from pathlib import Path

from PIL import ExifTags, Image, ImageOps

from lineside.errors import InputError, located
from lineside.language import tr
from lineside.model.records.site_records import Photo

PATTERNS = "*.jpg *.jpeg *.png *.tif *.tiff *.webp *.bmp"
LONGEST_SIDE = 2560  # pixels: the width of an A4 page at 300 dpi
THUMBNAIL_SIDE = 240
_FORMATS = "JPEG", "PNG", "TIFF", "WEBP", "BMP"


def read_photo(path: Path, object_id: int) -> Photo:
    with located(str(path)):
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(tr("it cannot be read ({cause}). Check the name.", cause=error.strerror)) from error
        try:
            # Pillow warns of odd EXIF tags and of a phone's 100 megapixels. Neither harms the picture.
            with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data), formats=_FORMATS) as source:
                taken = _taken(source)
                source.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
                picture = _on_white(ImageOps.exif_transpose(source))
        except Image.DecompressionBombError as error:
            raise InputError(tr("the picture is too large to read. Save it with fewer pixels.")) from error
        except (OSError, ValueError, SyntaxError) as error:
            raise InputError(tr("it is not a picture, or it is damaged. Choose a JPEG or PNG file.")) from error
    return Photo(object_id, path.name, _jpeg(picture, LONGEST_SIDE), _jpeg(picture, THUMBNAIL_SIDE), taken)


def _taken(picture: Image.Image) -> str:
    noted = picture.getexif().get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.DateTimeOriginal)
    try:
        return f"{datetime.strptime(str(noted), '%Y:%m:%d %H:%M:%S'):%Y-%m-%d %H:%M}"
    except ValueError:
        return ""


def _on_white(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I;16"):  # converting would clip it to white
        picture = picture.convert("I").point(lambda level: level / 256)
    if not picture.has_transparency_data:
        return picture.convert("RGB")
    return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")).convert("RGB")


def _jpeg(picture: Image.Image, side: int) -> bytes:
    small, data = picture.copy(), io.BytesIO()
    small.thumbnail((side, side), Image.Resampling.LANCZOS)
    small.save(data, "JPEG", quality=88)
    return data.getvalue()
