"""Answers that cannot change while a view paints one picture, and so are worked out once for it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Protocol, TypeVar, cast


class _Painting(Protocol):
    paint_cache: dict[object, Any] | None  # None between pictures


V = TypeVar("V", bound=_Painting)
T = TypeVar("T")


def cached_per_paint(method: Callable[[V], T]) -> Callable[[V], T]:
    """The answer is shared, so nobody may alter it."""

    @wraps(method)
    def asked(view: V, /) -> T:
        paint_cache = view.paint_cache
        if paint_cache is None:
            return method(view)
        if method not in paint_cache:
            paint_cache[method] = method(view)
        return cast("T", paint_cache[method])

    return asked
