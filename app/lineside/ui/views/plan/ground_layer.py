"""Draws terrain or a cloud on the plan. A pan moves the last picture, and a new one follows when it is ready."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QPainter

from lineside.formats.raster.orthophoto import Bounds
from lineside.sight.obstacles.scene import Scene
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.plan.underlay_pictures import MapImage
from lineside.ui.workers import Worker

Draw = Callable[[Scene, Bounds, float], MapImage | None]


class GroundLayer(QObject):
    """The plan's layer of terrain or point cloud, drawn in the background.

    `name` names both the layer and the attribute of the scene that it shows. One image is cached, for one scene, bounds
    and resolution. When any of them changes, the old image is shown until the new one is ready. Opening a project drops
    it, as does a scene without such data.
    """

    def __init__(self, plan: Canvas, name: str, draw: Draw) -> None:
        super().__init__(plan)
        self._plan, self._name, self._draw = plan, name, draw
        self._picture: MapImage | None = None
        self._wanted: tuple[Scene, Bounds, float] | None = None
        self._worker = Worker("ground", self)
        self._debounce = QTimer(self, singleShot=True, interval=80)
        self._debounce.timeout.connect(self._render_range_in_view)
        plan.session.opening.connect(self._clear)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy or self._debounce.isActive()

    def _clear(self) -> None:
        self._worker.cancel()
        self._picture = self._wanted = None

    def _view(self) -> tuple[Scene, Bounds, float] | None:
        plan, scene = self._plan, self._plan.workspace.ground_profiles.scene
        return (scene, plan.bounds(100), plan.resolution) if scene and getattr(scene, self._name) else None

    def _render_range_in_view(self) -> None:
        session = self._plan.session
        if session.is_open and session.shown is not session.project and not session.ghost:
            self._debounce.start()  # a drag has the processor to itself
        elif (view := self._view()) and view != self._wanted:
            self._wanted = view
            self._worker.cancel()
            self._worker.submit_parallel(partial(self._draw, *view), self._receive, session.failed.emit)

    def _receive(self, picture: MapImage | None) -> None:
        self._picture = picture
        self._plan.redraw_all()

    def paint(self, painter: QPainter) -> None:
        plan, view = self._plan, self._view()
        if view is None and plan.workspace.ground_profiles.scene:
            self._clear()
        if not plan.workspace.shows(self._name):
            return
        if view and view != self._wanted:
            self._debounce.start()
        if self._picture:
            self._picture.paint(plan, painter)
