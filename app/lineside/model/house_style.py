"""How the open project's rule book writes mileages, and names and draws objects.

Like the language, it holds for all threads and touches only what people read: files and JSON do not depend on it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class HouseStyle:
    """A rule book's way of writing mileages, naming kinds of object and drawing them."""

    kilometres: bool = False  # km 12,345 instead of 12+345
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # a kind's `label` and `plural`, untranslated
    symbols: Mapping[str, list[Any]] = field(default_factory=dict)  # as in symbols.toml
    extents: Mapping[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, figures: Mapping[str, Any]) -> "HouseStyle":
        kilometres = {"12+345": False, "km 12,345": True}[figures.get("mileage", "12+345")]
        return cls(kilometres, *(figures.get(key, {}) for key in ("kind_names", "symbols", "extents")))


PLAIN_STYLE = _style = HouseStyle()


def house_style() -> HouseStyle:
    return _style


def set_house_style(style: HouseStyle) -> None:
    """Text that has been made already stays as it is."""
    global _style
    _style = style
