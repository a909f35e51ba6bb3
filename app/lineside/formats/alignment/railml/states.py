"""Reads whether the things in a railML file are there, planned or gone."""

from xml.etree.ElementTree import Element as Node

from lineside.formats.alignment.railml.draft import RailmlDraft
from lineside.model.kinds.base import State

_STATES = dict.fromkeys(["planned", "conceptual"], State.NEW)
_STATES |= dict.fromkeys(["closed", "dismantled", "withdrawn"], State.REMOVE)


def set_states(root: Node, draft: RailmlDraft) -> None:
    """Give each object the state that the file gives it, or its track, or the whole. With none, it exists."""
    stated = {node.get("refersToElement"): node.get("value") for node in root.iter("elementState")}
    wholes = {node.get("value") for node in root.iter("infrastructureState")}
    found: dict[str | None, str | None] = {}
    waiting = [(root, wholes.pop() if len(wholes) == 1 else None)]
    while waiting:
        node, status = waiting.pop()
        own = [state.get("status") for state in (*node.iterfind("state"), *node.iterfind("states/state"))]
        status = stated.get(node.get("id", "")) or next(filter(None, own), status)
        found[node.get("id")] = status
        waiting += [(child, status) for child in node]
    for item in draft.items:
        item.values["state"] = _STATES.get(found.get(item.id) or "", State.EXISTING)
