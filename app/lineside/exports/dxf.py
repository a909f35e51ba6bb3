"""Exports a DXF drawing in the project's coordinate system, with a layer for each kind and a block for each symbol."""

import datetime
import io
import math
import re
from pathlib import Path

import numpy as np
from ezdxf import colors, units
from ezdxf._options import options
from ezdxf.document import Drawing
from ezdxf.entities.text import Text
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from lineside.atomic_files import atomic_write
from lineside.exports.file_header import heading_lines, one_line
from lineside.exports.label_placement import LETTER_HEIGHT, SCALE, DrawingLabelPlacer, LabelSpot
from lineside.exports.object_places import object_line, objects_by_track, track_lines
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.spans import SPANNING
from lineside.progress import checkpoint
from lineside.reports.object_statuses import ObjectStatuses
from lineside.reports.revision_changes import RevisionChanges
from lineside.reports.symbols import PAPER, Shape, extent_style, track_symbol
from lineside.rules.engine.report import Report

_TAGS = "NAME", "TRACK", "MILEAGE", "STATUS", "STATE"
_RING_RADIUS = 2.0  # metres
_RING_COLOURS = {"new": colors.GREEN, "moved": colors.MAGENTA, "changed": colors.CYAN, "removed": colors.RED}

options.write_fixed_meta_data_for_testing = True  # ezdxf's only way to leave out the clock and random GUIDs


def cad_text(text: str) -> str:
    """Return a text on one line, escaped so that CAD shows it as it is.

    To CAD, %%c is a diameter sign, ^J a control and \\U+0041 a letter.
    """
    text = re.sub(r"%{2,}", lambda run: "%%%" * len(run[0]), one_line(text))
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text).replace("^", "^ ")


def write_dxf(report: Report, path: Path, date: datetime.date) -> None:
    report.project.require_geometry()
    project, statuses = report.project, ObjectStatuses(report)
    drawing = new("R2010", units=units.M)
    space = drawing.modelspace()
    for name in "NOTICE", "TRACKS", "TRACK_NAMES":
        drawing.layers.add(name)
    for track, stretch, points in track_lines(report):
        space.add_lwpolyline(points.tolist(), dxfattribs={"layer": "TRACKS"})
        label = space.add_text(cad_text(track.name), height=LETTER_HEIGHT, dxfattribs={"layer": "TRACK_NAMES"})
        label.set_placement(track.line.point((stretch.start + stretch.end) / 2))
    for stretch in project.works:
        if report.part and not report.part.meets([stretch]):
            continue
        if "LIMIT_OF_WORKS" not in drawing.layers:
            drawing.layers.add("LIMIT_OF_WORKS", color=colors.BLUE)
        line = project.tracks[stretch.track].line
        for end in stretch.start, stretch.end:
            space.add_line(line.point(end, -_RING_RADIUS), line.point(end, _RING_RADIUS), {"layer": "LIMIT_OF_WORKS"})
    drawing.layers.add("LEADERS", color=colors.GRAY)
    labels = DrawingLabelPlacer(project, report.network)
    blocks: dict[tuple[str, tuple[Shape, ...]], str] = {}
    for item in objects_by_track(report):
        checkpoint()
        key = item.kind.name, track_symbol(item)
        if key not in blocks:
            number = 1 + sum(kind == item.kind.name for kind, _ in blocks)
            blocks[key] = f"{item.kind.name.upper()}_{number}"
            define_block(drawing, blocks[key], key[1])
        status = statuses.status(item)
        _insert(drawing, project, item, blocks[key], status.value if status else "", labels.place(item))
    for name in project.tracks:
        for part in report.network.spans.along(project.objects, name, SPANNING):
            if part != project.objects[part.id] and report.delivers(part):
                _draw_extent(drawing, project, part)
    _ring_changes(drawing, report, RevisionChanges(project, report.network, report.part), labels)
    _write_heading(drawing, report, heading_lines(report, date))
    save_drawing(drawing, path)


def save_drawing(drawing: Drawing, path: Path) -> None:
    """Write a drawing whole or not at all, with the same bytes each time."""
    # ezdxf would add these in the order of a set, which differs from run to run.
    for name in sorted({*drawing.entitydb.dxf_types_in_use()}):
        drawing.classes.add_class(name)
    text = io.StringIO()
    drawing.write(text)
    with atomic_write(path) as draft:
        draft.write_bytes(drawing.encode(text.getvalue()))


def cad_colour(name: str) -> dict[str, int]:
    name = "#ffffff" if name == PAPER else name
    return {"true_color": colors.rgb2int(colors.RGB.from_hex(name))} if name.startswith("#") else {}


def define_block(drawing: Drawing, name: str, shapes: tuple[Shape, ...], tags: tuple[str, ...] = _TAGS) -> None:
    block = drawing.blocks.new(name)
    for shape in shapes:
        points = [(x * SCALE, y * SCALE) for x, y in shape.points]
        if shape.fill:
            block.add_hatch(colors.BYLAYER, cad_colour(shape.fill)).paths.add_polyline_path(points)
        if shape.stroke:
            block.add_lwpolyline(points, close=shape.closed, dxfattribs=cad_colour(shape.stroke))
    for tag in tags:
        block.add_attdef(tag, (0, 0), height=LETTER_HEIGHT).is_invisible = tag != "NAME"


def _draw_extent(drawing: Drawing, project: Project, item: TrackObject) -> None:
    look = {"layer": item.kind.name.upper(), **cad_colour(extent_style(item.kind, item).colour)}
    drawing.modelspace().add_lwpolyline(object_line(project, item).tolist(), dxfattribs=look)


def _insert(drawing: Drawing, project: Project, item: TrackObject, block: str, status: str, spot: LabelSpot) -> None:
    space, layer = drawing.modelspace(), item.kind.name.upper()
    if layer not in drawing.layers:
        drawing.layers.add(layer)
    if item.kind.has_length:
        _draw_extent(drawing, project, item)
    line, distance = project.tracks[item.position.track].line, item.position.distance
    angle = math.degrees(line.heading(distance)) % 360
    insert = space.add_blockref(block, project.place(item), {"layer": layer, "rotation": angle})
    if spot.moved:
        space.add_line(project.place(item), spot.at, {"layer": "LEADERS"})
    texts = item.name, item.position.track, str(project.mileage(item.position)), status, item.state.value
    for tag, text in zip(_TAGS, texts, strict=True):
        attribute = insert.add_attrib(tag, cad_text(text), dxfattribs={"layer": layer, "height": LETTER_HEIGHT})
        _run_outwards(attribute, spot)
        attribute.is_invisible = tag != "NAME"


def _run_outwards(text: Text, spot: LabelSpot) -> None:
    """Place a text so that it runs away from the track, and is never upside down."""
    flipped = 90 < spot.outwards <= 270
    text.dxf.rotation = (spot.outwards + 180 * flipped) % 360
    text.set_placement(spot.at, align=TextEntityAlignment.MIDDLE_RIGHT if flipped else TextEntityAlignment.MIDDLE_LEFT)


def _ring_changes(drawing: Drawing, report: Report, changes: RevisionChanges, labels: DrawingLabelPlacer) -> None:
    """Draw a ring round each change since the last issued revision, with a layer for each sort of change."""
    project = report.project
    for item in objects_by_track(report):
        if sort_of_change := changes.mark(item):
            _ring(drawing, project.place(item), sort_of_change)
    space, former = drawing.modelspace(), changes.former
    for item in changes.removed if former.crs == project.crs else ():
        layer = _ring(drawing, former.place(item), "removed")
        spot = labels.beyond(former, item, _RING_RADIUS)
        if spot.moved:
            space.add_line(former.place(item), spot.at, {"layer": layer})
        _run_outwards(space.add_text(cad_text(item.name), height=LETTER_HEIGHT, dxfattribs={"layer": layer}), spot)


def _ring(drawing: Drawing, at: tuple[float, float], sort_of_change: str) -> str:
    """Draw one ring, and return the layer that it is drawn on."""
    layer = f"REVISION_{sort_of_change.upper()}"
    if layer not in drawing.layers:
        drawing.layers.add(layer, color=_RING_COLOURS[sort_of_change])
    drawing.modelspace().add_circle(at, _RING_RADIUS, {"layer": layer})
    return layer


def _write_heading(drawing: Drawing, report: Report, lines: list[str]) -> None:
    """Write the heading above the tracks, large enough to be read in the view that the drawing opens with."""
    points = np.concatenate([line for _, _, line in track_lines(report)] or [np.zeros((1, 2))])
    (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    size = max(east - west, north - south, 200.0)
    height = size / 100
    for number, line in enumerate(lines):
        drawing.header.custom_vars.append(f"Lineside {number + 1}", cad_text(line))
        text = drawing.modelspace().add_text(cad_text(line), height=height, dxfattribs={"layer": "NOTICE"})
        text.set_placement((west, north + 20 + 1.6 * height * (len(lines) - number)))
    top = north + 20 + 1.6 * height * (len(lines) + 1)
    drawing.set_modelspace_vport(1.1 * max(size, top - south), ((west + east) / 2, (south + top) / 2))
