"""Writes the infrastructure of railML 2.4 and 2.5."""

from collections import defaultdict
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError
from lineside.exports.railml.xml_nodes import child, group, id_of, track_type
from lineside.geometry.crs import has_northing_first
from lineside.language import tr
from lineside.model.kinds import BufferStop, TrackObject
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.network.network import Network

End = tuple[Position, Direction]  # outwards
_SLIVER = 0.01  # metres by which rounded speed ranges miss the ends of their track
_SIGNALS = {"f": "distant", "dv": "shunting"}


def write(root: Node, project: Project, network: Network, crs: str | None) -> None:
    ends: dict[End, dict[str, str]] = {}
    switches: dict[str, list[tuple[End, dict[str, str]]]] = defaultdict(list)

    def is_free(end: End) -> bool:
        length = project.tracks[end[0].track].length
        return end not in ends and end[0].distance == (length if end[1] is Direction.UP else 0.0)

    for count, link in enumerate(join.link for join in network.joins if join.joined):
        pair = sorted([(link.source, link.leaving), (link.target, link.entering.opposite)], key=is_free, reverse=True)
        if not is_free(pair[0]):
            message = tr("railML 2 cannot hold the slip on track {track}. Choose version 3.2.", track=link.source.track)
            raise InputError(message)
        ends[pair[0]], other = {"id": f"c{count}a", "ref": f"c{count}b"}, {"id": f"c{count}b", "ref": f"c{count}a"}
        if is_free(pair[1]):
            ends[pair[1]] = other
        else:
            switches[pair[1][0].track].append((pair[1], other))
    north_first = bool(crs) and has_northing_first(project.crs)
    has_gaps = any(
        sum(speed_range.end - speed_range.start for speed_range in track.speeds_for(way)) < track.length - _SLIVER
        for track in project.tracks.values()
        for way in Direction
    )
    tracks = child(child(root, "infrastructure", id="infrastructure"), "tracks")
    for count, track in enumerate(project.tracks.values()):
        key, items = f"track{count}", project.objects.remaining.on(track.name, TrackObject)
        sort = track_type(track, project, network)
        node = child(tracks, "track", id=key, name=track.name, type=sort)
        topology = child(node, "trackTopology")
        for tag, at, way in ("trackBegin", 0.0, Direction.DOWN), ("trackEnd", track.length, Direction.UP):
            end = child(topology, tag, id=key + tag, pos=at, absPos=track.scale.label(at).metres)
            stops = [
                item for item in project.objects.remaining.on(track.name, BufferStop, at, at) if item.direction is way
            ]
            if connection := ends.get((Position(track.name, at), way)):
                child(end, "connection", **connection)
            elif stops:
                child(end, "bufferStop", id=id_of(stops[0]), name=stops[0].name)
            else:
                child(end, "openEnd", id=f"{key}{tag}open")
        for number, (at, ahead) in enumerate(track.scale.breaks):
            back = track.scale.label(at, back=True).metres
            sort = "missing" if ahead.metres > back else "overlapping"
            changes = group(topology, "mileageChanges")
            child(changes, "mileageChange", id=f"{key}m{number}", pos=at, absPos=ahead.metres, absPosIn=back, type=sort)
        points = [item for item in items if item.kind.name == "points"]
        for (toe, way), connection in switches[track.name]:
            own = next((item for item in points if abs(item.position.distance - toe.distance) < 1e-3), None)
            points = [item for item in points if item is not own]
            named = {"id": id_of(own), "name": own.name} if own else {"id": f"unnamed_{connection['id']}"}
            switch = child(group(topology, "connections"), "switch", **named, pos=toe.distance)
            child(switch, "connection", **connection, orientation="outgoing" if way is Direction.UP else "incoming")
        _along(node, key, track, has_gaps=has_gaps)
        for count, (at, x, y) in enumerate(track.line.outline.tolist() if project.has_geometry(track.name) else ()):
            mapping = child(group(node, "trackElements", "geoMappings"), "geoMapping", id=f"{key}p{count}", pos=at)
            child(mapping, "geoCoord", coord=f"{y:.4f} {x:.4f}" if north_first else f"{x:.4f} {y:.4f}", epsgCode=crs)
        _equipment(node, items)


def _along(node: Node, key: str, track: Track, *, has_gaps: bool) -> None:
    """Write the speeds and gradients. railML has no word for an unknown speed, so `end` stands before any gap."""
    for way in Direction:
        speeds = track.speeds_for(way)
        # The slowest kind of train gets a speed profile of its own, beside that of the fastest.
        for category in ("0", "1") if any(speed_range.slowest for speed_range in track.speeds) else (None,):
            changes: dict[float, str | float] = {
                round(span.end if way.sign > 0 else span.start, 6): "end" for span in speeds if has_gaps
            }
            for span in speeds:
                changes[round(span.start if way.sign > 0 else span.end, 6)] = (
                    span.lowest if category == "1" else span.speed
                )
            for count, (at, speed) in enumerate(sorted(changes.items())):
                place: dict[str, str | float] = {
                    "id": f"{key}{way}{count}{'slow' * (category == '1')}",
                    "pos": 0.0 if at < _SLIVER else track.length if at > track.length - _SLIVER else at,
                }
                parent = group(node, "trackElements", "speedChanges")
                value = speed if isinstance(speed, str) else f"{speed:.1f}"
                child(parent, "speedChange", **place, dir=way, etcsTrainCategory=category, vMax=value)
    # A gradient holds until the next, so only those that reach the track's end without a gap can be given.
    grades, reached = [], track.length
    for grade in reversed(track.profile.grades if track.profile else []):
        if grade.end >= reached - 0.01 and grade.start < reached and grade.end > 0:
            reached = max(grade.start, 0.0)
            grades.append((reached, grade.gradient))
    for count, (at, slope) in enumerate(reversed(grades)):
        parent = group(node, "trackElements", "gradientChanges")
        child(parent, "gradientChange", id=f"{key}g{count}", pos=at, dir="up", slope=f"{slope:.3f}")


def _equipment(node: Node, items: list[TrackObject]) -> None:
    order = ["platform", "marker_board", "signal", "axle_counter", "balise", "derailer"]  # as the schema has them
    for item in sorted((item for item in items if item.kind.name in order), key=lambda x: order.index(x.kind.name)):
        kind, at = item.kind.name, item.position.distance
        values: dict[str, str | float | None] = {"id": id_of(item), "name": item.name, "pos": at, "dir": item.facing}
        if kind == "platform":
            side = item.value("side")
            parent = group(node, "trackElements", "platformEdges")
            child(parent, "platformEdge", **values, length=item.span[1] - at, side=str(side) if side else None)
        elif kind == "axle_counter":
            child(group(node, "ocsElements", "trainDetectionElements"), "trainDetector", **values, axleCounting="true")
        elif kind in ("balise", "derailer"):
            child(group(node, "ocsElements", f"{kind}s"), kind, **values)
        else:
            sort, lit = _SIGNALS.get(str(item.value("signal_type")), "main"), kind == "signal"
            parent = group(node, "ocsElements", "signals")
            signal = child(parent, "signal", **values, type=sort)
            if not lit:
                child(signal, "etcs", switchable="false", level_2="true")
