"""Makes centre lines of the railway ways of OpenStreetMap, and joins those that run through one switch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, groupby
from pathlib import Path

import shapely

from lineside.formats.survey.import_context import ImportContext
from lineside.formats.vector.drawing import Feature
from lineside.formats.vector.osm.account import in_project, leave_elements
from lineside.formats.vector.osm.elements import OsmElement, OsmExtract
from lineside.geometry.line import Foot
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.joins import StatedJoin
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.track import Track

TRACKS = {"rail", "light_rail", "subway", "narrow_gauge", "tram"}
_SMOOTH = math.cos(math.radians(25))  # tracks that cross more sharply have no slip
_AT_NODE = 0.5  # metres; smoothing may move a track this far from its nodes


def track_ways(extract: OsmExtract) -> list[OsmElement]:
    return [element for element in extract.elements if element.sort == "way" and element.tags.get("railway") in TRACKS]


def features(extract: OsmExtract, path: Path, context: ImportContext) -> Iterator[Feature]:
    """A line for each run of nodes that the file has. None is named, since a way's name is that of the whole line."""
    for way in track_ways(extract):
        if context.ignore and context.is_ignored(str(path), way.label):
            continue
        for is_there, nodes in groupby(extract.ways[way.id], extract.points.__contains__):
            if is_there and len(set(points := [extract.points[node] for node in nodes])) > 1:
                yield Feature(f"{path}, {way.label}", "railway", shapely.LineString(points))


def account_for_ways(extract: OsmExtract, path: Path, context: ImportContext) -> None:
    """Report the ways that were not read whole. The project's CRS must be settled."""
    incomplete = []
    for way in track_ways(extract):
        points = extract.places_of(way)
        if len(points) < len(extract.ways[way.id]):
            incomplete.append(way)
        elif len(set(points)) < 2 and not context.is_ignored(str(path), way.label):
            context.warn(str(path), f"{way.label}: " + tr("it has only one node, and is left out."))
    fault = tr("some of its nodes are not in the file, so that part of the track is left out.")
    leave_elements(path, "tracks", [(element, fault) for element in incomplete], extract, context)


def with_switches(
    project: Project, tracks: list[Track], extract: OsmExtract, path: Path, context: ImportContext
) -> Project:
    """Return the project with joins where two tracks run on through a switch.

    A track that ends at one is joined by its geometry.
    """
    switches = [
        element for element in extract.elements if element.sort == "node" and element.tags.get("railway") == "switch"
    ]
    switches = [node for node in switches if node.id in extract.points]
    index, joins = LineIndex([track.line for track in tracks]), []
    places = in_project([extract.points[node.id] for node in switches], context)
    for switch, (x, y) in zip(switches, places.tolist(), strict=True):
        passes = [(tracks[number], foot) for number, foot in index.near(x, y, _AT_NODE)]
        through = [(track, foot) for track, foot in passes if _AT_NODE < foot.distance < track.length - _AT_NODE]
        if through[1:] and not context.is_ignored(str(path), switch.label):
            joins += _joins(switch, through, path, context)
    for join in joins:  # a join holds distances, so these tracks may no longer be turned round to suit km posts
        for name in join.end.track, join.other:
            context.polylines.pop(name, None)
    return replace(project, stated_joins=(*project.stated_joins, *joins))


def _joins(
    switch: OsmElement, through: list[tuple[Track, Foot]], path: Path, context: ImportContext
) -> list[StatedJoin]:
    joins = []
    for (track, foot), (other, other_foot) in combinations(through, 2):
        agreement = math.cos(other.line.heading(other_foot.distance) - track.line.heading(foot.distance))
        if abs(agreement) >= _SMOOTH:
            for leaving in Direction:
                entering = leaving if agreement > 0 else leaving.opposite
                place = Position(track.name, foot.distance)
                joins.append(StatedJoin(place, leaving, other.name, other_foot.distance, entering))
    where = Position(through[0][0].name, through[0][1].distance)
    if not joins:
        message = tr("the tracks cross too sharply at this switch to be joined. It is read as a crossing.")
        context.warn(str(path), f"{switch.label}: {message}", where)
    elif switch.tags.get("railway:switch") != "double_slip":
        message = tr("two tracks run through this switch, and its tags do not say how. It is read as a double slip.")
        context.warn(str(path), f"{switch.label}: {message}", where)
    return joins
