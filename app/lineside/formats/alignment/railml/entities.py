"""Reads what lies on the net elements of railML 3: equipment, structures, speeds and gradients."""

from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError
from lineside.formats.alignment.landxml_document import number
from lineside.formats.alignment.railml.draft import (
    DIRECTIONS,
    SLACK,
    DraftObject,
    DraftPlace,
    RailmlDraft,
    checked_speed,
    decreasing_profiles,
    flag,
    missing_type,
    optional_number,
    platform_height,
    signal_type,
)
from lineside.formats.alignment.railml.net_elements import NetElement, NetElements
from lineside.language import tr
from lineside.model.kinds.base import FACE_SIZE
from lineside.model.track import SpeedRange

_SIGNS = {"normal": 1, "reverse": -1}
_SIDES = {"left": -1, "right": 1}
_KINDS = {"bufferStop": "buffer_stop", "switchIS": "points", "derailerIS": "derailer"}
_KINDS |= {"stoppingPlace": "stopping_marker"}
_HOLDS = {"speedSection": "speeds", "gradientCurve": "gradients", "overCrossing": "obstacles", "crossing": "tracks"}
_READ_ELSEWHERE = "track", "mileageChange"
_AGREEMENT = 1.0  # metres between a spot's pos and its mileage


class LocationPart(NamedTuple):
    """The part of a linear location that lies on one net element, in distances along its draft track."""

    track: str
    start: float
    end: float
    applies: int  # the direction that it applies in; 0 for both, or if that is not stated
    backwards: bool  # its begin lies after its end on the element
    turned: bool  # it does not keep the element's orientation
    element: NetElement
    node: Node


def read_entities(root: Node, elements: NetElements, draft: RailmlDraft) -> None:
    reader = _Reader(root, elements, draft)
    for node in [*root.iterfind(".//functionalInfrastructure/*/*"), *root.iterfind(".//geometry/*/*")]:
        if node.tag not in _READ_ELSEWHERE:
            with draft.omitting(node, _HOLDS.get(node.tag, "objects"), *reader.whereabouts(node)):
                reader.read(node)
    reader.add_vertical_curves()


def name_of(node: Node) -> str:
    """Return an element's first name; empty if it has none."""
    return next((child.get("name", "").strip() for child in node.iterfind("name")), "")


class _Reader:
    def __init__(self, root: Node, elements: NetElements, draft: RailmlDraft) -> None:
        self._elements, self._draft = elements, draft
        self._decreasing = decreasing_profiles(root)
        self._relations = {node.get("id"): node for node in root.iter("netRelation")}
        self._by_id = {node.get("id"): node for node in root.iterfind(".//functionalInfrastructure/*/*[@id]")}
        self._members = defaultdict[str | None, list[Node]](list)  # the balises of each group
        for node in root.iter("balise"):
            if group := node.get("belongsToBaliseGroup") or node.get("belongsToParent"):
                self._members[group].append(node)
        self._masts = {node.get("belongsToParent") for node in root.iter("signalIS")} - {None}
        self._edged = {node.get("belongsToPlatform") for node in root.iter("platformEdge")} - {None}
        self._curves: list[tuple[Node, str, float, float]] = []  # vertical ones: their draft track, start and end

    def whereabouts(self, node: Node) -> tuple[str, float | None]:
        """Return the one track that an element lies on, and its place if it is a spot, as far as they can be told."""
        found = (
            self._elements.by_id.get(child.get("netElementRef", "")) for child in node.iterfind(".//*[@netElementRef]")
        )
        tracks = {element.track for element in found if element}
        with suppress(InputError):
            if node.find("linearLocation") is None and (spot := self._spot(node)):
                return spot[0][:2]
        return tracks.pop() if len(tracks) == 1 else "", None

    def read(self, node: Node) -> None:
        tag, sort = node.tag, node.get("type", "")
        structure = tag, node.get("constructionType")
        if tag == "speedSection":
            self._speed(node)
        elif tag == "gradientCurve":
            self._gradient(node)
        elif tag == "crossing" or sort.endswith("SwitchCrossing"):
            self._crossing(node)
        elif tag in ("balise", "baliseGroup"):
            self._balise(node)
        elif tag == "signalIS":
            self._signal(node)
        elif tag in _KINDS:
            self._add(node, _KINDS[tag])
            self._draft.unused.update("branchingSpeed" for _ in node.iterfind("*[@branchingSpeed]"))
        elif tag == "trainDetectionElement" and sort in ("axleCounter", ""):
            if not sort:
                raise missing_type()
            self._add(node, "axle_counter")
        elif tag in ("platformEdge", "platform"):
            if node.find("ownsPlatformEdge") is None and node.get("id") not in self._edged:
                self._extent(node, "platform", height=platform_height(node))
        elif tag == "levelCrossingIS":
            self._extent(node, "level_crossing")
        elif structure == ("underCrossing", "bridge"):
            self._extent(node, "bridge")
        elif structure == ("overCrossing", "tunnel"):
            self._extent(node, "tunnel")
        elif tag == "overCrossing":
            raise InputError(tr("it crosses over the track, but has no shape. Add it as an obstacle."))
        elif tag in ("etcsLevelTransition", "tunnelGateIS"):
            raise InputError(tr("it is not read from railML. Add it as an object."))
        else:
            self._draft.unused[tag] += 1

    def _spot(self, node: Node) -> tuple[DraftPlace, NetElement, Node] | None:
        """Return an element's first spot on the micro level, with its net element and its spotLocation."""
        for spot in node.iterfind("spotLocation"):
            if element := self._elements.of(spot):
                sign = _SIGNS.get(spot.get("applicationDirection", ""), 0)
                return element.way(self._elements.position(element, spot), sign), element, spot
        return None

    def _stretches(self, node: Node) -> list[LocationPart]:
        found = []
        for location in [*node.iterfind("linearLocation"), *node.iterfind("areaLocation")]:
            for child in location.iterfind("associatedNetElement"):
                if element := self._elements.of(child):
                    begin, end = (self._elements.position(element, child, which) for which in ("Begin", "End"))
                    low, high = sorted(element.way(at).at for at in (begin, end))
                    turned = flag(child, "keepsOrientation") is False
                    applies = _SIGNS.get(location.get("applicationDirection", ""), 0) * element.sign * (1 - 2 * turned)
                    found.append(LocationPart(element.track, low, high, applies, begin > end, turned, element, child))
        return found

    def _located(self, node: Node) -> list[LocationPart]:
        if not (found := self._stretches(node)):
            raise _no_place()
        return found

    def _add(self, node: Node, kind: str, **values: Any) -> None:
        """Add an object that stands at a spot."""
        if not (found := self._spot(node)):
            raise _no_place()
        place, element, spot = found
        if (coordinate := spot.find("linearCoordinate")) is not None:
            with suppress(InputError):  # a mileage that cannot be placed contradicts nothing
                if abs(element.way(self._elements.at_measure(element, coordinate)).at - place.at) > _AGREEMENT:
                    cause = tr("its mileage disagrees with its pos, which is used. Correct one of them.")
                    self._draft.omit(node, "objects", cause, *place[:2])
            beside = self._beside(coordinate, element.sign * (place.sign or 1))
            values = beside | {key: value for key, value in values.items() if value is not None}
        both = kind == "stopping_marker" and spot.get("applicationDirection") == "both"
        for sign in (1, -1) if both else (place.sign,):
            item = DraftObject(
                node.get("id", ""), name_of(node), kind, place._replace(sign=sign), None, values, node.tag
            )
            self._draft.items.append(item)

    def _beside(self, coordinate: Node, sign: int) -> dict[str, Any]:
        """Return a coordinate's side and offset. The side is seen along the net element; a `sign` of -1 turns it."""
        side, distance = (
            _SIDES.get(coordinate.get("lateralSide", ""), 0) * sign,
            optional_number(coordinate, "lateralDistance"),
        )
        offset = None if distance is None else abs(distance) * self._elements.unit(coordinate)
        return {"side": {1: "right", -1: "left"}.get(side), "offset": offset}

    def _extent(self, node: Node, kind: str, **values: Any) -> None:
        """Add an object that has a length: one for each unbroken run of it on a draft track."""
        stretches = sorted(self._stretches(node), key=lambda each: each[:2])
        if not stretches and kind == "level_crossing":
            self._add(node, kind)
            return
        item = None
        for part in stretches or self._located(node):
            if item and item.place.track == part.track and part.start <= (item.end or 0.0) + SLACK:
                item.end = max(item.end or 0.0, part.end)
                continue
            sided = next((child for child in part.node if child.get("lateralSide")), None)
            own = values | ({} if sided is None else self._beside(sided, part.element.sign))
            item = DraftObject(
                node.get("id", ""), name_of(node), kind, DraftPlace(part.track, part.start, 0), part.end, own, node.tag
            )
            self._draft.items.append(item)

    def _signal(self, node: Node) -> None:
        construction, movement = node.find("signalConstruction"), node.find("isTrainMovementSignal")
        if construction is None:  # one of several on a mast
            parent = self._by_id.get(node.get("belongsToParent"), node)
            construction = next(parent.iterfind("signalConstruction"), Node("signalConstruction"))
        functions = {child.tag for child in node if child.tag.startswith("is")} - {"isValid"}
        if construction.get("type") == "virtual":
            self._draft.unused["signalIS (virtual)"] += 1
        elif movement is not None:
            board = "isEtcsSignal" in functions and not flag(node, "isSwitchable")
            self._add(
                node,
                "marker_board" if board else "signal",
                signal_type=signal_type(movement.get("type", "")),
                **_mounting(construction, board=board),
            )
        elif "isStopPost" in functions and node.find("isStopPost/refersToStoppingPlace") is None:
            self._add(node, "stopping_marker", **_mounting(construction, board=True))
        elif functions - {"isEtcsSignal"} or node.get("id") in self._masts:
            self._draft.unused[node.tag] += 1
        else:
            raise missing_type()

    def _balise(self, node: Node) -> None:
        """Add a balise.

        A group stands for one balise if it lists none. A balise with no place is placed from its group.
        """
        if self._members.get(node.get("id")):
            return
        group = self._by_id.get(node.get("belongsToBaliseGroup") or node.get("belongsToParent"))
        name = "" if group is None else name_of(group) or group.get("id", "")
        if group is None or self._spot(node):
            self._add(node, "balise", group=name)
            return
        if not (found := self._spot(group)):
            raise _no_place()
        place, members = found[0], self._members[group.get("id")]
        gaps = [
            number(member, "distanceToPredecessorBaliseWithinGroup") for member in members[1 : members.index(node) + 1]
        ]
        if gaps and not place.sign:
            raise _no_place()
        place = place._replace(at=self._draft.tracks[place.track].on(place.at + place.sign * sum(gaps)))
        self._draft.items.append(
            DraftObject(node.get("id", ""), name_of(node), "balise", place, None, {"group": name}, node.tag)
        )

    def _speed(self, node: Node) -> None:
        if flag(node, "isTemporary") or node.get("maxSpeed") == "end":
            self._draft.unused["speedSection (temporary)"] += 1
            return
        speed = checked_speed(number(node, "maxSpeed"))
        profiles = {child.get("ref") for child in node.iterfind("validForSpeedProfile")}
        for part in self._located(node):
            draft_track = self._draft.tracks[part.track]
            target = draft_track.restrictions if profiles and profiles <= self._decreasing else draft_track.speeds
            target.append(SpeedRange(part.start, part.end, speed, DIRECTIONS.get(part.applies)))

    def _gradient(self, node: Node) -> None:
        """Add a gradient.

        It rises in the direction that it applies in; if none is stated, from its begin to its end.
        """
        stretches = self._located(node)
        if optional_number(node, "gradient") is None or (
            node.get("curveType") == "arc" and optional_number(node, "deltaGradient")
        ):
            for track in dict.fromkeys(part.track for part in stretches):
                ends = [at for part in stretches if part.track == track for at in (part.start, part.end)]
                self._curves.append((node, track, min(ends), max(ends)))
            return
        if any(part.backwards and part.applies == part.element.sign for part in stretches):
            raise InputError(tr("its ends and its applicationDirection disagree on which way it rises. Correct it."))
        for part in stretches:
            sign = part.applies or part.element.sign * (-1 if part.backwards or part.turned else 1)
            self._draft.tracks[part.track].grades.append((part.start, part.end, number(node, "gradient") * sign))

    def add_vertical_curves(self) -> None:
        """Continue the gradients on either side of each vertical curve to its middle, where they meet."""
        before = {(key, round(end, 2)): g for key, each in self._draft.tracks.items() for _, end, g in each.grades}
        after = {(key, round(start, 2)): g for key, each in self._draft.tracks.items() for start, _, g in each.grades}
        for node, track, start, end in self._curves:
            with self._draft.omitting(node, "gradients", track, start):
                first, last = before.get((track, round(start, 2))), after.get((track, round(end, 2)))
                if first is None and last is not None:
                    first = last - number(node, "deltaGradient")
                if first is None or node.get("curveType") != "arc":
                    raise InputError(tr("{name} is missing. Add it, or export the file again.", name="gradient"))
                last = first + number(node, "deltaGradient") if last is None else last
                middle = (start + end) / 2
                self._draft.tracks[track].grades += [(start, middle, first), (middle, end, last)]

    def _crossing(self, node: Node) -> None:
        """Mark a crossing's own track as crossed, and every track that meets that one there."""
        relations = [
            self._relations[key] for child in node if (key := child.get("netRelationRef", "")) in self._relations
        ]
        elements = [self._elements.by_id.get(end.get("ref", "")) for relation in relations for end in relation]
        for element in [*elements, *(self._elements.of(spot) for spot in node.iterfind("spotLocation"))]:
            if element:
                self._draft.tracks[element.track].crossed = True


def _mounting(construction: Node, *, board: bool) -> dict[str, Any]:
    """Return a signal's side, offset and lower edge. railML gives a board's upper edge, and a light's middle."""
    where, height = construction.get("positionAtTrack"), optional_number(construction, "height")
    return {
        "side": where if where in _SIDES else None,
        "offset": 0.0 if where == "above" else None,
        "height": max(round(height - FACE_SIZE / (1 if board else 2), 3), 0.0) if height else None,
    }


def _no_place() -> InputError:
    return InputError(tr("it has no place on a track. Give it a location on the micro level."))
