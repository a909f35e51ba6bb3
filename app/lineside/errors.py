"""The one error that users are meant to read."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(Exception):
    """Bad input. The message gives the place, the cause and the remedy."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the file, row or element in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error
