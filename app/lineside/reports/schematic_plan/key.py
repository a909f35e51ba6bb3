"""The schematic plan's key: the symbols that it uses, the states, and how its figures are read."""

from collections.abc import Iterator

from lineside.language import tr
from lineside.model.kinds import KINDS, State
from lineside.model.quantities import figure
from lineside.reports import front_matter
from lineside.reports.pdf.pen import ALARM, TextStyle
from lineside.reports.schematic_plan import contents
from lineside.reports.schematic_plan.figure import MM, UNIT, Figure, Line, Mark, line_height, reach, text_at
from lineside.reports.schematic_plan.plan import RING_COLOUR, SchematicPlan
from lineside.reports.symbols import STATE_MEANINGS, Shape, kind_variants, state_sample, variant_style
from lineside.reports.tables.derived_tables import cell_text

_TEXT, _ROW, _SPACE, _BAND = TextStyle(6.5), 5.6, 5.0, 5.0


def key_figure(plan: SchematicPlan, width: float) -> Figure:
    """Return the key, flowed into lines no wider than `width` millimetres, with the notes under it."""
    key, x, y = Figure([], []), 0.0, 0.0
    for sample, band, meaning in _entries(plan):
        if isinstance(sample, tuple):
            box = reach(sample)
            size = box.right - box.left + (_BAND + 1 if band else 0)
        else:
            size = sample.box.right - sample.box.left
        needed = size + 1.5 + _TEXT.width(meaning) / MM
        if x and x + needed > width:
            x, y = 0.0, y - _ROW
        told = text_at(x + size + 1.5, y, meaning, _TEXT)
        if isinstance(sample, tuple):
            key.marks.append(Mark((x - box.left, y - (box.top + box.bottom) / 2), "KEY", (told,), sample))
        else:
            key.marks.append(Mark((x, y), "KEY", (text_at(x, y, sample.text, sample.style), told)))
        if band:
            key.lines.append(band._replace(points=((x + size - _BAND, y), (x + size, y))))
        x += needed + _SPACE
    y -= _ROW / 2
    for text, style in _notes(plan):
        for line in style.wrap(text, width * MM, most=6):
            y -= 1.15 * line_height(style)
            key.marks.append(Mark((0.0, y), "NOTICE", (text_at(0.0, y, line, style),)))
    return key


class _Sample:
    """A text that stands in the key for all of its sort."""

    def __init__(self, text: str, style: TextStyle) -> None:
        self.text, self.style, self.box = text, style, text_at(0.0, 0.0, text, style).box


def _entries(plan: SchematicPlan) -> Iterator[tuple[tuple[Shape, ...] | _Sample, Line | None, str]]:
    used = {item.kind.name for item in plan.objects}
    for kind in (kind for kind in KINDS.values() if kind.name in used):
        variants = kind_variants(kind)
        forms = [tuple(values.values()) for values, _ in variants]
        stated = {tuple(item.value(name) for name in variants[0][0]) for item in plan.objects if item.kind is kind}
        for values, shapes in (
            variants[at] for at in sorted({forms.index(each) if each in forms else 0 for each in stated})
        ):
            look = variant_style(kind, values) if kind.has_length else None
            band = Line((), "KEY", look.colour, look.width * UNIT, look.dashed) if look else None
            fields = (field for field in kind.fields if values.get(field.name) != variants[0][0].get(field.name))
            words = [f"{tr(field.label)}: {cell_text(values[field.name])}" for field in fields]
            yield shapes, band, f"{tr(kind.label)} ({', '.join(words)})" if words else tr(kind.label)
    for state in State:
        yield state_sample(state), None, tr(STATE_MEANINGS[state])
    if plan.has_changes:
        yield _Sample(tr("Name"), contents.NAME._replace(bold=True, colour=RING_COLOUR)), None, tr("Framed: changed")
    if any(mark.layer == "MILEAGE_BREAKS" for each in plan.figures for mark in each.marks):
        yield contents.BREAK_SYMBOL, None, tr("Mileage break")
    if "points" in used:
        yield _Sample(tr("FP {distance} m", distance=50), contents.MILEAGE), None, tr("Toe to fouling point")
    has_references = "reference_lengths" in plan.report.book.tables
    meaning = tr("Length between reference locations") if has_references else tr("Length between toes of points")
    yield _Sample("« 100 m »", contents.LENGTH), None, meaning
    yield _Sample("80/60 km/h", contents.SPEED), None, tr("Speed; if two, in rising and in falling mileage")
    yield _Sample(f"+{figure(2.5)} ‰", contents.GRADIENT), None, tr("Gradient, in rising mileage; ~ is a mean")


def _notes(plan: SchematicPlan) -> Iterator[tuple[str, TextStyle]]:
    report = plan.report
    reading = tr(
        "Not to scale. A speed or gradient holds from its stroke in rising mileage, or on the whole track if it has no "
        "stroke. Where there is none, or a question mark, it is not known."
    )
    yield f"{reading} {front_matter.notice()}", _TEXT
    yield " ".join(front_matter.warnings(report)), _TEXT._replace(bold=True, colour=ALARM)
