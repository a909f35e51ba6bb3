"""Writes the network and its objects as railML."""

import datetime
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Comment, indent, tostring
from xml.etree.ElementTree import Element as Node

from lineside.atomic_files import atomic_write
from lineside.exports.file_header import heading_lines, one_line
from lineside.exports.railml import version2, version3
from lineside.exports.railml.xml_nodes import child, id_of
from lineside.formats.alignment.railml.draft import OWN_RECORD_PREFIX
from lineside.model.objects import Objects
from lineside.model.project import Project
from lineside.rules.engine.report import Report

_NAMESPACES = {"2.4": "2018", "2.5": "2021", "3.2": "3.2"}


def write_railml(report: Report, path: Path, date: datetime.date, version: str = "3.2") -> None:
    """Write a railML file. A part has only its own objects, but the whole network, so that every reference holds."""
    project, is_third = report.project, version == "3.2"
    if report.part:
        project = replace(project, objects=Objects.of(filter(report.delivers, project.objects)))
    spaces = {"xmlns": f"https://www.railml.org/schemas/{_NAMESPACES[version]}"}
    root = Node("railML" if is_third else "railml", spaces, version=version)
    root.set("xmlns:dc", "http://purl.org/dc/elements/1.1/")
    heading = [one_line(line) for line in heading_lines(report, date)]
    root.append(Comment(" " + "\n       ".join(heading).replace("--", "––") + " "))
    metadata = child(root, "metadata")
    child(metadata, "dc:description").text = " | ".join(heading)
    code = project.crs.removeprefix("EPSG:")
    crs = f"urn:ogc:def:crs:EPSG::{code}" if code.isdigit() else None
    (version3 if is_third else version2).write(root, project, report.network, crs)
    for record in _records(project, {node.get("id") for node in root.iter()}):
        child(metadata, "dc:relation").text = OWN_RECORD_PREFIX + json.dumps(record)
    indent(root)
    with atomic_write(path) as draft:
        draft.write_bytes(tostring(root, "utf-8", xml_declaration=True))


def _records(project: Project, written: set[str | None]) -> Iterator[dict[str, object]]:
    """Yield the track and object data that railML has no word for, so that Lineside can read it back."""
    for track in project.tracks.values():
        yield {"track": one_line(track.name), "role": track.role, "position": track.position, "as_entered": True}
    for item in project.objects:
        shown = id_of(item) in written
        fields = [field for field in item.kind.fields if not (shown and field.name == "direction")]
        values = {field.name: field.text(value) for field in fields if (value := item.value(field.name)) is not None}
        own = {"name": item.name, "track": one_line(item.position.track), "span": item.span}
        place = {"id": id_of(item)} if shown else own
        yield {"kind": item.kind.name, **place, "values": values, "attributes": item.attributes}
