"""Reads an organisation's logo for the title block."""

from io import BytesIO
from pathlib import Path

from lineside.errors import InputError
from lineside.language import tr

_PIXELS = 600  # on the longer side: over 600 to the inch as printed


def read_logo(path: Path) -> bytes:
    """Return a PNG or JPEG file as the small, upright PNG on white that a project keeps."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=["PNG", "JPEG"]) as opened:
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(tr("{path}: the logo cannot be read. Give a PNG or JPEG file.", path=path)) from error
    picture.thumbnail((_PIXELS, _PIXELS))
    content = BytesIO()
    Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB").save(content, "PNG")
    return content.getvalue()
