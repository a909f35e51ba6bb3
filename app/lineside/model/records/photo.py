"""A photo of an object or its site."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Photo:
    """Both pictures are upright JPEGs, so nothing that shows them needs to read EXIF."""

    object_id: int
    name: str  # of the file that it came from
    image: bytes = field(repr=False)
    thumbnail: bytes = field(repr=False)
    taken: str = ""  # as the camera noted it: 2026-05-04 13:20
