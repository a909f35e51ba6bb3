"""How far from its designed place an object may be built."""

from typing import NamedTuple


class Tolerance(NamedTuple):
    """Metres either way."""

    along: float
    across: float | None = None  # None if the rule sets none
