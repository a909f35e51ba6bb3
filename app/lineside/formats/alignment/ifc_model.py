"""What an IFC file's alignments share: units, the place on the map, and the relations between entities."""

import math
from cmath import phase, rect
from collections import defaultdict
from typing import NamedTuple

from lineside.errors import InputError
from lineside.formats.alignment.step_file import DEEPEST, Entity, StepFile
from lineside.language import tr

_PREFIXES = {"": 1.0, "MILLI": 0.001, "CENTI": 0.01, "DECI": 0.1, "KILO": 1000.0}


class Frame(NamedTuple):
    """A shift and a turn about the vertical, in metres and radians."""

    origin: complex = 0j
    height: float = 0.0
    turn: float = 0.0

    def place(self, point: complex) -> complex:
        return self.origin + point * rect(1, self.turn)

    def within(self, outer: "Frame") -> "Frame":
        return Frame(outer.place(self.origin), outer.height + self.height, outer.turn + self.turn)


class Model:
    def __init__(self, file: StepFile) -> None:
        self.file = file
        units = {
            unit.text(1): unit
            for project in file.every("IFCPROJECT")
            for assignment in project.links(8)
            for unit in assignment.links(0)
        }
        if "LENGTHUNIT" not in units:
            raise InputError(tr("it states no unit of length. Export it again, in metres."))
        self.unit = _size(units["LENGTHUNIT"])
        self.angle = _size(units["PLANEANGLEUNIT"]) if "PLANEANGLEUNIT" in units else 1.0
        self.map, self.crs = self._on_map()
        self.nested = self._related("IFCRELNESTS")
        self.positioned = self._related("IFCRELPOSITIONS")
        self._sets: dict[Entity, list[Entity]] = defaultdict(list)
        for relation in file.every("IFCRELDEFINESBYPROPERTIES"):
            for owner in relation.links(4):
                self._sets[owner] += relation.links(5)

    def length(self, entity: Entity, index: int, default: float | None = None) -> float:
        return entity.number(index, default) * self.unit

    def stationing(self, referent: Entity) -> dict[str, Entity]:
        sets = [item for item in self._sets[referent] if item.text(2) == "Pset_Stationing"]
        return {entry.text(0): entry for item in sets for entry in item.links(4) if entry.get(2) is not None}

    def frame(self, product: Entity) -> Frame:
        """From a product's own coordinates to the map."""
        frame, above = Frame(), product.links(5)
        for _ in range(DEEPEST):
            if not above:
                return frame.within(self.map)
            if above[0].type != "IFCLOCALPLACEMENT":
                break
            frame, above = frame.within(self._axes(above[0].link(1))), above[0].links(0)
        raise above[0].damaged() if above else product.damaged()

    def curves(self, alignment: Entity) -> list[Entity]:
        """The curves that draw an alignment, by which other things are placed along it."""
        products = [alignment, *(part for part in self.nested[alignment] if part.type.startswith("IFCALIGNMENT"))]
        shapes = [shape for product in products for drawn in product.links(6) for shape in drawn.links(2)]
        found = [item for shape in shapes for item in shape.links(3)]
        for derived in "IFCSEGMENTEDREFERENCECURVE", "IFCGRADIENTCURVE":
            found += [curve.link(2) for curve in found if curve.type == derived]
        return found

    def _axes(self, axes: Entity) -> Frame:
        solid = axes.type == "IFCAXIS2PLACEMENT3D"
        x, y, z = (value * self.unit for value in axes.link(0, "IFCCARTESIANPOINT").numbers(0))
        for up in (axis.numbers(0) for axis in axes.links(1) if solid):
            if math.hypot(*up[:2]) >= 1e-9 * up[2]:
                raise InputError(tr("the placement #{id} is tilted. Export it in map coordinates.", id=axes.id))
        turns = [phase(complex(*axis.numbers(0)[:2])) for axis in axes.links(2 if solid else 1)]
        return Frame(complex(x, y), z, sum(turns))

    def _on_map(self) -> tuple[Frame, str]:
        found = {self._conversion(item) for item in self.file.every("IFCMAPCONVERSION", "IFCMAPCONVERSIONSCALED")}
        if len(found) > 1 or self.file.every("IFCRIGIDOPERATION"):
            raise InputError(tr("its place on the map is not one IfcMapConversion. Export it in map coordinates."))
        return found.pop() if found else (Frame(), "")

    def _conversion(self, item: Entity) -> tuple[Frame, str]:
        source, target = item.link(0), item.link(1)
        unit = _size(target.link(6)) if target.get(6) is not None else self.unit
        scale = item.number(7, 1.0)
        # The scale should turn the project's unit into the map's, but writers often leave it at 1.
        factors = [1.0 if scale == 1 else scale * unit / self.unit, *(item.number(at, 1.0) for at in (8, 9, 10))]
        moved = source.type == "IFCGEOMETRICREPRESENTATIONCONTEXT" and self._axes(source.link(4)) != Frame()
        if moved or any(abs(factor - 1) > 1e-7 for factor in factors):
            message = tr(
                "its map conversion changes lengths, or starts from a moved origin. Export it in map coordinates."
            )
            raise InputError(message)
        turn = math.atan2(item.number(6, 0.0), item.number(5, 1.0))
        return Frame(complex(item.number(2), item.number(3)) * unit, item.number(4) * unit, turn), target.text(0)

    def _related(self, sort: str) -> dict[Entity, list[Entity]]:
        related: dict[Entity, list[Entity]] = defaultdict(list)
        for relation in self.file.every(sort):
            related[relation.link(4)] += relation.links(5)
        return related


def _size(unit: Entity) -> float:
    """In metres or radians."""
    size = 1.0
    for _ in range(DEEPEST):
        if unit.type == "IFCSIUNIT" and unit.text(2) in _PREFIXES and 1e-6 < size < 1e6:
            return size * _PREFIXES[unit.text(2)]
        measure = unit.link(3, "IFCMEASUREWITHUNIT")
        size, unit = size * measure.number(0), measure.link(1)
    raise unit.damaged()
