"""The ICI packages that a balise holds, and how they are written: `A1:MB_Li09 C:MB_Li07`."""

import re
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from lineside.errors import InputError
from lineside.language import tr

_PLAIN = r'[^\s,;:"]+'
_WORD = re.compile(r'(?:"[^"]*"|[^\s,;])+')
_PACKAGE = re.compile(rf'(A1|A2|R1|R2|C):(?:({_PLAIN})|"((?:[^"]|"")+)")', re.IGNORECASE)


class PackageRole(StrEnum):
    """The role of an ICI package. The members are in the order in which a train reads them."""

    A1 = "A1"
    A2 = "A2"
    R1 = "R1"
    R2 = "R2"
    C = "C"


class Package(NamedTuple):
    """One ICI package in a balise: its role, and the name of the marker board that it is for."""

    role: PackageRole
    board: str

    def __str__(self) -> str:
        quoted = '"' + self.board.replace('"', '""') + '"'
        return f"{self.role}:{self.board if re.fullmatch(_PLAIN, self.board) else quoted}"


@lru_cache(maxsize=16384)
def parse_packages(text: str) -> tuple[Package, ...]:
    packages = []
    for word in _WORD.findall(text):
        match = _PACKAGE.fullmatch(word)
        if not match:
            message = tr(
                "'{text}' is not an ICI package. Write A1, A2, R1, R2 or C, a colon and the board's name, "
                "as in A1:MB_Li09 C:MB_Li07. Put a name with spaces in double quotes.",
                text=word,
            )
            raise InputError(message)
        packages.append(Package(PackageRole(match[1].upper()), match[2] or match[3].replace('""', '"')))
    return tuple(packages)


def packages_text(packages: Iterable[Package]) -> str:
    return " ".join(map(str, packages))
