"""The parts of an IFC file that its alignments share: units, the place on the map, and relations between entities."""

import math
from cmath import phase, rect
from collections import defaultdict
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from lineside.errors import InputError
from lineside.formats.alignment.step_file import DEEPEST, Entity, EntityReference, StepFile
from lineside.language import tr

_LAYOUTS = "IFCALIGNMENTHORIZONTAL", "IFCALIGNMENTVERTICAL", "IFCALIGNMENTCANT"
_SAMPLE = 20
_PREFIXES = {"": 1.0, "MILLI": 0.001, "CENTI": 0.01, "DECI": 0.1, "KILO": 1000.0}


class PlacementFrame(NamedTuple):
    """A shift and a turn about the vertical, in metres and radians."""

    origin: complex = 0j
    height: float = 0.0
    turn: float = 0.0

    def place(self, point: complex) -> complex:
        """Return a point of this frame in the coordinates of the one that it lies in."""
        return self.origin + point * rect(1, self.turn)

    def within(self, outer: "PlacementFrame") -> "PlacementFrame":
        """Return this frame followed by `outer`, as one."""
        return PlacementFrame(outer.place(self.origin), outer.height + self.height, outer.turn + self.turn)


class IfcModel:
    """An IFC file with its units, its place on the map, and look-ups along its relations."""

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
        self.nested = self._related("IFCRELNESTS", strict=True)
        self._aggregated = self._related("IFCRELAGGREGATES")
        self._positioned = self._related("IFCRELPOSITIONS")
        self._sets = self._related("IFCRELDEFINESBYPROPERTIES")
        self._homes = self._related("IFCRELCONTAINEDINSPATIALSTRUCTURE", "IFCRELREFERENCEDINSPATIALSTRUCTURE")
        self._whole = {
            part: whole for each in (self.nested, self._aggregated) for whole in each for part in each[whole]
        }

    def length(self, entity: Entity, index: int, default: float | None = None) -> float:
        """Return one of an entity's values as a length in metres."""
        return entity.number(index, default) * self.unit

    def properties(self, product: Entity, name: str) -> dict[str, Entity]:
        """Return the properties that have a value in a product's property set, by name."""
        sets = [item for item in self._sets[product] if item.text(2) == name]
        return {entry.text(0): entry for item in sets for entry in item.links(4) if entry.get(2) is not None}

    def sound(self, *types: str) -> list[Entity]:
        """The entities of some types whose values can be parsed."""
        return [entity for entity in self.file.every(*types) if entity.is_sound]

    def products(self) -> list[Entity]:
        """Return the products that have a shape.

        A few entities of each type tell whether it is a product, so that no geometry is parsed.
        """
        types = [name for name in self.file.types if any(map(self._is_product, self.file.every(name)[:_SAMPLE]))]
        return [entity for entity in self.sound(*types) if entity.get(6) is not None]

    def parts(self, whole: Entity) -> list[Entity]:
        """Return the entities that an entity nests or aggregates."""
        return [*self.nested[whole], *self._aggregated[whole]]

    def assemblies(self, product: Entity) -> list[Entity]:
        """The assemblies and signals of which it is a part, from the nearest."""
        return [whole for whole in self._wholes(product) if whole.type in ("IFCELEMENTASSEMBLY", "IFCSIGNAL")]

    def homes(self, product: Entity) -> list[Entity]:
        """The sites, railways, roads and the like to which it belongs."""
        wholes = [product, *self._wholes(product)]
        direct = [home for entity in wholes for home in self._homes[entity]]
        return [*wholes[1:], *direct, *(whole for home in direct for whole in self._wholes(home))]

    def layouts(self, alignment: Entity, sort: str) -> list[Entity]:
        """Return an alignment's own layouts of one type, less those with no segments."""
        return [part for part in dict.fromkeys(self.nested[alignment]) if part.type == sort and self.nested[part]]

    def family(self, alignment: Entity) -> list[Entity]:
        """The alignment, and then the child alignments that reuse its horizontal layout."""
        found = [alignment]
        if plans := set(self.layouts(alignment, "IFCALIGNMENTHORIZONTAL")):
            for member in found:
                children = (part for part in self.parts(member) if part.type == "IFCALIGNMENT" and part not in found)
                found += [child for child in children if set(self.layouts(child, "IFCALIGNMENTHORIZONTAL")) <= plans]
        return found

    def alignments(self) -> list[Entity]:
        """Return the file's alignments, less the children that reuse their parent's horizontal layout."""
        every = self.file.every("IFCALIGNMENT")
        children = {child for alignment in every for child in self.family(alignment)[1:]}
        return [alignment for alignment in every if alignment not in children]

    def curves(self, alignment: Entity) -> list[Entity]:
        """The curves that draw an alignment, by which other things are placed along it."""
        family = self.family(alignment)
        layouts = [part for member in family for part in self.nested[member] if part.type in _LAYOUTS]
        shapes = [shape for product in (*family, *layouts) for drawn in product.links(6) for shape in drawn.links(2)]
        found = [item for shape in shapes for item in shape.links(3)]
        for derived in "IFCSEGMENTEDREFERENCECURVE", "IFCGRADIENTCURVE":
            found += [curve.link(2) for curve in found if curve.type == derived]
        return found

    def alignment_of(self, product: Entity, point: Entity) -> Entity | None:
        """The alignment on whose curve a product's point lies. If that draws none, the one that holds the product."""
        by_curve, by_product = self._owners
        return by_curve.get(point.link(4)) or by_product.get(product)

    def referents(self, alignment: Entity) -> dict[Entity, Entity | None]:
        """Return an alignment's referents, each with the point that places it along the alignment, or None."""
        family = self.family(alignment)
        nested = [item for member in family for item in self.nested[member] if item.type == "IFCREFERENT"]
        found: dict[Entity, Entity | None] = dict.fromkeys(item for item in nested if item not in self._points)
        for item, (owner, point) in self._points.items():
            if owner is alignment:
                found[item] = point
        return found

    def distance_along(self, point: Entity) -> float:
        if "PARAMETERVALUE" in point.source.upper() and point.number(0):
            raise InputError(tr("#{id} is placed by a curve parameter. Export a length.", id=point.id))
        return self.length(point, 0) + self.length(point, 3, 0.0)

    def frame(self, product: Entity) -> PlacementFrame:
        """Return the frame that leads from a product's own coordinates to the map."""
        frame, above = self.local_frame(product)
        if above:
            raise above.damaged()
        return frame.within(self.map)

    def local_frame(self, product: Entity, *, upright: bool = True) -> tuple[PlacementFrame, Entity | None]:
        """A product's local placements as one, and the placement of another type that they are relative to, if any.

        Unless `upright`, the product's own axes may be tilted, since that does not move their origin.
        """
        frame, above = PlacementFrame(), product.links(5)
        for depth in range(DEEPEST):
            if not above or above[0].type != "IFCLOCALPLACEMENT":
                return frame, above[0] if above else None
            frame, above = frame.within(self._axes(above[0].link(1), upright=upright or depth > 0)), above[0].links(0)
        raise above[0].damaged() if above else product.damaged()

    @cached_property
    def _owners(self) -> tuple[dict[Entity, Entity], dict[Entity, Entity]]:
        """The alignment of each curve, and that of each product which is held by an alignment that draws no curve."""
        by_curve: dict[Entity, Entity] = {}
        by_product: dict[Entity, Entity] = {}
        for alignment in self.alignments():
            curves = []
            with suppress(InputError):  # the layouts do without a damaged drawing
                curves = self.curves(alignment)
            for curve in curves:
                by_curve.setdefault(curve, alignment)
            for member in () if curves else self.family(alignment):
                by_product |= dict.fromkeys((*self.nested[member], *self._positioned[member]), alignment)
        return by_curve, by_product

    @cached_property
    def _points(self) -> dict[Entity, tuple[Entity, Entity]]:
        """The alignment and the point of each referent that is placed along one."""
        found = {}
        for item in self.file.every("IFCREFERENT"):
            with suppress(InputError):  # its alignment reports it as not placed
                point = item.link(5, "IFCLINEARPLACEMENT").link(1).link(0, "IFCPOINTBYDISTANCEEXPRESSION")
                if owner := self.alignment_of(item, point):
                    found[item] = owner, point
        return found

    def _is_product(self, entity: Entity) -> bool:
        if not (entity.source.lstrip("( \r\n").startswith("'") and entity.is_sound):
            return False
        linked = (self.file.entities.get(value) for value in entity.values[5:7] if isinstance(value, EntityReference))
        return any(entity and entity.type.endswith(("PLACEMENT", "PRODUCTDEFINITIONSHAPE")) for entity in linked)

    def _wholes(self, part: Entity) -> list[Entity]:
        found: list[Entity] = []
        while (whole := self._whole.get(found[-1] if found else part)) and len(found) < DEEPEST:
            found.append(whole)
        return found

    def _axes(self, axes: Entity, *, upright: bool = True) -> PlacementFrame:
        solid = axes.type == "IFCAXIS2PLACEMENT3D"
        x, y, z = (value * self.unit for value in axes.link(0, "IFCCARTESIANPOINT").numbers(0))
        for up in (axis.numbers(0) for axis in axes.links(1) if solid and upright):
            if math.hypot(*up[:2]) >= 1e-9 * up[2]:
                raise InputError(tr("the placement #{id} is tilted. Export it in map coordinates.", id=axes.id))
        turns = [phase(complex(*axis.numbers(0)[:2])) for axis in axes.links(2 if solid else 1)]
        return PlacementFrame(complex(x, y), z, sum(turns))

    def _on_map(self) -> tuple[PlacementFrame, Entity | None]:
        """Return the frame from the model to the map, and the map's CRS.

        An operation between two CRSs places no model.
        """
        operations = self.file.every("IFCMAPCONVERSION", "IFCMAPCONVERSIONSCALED", "IFCRIGIDOPERATION")
        operations = [item for item in operations if not item.link(0).type.endswith("CRS")]
        on_grid = [item for item in operations if item.link(1).type == "IFCPROJECTEDCRS"]
        if not on_grid:
            return PlacementFrame(), operations[0].link(1) if operations else None
        if len({(self._conversion(item), item.link(1).text(0)) for item in on_grid}) > 1:
            raise InputError(tr("it states several places on the map. Export it with one."))
        return self._conversion(on_grid[0]), on_grid[0].link(1)

    def _conversion(self, item: Entity) -> PlacementFrame:
        """Return the frame of a map conversion. A rigid operation is read as one that ends after its shift."""
        source, target = item.link(0), item.link(1)
        unit = _size(target.link(6)) if target.get(6) is not None else self.unit
        scale = item.number(7, 1.0)
        # The scale should turn the project's unit into the map's, but writers often leave it at 1.
        factors = [1.0 if scale == 1 else scale * unit / self.unit, *(item.number(at, 1.0) for at in (8, 9, 10))]
        moved = source.type == "IFCGEOMETRICREPRESENTATIONCONTEXT" and self._axes(source.link(4)) != PlacementFrame()
        if moved or any(abs(factor - 1) > 1e-7 for factor in factors):
            message = tr(
                "its map conversion changes lengths, or starts from a moved origin. Export it in map coordinates."
            )
            raise InputError(message)
        turn = math.atan2(item.number(6, 0.0), item.number(5, 1.0))
        return PlacementFrame(complex(item.number(2), item.number(3)) * unit, item.number(4, 0.0) * unit, turn)

    def _related(self, *sorts: str, strict: bool = False) -> dict[Entity, list[Entity]]:
        """Return, for each entity in the fifth value of some types of relation, the entities in the sixth.

        Unless `strict`, a link to an entity that is not in the file is passed over.
        """
        related: dict[Entity, list[Entity]] = defaultdict(list)
        for relation in self.file.every(*sorts):
            links = relation.links if strict else relation.links_found
            for owner in links(4):
                related[owner] += links(5)
        return related


def _size(unit: Entity) -> float:
    """Return the size of a unit, in metres or radians."""
    size = 1.0
    for _ in range(DEEPEST):
        if unit.type == "IFCSIUNIT" and unit.text(2) in _PREFIXES and 1e-6 < size < 1e6:
            return size * _PREFIXES[unit.text(2)]
        measure = unit.link(3, "IFCMEASUREWITHUNIT")
        size, unit = size * measure.number(0), measure.link(1)
    raise unit.damaged()
