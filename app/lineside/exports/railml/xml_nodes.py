"""Helpers that build XML nodes for both versions of railML."""

from xml.etree.ElementTree import Element as Node
from xml.etree.ElementTree import SubElement

from lineside.exports.file_header import one_line
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.network.network import Network


def child(parent: Node, tag: str, /, **values: str | float | None) -> Node:
    """Add an element under `parent` and return it. An attribute whose value is None is left out."""
    texts = {
        key: one_line(value) if isinstance(value, str) else f"{value:.{12 if 'intrinsic' in key else 6}f}"
        for key, value in values.items()
        if value is not None
    }
    return SubElement(parent, tag, texts)


def group(parent: Node, *tags: str) -> Node:
    """The container at that path, made when first needed, since railML allows no empty one."""
    for tag in tags:
        found = parent.find(tag)
        parent = SubElement(parent, tag) if found is None else found
    return parent


def id_of(item: TrackObject) -> str:
    return f"object{item.id}"


def track_type(track: Track, project: Project, network: Network) -> str:
    return "mainTrack" if network.roles.in_project(track, project).main else "sidingTrack"
