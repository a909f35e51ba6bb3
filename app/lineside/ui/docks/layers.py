"""The Layers panel, which is also the legend."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QScrollArea, QWidget

from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.kinds import Kind
from lineside.reports.choice_text import choice_text
from lineside.reports.symbols import STATE_MEANINGS, ExtentStyle, Shape, kind_variants, state_sample, variant_style
from lineside.ui.docks.underlay_list import UnderlayList
from lineside.ui.icons import draw_symbol, symbol_bounds
from lineside.ui.messages import caption, plain_label
from lineside.ui.shell import Shell
from lineside.ui.theme import theme
from lineside.ui.views.legend import ALWAYS, LAYERS, Swatch, line


class _Sample(QWidget):
    def __init__(self, swatch: Swatch) -> None:
        super().__init__()
        self._swatch = swatch
        self.setFixedSize(32, 22)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            self._swatch(painter)


class LayersPanel(QScrollArea):
    """Lists the underlays, the kinds of object and the marks, each with its symbol and a check box that hides it."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._workspace = shell.workspace
        self.boxes: dict[str, QCheckBox] = {}
        self.underlays = UnderlayList(shell)
        self._session = shell.session
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName(tr("Layers"))
        self._workspace.looks_changed.connect(self._refresh)
        self._session.book_changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        self.boxes.clear()
        page = QWidget()
        self._grid = grid = QGridLayout(page)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        self._across(self.underlays)
        self._across(plain_label(tr("Objects"), role="heading"))
        for kind in self._session.kinds:
            typical, *others = _looks(kind)
            self._row(typical[0], self._box(kind.name, tr(kind.plural)))
            for swatch, meaning in others:
                self._key(swatch, meaning)
        self._key(None, tr("A symbol stands on its own side of the track. Its post bends the way that trains run."))
        for state, meaning in STATE_MEANINGS.items():
            self._key(partial(_symbol, state_sample(state)), tr(meaning))
        self._key(None, tr("While everything is new, all symbols are plain."))
        self._across(plain_label(tr("Marks and bands"), role="heading"))
        for layer in LAYERS.values():
            self._across(self._box(layer.name, tr(layer.title)))
            for key in layer.keys:
                self._key(key.swatch, tr(key.meaning))
        self._across(plain_label(tr("Always shown"), role="heading"))
        for key in ALWAYS:
            self._key(key.swatch, tr(key.meaning))
        grid.setRowStretch(grid.rowCount(), 1)
        self.setWidget(page)
        self.setMinimumWidth(max(page.minimumSizeHint().width() + 24, 270))

    def _box(self, name: str, title: str) -> QCheckBox:
        box = self.boxes[name] = QCheckBox(caption(title))
        box.setChecked(self._workspace.shows(name))
        box.clicked.connect(partial(self._toggle, name))
        return box

    def _toggle(self, name: str, _checked: bool = False) -> None:
        self._workspace.show_layer(name, self.boxes[name].isChecked())

    def _across(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 2)

    def _row(self, swatch: Swatch | None, widget: QWidget) -> None:
        row = self._grid.rowCount()
        if swatch:
            self._grid.addWidget(_Sample(swatch), row, 0)
        self._grid.addWidget(widget, row, 1)

    def _key(self, swatch: Swatch | None, meaning: str) -> None:
        self._row(swatch, plain_label(meaning, role="muted", wrap=True))

    def _refresh(self) -> None:
        for name, box in self.boxes.items():
            box.setChecked(self._workspace.shows(name))
        self.viewport().update()


def _looks(kind: Kind) -> Iterator[tuple[Swatch, str]]:
    """Yield each look of a kind, with the values that set it apart from the typical one."""
    variants = kind_variants(kind)
    for values, shapes in variants:
        changed = [each for each in kind.fields if values.get(each.name) != variants[0][0].get(each.name)]
        words = {tr(each.label): _worded(values.get(each.name)) for each in changed}
        meaning = ", ".join(tr("{field}: {value}", field=name, value=value) for name, value in words.items())
        yield _band(variant_style(kind, values)) if kind.has_length else partial(_symbol, shapes), meaning


def _worded(value: Value) -> str:
    return (tr("yes") if value else tr("no")) if isinstance(value, bool) else choice_text(value)


def _band(style: ExtentStyle) -> Swatch:
    return line(style.colour, style.width, Qt.PenStyle.DotLine if style.dashed else Qt.PenStyle.SolidLine, 0.75)


def _symbol(shapes: tuple[Shape, ...], painter: QPainter) -> None:
    bounds = symbol_bounds(shapes)
    size = min(1.0, 20 / max(bounds.height(), 1), 30 / max(bounds.width(), 1))
    painter.scale(size, -size)
    painter.translate(-bounds.center())
    draw_symbol(painter, shapes)
