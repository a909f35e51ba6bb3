"""Writes the made-up sample surveys: `python sample_surveys/make_samples.py [FOLDER]`."""

import argparse
import csv
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from making import bane_nor, raw_delivery
from making.equipment import DISPENSATION, Equipment
from making.fjernbane import write_fjernbane
from making.ground import write_terrain
from making.hkt import write_hkt
from making.landxml import landxml
from making.permanent_way import Railway, build_railway
from making.plan import Row
from making.scan import write_cloud
from making.surroundings import Feature, obstacles

from lineside.formats.survey.loader import open_path
from lineside.formats.tabular.record_cells import record_cells
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

EPSG = 2197
SURVEY = f"""\
name = "Lindevig–Havreholt (made up)"
description = "A made-up S-bane line for trying Lineside, with deliberate faults. No such railway exists."
crs = "EPSG:{EPSG}"
rules = "s-bane"
surveyed = "all"

[settings]
# Made up, like the rest. A real project takes its gauge from BN1-166.
clearance_gauge = "1.6 0; 1.6 1; 1.9 1.2; 1.9 3.8; 1 4.8"
no_catenary_sections = true
"""
OBJECT_COLUMNS = ("kind", "name", "track", "mileage", "end", "direction", "side", "offset", "height", "size")


def write_s_bane(folder: Path) -> None:
    railway = build_railway()
    folder.mkdir(parents=True, exist_ok=True)
    texts = {
        "survey.toml": SURVEY,
        "tracks.xml": landxml(railway, EPSG),
        "obstacles.geojson": _geojson(obstacles(railway)),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    _write_table(folder / "speeds.csv", _speeds(railway))
    rows = Equipment(railway).rows
    _write_table(folder / "objects.csv", rows, OBJECT_COLUMNS)
    _write_table(folder / "dispensations.csv", [DISPENSATION])
    write_terrain(railway, folder / "terrain.tif", EPSG)
    write_cloud(railway, folder / "cloud.laz", EPSG)
    _write_table(folder / "objects.csv", _with_surroundings(rows, open_path(folder).project), OBJECT_COLUMNS)


def _with_surroundings(rows: list[Row], project: Project) -> list[Row]:
    """The rows, with each measurement noting the survey that it was made in."""
    site, cells = Site(Snapshot.of(project)), {}
    for board in project.objects.every(Board):
        if measurements := tuple(with_fingerprints(board, each, site) for each in board.measurements):
            cells[board.name] = record_cells(replace(board, measurements=measurements))
    return [row | cells.get(row["name"], {}) for row in rows]


def write_bane_nor(folder: Path) -> None:
    railway = bane_nor.build_station()
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in ("survey.toml", bane_nor.SURVEY), ("tracks.xml", landxml(railway, bane_nor.EPSG)):
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    _write_table(folder / "speeds.csv", _speeds(railway))
    _write_table(folder / "objects.csv", bane_nor.objects(), OBJECT_COLUMNS[:7])


def write_raw_delivery(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, features in ("tracks", raw_delivery.pieces()), ("buildings", raw_delivery.buildings()):
        (folder / f"{name}.geojson").write_text(_geojson(features), encoding="utf-8", newline="\n")
    for name, rows in raw_delivery.tables().items():
        _write_table(folder / f"{name}.csv", rows, OBJECT_COLUMNS[:5] if name == "objects" else ())


def _speeds(railway: Railway) -> list[Row]:
    return [
        {"track": name, "from": str(track.scale.label(start)), "to": str(track.scale.label(end)), "speed": f"{speed:g}"}
        for name, track in railway.tracks.items()
        for start, end, speed, *_ in track.speeds
    ]


def _geojson(features: list[Feature]) -> str:
    """A feature to a line, so that a change shows as one."""
    crs = json.dumps({"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}})
    lines = ",\n".join(map(json.dumps, features))
    return f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n{lines}\n]}}\n'


def _write_table(path: Path, rows: list[Row], first_columns: Sequence[str] = ()) -> None:
    columns = list(dict.fromkeys([*first_columns, *(column for row in rows for column in row)]))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the made-up sample surveys.")
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(__file__).parent, help="default: beside this script"
    )
    folder = parser.parse_args().folder
    write_s_bane(folder / "s-bane")
    write_hkt(folder / "hkt")
    write_fjernbane(folder / "fjernbane")
    write_bane_nor(folder / "bane-nor")
    write_raw_delivery(folder / "raw-delivery")


if __name__ == "__main__":
    main()
