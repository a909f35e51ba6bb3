"""The shapes and sizes that the benchmark works on, and the files that its commands and actions need for each."""

import shutil
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from operator import xor
from pathlib import Path

import numpy as np
import pyproj
import shapes
from shapes import mileage, write_table
from table import LARGE, SMALL

from lineside.bundled import bundled
from lineside.design.object_names import named_by_book
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.derived_parts import TrackEnd
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard
from lineside.model.objects import Objects
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.reports.changes.issuing import issue_revision
from lineside.rules.engine.checker import check

POLYLINE, SHORT_TRACKS, GROUND = "polyline, 20 km", "400 short tracks", "terrain and cloud, 20 km"
YARD, THROAT, HKT = "yard, 20 tracks", "throat, 120 points", "HKT, 20 km"
ONE_WAY, BANE_NOR, CROSSING = "line signalled one way, 20 km", "Bane NOR, 20 km", "Bane NOR with crossovers, 120 km"
# How each shape is written, and its small size. The name tells the large one.
SHAPES = {
    POLYLINE: (partial(shapes.polyline, stations=True), 2),
    YARD: (shapes.yard, 2),
    THROAT: (partial(shapes.throat, boards_inside=True), 1),
    SHORT_TRACKS: (shapes.short_tracks, 40),
    GROUND: (partial(shapes.ground, points=20_000), 2),
    HKT: (shapes.hkt_line, 2),
    BANE_NOR: (partial(shapes.polyline, stations=True, rules="bane-nor"), 2),
    "Bane NOR yard, 20 tracks": (partial(shapes.yard, rules="bane-nor"), 2),
    "Fjernbane, 20 km": (partial(shapes.polyline, stations=True, rules="fjernbane"), 2),
    ONE_WAY: (shapes.one_way_line, 2),
    CROSSING: (partial(shapes.crossing_line, rules="bane-nor"), 12),  # one station alone has no line between two
}
SIZES = {SMALL: 1, LARGE: 10}
_NOT_EQUIPMENT = {"station", "platform", "catenary_section"}


@dataclass(frozen=True)
class Inputs:
    """The files of one shape at one size. `prepare` writes the survey and the project, and the rest come when asked."""

    shape: str
    size: str
    scratch: Path

    @property
    def folder(self):
        return self.scratch / self.size

    @property
    def survey(self):
        return self.folder / "survey"

    @property
    def file(self):
        """The equipped project. It has a revision, since which every tenth object has moved."""
        return self.folder / "project.gpkg"

    @cached_property
    def project(self):
        return open_path(self.file).project

    @cached_property
    def report(self):
        return check(self.project)

    def prepare(self):
        write, small = SHAPES[self.shape]
        write(self.survey, small * SIZES[self.size])
        kept = self.scratch.parent / f"{list(SHAPES).index(self.shape)}-{self.size}.gpkg"  # for the run's other groups
        if self.shape == CROSSING:  # it is only ever stripped of its equipment
            save_project(shapes.project(self.survey), self.file)
        elif kept.exists():
            shutil.copy(kept, self.file)
        else:
            self._equip()
            Path(shutil.copy(self.file, self.out("kept.gpkg"))).replace(kept)

    def _equip(self):
        project = shapes.project(self.survey, equipped=True)
        if self.shape in (POLYLINE, SHORT_TRACKS, GROUND):
            project = with_ends_completed(project)
        issued = issue_revision(check(project), "A", "2020-03-04", "")
        points = [item for item in issued.objects if not item.kind.has_length and item.position.distance > 1]
        moved = [
            edits.moved(item, Position(item.position.track, item.position.distance - 0.5)) for item in points[::10]
        ]
        save_project(edits.put(issued, *moved), self.file)

    def out(self, name):
        """The path of a file that is not there."""
        (path := self.folder / name).unlink(missing_ok=True)
        return path

    def copy(self):
        return shutil.copy(self.file, self.out("copy.gpkg"))

    def without_boards(self):
        """The project with no equipment. The terrain's line gets stations, or ten times its length would get 19 times
        the boards: two blocks of open line have only one between them.
        """
        items = self.project.objects
        if self.shape == GROUND:
            km = SHAPES[GROUND][1] * SIZES[self.size]
            items = shapes.project(
                shapes.polyline(self.folder / "stations", km, step=10.0, buildings=0, stations=True)
            ).objects
        kept = Objects.of([item for item in items if item.kind.name in _NOT_EQUIPMENT])
        save_project(replace(self.project, objects=kept, revisions=()), path := self.out("bare.gpkg"))
        return path

    def measured(self):
        """A point 2 cm from each object."""
        items = [item for item in self.project.objects if not item.kind.has_length]
        rows = [(item.name, *(np.array(self.project.place(item)[:2]) + 0.014)) for item in items]
        return self._table("measured", ["name", "x", "y"], rows)

    def log(self, places=None):
        """A receiver's log with a fix each second: at these places, or else at each object."""
        places = places or [self.project.place(item)[:2] for item in self.project.objects]
        to_degrees, lines = pyproj.Transformer.from_crs(self.project.crs, "EPSG:4258", always_xy=True), []
        for second, (east, north) in enumerate(to_degrees.itransform(places)):
            time = f"{second // 3600:02d}{second // 60 % 60:02d}{second % 60:02d}.00"
            place = f"{int(north):02d}{north % 1 * 60:010.7f},N,{int(east):03d}{east % 1 * 60:010.7f},E"
            for text in f"GNGGA,{time},{place},4,12,0.8,12.0,M,40.1,M,1,", f"GNGST,{time},0.1,,,,0.01,0.01,0.02":
                lines.append(f"${text}*{reduce(xor, text.encode()):02X}\n")
        self.out("log.nmea").write_text("".join(lines))
        return self.folder / "log.nmea"

    def layer(self, stem):
        """The files that add one kind of data to the project, as much as its size calls for."""
        tracks, boards = self.project.tracks.values(), self.project.objects.every(MarkerBoard)
        km = int(max(track.line.point(track.length)[0] for track in tracks) - shapes.ORIGIN[0]) // 1000
        if stem in ("terrain", "cloud"):
            return sorted(shapes.ground(self.folder / "ground", km, points=20_000).glob(f"{stem}*"))
        if stem == "obstacles":
            shapes.write_buildings(path := self.out("obstacles.geojson"), km, 110 * km)
            return [path]
        if stem == "braking":
            return [bundled("sample_surveys", "hkt") / "braking.csv"]
        ends = [(track.name, mileage(0), mileage(int(track.length))) for track in tracks]
        headings, rows = {
            "tracks": (
                "track x y",
                (
                    (f"new {track.name}", x, y + 500)
                    for track in tracks
                    for x, y in track.line.points(np.linspace(0, track.length, int(track.length / 10) + 2))
                ),
            ),
            "gradients": ("track mileage altitude", ((name, at, 10.01) for name, *both in ends for at in both)),
            "speeds": ("track from to speed", ((*each, 70) for each in ends)),
            "cant": ("track from to cant", ((*each, 20) for each in ends)),
            "objects": (
                "kind name track mileage",
                (("axle_counter", f"X{b.id}", b.position.track, mileage(b.position.distance - 9)) for b in boards),
            ),
            "dispensations": (
                "object rule reference reason approver date measured required",
                ((board.name, "2.3.3-2", "D1", "Made up", "Nobody", "2020-03-04", 180, 190) for board in boards),
            ),
        }[stem]
        return [self._table(stem, headings.split(), rows)]

    def _table(self, stem, headings, rows):
        write_table(path := self.out(f"{stem}.csv"), headings, rows)
        return path


def with_ends_completed(project):
    """An equipped double line with what `equip` cannot give where the track ends: plates, and a last balise.

    Without them the objects near an end do not pass, and get no site shift. A small line has few others.
    """
    eastwards = sorted(project.objects.every(MarkerBoard), key=lambda board: project.place(board)[0])
    last = {board.name: replace(board, activation_marker=200) for board in (eastwards[0], eastwards[-1])}
    counting_down = [each for each in project.objects.every(CountDownBoard) if each.serves in last]
    project = edits.put(project, *last.values(), *(replace(each, warning_plate="yes") for each in counting_down))
    network = Network.of(project)
    for end in (part.position for part in network.subjects.values() if isinstance(part, TrackEnd)):
        balise = edits.new_object(project, Balise.kind, Position(end.track, abs(end.distance - 5)))
        project = edits.put(project, named_by_book(project, network, balise))
    return project
