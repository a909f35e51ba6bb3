"""Writes the setting-out list: a peg for each object that is worked on, and for both ends of one that has a length."""

import datetime
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from lineside.atomic_files import atomic_write
from lineside.errors import InputError
from lineside.exports.file_header import csv_bytes, heading_lines, one_line
from lineside.exports.object_places import assumed_fields, objects_by_track, to_wgs84
from lineside.formats.vector.kof import system_number
from lineside.language import tr
from lineside.model.kinds import Board, Station
from lineside.model.kinds.points import TrackSection
from lineside.model.project import Project
from lineside.model.records.works import Task, Works
from lineside.progress import checkpoint
from lineside.reports.object_statuses import ObjectStatuses
from lineside.reports.revision_changes import RevisionChanges
from lineside.rules.engine.report import Report

_NAME_WIDTH, _COMMENT_WIDTH = 10, 64  # of KOF's fields
_PLAIN = str.maketrans("–−’", "--'")  # which Latin-1 lacks


class Peg(NamedTuple):
    """A point to be set out on site. The fields are the CSV's columns."""

    name: str
    x: float
    y: float
    rail_level: float | None
    status: str | None
    kind: str
    part: str | None  # start or end
    track: str
    mileage: str
    distance: float
    direction: str | None
    side: str | None
    offset: float
    height: float | None
    assumed: str
    since_revision: str | None = None  # new, moved or changed
    work: str = Task.NEW.value


def pegs(report: Report) -> Iterator[Peg]:
    project, standing, changes = (
        report.project,
        ObjectStatuses(report),
        RevisionChanges(report.project, report.network, report.part),
    )
    works = Works(project)
    for item in objects_by_track(report):
        checkpoint()
        if (task := works.task(item)) is None:
            continue
        if isinstance(item, Station | TrackSection):  # names for stretches of track, with nothing to build
            continue
        track, (start, end), status = project.tracks[item.position.track], item.span, standing.status(item)
        side = item.value("side") or ("right" if item.lateral else None)
        for part, distance in (("start", start), ("end", end)) if end > start else ((None, start),):
            x, y = track.line.point(distance, item.lateral)
            yield Peg(
                name=item.name,
                x=float(x),
                y=float(y),
                rail_level=track.altitude(distance),
                status=status.value if status else None,
                kind=item.kind.name,
                part=part,
                track=track.name,
                mileage=str(track.scale.label(distance, back=part == "end")),
                distance=float(distance),
                direction=item.facing,
                side=str(side) if side else None,
                offset=abs(item.lateral),
                height=float(item.lower_edge) if isinstance(item, Board) else None,
                assumed=" ".join(assumed_fields(item)),
                since_revision=changes.mark(item) or None,
                work=task.value,
            )


def write_setting_out(report: Report, path: Path, date: datetime.date) -> None:
    report.project.require_geometry()
    found = list(pegs(report))
    if path.suffix.lower() == ".kof":
        content = _kof(heading_lines(report, date), _kof_header(report.project, date), found)
    elif path.suffix.lower() == ".gpx":
        content = _gpx(report, date, found)
    else:
        content = csv_bytes(report, date, Peg._fields, found, last=2)
    with atomic_write(path) as draft:
        draft.write_bytes(content)


def short_names(names: Sequence[str]) -> list[str]:
    """Names that fit KOF and differ in any case. One that had to change ends in ~ and a number."""
    plain = ["".join(letter if _fits(letter) else "_" for letter in name) for name in names]
    counts = Counter(name.upper() for name in plain)
    short, number = [], 0
    for name, text in zip(names, plain, strict=True):
        if text != name or len(text) > _NAME_WIDTH or counts[text.upper()] > 1:
            stem = text
            while text.upper() in counts:
                number += 1
                text = f"{stem[: _NAME_WIDTH - 1 - len(str(number))]}~{number}"
            counts[text.upper()] = 1
        short.append(text)
    return short


def _fits(letter: str) -> bool:
    return "!" <= letter <= "~" or letter in "æøåÆØÅ"


def _described(peg: Peg) -> str:
    words = [peg.kind, peg.part, peg.track, peg.mileage, peg.direction, peg.side, peg.status, peg.since_revision]
    words += [peg.work.upper()] if peg.work != Task.NEW else []
    guessed = tr("Assumed: {fields}.", fields=peg.assumed) if peg.assumed else None
    return one_line(" ".join(filter(None, [*words, guessed])))


def _kof_header(project: Project, date: datetime.date) -> str:
    """Return block 01: the job, the date, version 2, the coordinate system, and northing first in metres."""
    job = "".join(letter if _fits(letter) and letter != "$" else "_" for letter in project.name)[:12]
    return f" 01 {job:<12} {date:%d%m%Y} {2:3} {system_number(project.crs) or '':>7} {'':4} $11100000000"


def _kof(heading: list[str], header: str, found: list[Peg]) -> bytes:
    def comment(text: str) -> list[str]:
        return [f" 00 {line}" for line in textwrap.wrap(text.translate(_PLAIN), _COMMENT_WIDTH)]

    lines = [line for text in (*heading, tr("Northing, easting, rail level.")) for line in comment(text)]
    lines += [header, "-05 PPPPPPPPPP KKKKKKKK XXXXXXXX.XXX YYYYYYY.YYY ZZZZ.ZZZ"]
    for peg, name in zip(found, short_names([peg.name for peg in found]), strict=True):
        level = "" if peg.rail_level is None else f"{peg.rail_level:.3f}"
        record = f" 05 {name:<10} {'':<8} {peg.y:12.3f} {peg.x:11.3f} {level:>8}"
        if len(record) > 57:
            message = tr("the coordinates of {name} are too long for KOF’s columns. Export CSV instead.", name=peg.name)
            raise InputError(message)
        lines += [*comment(f"{one_line(peg.name)}: {_described(peg)}"), record]
    # One byte a letter keeps the columns in place.
    return "".join(f"{line}\r\n" for line in lines).encode("latin-1", "replace")


def _gpx(report: Report, date: datetime.date, found: list[Peg]) -> bytes:
    def add(parent: ElementTree.Element, **texts: str) -> None:
        for tag, text in texts.items():
            ElementTree.SubElement(parent, tag).text = text

    degrees = to_wgs84(report.project, np.array([(peg.x, peg.y) for peg in found]))
    heading = heading_lines(report, date, "WGS 84")
    root = ElementTree.Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="Lineside")
    about = ElementTree.SubElement(root, "metadata")
    add(about, name=one_line(report.project.name), desc=" | ".join(heading), time=f"{date}T00:00:00Z")
    for peg, (longitude, latitude) in zip(found, degrees, strict=True):
        point = ElementTree.SubElement(root, "wpt", lat=f"{latitude:.9f}", lon=f"{longitude:.9f}")
        if peg.rail_level is not None:
            add(point, ele=f"{peg.rail_level:.3f}")
        # A handheld shows no metadata, so each point repeats the verdict.
        add(point, name=one_line(peg.name), cmt=heading[0], desc=_described(peg), type=peg.kind)
    ElementTree.indent(root)
    content: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return content
