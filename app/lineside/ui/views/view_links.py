"""Keeps the plan and the line diagram in step, and leads both to a place or a finding."""

from collections.abc import Sequence

import numpy as np
import shapely
from PySide6.QtCore import QObject

from lineside.model.findings import Finding
from lineside.model.position import Position
from lineside.ui.views.diagram.diagram_view import Diagram
from lineside.ui.views.opening_view import work_stretches
from lineside.ui.views.plan.plan_view import Plan

_SURROUNDINGS = 60.0  # metres shown either way of a finding that measured nothing


class LinkedViews(QObject):
    """Pans and zooms each of the two views after the other while `is_linked`, and leads both to a place."""

    def __init__(self, plan: Plan, diagram: Diagram) -> None:
        super().__init__(plan)
        self.plan, self.diagram, self._session = plan, diagram, plan.session
        self.is_linked = True
        plan.navigated.connect(self._plan_moved)
        diagram.navigated.connect(self._diagram_moved)
        self._session.opened.connect(self.show_work)
        for view in plan, diagram:
            self._session.opened.connect(view.tell_range)

    def show_work(self) -> None:
        """Fit the project's work into both views, or else all of its tracks."""
        project = self._session.shown
        stretches = work_stretches(project, self._session.network)
        if not stretches:
            self.plan.show_all()
            return
        longest = max(stretches, key=lambda stretch: stretch.end - stretch.start)
        if longest.track not in self.diagram.corridor.lanes:
            self.diagram.show_track(longest.track)
        lines = [(project.tracks[each.track].line, each) for each in stretches]
        outlines = [line.points(line.between(each.start, each.end)) for line, each in lines]
        self.plan.show_points(np.vstack(outlines))
        ends = [Position(each.track, at) for each in (longest, *stretches) for at in (each.start, each.end)]
        self._fit_diagram(ends, 1.08)

    def show_all(self) -> None:
        self.plan.show_all()
        self.diagram.show_corridor(self.diagram.corridor)

    def show_places(self, places: Sequence[Position]) -> None:
        self.diagram.show_track(places[0].track)
        self.plan.show_places(places)
        self._fit_diagram(places)

    def show_area(self, area: tuple[float, float, float, float]) -> None:
        self.plan.show_points(np.reshape(area, (2, 2)))

    def show_finding(self, finding: Finding) -> None:
        """Fit a finding's object, its cause and the track that it measured into both views."""
        project = self._session.shown
        items = filter(None, map(project.objects.get, (finding.object_id, finding.cause_id)))
        places = [Position(item.position.track, end) for item in items for end in item.span]
        places = places if finding.object_id >= 0 else [finding.place, *places]
        places += [Position(s.track, at) for s in finding.along for at in (s.start, (s.start + s.end) / 2, s.end)]
        track, at = project.tracks[places[0].track], places[0].distance
        places += [Position(track.name, min(max(at + way * _SURROUNDINGS, 0.0), track.length)) for way in (-1, 1)]
        points = [project.tracks[place.track].line.point(place.distance) for place in places]
        if finding.sight:
            points.append(finding.sight.eye)
            if finding.sight.obstacle is not None:
                view = shapely.LineString([finding.sight.eye, finding.sight.target])
                points.append(shapely.shortest_line(project.obstacles[finding.sight.obstacle].geometry, view).coords[0])
        self.diagram.show_track(track.name)
        self.plan.show_points(np.array(points))
        self._fit_diagram(places)

    def _fit_diagram(self, places: Sequence[Position], room: float = 1.7) -> None:
        self.diagram.centre_on(places[0], self.plan.resolution)
        lanes = self.diagram.corridor.lanes
        x = [float(lanes[place.track].x(place.distance)) for place in places if place.track in lanes]
        needed = room * (max(x) - min(x)) / self.diagram.frame().width()
        self.diagram.look_at((min(x) + max(x)) / 2, self.diagram.middle[1], needed or self.plan.resolution)

    def _plan_moved(self) -> None:
        if not (self.is_linked and self._session.is_open):
            return
        x, y = self.plan.middle
        track = self.diagram.focus.track
        foot = track.line.project(x, y)
        if foot.gap >= max(30, 150 * self.plan.resolution):  # keep to one corridor while it is in view
            other, nearest = self._session.network.nearest(x, y)
            if foot.gap >= nearest.gap + 30:
                track, foot = other, nearest
                if track.name not in self.diagram.corridor.lanes or not self._session.selection:
                    self.diagram.show_track(track.name)
        corridor = self.diagram.corridor
        whole = (corridor.end - corridor.start) / max(self.diagram.frame().width() - 60, 50)
        if self.plan.resolution >= whole:
            self.diagram.look_at((corridor.start + corridor.end) / 2, self.diagram.middle[1], whole)
        else:
            self.diagram.centre_on(Position(track.name, foot.distance), self.plan.resolution)

    def _diagram_moved(self) -> None:
        if not self.is_linked:
            return
        corridor, focus, x = self.diagram.corridor, self.diagram.focus, self.diagram.middle[0]
        place = None if focus.start <= x <= focus.end else corridor.reference_at(x)
        place = place or Position(focus.track.name, float(focus.distance(x)))
        point = self._session.shown.tracks[place.track].line.point(place.distance)
        self.plan.look_at(*point, self.diagram.resolution)
