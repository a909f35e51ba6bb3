"""Finds where an IFC product stands: on the map, and beside which track."""

from cmath import phase, rect
from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import NamedTuple

from lineside.errors import InputError
from lineside.formats.alignment.ifc_model import IfcModel, PlacementFrame
from lineside.formats.alignment.landxml_plan import LARGEST_MISS
from lineside.formats.alignment.step_file import DEEPEST, Entity
from lineside.geometry.line import MeasuredLine
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.track import Track

_REACH = 10.0  # from the nearest track, for a product that is placed along none


class BasisAlignment(NamedTuple):
    """An alignment along which products may be placed."""

    line: MeasuredLine  # as the file draws it
    track: Track | None = None  # None if it is not read as one
    turned: bool = False  # the track runs the other way


class PlaceBesideTrack(NamedTuple):
    """A place beside a track, seen in its rising mileage."""

    track: Track
    distance: float
    left: float
    turn: float  # of the product's x axis from the track, anticlockwise
    stated: bool  # the file places it along this track. Otherwise that is only the nearest.


class ProductPlace(NamedTuple):
    """The place of an IFC product on the map, and on the alignment along which it is placed, if any."""

    frame: PlacementFrame  # the product's own axes on the map
    basis: BasisAlignment | None = None
    distance: float = 0.0  # along the basis


@dataclass
class ProductPlacer:
    """Works out where the products of one IFC file stand."""

    model: IfcModel
    bases: dict[Entity, BasisAlignment]

    def place(self, product: Entity) -> ProductPlace:
        """Return a product's place. One with no placement stands where its assembly does."""
        placed = next((entity for entity in (product, *self.model.assemblies(product)) if entity.links(5)), None)
        if placed is None:
            raise InputError(tr("it has no placement."))
        frame, above = self.model.local_frame(placed, upright=False)
        if above is None:
            return ProductPlace(frame.within(self.model.map))
        if above.type != "IFCLINEARPLACEMENT":
            raise above.damaged()
        axes = above.link(1)
        point = axes.link(0, "IFCPOINTBYDISTANCEEXPRESSION")
        if (alignment := self.model.alignment_of(placed, point)) is None or alignment not in self.bases:
            raise InputError(tr("it is placed along a curve that is not read."))
        basis, distance = self.bases[alignment], self.model.distance_along(point)
        if not -LARGEST_MISS <= distance <= basis.line.length + LARGEST_MISS:
            raise InputError(tr("it lies outside the alignment. Correct its station, or remove it."))
        distance = min(max(distance, 0.0), basis.line.length)
        x, y, heading = basis.line.place(distance)
        turn = sum(phase(complex(*axis.numbers(0)[:2])) for axis in axes.links(2))
        beside = PlacementFrame(1j * self.model.length(point, 1, 0.0), 0.0, turn)
        return ProductPlace(frame.within(beside).within(PlacementFrame(complex(x, y), 0.0, heading)), basis, distance)

    def beside(self, place: ProductPlace) -> PlaceBesideTrack:
        """Return a place as seen from the track along which it is placed, else from the nearest."""
        point, basis = place.frame.origin, place.basis
        if basis and basis.track:
            track, along = basis.track, basis.track.length - place.distance if basis.turned else place.distance
            x, y, heading = track.line.place(along)
            if abs(ahead := ((point - complex(x, y)) * rect(1, -heading)).real) > 1e-6:
                along = track.line.project(point.real, point.imag, along - 2 * abs(ahead), along + 2 * abs(ahead))[0]
        else:
            if not (near := self._index.near(point.real, point.imag, _REACH)):
                raise InputError(tr("it stands over {reach:g} m from every track.", reach=_REACH))
            track, along = self._tracks[near[0][0]], near[0][1].distance
        x, y, heading = track.line.place(along)
        left = ((point - complex(x, y)) * rect(1, -heading)).imag
        return PlaceBesideTrack(track, along, left, place.frame.turn - heading, bool(basis and basis.track))

    def is_turned(self, place: ProductPlace, body: float) -> bool:
        """Whether a product is turned from the axes that it would have anyway, by its placement or by its `body`."""
        usual = place.basis.line.heading(place.distance) if place.basis else self.model.map.turn
        return abs(phase(rect(1, place.frame.turn + body - usual))) > pi / 180

    def body_turn(self, product: Entity) -> float:
        """The angle by which a product's body, where that is a copy of its type's, is turned within its axes."""
        items = [item for drawn in product.links(6) for shape in drawn.links(2) for item in shape.links(3)]
        turn = 0.0
        for _ in range(DEEPEST):
            if not items or items[0].type != "IFCMAPPEDITEM":
                break
            turn += sum(phase(complex(*axis.numbers(0)[:2])) for axis in items[0].link(1).links(0))
            items = items[0].link(0).link(1).links(3)
        return turn

    @cached_property
    def _tracks(self) -> list[Track]:
        return [basis.track for basis in self.bases.values() if basis.track]

    @cached_property
    def _index(self) -> LineIndex:
        return LineIndex([track.line for track in self._tracks])
