"""The symbol of each kind of object, as plain shapes that both the screen and the PDF draw."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from lineside.bundled import bundled
from lineside.language import phrase
from lineside.model.fields import Value
from lineside.model.house_style import HouseStyle, house_style
from lineside.model.kinds import Kind, State, TrackObject
from lineside.model.position import Direction, Side

INK, PAPER = "ink", "paper"  # colours that the drawer takes from its theme
STATE_COLOURS = {State.EXISTING: INK, State.NEW: "#d8342c", State.REMOVE: "#c99700"}  # they read on both themes
STATE_MEANINGS = {
    State.EXISTING: phrase("Existing: a plain outline"),
    State.NEW: phrase("New: red, with a plus"),
    State.REMOVE: phrase("To be removed: yellow, and crossed out"),
}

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


def track_symbol(item: TrackObject, *, marks_state: bool = True) -> tuple[Shape, ...]:
    """The object's symbol, mirrored for its direction and side. It has the look of its state, or else a plain one."""
    along, state = (item.facing or Direction.UP).sign, item.state if marks_state else State.EXISTING
    return _symbol(house_style(), item.kind.name, _variant(item.kind, item), along, _across(item), state)


def state_sample(state: State) -> tuple[Shape, ...]:
    """A blank symbol in the look of a state, for a legend."""
    return _in_state((Shape(((-5, -5), (5, -5), (5, 5), (-5, 5)), True, PAPER, INK, 1.0),), state)


def state_mark(state: State, x: float = 0.0, y: float = 0.0, reach: float = 3.0) -> tuple[Shape, ...]:
    """The mark that tells a state without colour: a plus for new, a cross for to be removed, and none for existing."""
    arms = {State.NEW: ((reach, 0.0), (0.0, reach)), State.REMOVE: ((reach, reach), (reach, -reach))}.get(state, ())
    return tuple(Shape(((x - dx, y - dy), (x + dx, y + dy)), False, None, STATE_COLOURS[state], 1.3) for dx, dy in arms)


def _in_state(shapes: tuple[Shape, ...], state: State) -> tuple[Shape, ...]:
    """Return a symbol with a state's outline and mark. The face of what is to be removed is left blank."""
    if state is State.EXISTING or not shapes:
        return shapes
    colour, is_new = STATE_COLOURS[state], state is State.NEW
    head = [shape for shape in shapes if shape.closed] or shapes
    along, across = ([point[axis] for shape in head for point in shape.points] for axis in (0, 1))
    if is_new:
        outer = max(across, key=abs)
        mark = state_mark(state, max(along) + 3.2, outer - math.copysign(2.2, outer), 2.2)
    else:
        reach = max(max(along) - min(along), max(across) - min(across)) / 2 + 1.5
        mark = state_mark(state, (min(along) + max(along)) / 2, (min(across) + max(across)) / 2, reach)
    drawn = (
        replace(
            shape,
            stroke=colour if shape.stroke == INK or not is_new else shape.stroke,
            fill=shape.fill and (PAPER if not is_new else colour if shape.fill == INK else shape.fill),
        )
        for shape in shapes
    )
    return *drawn, *mark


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
def _symbol(
    style: HouseStyle, kind: str, variant: _Variant, along: int, across: int, state: State = State.EXISTING
) -> tuple[Shape, ...]:
    shapes = (_shape(row) for row in _rows(style, "symbols", kind) if _applies(row, variant))
    marked = _in_state(tuple(shapes), state)
    return tuple(replace(shape, points=tuple((x * along, y * across) for x, y in shape.points)) for shape in marked)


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
