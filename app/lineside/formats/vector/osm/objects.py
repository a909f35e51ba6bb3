"""Makes objects of the signals and buffer stops of OpenStreetMap, on the tracks of which they are nodes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import shapely

from lineside.errors import InputError
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.tables import TextRow
from lineside.formats.vector.osm.account import in_project, leave_elements, leave_unread
from lineside.formats.vector.osm.elements import OsmElement, OsmExtract, Point, Tags
from lineside.formats.vector.osm.tracks import TRACKS, track_ways
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.kinds.signals import SignalType
from lineside.model.position import Direction, Side

_REACH = 2.0  # metres from a node to its track, which may come from a better survey: half the way to the next track
_ALONG = math.cos(math.radians(30))
_SIGNAL = "railway:signal:"
_NO_CATEGORY = {"direction", "position", "catenary_mast", "regime", "ruleset"}
_MAIN, _SHUNTING = {"main", "combined"}, {"shunting", "minor"}
_FUNCTIONS = {"entry": SignalType.ENTRY, "exit": SignalType.EXIT}
# What rules judge, though it is not read: by the value of `railway`, or the category of a signal.
_JUDGED = {"derail", "level_crossing", "platform", "signal:train_protection", "signal:stop"}


def kind_of(tags: Tags) -> str:
    """Return `signal`, `buffer_stop`, or the name of what is not read, such as `milestone` or `signal:speed_limit`."""
    if tags.get("railway") != "signal":
        return tags.get("railway", "")
    categories = _categories(tags)
    if not categories or categories & {*_MAIN, *_SHUNTING, "distant"}:
        return "signal"
    return min((f"signal:{category}" for category in categories), key=lambda name: (name not in _JUDGED, name))


def is_object(tags: Tags) -> bool:
    return kind_of(tags) in ("signal", "buffer_stop")


def rows(extract: OsmExtract, path: Path, context: ImportContext) -> Iterator[TextRow]:
    """Yield a row for each signal and buffer stop.

    Before there are tracks, as in a preview, the rows have a place but no track.
    """
    nodes = [element for element in extract.elements if element.sort == "node" and is_object(element.tags)]
    ignored = {kind for kind in ("signal", "buffer_stop") if context.is_ignored(str(path), kind)}
    placer, faults = _Placer(extract, {element.id for element in nodes}, context), []
    for node in nodes:
        if kind_of(node.tags) in ignored or context.is_ignored(str(path), node.label):
            continue
        place, cells = f"{path}, {node.label}", {"kind": kind_of(node.tags), "name": _name(node)}
        if not context.tracks:
            yield from (TextRow(place, cells, shapely.Point(point)) for point in extract.places_of(node))
            continue
        try:
            yield from (TextRow(place, cells | more) for more in placer.cells(node))
        except InputError as error:
            faults.append((node, f"{error} " + tr("It is left out.")))
    leave_elements(path, "objects", faults, extract, context)


def account_for_others(extract: OsmExtract, path: Path, context: ImportContext) -> None:
    """Report the railway's other elements: as unread if rules judge their kind, and else in a note."""
    judged: dict[str, list[OsmElement]] = defaultdict(list)
    others: Counter[str] = Counter()
    for element in extract.elements:
        if (kind := kind_of(element.tags)) in _JUDGED:
            judged[kind].append(element)
        elif kind not in {*TRACKS, "switch", "railway_crossing"} and not is_object(element.tags):
            others[kind] += 1
        elif "maxspeed" in element.tags:
            others["maxspeed"] += 1
    for kind, elements in judged.items():
        message = tr("these are not read: {count}. Give them as objects.", count=len(elements))
        points = [point for element in elements for point in extract.places_of(element)]
        leave_unread(path, kind, "objects", message, points, context)
    if others:
        names = ", ".join(f"{kind} ({count})" for kind, count in others.most_common(30))
        context.note(str(path), tr("these elements are not read: {names}.", names=names))


def _name(node: OsmElement) -> str:
    return node.tags.get("ref") or node.tags.get("name") or node.label


def _categories(tags: Tags) -> set[str]:
    named = (key.removeprefix(_SIGNAL) for key, value in tags.items() if key.startswith(_SIGNAL) and value != "no")
    return {name.partition(":")[0] for name in named} - _NO_CATEGORY


def _signal_type(tags: Tags) -> str:
    categories = _categories(tags)
    if main := sorted(categories & _MAIN):
        return _FUNCTIONS.get(tags.get(f"{_SIGNAL}{main[0]}:function", ""), "")
    return SignalType.DISTANT if "distant" in categories else SignalType.SHUNT if categories else ""


class _Placer:
    """Finds the track and the direction of nodes, by the ways that they are nodes of."""

    def __init__(self, extract: OsmExtract, nodes: set[int], context: ImportContext) -> None:
        self._extract, self._context, self._tracks = extract, context, list(context.tracks.values())
        self._index = LineIndex([track.line for track in self._tracks])
        self._steps: dict[int, list[tuple[Point, Point]]] = defaultdict(list)  # to and from each node, along its ways
        for way in track_ways(extract):
            for pair in zip(refs := extract.ways[way.id], refs[1:], strict=False):
                first, second = (extract.points.get(node) for node in pair)
                for node in nodes.intersection(pair):
                    self._steps[node] += [(first, second)] if first and second and first != second else []

    def cells(self, node: OsmElement) -> list[dict[str, str]]:
        """Return the cells of each object that a node stands for. A signal for both directions is two."""
        if node.id not in self._extract.points or not (steps := self._steps.get(node.id)):
            raise InputError(tr("it is no node of a track in the file."))
        ends = [self._extract.points[node.id], *(point for step in steps for point in step)]
        (x, y), *points = in_project(ends, self._context).tolist()
        headings = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in zip(points[::2], points[1::2], strict=True)]
        for number, foot in self._index.near(x, y, _REACH):
            track = self._tracks[number]
            agreements = [math.cos(heading - track.line.heading(foot.distance)) for heading in headings]
            if forward := {
                Direction.UP if agreement > 0 else Direction.DOWN for agreement in agreements if abs(agreement) > _ALONG
            }:
                place = {"track": track.name, "mileage": str(track.scale.label(foot.distance))}
                is_signal = kind_of(node.tags) == "signal"
                return [place | facing for facing in _facings(node.tags, forward)] if is_signal else [place]
        raise InputError(tr("no track of the project runs within {reach:g} m of it.", reach=_REACH))


def _facings(tags: Tags, forward: set[Direction]) -> Iterator[dict[str, str]]:
    """Yield a signal's direction and side for each way that it faces.

    They are tagged as seen along its way. `forward` is how its ways run on the track.
    """
    stated = tags.get(_SIGNAL + "direction") or tags.get("direction", "")
    if stated not in ("forward", "backward", "both") or len(forward) > 1:
        raise InputError(tr("nothing tells which way it faces."))
    (along,), position = forward, tags.get(_SIGNAL + "position", "")
    for direction in {"forward": [along], "backward": [along.opposite], "both": list(Direction)}[stated]:
        cells = {"direction": str(direction), "signal_type": _signal_type(tags)}
        if position in ("left", "right"):
            cells["side"] = Side.LEFT if (position == "left") == (direction is along) else Side.RIGHT
        yield cells
