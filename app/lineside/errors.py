"""`InputError`, the one error that users are meant to read, and a way to say where it arose."""

from types import TracebackType


class InputError(Exception):
    """Bad input. The message gives the place, the cause and the remedy."""


class located:
    """Context manager that puts the file, row or element in front of any `InputError` raised inside."""

    __slots__ = ("_place",)

    def __init__(self, place: str) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _type: object, error: BaseException | None, _traceback: TracebackType | None) -> None:
        if isinstance(error, InputError):
            raise type(error)(f"{self._place}: {error}") from error
