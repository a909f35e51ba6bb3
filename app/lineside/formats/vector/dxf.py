"""Reads the model space of a DXF drawing. External references are never followed."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezdxf
import shapely
from ezdxf.math import Vec3, bulge_to_arc
from ezdxf.path import make_path

from lineside.errors import located
from lineside.formats import limits
from lineside.formats.tabular.tables import clean_cell, column_name
from lineside.formats.vector.drawing import CHORD_ERROR, Drawing, Feature, line_through
from lineside.language import tr
from lineside.progress import checkpoint

_METRES = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 14: 0.1, 21: 1200 / 3937}  # by $INSUNITS
_WRITING = {"TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "LEADER", "MULTILEADER", "VIEWPORT", "WIPEOUT"}
_DRAWN_WIDTH = "line_width"  # the column for it; a block may have an attribute named width
_MOST_CHORDS = 100_000
_DAMAGE = ezdxf.DXFError, ArithmeticError, AssertionError, AttributeError, LookupError, StopIteration, TypeError  # type: ignore[attr-defined]

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_drawing(path: Path, dataset_kind: str, scaled: bool = True) -> Drawing:
    """Return the shapes of a DXF file, in metres. With `scaled` off, the coordinates stay in the drawing's unit."""
    drawing = Drawing()
    try:
        with located(str(path)):
            document = ezdxf.readfile(path)  # type: ignore[attr-defined]
            space, unit = document.modelspace(), _METRES.get(document.units, 1.0) if scaled else 1.0
            if _count(space, {}, 0) > limits.MOST_SHAPES:
                raise limits.too_many_shapes()
            vertices = 0
            for done, top in enumerate(space):
                checkpoint(done, len(space))
                place = tr("{file}, feature {number}", file=path, number=top.dxf.handle)
                for layer, shape, cells in _shapes(top, "0", dataset_kind, CHORD_ERROR / unit, drawing):
                    vertices += shapely.get_num_coordinates(shape)
                    if vertices > limits.MOST_VERTICES:
                        raise limits.too_many_shapes()
                    drawing.features.append(Feature(place, layer, shape, cells))
    except (*_DAMAGE, RuntimeError) as error:
        raise ValueError from error
    except OSError as error:
        if error.errno is None:  # ezdxf's way to say that it is no DXF
            raise ValueError from error
        raise
    if unit != 1:
        _scale(drawing, unit)
    return drawing


def _scale(drawing: Drawing, unit: float) -> None:
    """Scale a drawing to metres, and warn of it, since CAD templates state millimetres or inches whatever is drawn."""
    message = tr(
        "it states a unit of {unit:g} m, and is scaled by that. If it is drawn in metres, choose m as its unit.",
        unit=unit,
    )
    drawing.warnings.append(message)
    drawing.features = [
        Feature(
            feature.place,
            feature.layer,
            shapely.transform(feature.shape, lambda xy: xy * unit, include_z=None),
            _scaled(feature, unit),
        )
        for feature in drawing.features
    ]


def _scaled(feature: Feature, unit: float) -> Mapping[str, str]:
    """A feature's cells, with the width of a polyline in metres. A block's attributes stay as they were typed."""
    if _DRAWN_WIDTH not in feature.cells:
        return feature.cells
    return {**feature.cells, _DRAWN_WIDTH: f"{float(feature.cells[_DRAWN_WIDTH]) * unit:.9f}"}


def _count(entities: Iterable[Any], known: dict[str, int], depth: int) -> int:
    """How many entities the blocks would unfold to, found without unfolding them."""
    if depth > limits.DEEPEST_BLOCK:
        raise limits.too_many_shapes()
    total = 0
    for entity in entities:
        total += 1
        if entity.dxftype() == "INSERT":
            if entity.dxf.name not in known:
                known[entity.dxf.name] = _count(entity.block() or (), known, depth + 1)
            total += (known[entity.dxf.name] + 1) * max(entity.mcount, 1)
    return total


def _shapes(
    entity: Any, outer: str, dataset_kind: str, error: float, drawing: Drawing
) -> Iterator[tuple[str, Any, dict[str, str]]]:
    sort = entity.dxftype()
    # An entity that ezdxf does not know, such as a point cloud, has no layer to ask for.
    layer = clean_cell(entity.dxf.layer) if entity.dxf.is_supported("layer") else outer
    layer = outer if layer == "0" else layer
    if sort == "INSERT":
        for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
            cells = {
                column_name(attribute.dxf.tag): clean_cell(attribute.dxf.text)
                for attribute in insert.attribs
                if attribute.dxf.text
            }
            block = insert.block()
            if dataset_kind not in ("tracks", "obstacles") or block is None or not len(block):
                at = insert.ocs().to_wcs(insert.dxf.insert)
                yield layer, shapely.Point(at.xyz), {"block": insert.dxf.name, **cells}
            if dataset_kind not in ("tracks", "obstacles"):
                continue
            if block is None or block.block_record.is_xref:
                drawing.unread[layer, f"XREF {insert.dxf.name}"] += 1
                continue

            def skipped(part: Any, _reason: str) -> None:
                drawing.unread[layer, part.dxftype()] += 1

            for part in insert.virtual_entities(skipped_entity_callback=skipped):
                for inner, shape, own in _shapes(part, layer, dataset_kind, error, drawing):
                    yield inner, shape, cells | own
    elif sort not in _WRITING:
        if (outline := _outline(entity, error)) is None:
            drawing.unread[layer, sort] += 1
        elif outline:
            closed = len(outline) > 3 and outline[0].isclose(outline[-1], rel_tol=0, abs_tol=error)
            axes = 3 if any(point.z for point in outline) else 2
            shape = line_through([point.xyz[:axes] for point in outline], closed)
            width = _width(entity) if dataset_kind == "obstacles" else 0.0
            if width and shape.geom_type == "Polygon":
                shape, width = shapely.make_valid(shape).buffer(width / 2, join_style="mitre"), 0.0
            yield layer, shape, {_DRAWN_WIDTH: f"{width:.9f}"} if width else {}


def _width(entity: Any) -> float:
    """The greatest width with which a polyline is drawn, in the drawing's unit."""
    if entity.dxftype() == "LWPOLYLINE":
        widths = [entity.dxf.const_width, *(width for pair in entity.get_points("se") for width in pair)]
    elif entity.dxftype() == "POLYLINE":
        widths = [entity.dxf.default_start_width, entity.dxf.default_end_width]
        widths += [width for vertex in entity.vertices for width in (vertex.dxf.start_width, vertex.dxf.end_width)]
    else:
        return 0.0
    return float(max(map(abs, widths)))


def _outline(entity: Any, error: float) -> list[Vec3] | None:
    sort, values = entity.dxftype(), entity.dxf
    if sort == "POINT":
        return [values.location]
    if sort == "LINE":
        return [values.start, values.end]
    if sort in ("ARC", "CIRCLE"):
        start = values.start_angle if sort == "ARC" else 0.0
        sweep = math.radians((values.end_angle - start) % 360 or 360) if sort == "ARC" else math.tau
        first = values.center + Vec3.from_deg_angle(start, abs(values.radius))
        return list(entity.ocs().points_to_wcs(_arc(values.center, first, sweep, error)))
    if sort == "LWPOLYLINE":
        corners = [(Vec3(x, y, values.elevation), bulge) for x, y, bulge in entity.get_points("xyb")]
        return list(entity.ocs().points_to_wcs(_bulged(corners, entity.closed, error)))
    if sort == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]  # not a spline's frame
        if entity.is_3d_polyline:
            return _bulged([(vertex.location, 0.0) for vertex in vertices], entity.is_closed, error)
        level = Vec3(values.elevation).z
        corners = [(vertex.location.replace(z=level or vertex.location.z), vertex.bulge) for vertex in vertices]
        return list(entity.ocs().points_to_wcs(_bulged(corners, entity.is_closed, error)))
    if sort in ("SPLINE", "ELLIPSE"):
        reach = entity.control_points or entity.fit_points if sort == "SPLINE" else [(0, 0), values.major_axis]
        if not all(Vec3(point).distance(reach[0]) < error * 1e9 for point in reach):
            raise limits.too_many_shapes()
        return list(entity.flattening(error))
    if sort in ("3DFACE", "SOLID", "TRACE"):
        return list(make_path(entity).flattening(error))
    return None


def _bulged(corners: list[tuple[Vec3, float]], closed: bool, error: float) -> list[Vec3]:
    corners = corners + corners[:1] if closed else corners
    points = [corner for corner, _ in corners[:1]]
    for (start, bulge), (end, _) in pairwise(corners):
        if abs(bulge) * start.distance(end) / 2 > error:
            centre = Vec3(bulge_to_arc(start, end, bulge)[0]).replace(z=start.z)
            points += _arc(centre, start, 4 * math.atan(bulge), error)[1:-1]
        points.append(end)
    return points


def _arc(centre: Vec3, first: Vec3, sweep: float, error: float) -> list[Vec3]:
    arm = first - centre
    chords = max(math.ceil(abs(sweep) * math.sqrt(arm.magnitude / (8 * error))), 4)
    if chords > _MOST_CHORDS:
        raise limits.too_many_shapes()
    return [centre + arm.rotate(sweep * step / chords) for step in range(chords + 1)]
