"""Reads a latitude and longitude as phones, maps and people write them."""

import re
from typing import NamedTuple
from urllib.parse import unquote_plus

_MARKS = str.maketrans(
    {
        **dict.fromkeys("º˚", "°"),
        **dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'"),
        **dict.fromkeys("\u2033\u201c\u201d", '"'),
        **dict.fromkeys("−–", "-"),
        **dict.fromkeys("()[]{}<>:=", " "),
        **dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2066\u2069\ufeff", ""),  # invisible, but copied along
    }
)
# Each letter or label gives an axis, 0 for latitude, and a sign. A label has none, and leaves that to the number.
_AXES = {
    **dict.fromkeys(("n", "north", "nord"), (0, 1)),
    **dict.fromkeys(("s", "south", "syd", "sør"), (0, -1)),
    **dict.fromkeys(("e", "ø", "o", "east", "øst"), (1, 1)),
    **dict.fromkeys(("w", "v", "west", "vest"), (1, -1)),
    **dict.fromkeys(("lat", "latitude", "bredde", "breddegrad"), (0, 0)),
    **dict.fromkeys(("lon", "lng", "long", "longitude", "længde", "længdegrad", "lengde", "lengdegrad"), (1, 0)),
}
_TOKEN = re.compile(r"(?:(?<!\d)[-+])?\d+(?:[.,]\d+)?|[^\W\d]+|\S")
_ANGLE = re.compile(r"""(h{0,2})n°?(?:n'?(?:n"?)?)?(h?),?""")  # over the tokens: h is a word and n a number
_LONGEST = 120  # characters

_LINK = re.compile(r"(?:\bgeo:|https?://|\bwww\.|\bmaps\.\w+\.)\S", re.IGNORECASE)
_DECIMAL = r"(-?\d+(?:\.\d+)?)"
_IN_LINKS = (  # a pin comes before the middle of the map
    rf".*!3d{_DECIMAL}!4d{_DECIMAL}",
    rf"[?&]mlat={_DECIMAL}&mlon={_DECIMAL}",
    rf"[?&](?:q|query|coordinate|destination|daddr)=(?:loc:)? *{_DECIMAL} *, *{_DECIMAL}(?=$|[&(#, ])",
    r"(?:/place/|/search/|[?&](?:q|query)=)([^/?&#]+)()",
    rf"\bgeo:(?!0,0\?){_DECIMAL}, *{_DECIMAL}",
    rf"[?&](?:ll|cp|center)={_DECIMAL}[,~] *{_DECIMAL}",
    rf"[?&]lat={_DECIMAL}&(?:lon|lng)={_DECIMAL}",
    rf"(?:/@|map=[\d.]+/){_DECIMAL}[,/]{_DECIMAL}",
)


class Degrees(NamedTuple):
    """A place on the earth."""

    latitude: float
    longitude: float


def is_meant_as_degrees(text: str) -> bool:
    """Return whether a text is a link or has a degree sign, whether or not it can be read."""
    return bool(_LINK.search(text)) or "°" in text.translate(_MARKS)


def possible_degrees(text: str) -> list[Degrees]:
    """Return the places that a text may mean: none, one, or two if it does not say which figure is the latitude."""
    if not _LINK.search(text):
        return _pair(text)
    link = unquote_plus(text.strip())
    for pattern in _IN_LINKS:
        match = re.search(pattern, link, re.IGNORECASE)
        if match and (found := _pair(f"{match[1]}° {match[2]}°" if match[2] else match[1])):
            return found[:1]
    return []


class _Angle(NamedTuple):
    degrees: float
    axis: int | None
    style: tuple[bool, bool, int]  # a word before, a word after, and how many numbers if there is no word


def _pair(text: str) -> list[Degrees]:
    if len(text) > _LONGEST:
        return []
    words = text.translate(_MARKS).replace("''", '"').partition("±")[0].lower()
    tokens = _TOKEN.findall(re.sub(r"[;/|]", " , ", words))
    found = set()
    for cut in range(1, len(tokens)):
        first, second = _angle(tokens[:cut]), _angle(tokens[cut:])
        if first and second and first.style == second.style and (first.axis is None or first.axis != second.axis):
            found.add((first, second))
    if len(found) != 1:
        return []
    ((first, second),) = found
    as_written, swapped = Degrees(first.degrees, second.degrees), Degrees(second.degrees, first.degrees)
    readings = {0: [as_written], 1: [swapped], None: [as_written, swapped]}[first.axis]
    return [each for each in readings if abs(each.latitude) <= 90 and abs(each.longitude) <= 180]


def _angle(tokens: list[str]) -> _Angle | None:
    shapes = ["h" if token in _AXES else "n" if token[-1].isdecimal() else token.upper() for token in tokens]
    match = _ANGLE.fullmatch("".join(shapes))
    if not match:
        return None
    numbers = [token.replace(",", ".") for token in tokens if token[-1].isdecimal()]
    words = [_AXES[token] for token in tokens if token in _AXES]
    is_whole_number = len(numbers) == 1 and "." not in numbers[0] and "°" not in tokens  # too coarse to be meant
    if is_whole_number or any("." in number for number in numbers[:-1]):
        return None
    if any(number[0] in "+-" or float(number) >= 60 for number in numbers[1:]):
        return None
    signs = [sign for _, sign in words if sign] + [-1] * numbers[0].startswith("-")
    if len(signs) > 1 or len({axis for axis, _ in words}) > 1:
        return None
    degrees = sum(abs(float(number)) / 60**place for place, number in enumerate(numbers))
    style = bool(match[1]), bool(match[2]), 0 if words else len(numbers)
    return _Angle(degrees * (signs[0] if signs else 1), words[0][0] if words else None, style)
