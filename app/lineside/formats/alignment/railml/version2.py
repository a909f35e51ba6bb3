"""Reads railML 2, where everything is listed under its track."""

from collections import defaultdict

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import Node, number
from lineside.formats.alignment.railml.draft import (
    DIRECTIONS,
    ROLES,
    Course,
    Draft,
    Item,
    Joint,
    Way,
    checked_length,
    place_of,
    stated,
    unknown,
)
from lineside.language import tr
from lineside.model.quantities import parse_number
from lineside.model.track import SpeedRange

_SIGNS = {"up": 1, "down": -1}
_SIDES = {"left": 1, "right": -1}
_KINDS = {"balise": "balise", "switch": "points", "derailer": "derailer", "platformEdge": "platform"}
_UNREAD = {"trackCircuitBorder", "levelCrossing", "tunnel", "stopPost", "trainProtectionElement", "brigde"}
Connections = dict[str, tuple[Node, Way, bool]]  # by id: the way out through it, and whether it is a track's end


def read(root: Node) -> Draft:
    draft = Draft()
    connections: Connections = {}
    speed_sets = {node.get("id", ""): node.findall("speeds/speed") for node in root.iter("infraAttributes")}
    for track in root.iterfind(".//tracks/track"):
        with located(place_of(track)):
            _track(track, draft, connections, speed_sets)
    for node, way, is_end in connections.values():
        with located(place_of(node)):
            if node.get("ref") not in connections:
                raise unknown(node.get("ref"))
            other, onward, meets_end = connections[node.attrib["ref"]]
            if other is node or other.get("ref") != node.get("id"):
                raise InputError(tr("its counterpart does not refer back to it. Correct the connection."))
        if is_end or not meets_end:
            side = _SIDES.get(other.get("course", ""), 0) * onward.sign
            draft.joints.append(Joint(way, onward._replace(sign=-onward.sign), side))
    _crossings(root, draft, connections)
    return draft


def _crossings(root: Node, draft: Draft, connections: Connections) -> None:
    """Over a crossing the two branches continue each other. Only a slip leads onto the track that they cross."""
    for node in root.iterfind(".//tracks/track//crossing"):
        own = [connections[each.get("id", "")] for each in node.iterfind("connection") if each.get("id") in connections]
        arms = [connections[each.attrib["ref"]][1] for each, _, _ in own]
        for way in [*arms, *(way for _, way, _ in own)]:
            draft.courses[way.track].crossed = True
        if node.get("type") != "doubleSwitchCrossing":
            turns = {(arm, way._replace(sign=-way.sign)) for arm, (_, way, _) in zip(arms, own, strict=True)}
            draft.joints = [each for each in draft.joints if each[:2] not in turns]
        if node.get("type") == "simpleSwitchCrossing":  # the file does not say on which side its slip is
            draft.left_out.append("simpleSwitchCrossing")
        if len(arms) == 2:
            draft.joints.append(Joint(arms[0], arms[1]._replace(sign=-arms[1].sign)))


def _track(track: Node, draft: Draft, connections: Connections, speed_sets: dict[str, list[Node]]) -> None:
    key, begin, end = track.get("id", ""), track.find("*/trackBegin"), track.find("*/trackEnd")
    if begin is None or end is None or not key or key in draft.courses:
        raise InputError(tr("it needs an id of its own, a trackBegin and a trackEnd. Export the file again."))
    zero = number(begin, "pos")
    course = Course(track.get("name", "").strip() or key, checked_length(number(end, "pos") - zero))
    course.role = ROLES.get(track.get("type", ""))
    draft.courses[key] = course
    changes: dict[tuple[str, str, int], list[tuple[float, list[float]]]] = defaultdict(list)
    breaks = []
    for node in track.iter():
        if node.tag in _UNREAD:
            draft.left_out.append(node.tag)
        if "pos" not in node.attrib and node.tag not in {*_KINDS, "signal", "trainDetector", "speedChange"}:
            continue
        with located(place_of(node)):
            at, sign = course.on(number(node, "pos") - zero), _SIGNS.get(node.get("dir", ""), 0)
            outwards = -1 if node is begin else 1 if node is end else 0
            for each in node.iterfind("connection"):
                way = outwards or {"outgoing": 1, "incoming": -1}.get(each.get("orientation", ""))
                if not way or each.get("id", "") in connections:
                    raise InputError(tr("its connection needs an id of its own and an orientation. Correct it."))
                connections[each.get("id", "")] = each, Way(key, at, way), bool(outwards)
            if outwards or node.tag in ("geoMapping", "switch"):
                _point(node, at, course, draft)
            if outwards and (stop := node.find("bufferStop")) is not None:
                draft.items.append(_item(stop, "buffer_stop", Way(key, at, outwards)))
            if node.tag == "mileageChange":
                breaks.append((at, stated(node, "absPosIn"), number(node, "absPos")))
            elif node.tag == "speedChange":
                profile = f"{node.get('profileRef')} {node.get('etcsTrainCategory')}" if _has_profiles(track) else ""
                # One for both directions also ends an earlier one for rising trains.
                for sequence in (sign,) if sign else (0, 1):
                    changes["speed", profile, sequence].append((at, _speeds(node, speed_sets)))
            elif node.tag == "gradientChange":
                changes["grade", "", 1].append((at, [number(node, "slope")]))
            else:
                _equipment(node, Way(key, at, sign), course, draft)
    for (what, _, sign), rows in changes.items():
        rows.sort(key=lambda row: row[0] * (sign or 1))
        ends = [*(at for at, _ in rows[1:]), 0.0 if sign < 0 else course.length]
        spans = [(min(a, b), max(a, b), value) for (a, values), b in zip(rows, ends, strict=True) for value in values]
        if what == "speed":
            course.speeds += [SpeedRange(*span, DIRECTIONS[sign or -1]) for span in spans]
        else:
            course.grades += spans
    if (first := stated(begin, "absPos")) is not None:
        course.marks.append((0.0, first))
    for at, back, ahead in sorted(breaks, key=lambda row: row[0]):
        course.marks += [(at, ahead)] if back is None else [(at, back), (at, ahead)]
    if (last := stated(end, "absPos")) is not None:
        course.marks.append((course.length, last))


def _speeds(change: Node, speed_sets: dict[str, list[Node]]) -> list[float]:
    """The speeds from a change on: its own, or the lower ones of the set that it refers to, one to a kind of train."""
    if change.get("vMax") == "end":
        return []
    own = number(change, "vMax")
    return [min(own, number(each, "vMax")) for each in speed_sets.get(change.get("profileRef", ""), ())] or [own]


def _has_profiles(track: Node) -> bool:
    """Whether several speed profiles run side by side. Some writers instead give each speed a profile of its own."""
    if "profiles" not in track.attrib:
        places = [(node.get("pos"), node.get("dir")) for node in track.iter("speedChange")]
        track.set("profiles", "yes" if len(set(places)) < len(places) else "")
    return bool(track.get("profiles"))


def _point(node: Node, at: float, course: Course, draft: Draft) -> None:
    if (place := node.find("geoCoord")) is not None and len(words := place.get("coord", "").split()) >= 2:
        course.points.append((at, parse_number(words[0]), parse_number(words[1])))
        draft.mapped |= node.tag == "geoMapping"
        if code := place.get("epsgCode"):
            draft.crs.add(code)


def _item(node: Node, kind: str, place: Way) -> Item:
    return Item(node.get("id", ""), node.get("name", "").strip(), kind, place)


def _equipment(node: Node, place: Way, course: Course, draft: Draft) -> None:
    item = _item(node, _KINDS.get(node.tag, ""), place)
    if node.tag == "signal":
        sort = node.get("type", "")
        if sort in ("main", "combined", "distant", "shunting", "repeater") and node.get("virtual") != "true":
            board = sort == "main" and node.find("etcs") is not None and node.get("switchable") == "false"
            item.kind = "marker_board" if board else "signal"
            by_type = {"distant": "f", "repeater": "f", "shunting": "dv"}.get(sort)
            item.values["signal_type"] = by_type or {"home": "i", "exit": "u"}.get(node.get("function", ""))
    elif node.tag == "trainDetector":
        item.kind = "" if node.get("axleCounting") in ("false", "0") else "axle_counter"
    elif node.tag == "platformEdge":
        item.end = min(place.at + number(node, "length"), course.length)
        item.place = place._replace(sign=0)
        item.values["side"] = node.get("side") if node.get("side") in _SIDES else None
        item.values["height"] = (stated(node, "height") or 0.0) / 1000 or None
    elif not item.kind or item.id.startswith("unnamed_"):  # a turnout that had no points object in Lineside
        return
    if item.kind:
        draft.items.append(item)
    else:
        draft.left_out.append(node.tag)
