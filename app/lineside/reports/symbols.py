"""The symbol of each kind of object, as plain shapes that both the screen and the PDF draw."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from lineside.bundled import bundled
from lineside.model.fields import Value
from lineside.model.house_style import HouseStyle, house_style
from lineside.model.kinds import Kind, TrackObject
from lineside.model.position import Direction, Side

INK, PAPER = "ink", "paper"  # colours that the drawer takes from its theme

_Variant = tuple[tuple[str, Value], ...]  # the fields that a symbol depends on, and their values


@dataclass(frozen=True)
class Shape:
    """A line or polygon of a symbol, in units of about a pixel from the object's place.

    +x is rising mileage, and +y is left of that.
    """

    points: tuple[tuple[float, float], ...]
    closed: bool
    fill: str | None
    stroke: str | None
    width: float


@dataclass(frozen=True)
class ExtentStyle:
    """The band along an object that has a length, in the units of `Shape`."""

    colour: str
    width: float
    dashed: bool = False
    offset: float = 0.0  # of the band's middle, to the left of rising mileage


def track_symbol(item: TrackObject) -> tuple[Shape, ...]:
    """The object's symbol, mirrored for its direction and side."""
    along = (item.facing or Direction.UP).sign
    return _symbol(house_style(), item.kind.name, _variant(item.kind, item), along, _across(item))


def kind_symbol(kind: Kind) -> tuple[Shape, ...]:
    """The symbol of a typical object of the kind: facing rising mileage, on the right."""
    return _symbol(house_style(), kind.name, _variant(kind, None), 1, 1)


def kind_variants(kind: Kind) -> list[tuple[dict[str, Value], tuple[Shape, ...]]]:
    """Return each form of a kind's symbol, with the field values that give it. The typical one comes first."""
    typical = dict(_variant(kind, None))
    variants = [typical]
    for row in _rows(house_style(), "symbols", kind.name):
        if (variant := typical | row.get("when", {})) not in variants:
            variants.append(variant)
    return [(variant, _symbol(house_style(), kind.name, tuple(variant.items()), 1, 1)) for variant in variants]


def extent_style(kind: Kind, item: TrackObject | None = None) -> ExtentStyle:
    return _extent(house_style(), kind.name, _variant(kind, item), _across(item) if item else 1)


def variant_style(kind: Kind, values: Mapping[str, Value]) -> ExtentStyle:
    """The band of one of `kind_variants`, on the right."""
    return _extent(house_style(), kind.name, tuple(values.items()), 1)


@cache
def _extent(style: HouseStyle, kind: str, variant: _Variant, across: int) -> ExtentStyle:
    row = next(row for row in _rows(style, "extents", kind) if _applies(row, variant))
    offset = (0.0 - row.get("offset", 0.0)) * across
    return ExtentStyle(row["colour"], float(row["width"]), row.get("dashed", False), offset)


def _across(item: TrackObject) -> int:
    """1 on the right of rising mileage, -1 on the left. Unlike `lateral`, it holds at an offset of 0."""
    side = Side.LEFT if item.value("side") == Side.LEFT else Side.RIGHT
    return side.sign * (item.facing or Direction.UP).sign


def _variant(kind: Kind, item: TrackObject | None) -> _Variant:
    deciding = _deciding_fields(house_style(), kind.name)
    fields = [field for field in kind.fields if field.name in deciding] if deciding else []
    if item:
        return tuple((field.name, item.value(field.name)) for field in fields)
    return tuple((field.name, field.choices[0] if field.required else field.default) for field in fields)


@cache
def _deciding_fields(style: HouseStyle, kind: str) -> frozenset[str]:
    rows = _rows(style, "symbols", kind) + _rows(style, "extents", kind)
    return frozenset(name for row in rows for name in row.get("when", ()))


@cache
def _symbol(style: HouseStyle, kind: str, variant: _Variant, along: int, across: int) -> tuple[Shape, ...]:
    shapes = (_shape(row) for row in _rows(style, "symbols", kind) if _applies(row, variant))
    return tuple(replace(shape, points=tuple((x * along, y * across) for x, y in shape.points)) for shape in shapes)


def _shape(row: dict[str, Any]) -> Shape:
    stroke = row.get("stroke", INK)
    points = tuple((float(x), float(y)) for x, y in row["points"])
    return Shape(points, "fill" in row, row.get("fill"), None if stroke == "none" else stroke, row.get("width", 1.0))


def _applies(row: dict[str, Any], variant: _Variant) -> bool:
    return all(condition in variant for condition in row.get("when", {}).items())


def _rows(style: HouseStyle, table: str, kind: str) -> list[dict[str, Any]]:
    data = _data()
    own = style.symbols if table == "symbols" else style.extents
    rows = own.get(kind) or data[table].get(kind, data[table]["plain"])
    return [data["parts"][row] if isinstance(row, str) else row for row in rows]


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(bundled("resources", "symbols.toml").read_text(encoding="utf-8"))
