"""The line diagram, with a choice of corridor where the project has several.

A corridor is a group of tracks that run side by side and are drawn together.
"""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from lineside.language import local_number, tr
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.views.diagram.diagram_view import Diagram
from lineside.ui.views.diagram.schematic_view import SchematicView


class DiagramPane(QWidget):
    """Holds the line diagram, or its not-to-scale mode, under a box that picks its corridor."""

    def __init__(self, diagram: Diagram, schematic: SchematicView) -> None:
        super().__init__()
        self._diagram, self._schematic = diagram, schematic
        self.corridors = ChoiceBox()
        self.corridors.setAccessibleName(tr("Corridor"))
        self.corridors.activated.connect(self._choose)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.corridors)
        layout.addWidget(diagram, 1)
        layout.addWidget(schematic, 1)
        schematic.hide()
        self.setFocusProxy(diagram)
        schematic.strip_changed.connect(self._list_strips)
        diagram.corridor_changed.connect(self.refresh)
        diagram.session.history_changed.connect(self.refresh)

    def show_schematic(self, shown: bool) -> None:
        """Switch to the not-to-scale mode, or back."""
        old, new = (self._diagram, self._schematic) if shown else (self._schematic, self._diagram)
        old.hide()
        new.show()
        self.setFocusProxy(new)
        new.setFocus()
        self.refresh()

    def _list_strips(self) -> None:
        if not self._schematic.isHidden():
            strips = self._schematic.plan.layout.strips if self._schematic.plan else ()
            self.corridors.offer([(strip.name, number) for number, strip in enumerate(strips)])
            self.corridors.setCurrentIndex(self._schematic.strip)
            self.corridors.setVisible(len(strips) > 1)

    def refresh(self) -> None:
        if not self._schematic.isHidden():
            self._list_strips()
            return
        corridors = self._diagram.session.layout.corridors
        texts = [
            tr(
                "{name}: {length} km, tracks: {count}",
                name=c.name,
                length=local_number(f"{(c.end - c.start) / 1000:.1f}"),
                count=len(c.lanes),
            )
            for c in corridors
        ]
        self.corridors.offer([(text, number) for number, text in enumerate(texts)])
        self.corridors.setCurrentIndex(corridors.index(self._diagram.corridor))
        self.corridors.setVisible(len(corridors) > 1)

    def _choose(self, number: int) -> None:
        if not self._schematic.isHidden():
            self._schematic.show_strip(number)
            return
        self._diagram.show_corridor(self._diagram.session.layout.corridors[number])
        self._diagram.navigated.emit()
