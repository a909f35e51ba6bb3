"""Reads railML 3, where things lie on net elements, and a track is a chain of those."""

from itertools import pairwise
from xml.etree.ElementTree import Element as Node

from lineside.formats.alignment.railml.draft import (
    ROLES,
    SLACK,
    DraftJoin,
    DraftPlace,
    DraftTrack,
    RailmlDraft,
    checked_length,
    flag,
    optional_number,
    unknown_reference,
)
from lineside.formats.alignment.railml.entities import name_of, read_entities
from lineside.formats.alignment.railml.net_elements import NetElements
from lineside.language import tr

End = tuple[str, int]  # a net element, and 0 or 1


def read(root: Node) -> RailmlDraft:
    draft = RailmlDraft()
    elements = NetElements(root, draft)
    faults: list[tuple[Node, str]] = []
    relations = _relations(root, elements, faults)
    passable = {*relations, *((second, first) for first, second in relations)}
    for track in root.iterfind(".//tracks/track"):
        with draft.omitting(track, "tracks"):
            _chain(track, elements, passable, draft)
    for key, element in elements.by_id.items():
        if not element.track:
            element.track = key
            draft.tracks[key] = DraftTrack(name_of(element.node) or key, element.length)
    for element in sorted(elements.by_id.values(), key=lambda each: each.way(each.length / 2).at):
        draft_track = draft.tracks[element.track]
        draft_track.marks += [(element.way(at).at, label) for at, label in elements.mileage(element)[:: element.sign]]
        draft_track.points += [(element.way(at * element.length).at, x, y, z) for at, x, y, z in element.points]

    def out(end: End) -> DraftPlace:
        element = elements.by_id[end[0]]
        return element.way(end[1] * element.length, 2 * end[1] - 1)

    for first, second in relations:
        source, target = out(first), out(second)
        target = target._replace(sign=-target.sign)
        if (source.track, source.sign) != (target.track, target.sign) or abs(source.at - target.at) > 1e-6:
            draft.joints.append(DraftJoin(source, target))
    for node, cause in faults:
        known = [end for child in node if (end := elements.by_id.get(child.get("ref", "")))]
        draft.omit(node, "tracks", cause, known[0].track if known else "")
    read_entities(root, elements, draft)
    return draft


def _relations(root: Node, elements: NetElements, faults: list[tuple[Node, str]]) -> list[tuple[End, End]]:
    """Return the pairs of ends that trains can pass between. `faults` gets the relations that cannot be read."""
    found = []
    for node in root.iter("netRelation"):
        keys = [next((child.get("ref", "") for child in node.iterfind(f"element{x}")), "") for x in "AB"]
        if node.get("navigability") == "None" or elements.coarse.intersection(keys):
            continue
        ends = [{"0": 0, "1": 1}.get(node.get(f"positionOn{x}", "").strip().removesuffix(".0"), -1) for x in "AB"]
        if missing := [key for key in keys if key not in elements.by_id]:
            faults.append((node, str(unknown_reference(missing[0]))))
        elif -1 in ends or node.get("navigability") not in ("Both", "AB", "BA"):
            faults.append((node, tr("it needs a navigability, and positions of 0 or 1. Correct it.")))
        else:
            found.append(((keys[0], ends[0]), (keys[1], ends[1])))
    return found


def _chain(track: Node, elements: NetElements, passable: set[tuple[End, End]], draft: RailmlDraft) -> None:
    """Make one draft track of a track that is a run of whole net elements."""
    nodes = sorted(
        track.findall("linearLocation[1]/associatedNetElement"), key=lambda n: optional_number(n, "sequence") or 0
    )
    keys = [node.get("netElementRef", "") for node in nodes]
    parts = [each for key in keys if (each := elements.by_id.get(key)) and not each.track]
    if not keys or len(parts) < len(keys) or len(set(keys)) < len(keys):
        return
    runs = [
        elements.position(part, node, "End") - elements.position(part, node, "Begin")
        for part, node in zip(parts, nodes, strict=True)
    ]
    if any(abs(run) < part.length - SLACK for run, part in zip(runs, parts, strict=True)):
        return
    # The relations say which way each element runs, since keepsOrientation is often true throughout.
    stated_exit = int(runs[0] > 0 and flag(nodes[0], "keepsOrientation") is not False)
    exits = _exits(keys, stated_exit, passable) or _exits(keys, 1 - stated_exit, passable)
    if not exits:
        return
    key, reached = "track " + track.get("id", ""), 0.0
    key += f" #{len(draft.tracks) + 1}" * (key in draft.tracks)
    length = checked_length(sum(part.length for part in parts))
    for part, forward in zip(parts, exits, strict=True):
        part.track, part.zero, part.sign = key, reached if forward else reached + part.length, 2 * forward - 1
        reached += part.length
    name = name_of(track) or track.get("id") or key
    draft.tracks[key] = DraftTrack(name, max(length, reached), ROLES.get(track.get("type", "")))


def _exits(keys: list[str], first: int, passable: set[tuple[End, End]]) -> list[int]:
    """Return the end by which a train leaves each element of a run; empty if it cannot pass them all."""
    exits = [first]
    for before, key in pairwise(keys):
        entry = next((end for end in (0, 1) if ((before, exits[-1]), (key, end)) in passable), None)
        if entry is None:
            return []
        exits.append(1 - entry)
    return exits
