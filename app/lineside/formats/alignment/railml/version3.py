"""Reads railML 3, where things lie on net elements, and a track is a chain of those."""

from itertools import pairwise
from typing import NamedTuple

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import Node, number
from lineside.formats.alignment.railml.draft import (
    DIRECTIONS,
    ROLES,
    SLACK,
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
from lineside.model.track import SpeedRange

_SIGNS = {"normal": 1, "reverse": -1}
_KINDS = {"bufferStop": "buffer_stop", "balise": "balise", "switchIS": "points", "derailerIS": "derailer"}
_UNREAD = {"levelCrossingIS", "stoppingPlace", "overCrossing", "underCrossing", "electrificationSection"}
End = tuple[str, int]  # a net element, and 0 or 1


class Part(NamedTuple):
    """Where a net element lies on its track."""

    track: str
    zero: float
    sign: int
    length: float

    def way(self, pos: float, sign: int = 1) -> Way:
        if not -SLACK <= pos <= self.length + SLACK:
            raise InputError(tr("position {at:g} lies outside its net element. Correct it.", at=pos))
        return Way(self.track, self.zero + self.sign * min(max(pos, 0.0), self.length), self.sign * sign)


def read(root: Node) -> Draft:
    return _Reader(root).draft


def _name(node: Node) -> str:
    return next((each.get("name", "").strip() for each in node.iterfind("name")), "")


class _Reader:
    def __init__(self, root: Node) -> None:
        self.draft, self._root = Draft(), root
        self._parts: dict[str, Part] = {}
        self._lengths: dict[str, float] = {}
        self._coarse: set[str] = set()  # those of the meso and macro levels, which only gather others
        elements = {}
        for node in root.iter("netElement"):
            key = node.get("id", "")
            if any(child.tag.startswith("elementCollection") for child in node):
                self._coarse.add(key)
                continue
            with located(place_of(node)):
                if not key or key in elements:
                    raise InputError(tr("it needs an id of its own. Export the file again."))
                elements[key], self._lengths[key] = node, checked_length(number(node, "length"))
        relations = self._relations()
        self._chain(relations)
        for key, node in elements.items():
            if key not in self._parts:
                self._parts[key] = Part(key, 0.0, 1, self._lengths[key])
                self.draft.courses[key] = Course(_name(node) or key, self._lengths[key])
        for key in sorted(elements, key=lambda key: self._parts[key].way(self._lengths[key] / 2).at):
            with located(place_of(elements[key])):
                self._coordinates(elements[key], self._parts[key])
        for first, second in relations:
            source, target = self._out(first), self._out(second)
            target = target._replace(sign=-target.sign)
            if (source.track, source.sign) != (target.track, target.sign) or abs(source.at - target.at) > 1e-6:
                self.draft.joints.append(Joint(source, target))
        self._grouped = {
            each.get("belongsToBaliseGroup") or each.get("belongsToParent") for each in root.iter("balise")
        }
        for node in root.iterfind(".//functionalInfrastructure/*/*"):
            with located(place_of(node)):
                self._equipment(node)
        for node in root.iter("gradientCurve"):
            with located(place_of(node)):
                for start, end, _ in self._spans(node):
                    grade = number(node, "gradient") * start.sign
                    self.draft.courses[start.track].grades.append((min(start.at, end), max(start.at, end), grade))

    def _out(self, end: End) -> Way:
        return self._parts[end[0]].way(end[1] * self._lengths[end[0]], 2 * end[1] - 1)

    def _relations(self) -> list[tuple[End, End]]:
        found = []
        for node in self._root.iter("netRelation"):
            with located(place_of(node)):
                keys = [next((each.get("ref", "") for each in node.iterfind(f"element{x}")), "") for x in "AB"]
                if node.get("navigability") == "None" or self._coarse.intersection(keys):
                    continue
                if missing := [key for key in keys if key not in self._lengths]:
                    raise unknown(missing[0])
                ends = [number(node, f"positionOn{x}") for x in "AB"]
                if not {0, 1}.issuperset(ends) or node.get("navigability") not in ("Both", "AB", "BA"):
                    raise InputError(tr("it needs a navigability, and positions of 0 or 1. Correct it."))
                found.append(((keys[0], int(ends[0])), (keys[1], int(ends[1]))))
        return found

    def _chain(self, relations: list[tuple[End, End]]) -> None:
        """A track that is a run of whole net elements becomes one track."""
        passable = {*relations, *((second, first) for first, second in relations)}
        for track in self._root.iterfind(".//tracks/track"):
            with located(place_of(track)):
                nodes = track.findall("linearLocation[1]/associatedNetElement")
                nodes.sort(key=lambda node: stated(node, "sequence") or 0)
                run = [(node.get("netElementRef", ""), int(node.get("keepsOrientation") != "false")) for node in nodes]
                keys, key = [key for key, _ in run], "track " + track.get("id", "")
                free = all(each in self._lengths and each not in self._parts for each in keys)
                if not (keys and free and len(set(keys)) == len(keys)) or key in self.draft.courses:
                    continue
                ranges = [self._range(node, self._lengths[each]) for node, each in zip(nodes, keys, strict=True)]
                whole = all(abs(b - a) > self._lengths[k] - SLACK for (a, b), k in zip(ranges, keys, strict=True))
                if whole and all((one, (two[0], 1 - two[1])) in passable for one, two in pairwise(run)):
                    reached = 0.0
                    for each, forward in run:
                        length = self._lengths[each]
                        self._parts[each] = Part(key, reached if forward else reached + length, 2 * forward - 1, length)
                        reached += length
                    name, role = _name(track) or track.get("id", key), ROLES.get(track.get("type", ""))
                    self.draft.courses[key] = Course(name, checked_length(reached), role)

    def _coordinates(self, node: Node, part: Part) -> None:
        course, marks, system = self.draft.courses[part.track], [], None
        for each in node.iter("intrinsicCoordinate"):
            at = part.way(number(each, "intrinsicCoord") * part.length).at
            for linear in each.iterfind("linearCoordinate"):
                system = system or linear.get("positioningSystemRef")
                if linear.get("positioningSystemRef") == system:
                    marks.append((at, number(linear, "measure")))
            if (point := each.find("geometricCoordinate")) is not None:
                course.points.append((at, number(point, "x"), number(point, "y")))
                self.draft.mapped = True
        course.marks += sorted(marks[:: part.sign], key=lambda mark: mark[0])

    @staticmethod
    def _range(node: Node, length: float) -> tuple[float, float]:
        def pos(end: str, default: float) -> float:
            metres, share = stated(node, f"pos{end}"), stated(node, f"intrinsicCoord{end}")
            return metres if metres is not None else length * (default if share is None else share)

        return pos("Begin", 0.0), pos("End", 1.0)

    def _part(self, node: Node) -> Part | None:
        key = node.get("netElementRef", "")
        if key not in self._parts and key not in self._coarse:
            raise unknown(key)
        return self._parts.get(key)

    def _spans(self, node: Node) -> list[tuple[Way, float, Node]]:
        found = []
        for each in node.iterfind("linearLocation/associatedNetElement"):
            if part := self._part(each):
                start, end = self._range(each, part.length)
                sign = -1 if each.get("keepsOrientation") == "false" else 1
                found.append((part.way(start, sign), part.way(end).at, each))
        return found

    def _spots(self, node: Node) -> list[Way]:
        found = []
        for spot in node.iterfind("spotLocation"):
            if part := self._part(spot):
                pos = stated(spot, "pos")
                pos = number(spot, "intrinsicCoord") * part.length if pos is None else pos
                found.append(part.way(pos, _SIGNS.get(spot.get("applicationDirection", ""), 0)))
        return found

    def _equipment(self, node: Node) -> None:
        draft, kind, values = self.draft, _KINDS.get(node.tag, ""), {}
        if node.tag == "speedSection":
            self._speed(node)
        elif node.tag == "platformEdge" or (node.tag == "platform" and node.find("ownsPlatformEdge") is None):
            self._platform(node)
        elif node.tag == "crossing" or node.get("type", "").endswith("SwitchCrossing"):
            self._crossing(node)
            return
        elif node.tag == "baliseGroup" and node.get("id") not in self._grouped:
            kind = "balise"
        elif node.tag == "trainDetectionElement" and node.get("type") == "axleCounter":
            kind = "axle_counter"
        elif node.tag == "signalIS" and node.find("isTrainMovementSignal") is not None:
            board = node.find("isEtcsSignal") is not None and node.get("isSwitchable") != "true"
            kind = "marker_board" if board else "signal"
            if (role := node.find("isTrainMovementSignal[@type]")) is not None:
                values["signal_type"] = {"distant": "f", "repeater": "f", "shunting": "dv"}.get(role.attrib["type"])
        elif node.tag in {"trainDetectionElement", "signalIS", *_UNREAD}:
            draft.left_out.append(node.tag)
        if kind and (spots := self._spots(node)):
            draft.items.append(Item(node.get("id", ""), _name(node), kind, spots[0], None, values))
        elif kind:
            draft.left_out.append(node.tag)

    def _speed(self, node: Node) -> None:
        """A location's direction is that of its own run, which a net element keeps or turns."""
        signs = {
            element: _SIGNS.get(location.get("applicationDirection", ""), 0)
            for location in node.iterfind("linearLocation")
            for element in location
        }
        for start, end, element in self._spans(node):
            low, high = sorted((start.at, end))
            direction = DIRECTIONS.get(signs[element] * start.sign)
            self.draft.courses[start.track].speeds.append(SpeedRange(low, high, number(node, "maxSpeed"), direction))

    def _crossing(self, node: Node) -> None:
        """Its own track, and every track that meets that one there."""
        branches = {each.get("netRelationRef") for each in node}
        relations = [each for each in self._root.iter("netRelation") if each.get("id") in branches]
        parts = [self._parts.get(end.get("ref", "")) for each in relations for end in each]
        for track in [part.track for part in parts if part] + [spot.track for spot in self._spots(node)]:
            self.draft.courses[track].crossed = True

    def _platform(self, node: Node) -> None:
        items: dict[str, Item] = {}
        for start, end, each in self._spans(node):
            low, high = sorted((start.at, end))
            side = next((child.get("lateralSide") for child in each if child.get("lateralSide")), None)
            if start.sign < 0 or side not in ("left", "right"):
                side = None  # writers differ on which way it is then seen
            height = stated(node, "height")
            values = {"side": side, "height": height / 1000 if height and height > 3 else height}
            new = Item(node.get("id", ""), _name(node), "platform", Way(start.track, low, 0), high, values)
            item = items.setdefault(start.track, new)
            item.place, item.end = min(item.place, new.place), max(item.end or high, high)
        self.draft.items += items.values()
