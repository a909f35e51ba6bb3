"""The line diagram, with a choice of corridor where the project has several.

A corridor is a group of tracks that run side by side and are drawn together.
"""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from lineside.language import local_number, tr
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.views.diagram.diagram_view import Diagram


class DiagramPane(QWidget):
    """Holds the line diagram under a box that picks its corridor."""

    def __init__(self, diagram: Diagram) -> None:
        super().__init__()
        self._diagram = diagram
        self.corridors = ChoiceBox()
        self.corridors.setAccessibleName(tr("Corridor"))
        self.corridors.activated.connect(self._choose)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.corridors)
        layout.addWidget(diagram, 1)
        self.setFocusProxy(diagram)
        diagram.corridor_changed.connect(self.refresh)
        diagram.session.history_changed.connect(self.refresh)

    def refresh(self) -> None:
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
        self._diagram.show_corridor(self._diagram.session.layout.corridors[number])
        self._diagram.navigated.emit()
