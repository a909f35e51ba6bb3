"""Writes the infrastructure of railML 3.2. A track is cut into net elements at its points."""

from bisect import bisect_right
from itertools import combinations, pairwise
from xml.etree.ElementTree import Element as Node

from lineside.exports.railml.xml_nodes import child, group, id_of, track_type
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.track import Track, merged_directions
from lineside.network.network import Network

_TAGS = {
    "balise": ("balises", "balise"),
    "buffer_stop": ("bufferStops", "bufferStop"),
    "derailer": ("derailersIS", "derailerIS"),
    "platform": ("platformEdges", "platformEdge"),
    "marker_board": ("signalsIS", "signalIS"),
    "signal": ("signalsIS", "signalIS"),
    "points": ("switchesIS", "switchIS"),
    "axle_counter": ("trainDetectionElements", "trainDetectionElement"),
}
_WAYS = {Direction.UP: "normal", Direction.DOWN: "reverse", None: "both"}
_SHORTEST = 0.011  # metres of net element


class _TrackElements:
    """A track cut into net elements at the toes of its points."""

    def __init__(self, key: str, track: Track, toes: list[float]) -> None:
        self.key, self.track, self.at = key, track, [0.0]
        for toe in sorted(toes):
            if self.at[-1] + _SHORTEST < toe < track.length - _SHORTEST:
                self.at.append(toe)
        self.at.append(track.length)
        self.parts = [(f"{key}e{count}", *span) for count, span in enumerate(pairwise(self.at))]

    def part(self, at: float) -> tuple[str, float, float]:
        return self.parts[min(max(bisect_right(self.at, at) - 1, 0), len(self.parts) - 1)]

    def end(self, at: float, leaving: Direction) -> tuple[str, str]:
        """The end of the net element by which a train leaves there."""
        up = leaving is Direction.UP
        return min(self.parts, key=lambda part: abs((part[2] if up else part[1]) - at))[0], str(int(up))

    def span(self, node: Node, start: float, end: float, way: str | None = None) -> None:
        location = child(node, "linearLocation", id=node.attrib["id"] + "at", applicationDirection=way)
        parts = [part for part in self.parts if part[1] < end and part[2] > start] or [self.part(start)]
        for count, (key, low, high) in enumerate(parts, 1):
            ends = {"posBegin": min(max(start, low), high) - low, "posEnd": max(min(end, high), low) - low}
            order = {"keepsOrientation": "true", "sequence": str(count)}
            child(location, "associatedNetElement", netElementRef=key, **order, **ends)


def write(root: Node, project: Project, network: Network, crs: str | None) -> None:
    toes: dict[str, list[float]] = {name: [] for name in project.tracks}
    for link in network.links:
        toes[link.source.track].append(link.source.distance)
    cuts = {
        name: _TrackElements(f"track{n}", track, toes[name]) for n, (name, track) in enumerate(project.tracks.items())
    }
    systems = group(child(root, "common", id="common"), "positioning")
    if not project.schematic:
        parent = group(systems, "geometricPositioningSystems")
        child(child(parent, "geometricPositioningSystem", id="grid", crsDefinition=crs), "isValid")
    body = child(root, "infrastructure", id="infrastructure")
    topology, geometry, things = (child(body, tag) for tag in ("topology", "geometry", "functionalInfrastructure"))
    for cut in cuts.values():
        runs, parent = cut.track.scale.runs, group(systems, "linearPositioningSystems")
        reach = {"startMeasure": min(run.first for run in runs), "endMeasure": max(run.last for run in runs)}
        how = {"linearReferencingMethod": "absolute", "units": "metres"}
        child(child(parent, "linearPositioningSystem", id=cut.key + "km", **how, **reach), "isValid")
        _elements(group(topology, "netElements"), cut, mapped=project.has_geometry(cut.track.name))
        _along(geometry, things, cut, track_type(cut.track, project, network))
    _relations(topology, network, cuts)
    level = child(child(group(topology, "networks"), "network", id="network"), "level", id="micro")
    level.set("descriptionLevel", "Micro")
    for node in [*topology.iter("netElement"), *topology.iter("netRelation")]:
        child(level, "networkResource", ref=node.get("id"))
    for item in project.objects.remaining:
        if item.kind.name in _TAGS:
            _object(things, item, cuts[item.position.track])
    things[:] = sorted(things, key=lambda node: node.tag)
    if not len(geometry):
        body.remove(geometry)


def _elements(parent: Node, cut: _TrackElements, *, mapped: bool) -> None:
    track = cut.track
    for key, low, high in cut.parts:
        system = child(
            child(parent, "netElement", id=key, length=high - low), "associatedPositioningSystem", id=key + "s"
        )
        breaks = [mileage_break.distance for mileage_break in track.scale.breaks if low < mileage_break.distance < high]
        places = {(at, False) for at in (track.line.between(low, high).tolist()[:-1] if mapped else [low])}
        places |= {(high, True), *((at, back) for at in breaks for back in (True, False))}
        for count, (at, back) in enumerate(sorted(places, key=lambda place: (place[0], not place[1]))):
            node = child(system, "intrinsicCoordinate", id=f"{key}c{count}", intrinsicCoord=(at - low) / (high - low))
            label = track.scale.label(at, back=back).metres
            child(node, "linearCoordinate", positioningSystemRef=cut.key + "km", measure=label)
            if mapped:
                x, y = track.line.point(at)
                child(node, "geometricCoordinate", positioningSystemRef="grid", x=x, y=y)


def _relations(topology: Node, network: Network, cuts: dict[str, _TrackElements]) -> None:
    def end(place: Position, leaving: Direction) -> tuple[str, str]:
        return cuts[place.track].end(place.distance, leaving)

    pairs = [((a[0], "1"), (b[0], "0")) for cut in cuts.values() for a, b in pairwise(cut.parts)]
    links = [join.link for join in network.joins if join.joined]
    pairs += [(end(link.source, link.leaving), end(link.target, link.entering.opposite)) for link in links]
    relations = {tuple(sorted(pair)): "Both" for pair in pairs}
    for turnout in network.turnouts.every:
        for pair in combinations(sorted(end(leg.start, leg.direction.opposite) for leg in turnout.legs), 2):
            relations.setdefault(pair, "None")
    for count, ((a, b), passable) in enumerate(relations.items()):
        ends = {"positionOnA": a[1], "positionOnB": b[1], "navigability": passable}
        node = child(group(topology, "netRelations"), "netRelation", id=f"relation{count}", **ends)
        child(node, "elementA", ref=a[0])
        child(node, "elementB", ref=b[0])


def _along(geometry: Node, things: Node, cut: _TrackElements, sort: str) -> None:
    track, key = cut.track, cut.key
    node = child(group(things, "tracks"), "track", id=key, type=sort)
    child(node, "name", name=track.name, language="und")
    cut.span(node, 0.0, track.length)
    ranges = [
        speed_range for way in Direction for speed_range in (r._replace(direction=way) for r in track.speeds_for(way))
    ]
    speeds = [
        (speed_range, speed)
        for speed_range in merged_directions(ranges)
        for speed in (speed_range.speed, speed_range.slowest)
        if speed
    ]
    for count, (each, speed) in enumerate(speeds):
        section = child(group(things, "speeds"), "speedSection", id=f"{key}v{count}", maxSpeed=speed)
        cut.span(section, each.start, each.end, _WAYS[each.direction])
    for count, (start, end, slope) in enumerate(track.profile.grades if track.profile else ()):
        parent = group(geometry, "gradientCurves")
        cut.span(child(parent, "gradientCurve", id=f"{key}g{count}", curveType="straight", gradient=slope), start, end)


def _object(things: Node, item: TrackObject, cut: _TrackElements) -> None:
    kind = item.kind.name
    node = child(group(things, _TAGS[kind][0]), _TAGS[kind][1], id=id_of(item))
    child(node, "name", name=item.name, language="und")
    if item.kind.has_length:
        cut.span(node, *item.span)
        return
    key, low, _ = cut.part(item.position.distance)
    place = {"netElementRef": key, "applicationDirection": _WAYS[item.facing]}
    child(node, "spotLocation", id=id_of(item) + "at", **place, pos=item.position.distance - low)
    if kind == "axle_counter":
        node.set("type", "axleCounter")
    elif node.tag == "signalIS":
        node.set("isSwitchable", str(kind == "signal").lower())
        if kind == "marker_board":
            child(node, "isEtcsSignal")
        child(node, "isTrainMovementSignal")
        side = str(item.value("side") or "") or None
        child(node, "signalConstruction", positionAtTrack=side, type="light" if kind == "signal" else "board")
