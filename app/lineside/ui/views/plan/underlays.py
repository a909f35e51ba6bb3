"""Draws the project's underlays. A pan moves the last picture, and a sharp one follows when it is ready."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QPainter, QRegion

from lineside.errors import InputError
from lineside.formats.project_file.outside_files import existing_path, is_unchanged
from lineside.formats.raster.orthophoto import Bounds
from lineside.language import tr
from lineside.model.survey.outside_file import OutsideFile, Underlay
from lineside.ui.views.plan.plan_view import Plan
from lineside.ui.views.plan.underlay_pictures import MapImage, UnderlaySource, open_underlay, render_underlay
from lineside.ui.workers import Job, Worker

_LOG = logging.getLogger(__name__)


@dataclass
class _Loaded:
    source: UnderlaySource | None = None
    whole: MapImage | None = None
    sharp: MapImage | None = None
    wanted: tuple[Bounds, float] | None = None
    drawing: Job[dict[str, object]] | None = None
    remark: str = ""


class Underlays(QObject):
    """Loads the project's orthophotos and maps in the background, and paints them under the plan.

    Each is cached by its file and the project's CRS, with a rough image of the whole and a sharp one of the last range
    in view. An entry goes when the project no longer has that key. `reload` and opening a project empty the cache.
    """

    changed = Signal()  # which there are, or a remark on one

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._plan, self._session = plan, plan.session
        self._underlays: tuple[Underlay, ...] = ()
        self._loaded: dict[tuple[OutsideFile, str], _Loaded] = {}
        self._worker = Worker("underlays", self)
        self._debounce = QTimer(self, singleShot=True, interval=80)
        self._debounce.timeout.connect(self._render_range_in_view)
        plan.underlays.append(self._paint)
        self._session.opened.connect(self.reload)
        self._session.history_changed.connect(self._update)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy or self._debounce.isActive()

    def remark_on(self, underlay: Underlay) -> str:
        return self._of(underlay).remark

    def reload(self) -> None:
        self._worker.cancel()
        self._loaded = {}
        self._update(afresh=True)

    def _of(self, underlay: Underlay) -> _Loaded:
        return self._loaded.get((underlay.file, self._session.project.crs)) or _Loaded()

    def _update(self, *, afresh: bool = False) -> None:
        project = self._session.project
        keys = {(underlay.file, project.crs) for underlay in project.underlays}
        if project.underlays == self._underlays and keys == self._loaded.keys() and not afresh:
            return
        self._underlays = project.underlays
        self._loaded = {key: loaded for key, loaded in self._loaded.items() if key in keys}
        for key in keys - self._loaded.keys():
            self._loaded[key] = _Loaded()
            self._start(self._loaded[key], partial(_load, *key))
        self._plan.redraw_all()
        self.changed.emit()

    def _start(self, loaded: _Loaded, work: Callable[[], dict[str, object]]) -> Job[dict[str, object]]:
        return self._worker.submit_parallel(work, partial(self._receive, loaded), partial(self._fail, loaded))

    def _receive(self, loaded: _Loaded, result: dict[str, object]) -> None:
        vars(loaded).update(result)
        self._plan.redraw_all()
        if "remark" in result:
            self.changed.emit()

    def _fail(self, loaded: _Loaded, error: Exception) -> None:
        remark = str(error)
        if not isinstance(error, InputError):
            _LOG.error("an underlay could not be drawn", exc_info=error)
            remark = tr("The underlay could not be drawn ({error}).", error=repr(error))
        self._receive(loaded, {"remark": remark})

    def _view(self) -> tuple[Bounds, float]:
        return self._plan.bounds(100), self._plan.resolution / self._plan.devicePixelRatioF()

    def _render_range_in_view(self) -> None:
        view = self._view()
        for underlay in self._underlays:
            loaded = self._of(underlay)
            if underlay.shown and loaded.source and loaded.wanted != view:
                if loaded.drawing:
                    loaded.drawing.cancel()
                loaded.wanted, loaded.drawing = view, self._start(loaded, partial(_draw, loaded.source, *view))

    def _paint(self, plan: Plan, painter: QPainter) -> None:
        for underlay in self._underlays:
            loaded = self._of(underlay)
            if not underlay.shown or loaded.source is None:
                continue
            if loaded.wanted != self._view():
                self._debounce.start()
            painter.setOpacity(underlay.opacity)
            bare = QRegion(plan.frame().toRect())
            for picture in filter(None, (loaded.sharp, loaded.whole)):
                painter.setClipRegion(bare)
                bare -= QRegion(picture.paint(plan, painter).toRect())


def _load(file: OutsideFile, crs: str) -> dict[str, object]:
    source, remark = open_underlay(existing_path(file), crs), ""
    if not is_unchanged(file):
        remark = tr("{path}: the file has changed since it was added. It is drawn as it is now.", path=file.path)
    elif not (source.states_crs and crs):
        remark = tr("{path}: it or the project states no CRS, so the two are taken to be the same.", path=file.path)
    return {"source": source, "whole": render_underlay(source), "remark": remark}


def _draw(source: UnderlaySource, bounds: Bounds, resolution: float) -> dict[str, object]:
    return {"sharp": render_underlay(source, bounds, resolution)}
