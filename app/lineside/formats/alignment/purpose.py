"""Tells from its type and name whether an alignment is something else than a track, such as a road or a cable duct.

The words are English, Danish, Norwegian and German, and are model-chosen.
"""

import re
from typing import NamedTuple

_TRACK = re.compile(r"\b(rail(way|road)?s?|tracks?|sidings?|tram(way)?|metro|\w*(spor|bane|gleis)(et|n)?)\b")
_ROAD = re.compile(r"\b(roads?|roadway|highway|street|foot(path|way)|cycle(path|way)|ve[gij]|sti|strasse)\b")
_LOW = re.compile(
    r"\b(utility|utilities|cables?|ducts?|conduit|pipe(line)?s?|sewer|drain(age)?|ditch|culvert|kerb|curb|"
    r"kabel(kanal|rende|trase|trace)?|rør|kloak|dræn|drens?|grøfte?|graben|"
    r"catenary|contact wire|køreledning|kontaktledning|fahrleitung)\b"
)
_UPRIGHT = re.compile(r"\b(walls?|fence|barrier|(støtte)?mur|hegn|gjerde|støjskærm|støyskjerm|wand|zaun)\b")


class NonTrackPurpose(NamedTuple):
    """The reason why an alignment is taken for no track."""

    sign: str  # the word or type that says so
    may_hold: str  # the dataset kind whose data is unread without it; empty if none is
    is_route: bool = False  # a road is at least laid out like a track, and may be all that there is to try


def purpose_of(name: str, stated: str = "") -> NonTrackPurpose | None:
    """Return why an alignment is no track, or None for a track.

    `stated` is the type that the file gives it; a name is only a hint.
    """
    for text, doubt in (stated, ""), (name, "tracks"):
        words = re.sub(r"[\W\d_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())
        is_track = _TRACK.search(words)
        if is_track and doubt:  # as "Station Road siding" is
            return None
        if found := _UPRIGHT.search(words):
            return NonTrackPurpose(found[0], doubt or "obstacles")
        if found := _LOW.search(words):
            return NonTrackPurpose(found[0], doubt)
        if is_track:
            return None
        if found := _ROAD.search(words):
            return NonTrackPurpose(found[0], doubt, is_route=True)
    return None


def says_track(text: str) -> bool:
    return bool(_TRACK.search(re.sub(r"[\W\d_]+", " ", text.casefold())))
