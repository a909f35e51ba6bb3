"""Exports the schematic plan: as A3 sheets, or as a DXF drawing with each line uncut, in millimetres of paper."""

import datetime
from pathlib import Path

from ezdxf import units
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from lineside.errors import InputError
from lineside.exports.dxf import cad_colour, cad_text, define_block, save_drawing
from lineside.exports.file_header import heading_lines
from lineside.exports.label_placement import SCALE
from lineside.formats.survey.folders import is_exported_layer
from lineside.language import tr
from lineside.model.position import Stretch
from lineside.progress import checkpoint
from lineside.reports.changes.drawing import plan_of, shown_stretches
from lineside.reports.pdf.pen import TextStyle
from lineside.reports.schematic_plan.figure import MM, UNIT, Figure, Mark, Text, text_at
from lineside.reports.schematic_plan.key import key_figure
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.reports.schematic_plan.rows import row_figure, spans_of
from lineside.reports.schematic_plan.sheets import caption, write_sheets
from lineside.reports.symbols import Shape
from lineside.rules.engine.report import Report

_TAGS = "NAME", "TRACK", "MILEAGE", "STATE"
_CAPITALS = 0.711  # CAD sizes a text by its capitals, which are this part of the font's size
_KEY_WIDTH, _GAP = 390.0, 8.0


def write_schematic(report: Report, path: Path, date: datetime.date) -> None:
    """Write the schematic plan of the report's part, or of the whole project, in the format that the path ends in."""
    writer = {".pdf": write_sheets, ".dxf": _write_dxf}.get(path.suffix.lower())
    if writer is None:
        raise InputError(tr("{path}: end the name of a schematic plan in .pdf or .dxf.", path=path))
    writer(plan_of(report), shown_stretches(report), path, date)


def _write_dxf(plan: SchematicPlan, stretches: list[Stretch] | None, path: Path, date: datetime.date) -> None:
    cad = _CadDrawing(plan)
    title = tr("Schematic plan: {project}", project=plan.report.project.name)
    lines = heading_lines(plan.report, date, tr("Not to scale"))
    for number, line in enumerate(lines, 1):
        cad.drawing.header.custom_vars.append(f"Lineside {number}", cad_text(line))
    cad.add(_heading([title], TextStyle(16, bold=True)))
    cad.add(_heading(lines, TextStyle(8)))
    cad.add(key_figure(plan, _KEY_WIDTH))
    for span in spans_of(plan, stretches):
        cad.add(_heading([caption(plan, span)], TextStyle(11, bold=True)))
        cad.add(row_figure(plan, span))
    cad.drawing.set_modelspace_vport(max(-cad.top, cad.width / 1.5), (cad.width / 2, cad.top / 2))
    save_drawing(cad.drawing, path)


def _heading(lines: list[str], style: TextStyle) -> Figure:
    texts = (text_at(0.0, -number * style.leading / MM, line, style) for number, line in enumerate(lines))
    return Figure([], [Mark((0.0, 0.0), "NOTICE", tuple(texts))])


class _CadDrawing:
    """A DXF drawing to which figures are added, each under the last."""

    def __init__(self, plan: SchematicPlan) -> None:
        self.drawing: Drawing = new("R2010", units=units.MM)
        self.drawing.linetypes.add("DASHED", [1.8, 1.1, -0.7])
        self.drawing.styles.add("LINESIDE", font="arial.ttf")
        self.drawing.styles.add("LINESIDE_BOLD", font="arialbd.ttf")
        self.top = self.width = 0.0
        self._project, self._space = plan.report.project, self.drawing.modelspace()
        self._blocks: dict[tuple[str, tuple[Shape, ...]], str] = {}
        self._shift = 0.0, 0.0

    def add(self, figure: Figure) -> None:
        box = figure.box
        self._shift = -box.left, self.top - box.top
        for line in *figure.lines, *(mark.leader for mark in figure.marks if mark.leader):
            look = {"const_width": line.width, **({"linetype": "DASHED"} if line.dashed else {})}
            points = [self._at(point) for point in line.points]
            self._space.add_lwpolyline(points, dxfattribs={**look, **self._look(line.layer, line.colour)})
        for mark in figure.marks:
            checkpoint()
            if mark.shapes:
                self._symbol(mark)
            for text in mark.texts:
                self._text(text, mark.layer)
        self.top -= box.top - box.bottom + _GAP
        self.width = max(self.width, box.right - box.left)

    def _symbol(self, mark: Mark) -> None:
        """Insert a symbol as a block. That of an object carries its name, track, mileage and state, unseen."""
        key = mark.layer, mark.shapes
        if key not in self._blocks:
            self._blocks[key] = f"{mark.layer}_{1 + sum(layer == mark.layer for layer, _ in self._blocks)}"
            define_block(self.drawing, self._blocks[key], mark.shapes, ())
        at, look = self._at(mark.at), self._look(mark.layer)
        insert = self._space.add_blockref(self._blocks[key], at, look).set_scale(UNIT / SCALE)
        if item := mark.item:
            texts = item.name, item.position.track, str(self._project.mileage(item.position)), item.state.value
            for tag, text in zip(_TAGS, texts, strict=True):
                insert.add_attrib(tag, cad_text(text), at, look).is_invisible = True

    def _text(self, text: Text, layer: str) -> None:
        """Add a text that is fitted to its box, so that it stays clear of the others in any font."""
        height, (x, y), box = _CAPITALS * text.style.size / MM, text.start, text.box
        if text.upright:
            start, end = (x + height / 2, y), (x + height / 2, box.top)
        else:
            start, end = (x, y - height / 2), (box.right, y - height / 2)
        look = {"style": "LINESIDE_BOLD" if text.style.bold else "LINESIDE", **self._look(layer, text.style.colour)}
        entity = self._space.add_text(cad_text(text.text), height=height, rotation=90 * text.upright, dxfattribs=look)
        entity.set_placement(self._at(start), self._at(end), TextEntityAlignment.FIT)

    def _at(self, point: tuple[float, float]) -> tuple[float, float]:
        return round(point[0] + self._shift[0], 3), round(point[1] + self._shift[1], 3)

    def _look(self, layer: str, colour: str = "") -> dict[str, str | int]:
        layer = layer if is_exported_layer(layer) else f"SCHEMATIC_{layer}"  # so that no import takes it for data
        if layer not in self.drawing.layers:
            self.drawing.layers.add(layer)
        return {"layer": layer, **cad_colour(colour)}
