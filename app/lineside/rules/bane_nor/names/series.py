"""The names of chapter 31, without their area codes, in the order in which they are given out."""

from collections.abc import Iterator

from lineside.model.position import Direction

ROLES = "entry", "exit", "inner", "block"
_LETTERS = {
    ("entry", Direction.UP): "ACEGK",
    ("entry", Direction.DOWN): "BDFHJ",
    ("exit", Direction.UP): "LNPTXØ",
    ("exit", Direction.DOWN): "MOSYÆ",
}


def last_digit(role: str, direction: Direction) -> int:
    return 2 * ROLES.index(role) + (1 if direction is Direction.UP else 2)


def border_names(role: str, direction: Direction) -> list[str]:
    """The names that entry or exit boards may have. Every second is for the left track."""
    letters = [left + letter for letter in _LETTERS[role, direction] for left in ("", "U")]
    return [f"{letter} {number}{last_digit(role, direction)}" for number, letter in enumerate(letters)]


def inner_names(track: int, direction: Direction) -> list[str]:
    return [f"{track}{order}{last_digit('inner', direction)}" for order in range(1, 10)]


def outer_names(direction: Direction) -> list[str]:
    """The names that inner boards outside the points may have."""
    return [f"9{number:02d}{last_digit('inner', direction)}" for number in range(100)]


def block_names(direction: Direction, track: int | None = None) -> list[str]:
    """The names that block boards may have.

    `track` is 1 for the right track of two, 2 for the left, and None on a single line.
    """
    letter, digit = "A" if direction is Direction.UP else "B", last_digit("block", direction)
    if track is None:
        return [f"{letter} {number}{digit}" for number in range(100)]
    left = "U" if (track == 2) == (direction is Direction.UP) else ""
    return [f"{left}{letter} {track}{number}{digit}" for number in range(1, 100)]


def shunting_stop_names(direction: Direction) -> list[str]:
    return [f"R {name.split()[0]}" for name in border_names("exit", direction)]


def numbered(stem: str, direction: Direction) -> Iterator[str]:
    """Odd for rising kilometres, and even for falling."""
    return (f"{stem}{number}" for number in range(1 if direction is Direction.UP else 2, 1000, 2))
