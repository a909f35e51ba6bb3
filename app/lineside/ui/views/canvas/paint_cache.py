"""Caches a view's geometry for the length of one paint, during which it cannot change."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Protocol, TypeVar, cast


class _Painting(Protocol):
    paint_cache: dict[object, Any] | None  # None between pictures


V = TypeVar("V", bound=_Painting)
T = TypeVar("T")


def cached_per_paint(method: Callable[[V], T]) -> Callable[[V], T]:
    """Decorate a view's method that takes no arguments, so that it runs once for each paint.

    The key is the method. The cache is the view's `paint_cache`, which is dropped when the paint ends; between paints
    the method runs every time. Callers share the result, and must not alter it.
    """

    @wraps(method)
    def asked(view: V, /) -> T:
        paint_cache = view.paint_cache
        if paint_cache is None:
            return method(view)
        if method not in paint_cache:
            paint_cache[method] = method(view)
        return cast("T", paint_cache[method])

    return asked
