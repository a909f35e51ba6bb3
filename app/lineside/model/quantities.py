"""Reads and writes plain numbers as people type them."""

import math
import re
from functools import lru_cache

from lineside.errors import InputError
from lineside.language import local_number, tr

MILLIMETRE = 0.001

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)


def parse_number(text: str) -> float:
    """A finite number with a decimal point or comma, and no thousands separator."""
    plain = text.strip().replace("−", "-")
    if _NUMBER.fullmatch(plain) and math.isfinite(value := float(plain.replace(",", "."))):
        return value
    raise InputError(tr("'{text}' is not a number. Write it like 12.5 or 12,5.", text=text))


def millimetres(metres: float) -> int:
    """The whole millimetres in which lengths are compared."""
    return round(metres * 1000)


def figure(value: float, decimals: int = 0) -> str:
    """A number for people, to three decimals at most and `decimals` at least, so that 189.999 never reads as 190."""
    return local_number(file_figure(value, decimals))


@lru_cache(maxsize=1024, typed=True)  # most are limits, worded again for every finding
def file_figure(value: float, decimals: int = 0) -> str:
    """A `figure` as files hold it, with a decimal point in every language."""
    whole, _, fraction = f"{round(value, 3) + 0.0:.3f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals, "0")
    return f"{whole}.{fraction}" if fraction else whole
