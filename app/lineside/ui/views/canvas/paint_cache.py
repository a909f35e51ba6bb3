"""Answers that cannot change while a view paints one picture, and so are worked out once for it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Protocol, TypeVar, cast


class _Painting(Protocol):
    answers: dict[object, Any] | None  # None between pictures


V = TypeVar("V", bound=_Painting)
T = TypeVar("T")


def steady(method: Callable[[V], T]) -> Callable[[V], T]:
    """The answer is shared, so nobody may alter it."""

    @wraps(method)
    def asked(view: V, /) -> T:
        answers = view.answers
        if answers is None:
            return method(view)
        if method not in answers:
            answers[method] = method(view)
        return cast("T", answers[method])

    return asked
