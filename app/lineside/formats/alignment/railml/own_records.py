"""Reads back what Lineside wrote in a file's metadata because railML has no word for it."""

import json
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError
from lineside.formats.alignment.railml.draft import OWN_RECORD_PREFIX, DraftObject, DraftPlace, RailmlDraft
from lineside.formats.project_file.upgrade import without_defaults
from lineside.language import tr
from lineside.model.kinds import KINDS
from lineside.model.survey.import_account import ANYTHING
from lineside.model.track import Track, TrackPosition, TrackRole


def restore(root: Node, draft: RailmlDraft, tracks: dict[str, Track]) -> None:
    """Apply Lineside's own records to the draft and the tracks.

    Where a railML element stands for an object, that element's place and name count.
    """
    items, keys = {item.id: item for item in draft.items}, {track.name: key for key, track in tracks.items()}
    for node in _records(root):
        text = node.text or ""
        try:
            record = json.loads(text.removeprefix(OWN_RECORD_PREFIX))
            if "kind" in record:
                _object(record, draft, items, keys)
            elif key := keys.get(record["track"]):
                role = None if record["role"] is None else TrackRole(record["role"])
                position = None if record["position"] is None else TrackPosition(record["position"])
                track = replace(tracks[key], role=role, position=position)
                tracks[key] = track if record.get("as_entered") else without_defaults(track)
        except (InputError, ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
            draft.omit(node, ANYTHING, tr("a Lineside record in its metadata is damaged. Export the file again."))


def is_own(root: Node) -> bool:
    """Return whether Lineside wrote the file."""
    return bool(_records(root))


def _records(root: Node) -> list[Node]:
    return [node for node in root.iterfind("metadata/relation") if (node.text or "").startswith(OWN_RECORD_PREFIX)]


def _object(record: Any, draft: RailmlDraft, items: dict[str, DraftObject], keys: dict[str, str]) -> None:
    kind = KINDS[record["kind"]]
    values: dict[str, Any] = {
        field.name: field.parse(str(record["values"][field.name]))
        for field in kind.fields
        if field.name in record["values"]
    }
    values |= {"own": True, "attributes": tuple((str(key), str(text)) for key, text in record["attributes"])}
    if "track" in record:
        key = keys[record["track"]]
        start, end = (draft.tracks[key].on(float(at)) for at in record["span"])
        draft.items.append(DraftObject("", str(record["name"]), kind.name, DraftPlace(key, start, 0), end, values))
    elif item := items.get(record["id"]):
        item.kind, item.values = kind.name, values
