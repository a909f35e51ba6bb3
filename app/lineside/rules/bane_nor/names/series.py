"""The names of chapter 31, without their area codes, in the order in which they are given out."""

from collections.abc import Iterator
from typing import NamedTuple

from lineside.model.position import Direction

ROLES = "entry", "exit", "inner", "block"
_LETTERS = {
    ("entry", Direction.UP): "ACEGK",
    ("entry", Direction.DOWN): "BDFHJ",
    ("exit", Direction.UP): "LNPTXØ",
    ("exit", Direction.DOWN): "MOSYÆ",
}


class Series(NamedTuple):
    """Names that differ only by a running number, which has at least `digits` digits."""

    prefix: str
    numbers: range
    suffix: str = ""
    digits: int = 1

    def name(self, number: int) -> str:
        return f"{self.prefix}{number:0{self.digits}d}{self.suffix}"

    def number(self, name: str) -> int | None:
        """Return the running number of a name, or None if the name is not of this series."""
        text = name.removeprefix(self.prefix).removesuffix(self.suffix)
        fits = text.isdecimal() and len(text) < 9 and int(text) in self.numbers and self.name(int(text)) == name
        return int(text) if fits else None

    def names(self, rank: int = 0) -> Iterator[str]:
        """Yield every name, starting with that of the object which has `rank` others before it."""
        yield from map(self.name, self.numbers[rank:])
        yield from map(self.name, self.numbers[:rank])


def last_digit(role: str, direction: Direction) -> str:
    return str(2 * ROLES.index(role) + (1 if direction is Direction.UP else 2))


def border_names(role: str, direction: Direction) -> list[str]:
    """The names that entry or exit boards may have. Every second is for the driver's left track."""
    letters = [left + letter for letter in _LETTERS[role, direction] for left in ("", "U")]
    return [f"{letter} {number}{last_digit(role, direction)}" for number, letter in enumerate(letters)]


def inner_series(track: int, direction: Direction) -> Series:
    return Series(str(track), range(1, 10), last_digit("inner", direction))


def thousand_series(prefix: str, direction: Direction) -> Series:
    """The series of inner boards outside the points, with the prefix 9, or of fictive end points, with 8."""
    return Series(prefix, range(100), last_digit("inner", direction), 2)


def block_series(direction: Direction, track: int | None = None) -> Series:
    """The series of block boards. `track` is 1 for the right track of two, 2 for the left, and None if single."""
    letter, digit = "A" if direction is Direction.UP else "B", last_digit("block", direction)
    if track is None:
        return Series(f"{letter} ", range(100), digit)
    left = "U" if (track == 2) == (direction is Direction.UP) else ""
    return Series(f"{left}{letter} {track}", range(1, 100), digit)


def shunting_stop_names(direction: Direction) -> list[str]:
    return [f"R {name.split()[0]}" for name in border_names("exit", direction)]


def odd_or_even(prefix: str, *, odd: bool, digits: int = 1) -> Series:
    return Series(prefix, range(1 if odd else 2, 1000, 2), digits=digits)
