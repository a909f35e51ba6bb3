"""The state that the plan and the line diagram both draw from."""

from PySide6.QtCore import QObject, QTimer, Signal

from lineside.design.revisions.object_changes import ObjectChange
from lineside.model.kinds import State
from lineside.model.objects import Objects
from lineside.rules.hooks.tables import DerivedRow
from lineside.ui.session import Session
from lineside.ui.views.canvas.object_clusters import ObjectClusters
from lineside.ui.views.ground_profiles import GroundProfileLoader
from lineside.ui.views.legal_window.keeper import LegalWindowKeeper
from lineside.ui.views.legend import ON_REQUEST
from lineside.ui.views.obstacle_index import ObstacleIndex

_REST = 120  # ms after the last step of a pan or a zoom, when the sharp pictures follow


class ViewState(QObject):
    """The layers that are shown, what is highlighted, and the caches that serve both views."""

    looks_changed = Signal()  # the layers, the theme or an underlay
    overlay_changed = Signal()
    highlight_changed = Signal()

    def __init__(self, session: Session, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.hidden: frozenset[str] = frozenset()
        self.requested: frozenset[str] = frozenset()  # of the layers that are shown only on request
        self.snapping = True
        self.former: tuple[ObjectChange, ...] = ()  # the moved and removed objects of the Changes panel
        self.highlighted: tuple[DerivedRow, ...] = ()  # of a derived table
        self.moving = QTimer(self, singleShot=True, interval=_REST)  # active while the user pans or zooms
        self._counted = Objects()
        self._not_new = 0  # how many of `_counted` exist already, or are to be removed
        self.clusters = ObjectClusters(session)
        self.obstacle_index = ObstacleIndex(session)
        self.ground_profiles = GroundProfileLoader(session, self)
        self.legal = LegalWindowKeeper(session, self)
        self.looks_changed.connect(lambda: self.legal.set_enabled(self.shows("window")))

    @property
    def marks_states(self) -> bool:
        """Whether symbols show their state. They do not while everything is new, as the marks would tell nothing."""
        if (objects := self.session.project.objects) is not self._counted:
            for pair in objects.changes_since(self._counted):
                was, now = (item is not None and item.state is not State.NEW for item in pair)
                self._not_new += now - was
            self._counted = objects
        return self._not_new > 0

    def highlight(self, rows: tuple[DerivedRow, ...]) -> None:
        if rows != self.highlighted:
            self.highlighted = rows
            self.highlight_changed.emit()

    def shows(self, layer: str) -> bool:
        return layer in self.requested if layer in ON_REQUEST else layer not in self.hidden

    def show_layer(self, layer: str, shown: bool) -> None:
        if layer in ON_REQUEST:
            self.requested = self.requested | {layer} if shown else self.requested - {layer}
        else:
            self.hidden = self.hidden - {layer} if shown else self.hidden | {layer}
        self.looks_changed.emit()
