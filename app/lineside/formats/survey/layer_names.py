"""Tells the kind of dataset from the name of a file, layer or sheet, and finds the layers that the user names."""

import re
import unicodedata
from collections.abc import Sequence

from lineside.errors import InputError
from lineside.formats.tabular.vocabulary import dataset_kind_of
from lineside.language import tr

# How words in a name begin. Tracks come last, since any file may be named after its track.
_WORDS = {
    "dispensations": "dispensa",
    "braking": "braking|bremse",
    "speeds": r"speed|hastighe|hast\b",
    "cant": r"cant\b|overh(ø|oe?)[jy]de",
    "gradients": r"gradient|profil|l(æ|ae|e)ngdeprofil|stigning|fald\b",
    "mileage": "mileage|kilometrering|kjedebrudd|km ?post",
    "objects": r"object|objekt|signal(s|er)?\b|balise|board|mærke|skilt|platforms?\b|perron|plattform",
    "obstacles": r"obstacle|(for)?hindring|building|bygning|(mast|wall|fence|tree|hedge|shed|bridge)s?\b|master\b"
    r"|vegeta|bevoksning|træer|trær|hegn|gjerde|støj|støy|mur(e|er)?\b|bro(er)?\b",
    "terrain": r"terrain|terræn|terreng|d[tehs]m\b",
    "cloud": "cloud|punktsky",
    "tracks": "track|spor|alignment|cent(re|er) ?line",
}
_OUTDATED = re.compile(r"\b(old|gammel|gamle|backup|bak|copy|kopi|previous|superseded|obsolete|archive|arkiv|udgået)\b")


def kind_named(name: str) -> str:
    """The dataset kind that is this very name, in any of the three languages; else empty."""
    return dataset_kind if (dataset_kind := dataset_kind_of(name)) in _WORDS else ""


def kind_suggested(name: str) -> str:
    """The dataset kind that a word of this name speaks for, as in `obstacles_2` and `Buildings north`; else empty."""
    words = _words(name)
    by_start = (dataset_kind for dataset_kind, start in _WORDS.items() if re.search(rf"\b({start})", words))
    return kind_named(name) or next(by_start, "") or next(filter(None, map(kind_named, words.split())), "")


def seems_outdated(name: str) -> bool:
    """Whether the name tells of an earlier version, as `objects old` does."""
    return bool(_OUTDATED.search(_words(name)))


def layer_called(asked: str, names: Sequence[str], dataset_kind: str = "") -> str:
    """Return the layer or sheet that the user means.

    With nothing asked for, that is the only one, or the only one named `dataset_kind`.
    """
    if (
        not asked
        and len(only := [name for name in names if not names[1:] or dataset_kind_of(name) == dataset_kind]) == 1
    ):
        return only[0]
    for name in sorted(names, key=lambda name: name != asked):
        if name.casefold() == asked.strip().casefold():
            return name
    if not asked:
        raise InputError(tr("it has these layers or sheets: {names}. Choose one.", names=names_text(names)))
    raise InputError(
        tr("it has no layer '{name}' to read. Choose one of: {names}.", name=asked, names=names_text(names))
    )


def layers_called(asked: str, names: Sequence[str]) -> list[str]:
    """Return the layers or sheets that the user means. Several are asked for with commas between them."""
    return [layer_called(name, names) for name in ([asked] if asked in names else asked.split(","))]


def names_text(names: Sequence[str]) -> str:
    return ", ".join(names[:30]) + (" …" if names[30:] else "")


def _words(name: str) -> str:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", name))
    return " ".join(re.findall(r"[^\W\d_]+", spaced.lower()))
