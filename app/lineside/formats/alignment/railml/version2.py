"""Reads railML 2, where everything is listed under its track."""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError
from lineside.formats.alignment.landxml_document import number
from lineside.formats.alignment.railml.centre_lines import crs_code
from lineside.formats.alignment.railml.draft import (
    ROLES,
    ROUNDING,
    DraftJoin,
    DraftObject,
    DraftPlace,
    DraftTrack,
    RailmlDraft,
    checked_length,
    flag,
    missing_type,
    optional_number,
    platform_height,
    signal_type,
    unknown_reference,
)
from lineside.formats.alignment.railml.speed_changes import End, SpeedChanges
from lineside.language import tr
from lineside.model.quantities import parse_number

_SIGNS = {"up": 1, "down": -1}
_SIDES = {"left": 1, "right": -1}
_EXTENTS = {"platformEdge": "platform", "tunnel": "tunnel", "levelCrossing": "level_crossing"}
_EXTENTS |= {"brigde": "bridge", "bridge": "bridge"}  # the schema misspells it
_KINDS = {"balise": "balise", "switch": "points", "derailer": "derailer", "stopPost": "stopping_marker", **_EXTENTS}
_SIGNALS = "main", "combined", "distant", "shunting", "repeater"
# The dataset kind whose data each element that is read holds.
_HOLDS = {
    **dict.fromkeys([*_KINDS, "signal", "trainDetector"], "objects"),
    **dict.fromkeys(["trackBegin", "trackEnd", "switch", "crossing", "geoMapping"], "tracks"),
    **{"speedChange": "speeds", "gradientChange": "gradients", "mileageChange": "mileage", "tunnel": "obstacles"},
}


class _Connection(NamedTuple):
    node: Node
    way: DraftPlace  # out through it
    is_end: bool  # it is at a track's end, and not the branch of a switch or crossing


def read(root: Node) -> RailmlDraft:
    reader = _Reader(root)
    for track in root.iterfind(".//tracks/track"):
        with reader.draft.omitting(track, "tracks"):
            reader.add_track(track)
    reader.join_tracks()
    return reader.draft


class _Reader:
    def __init__(self, root: Node) -> None:
        self.draft = RailmlDraft(crs_orders_axes=True)
        self._speeds = SpeedChanges(root, self.draft)
        self._connections: dict[str, _Connection] = {}  # by id
        self._crossings: list[Node] = []
        self._default_crs = next((node.get("default", "") for node in root.iterfind(".//infraAttributes/epsgCode")), "")

    def add_track(self, track: Node) -> None:
        draft, begin, end = self.draft, track.find("*/trackBegin"), track.find("*/trackEnd")
        if begin is None or end is None:
            raise InputError(tr("it needs a trackBegin and a trackEnd. Export the file again."))
        zero, key = optional_number(begin, "pos") or 0.0, track.get("id", "").strip()
        if not key or key in draft.tracks:  # nothing that is read refers to a track by its id
            key = f"{key or 'track'} #{len(draft.tracks) + 1}"
        length = checked_length(number(end, "pos") - zero)
        draft_track = draft.tracks[key] = DraftTrack(_name(track) or key, length, ROLES.get(track.get("type", "")))
        placed: list[tuple[Node, float]] = []
        for node in track.iter():
            if node.tag not in _HOLDS and "pos" in node.attrib:
                draft.unused[node.tag] += 1
                if node.tag == "radiusChange" and node.get("superelevation", "").strip("0. "):
                    draft.omit(node, "cant", tr("cant is not read from railML. Give it in a table."), key)
            elif node.tag in _HOLDS:
                with draft.omitting(node, _HOLDS[node.tag], key):
                    at = 0.0 if node is begin else number(node, "pos") - zero
                    # Of these, the last before the track's start holds on it, and one beyond its end says nothing.
                    is_change = node.tag in ("speedChange", "gradientChange")
                    placed.append((node, at if is_change else draft_track.on(at)))
        for node, at in placed:
            with draft.omitting(node, _HOLDS[node.tag], key, at):
                outwards = -1 if node is begin else 1 if node is end else 0
                if node.tag != "speedChange":
                    self._element(node, DraftPlace(key, at, outwards or _SIGNS.get(node.get("dir", ""), 0)))
        for node, at in _on_track(placed, "speedChange", length):
            self._speeds.add(node, DraftPlace(key, at, _SIGNS.get(node.get("dir", ""), 0)))
        self._speeds.add_defaults(track, key)
        self._gradients(_on_track(placed, "gradientChange", length), key)
        self._mileage(placed, key)
        self._compare_places(placed, key)

    def _element(self, node: Node, place: DraftPlace) -> None:
        draft, is_end = self.draft, node.tag in ("trackBegin", "trackEnd")
        for connection in node.iterfind("connection"):
            way = place.sign if is_end else {"outgoing": 1, "incoming": -1}.get(connection.get("orientation", ""))
            if not way or connection.get("id", "") in self._connections:
                cause = tr("its connection needs an id of its own and an orientation. Correct it.")
                draft.omit(node, "tracks", cause, *place[:2])
            else:
                self._connections[connection.get("id", "")] = _Connection(connection, place._replace(sign=way), is_end)
        if is_end and (stop := node.find("bufferStop")) is not None:
            draft.items.append(_item(stop, "buffer_stop", place))
        elif node.tag == "crossing":
            self._crossings.append(node)
        elif node.tag in ("signal", "trainDetector", *_KINDS):
            self._equipment(node, place)
        if is_end or node.tag in ("geoMapping", "switch"):
            self._point(node, place)

    def _point(self, node: Node, place: DraftPlace) -> None:
        if (point := node.find("geoCoord")) is not None and len(words := point.get("coord", "").split()) >= 2:
            first, second, *height = map(parse_number, words)
            z = height[0] if height else optional_number(point, "extraHeight") or math.nan
            self.draft.tracks[place.track].points.append((place.at, first, second, z))
            self.draft.mapped |= node.tag == "geoMapping"
            if code := point.get("epsgCode", "").strip() or self._default_crs:
                self.draft.crs.add(crs_code(code))

    def _equipment(self, node: Node, place: DraftPlace) -> None:
        item = _item(node, _KINDS.get(node.tag, ""), place)
        if node.tag == "signal":
            item.kind = _signal_kind(node)
            item.values["signal_type"] = signal_type(node.get("type", ""), node.get("function", ""))
        elif node.tag == "trainDetector":
            item.kind = "" if flag(node, "axleCounting") is False else "axle_counter"
        elif node.tag in _EXTENTS:
            # A level crossing need not state its width.
            length = (optional_number(node, "length") or 0.0) if node.tag == "levelCrossing" else number(node, "length")
            last = self.draft.tracks[place.track].length
            start, end = sorted((place.at, place.at + length))
            item.place, item.end = DraftPlace(place.track, max(start, 0.0), 0), min(end, last)
            if end > last + ROUNDING:
                cause = tr("it runs past its track's end, and is cut off there. Give it on each track.")
                self.draft.omit(node, _HOLDS[node.tag], cause, place.track, last)
            if node.tag == "platformEdge":
                item.values["side"] = node.get("side") if node.get("side") in _SIDES else None
                item.values["height"] = platform_height(node)
        elif item.id.startswith("unnamed_"):  # a turnout that had no points object in Lineside
            return
        if not item.kind:
            self.draft.unused[node.tag] += 1
        elif node.tag == "stopPost" and node.get("dir") == "both":
            self.draft.items += [_item(node, item.kind, place._replace(sign=sign)) for sign in (1, -1)]
        else:
            self.draft.items.append(item)

    def _gradients(self, changes: list[tuple[Node, float]], key: str) -> None:
        """Add a track's gradients, each of which holds towards the track's end.

        Some files repeat them for the other direction, where signs differ.
        """
        draft_track = self.draft.tracks[key]
        rising = [(node, at) for node, at in changes if node.get("dir") != "down"]
        for (node, at), end in zip(rising, [*(at for _, at in rising[1:]), draft_track.length], strict=False):
            with self.draft.omitting(node, "gradients", key, at):
                draft_track.grades.append((at, end, number(node, "slope")))
        for node, at in changes:
            if node.get("dir") == "down":
                with self.draft.omitting(node, "gradients", key):
                    near = {abs(grade) for start, end, grade in draft_track.grades if start <= at <= end}
                    if abs(number(node, "slope")) not in near:
                        raise InputError(tr("it is given only for the direction down. Give it for up."))

    def _mileage(self, placed: list[tuple[Node, float]], key: str) -> None:
        """Read a track's mileage from its ends and mileage changes; failing those, from the things along it."""
        draft_track, others = self.draft.tracks[key], list[tuple[float, float]]()
        for node, at in sorted(placed, key=lambda row: (row[1], row[0].tag != "trackBegin", row[0].tag == "trackEnd")):
            with self.draft.omitting(node, "mileage", key):
                if node.tag == "mileageChange":
                    back, ahead = optional_number(node, "absPosIn"), number(node, "absPos")
                    draft_track.marks += [(at, ahead)] if back is None else [(at, back), (at, ahead)]
                elif (label := optional_number(node, "absPos")) is not None and 0 <= at <= draft_track.length:
                    (draft_track.marks if node.tag in ("trackBegin", "trackEnd") else others).append((at, label))
        if others and not draft_track.marks:
            # Most of them must agree, whether the mileage rises or falls.
            votes = Counter((round(label - sign * at, 3), sign) for at, label in others for sign in (1, -1))
            (first, sign), _ = votes.most_common(1)[0]
            draft_track.marks = [(0.0, first), (draft_track.length, first + sign * draft_track.length)]

    def _compare_places(self, placed: list[tuple[Node, float]], key: str) -> None:
        """Count each element whose absPos contradicts its pos as unread, along its whole track: either may be right."""
        draft, draft_track = self.draft, self.draft.tracks[key]
        jumps = {at for node, at in placed if node.tag == "mileageChange" and not node.get("absPosIn", "").strip()}
        for node, at in placed:
            if node.tag in ("trackBegin", "trackEnd", "mileageChange") or not draft_track.marks:
                continue
            with draft.omitting(node, "mileage", key):
                label = optional_number(node, "absPos")
                if label is None:
                    continue
                labels = label, label + (optional_number(node, "absPosOffset") or 0.0)
                if all(_contradicts(draft_track, jumps, at, each) for each in labels) and self._is_used(node):
                    cause = tr("its pos and its absPos give different places. Correct one of them.")
                    draft.omit(node, _HOLDS[node.tag], cause, key)

    def _is_used(self, node: Node) -> bool:
        """Whether an element is read, unlike a speed board or a track circuit."""
        return node.tag not in ("signal", "trainDetector") or any(
            (item.tag, item.id) == (node.tag, node.get("id", "")) for item in self.draft.items
        )

    def join_tracks(self) -> None:
        """Turn the connections into joints, and carry the speeds over them."""
        draft, partners = self.draft, self._partners()
        continuations: dict[End, End] = {}
        no_turns = set()  # over a crossing the branches continue each other. Only a slip leads onto the crossed track.
        for node in self._crossings:
            own = [key for connection in node.iterfind("connection") if (key := connection.get("id", "")) in partners]
            arms = [self._connections[partners[key]].way for key in own]
            for way in [*arms, *(self._connections[key].way for key in own)]:
                draft.tracks[way.track].crossed = True
            if node.get("type") != "doubleSwitchCrossing":
                no_turns |= {*own, *(partners[key] for key in own)}
            if node.get("type") == "simpleSwitchCrossing" and arms:
                cause = tr("the file does not say on which side its slip is. Add that join.")
                draft.omit(node, "tracks", cause, *arms[0][:2])
            if len(arms) == 2:
                draft.joints.append(DraftJoin(arms[0], arms[1]._replace(sign=-arms[1].sign)))
                if all(self._connections[partners[key]].is_end for key in own):
                    first, second = ((arm.track, arm.sign) for arm in arms)
                    continuations |= {first: second, second: first}
        for key, partner in partners.items():
            (_, way, is_end), (other, onward, meets_end) = self._connections[key], self._connections[partner]
            if key not in no_turns and (is_end or not meets_end):
                side = _SIDES.get(other.get("course", ""), 0) * onward.sign
                draft.joints.append(DraftJoin(way, onward._replace(sign=-onward.sign), side))
            if is_end and meets_end:
                continuations[way.track, way.sign] = onward.track, onward.sign
        self._speeds.apply(continuations)

    def _partners(self) -> dict[str, str]:
        """Return each connection's counterpart. One reference will do, if the other names nothing that exists."""
        references = {key: each.node.get("ref", "") for key, each in self._connections.items()}
        referred = Counter(references.values())
        partners: dict[str, str] = {}
        for key, other in references.items():
            back = references.get(other)
            if back is not None and other != key and (back == key or (back not in references and referred[other] == 1)):
                partners |= {key: other, other: key}
        for key, (node, way, _) in self._connections.items():
            if key not in partners:
                unanswered = tr("its counterpart does not refer back to it. Correct the connection.")
                cause = unanswered if references[key] in references else str(unknown_reference(references[key]))
                self.draft.omit(node, "tracks", cause, *way[:2])
        return partners


def _contradicts(track: DraftTrack, jumps: set[float], at: float, label: float) -> bool:
    """Whether a mileage is not that of a distance. `jumps` are the mileage changes that give no incoming mileage."""
    marks, slack, way = track.marks, 2 * ROUNDING, -1 if track.mileage_falls else 1  # both values may be rounded
    expected = [mark + way * (at - place) for place, mark in marks[:1] if at <= place + slack]
    expected += [mark + way * (at - place) for place, mark in marks[-1:] if at >= place - slack]
    for (start, first), (end, last) in pairwise(marks):
        if start < end and start - slack <= at <= end + slack:
            if end in jumps:
                expected.append(first + way * (at - start))
            else:
                sign, even = 1 if last >= first else -1, first + (last - first) * (at - start) / (end - start)
                expected += [first + sign * (at - start), last + sign * (at - end), even]
    if not 0 <= at <= track.length:  # the mileage beyond the track is not known, but it is not that on the track
        own = [mark for _, mark in marks] + [marks[-1][1] + way * (track.length - marks[-1][0])]
        if not min(own) < label < max(own):
            return False
    return all(abs(label - each) > slack for each in expected)


def _on_track(placed: list[tuple[Node, float]], tag: str, length: float) -> list[tuple[Node, float]]:
    """Return the changes of one sort in order. Of those off the track, only the nearest ahead of each end count."""
    changes = sorted((row for row in placed if row[0].tag == tag), key=lambda row: row[1])
    down = [at for node, at in changes if node.get("dir") == "down" and at >= length]
    up = [at for node, at in changes if node.get("dir") != "down" and at <= 0]
    return [
        (node, min(max(at, 0.0), length))
        for node, at in changes
        if (0 <= at <= min(down, default=length) if node.get("dir") == "down" else max(up, default=0) <= at <= length)
    ]


def _name(node: Node) -> str:
    return node.get("name", "").strip() or node.get("code", "").strip()


def _item(node: Node, kind: str, place: DraftPlace) -> DraftObject:
    return DraftObject(node.get("id", ""), _name(node), kind, place, tag=node.tag)


def _signal_kind(node: Node) -> str:
    """Return the kind of a signal element; empty if it is virtual, or a sign such as a speed board."""
    sort, etcs = node.get("type", ""), node.find("etcs")
    switchable = flag(node, "switchable") if flag(etcs, "switchable") is None else flag(etcs, "switchable")
    if flag(node, "virtual"):
        return ""
    if sort in ("main", "") and etcs is not None and switchable is False and (sort or node.get("function")):
        return "marker_board"
    if sort in _SIGNALS or node.get("function") in ("home", "exit", "blocking", "intermediate"):
        return "signal"
    if sort or any(child.tag not in ("etcs", "geoCoord", "additionalName", "states") for child in node):
        return ""
    raise missing_type()
