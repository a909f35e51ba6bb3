"""Made-up surveys of awkward shapes, at any size: `python tests/benchmarks/shapes.py SHAPE SIZE FOLDER`.

Each shape writes a survey folder and returns it. `project` opens one, bare or equipped.
"""

import argparse
import csv
import shutil
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase

import numpy as np
import shapely

from lineside.bundled import bundled
from lineside.design.equipping.rounds import equip
from lineside.formats.survey.loader import open_path

CRS, ORIGIN, LEVEL, SPACING = "EPSG:2197", np.array([400_000.0, 6_170_000.0]), 10.0, 4.5
CODES = [first + second for first in ascii_uppercase for second in ascii_lowercase]
_BLOCK = 1000  # metres between the marker boards of a line
_LAST_BOARD = 105  # metres before a line's end, which leaves the first board its whole approach


def project(folder, *, equipped=False):
    """The project of a survey folder."""
    opened = open_path(Path(folder)).project
    return equip(opened).project if equipped else opened


def polyline(
    folder, km, *, step=2.0, buildings=100, tracks_as="csv", buildings_as="geojson", stations=False, rules="s-bane"
):
    """A winding double line with a point every `step` m, a board each way every kilometre, and `buildings` a km."""
    folder, along = _started(folder, rules), np.arange(0.0, km * 1000 + step / 2, step)
    _write_tracks(folder, {"1": _winding(along), "2": _winding(along, SPACING)}, tracks_as)
    _write_line_data(folder, km, ["1", "2"])
    if stations:
        _write_stations(folder, km)
    if buildings:
        write_buildings(folder / f"obstacles.{buildings_as}", km, round(km * buildings))
    return folder


def crossing_line(folder, km, *, rules="s-bane"):
    """The polyline with stations, of which every third has two crossovers. Between those the line is open."""
    folder = polyline(folder, km, stations=True, rules=rules)
    along, share = np.arange(0.0, km * 1000 + 1, 2.0), np.linspace(0, 1, 36)
    lines, swing = {"1": _winding(along), "2": _winding(along, SPACING)}, SPACING * (1 - np.cos(np.pi * share)) / 2
    metres = np.cumsum([0, *np.hypot(*np.diff(lines["1"], axis=0).T)])
    for at in range(2000, km * 1000 - 1999, 6000):
        for start, left in (at + 1205, swing), (at + 1305, SPACING - swing):
            lines[f"x{start}"] = _winding(np.interp(start, metres, along) + 70 * share, left)
    _write_tracks(folder, lines, "csv")
    _write_line_data(folder, km, list(lines))
    return folder


def yard(folder, tracks, *, rules="s-bane"):
    """A main track and a loop of `tracks` sidings between two ladders, with a board near the end of each."""
    folder, run, rise = _started(folder, rules), 9 * SPACING * tracks + 20, SPACING * tracks + 20 / 9
    east = 1000 + 2 * run + 460
    lines = {"m": [(0, 0), (east + 2000, 0)], "l1": [(1000, 0), (1000 + run, rise)]}
    lines["l2"] = [(east - run, rise), (east, 0)]
    boards = [("m", 900, "up"), ("m", east + 300, "up")]
    for number in range(1, tracks + 1):
        start, end = 1000 + 9 * SPACING * number, east - 9 * SPACING * number
        lines[f"y{number}"] = [(start, SPACING * number), (end, SPACING * number)]
        boards.append((f"y{number}", end - start - 60, "up"))
    return _finished(folder, lines, boards)


def throat(folder, scissors, *, tracks=4, boards_inside=False, rules="s-bane"):
    """Parallel tracks with `scissors` crossovers between each pair, 90 m apart, and boards before and after them."""
    folder, share = _started(folder, rules), np.linspace(0, 1, 9)
    swing, end = (1 - np.cos(np.pi * share)) / 2, 1000 + 90 * (2 * scissors)
    lines = {str(number + 1): [(0, SPACING * number), (end + 1200, SPACING * number)] for number in range(tracks)}
    inside = range(1170, end, 720) if boards_inside else ()
    boards = [(name, at, "up") for name in lines for at in (900, *inside, end + 50)]
    for pair in range(tracks - 1):
        for number in range(scissors):
            x = 1000 + 90 * (2 * number + pair % 2) + 70 * share
            lines[f"a{pair}_{number}"] = np.column_stack([x, SPACING * (pair + swing)])
            lines[f"b{pair}_{number}"] = np.column_stack([x, SPACING * (pair + 1 - swing)])
    return _finished(folder, lines, boards)


def one_way_line(folder, km, *, trailing=False, rules="s-bane"):
    """A double line that is signalled one way, with a crossover of the same hand in every kilometre.

    A train that takes one meets no board and no way back before the line's end. If they are `trailing`, it comes
    from the line's start instead.
    """
    folder, blocks = _started(folder, rules), range(0, km * 1000, _BLOCK)
    lines = {name: [(0, y), (km * 1000, y)] for name, y in (("1", 0), ("2", SPACING))}
    west, east = (SPACING, 0) if trailing else (0, SPACING)
    lines |= {f"x{at // _BLOCK}": [(at + 465, west), (at + 535, east)] for at in blocks}
    boards = [each for at in blocks for each in (("1", at + 300, "up"), ("2", at + 700, "down"))]
    return _finished(folder, lines, boards)


def short_tracks(folder, count, *, length=100, rules="s-bane"):
    """A winding double line in `count` tracks of `length` m that join end to end, as a GIS often holds one."""
    folder, lines = _started(folder, rules), {}
    for number in range(count):
        start, side = number // 2 * length, number % 2
        lines[f"t{number}"] = _winding(np.linspace(start, start + length, 11), side * SPACING) - ORIGIN
    places = _block_ends(count // 2 * length)
    boards = [(f"t{at // length * 2 + side}", at % length, way) for side, at, way in places]
    return _finished(folder, lines, boards)


def ground(folder, km, *, cell=2.0, points=50_000, rules="s-bane"):
    """The polyline in a cutting, with a terrain tile and a cloud of `points` for each kilometre."""
    folder = polyline(folder, km, step=5.0, buildings=20, rules=rules)
    for number in range(int(np.ceil(km))):
        _write_terrain(folder / f"terrain_{number}.tif", 1000 * number, cell)
        _write_cloud(folder / f"cloud_{number}.las", 1000 * number, points)
    return folder


def hkt_line(folder, km):
    """A single line with an HKT interval every 250 m, and a stop marker every kilometre."""
    folder, places = _started(folder, "hkt"), range(200, km * 1000, 250)
    _write_tracks(folder, {"1": _winding(np.arange(0.0, km * 1000 + 1, 10))}, "csv")
    write_table(folder / "speeds.csv", ["track", "from", "to", "speed"], [("1", mileage(0), mileage(km * 1020), 90)])
    rows = [("hkt_interval_border", 101 + number, "1", mileage(at), "up", "", "") for number, at in enumerate(places)]
    rows += [("hkt_stop_marker", f"HKT_{at}", "1", mileage(at - 80), "up", "right", "line") for at in places[3::4]]
    write_table(folder / "objects.csv", ["kind", "name", "track", "mileage", "direction", "side", "stop_at"], rows)
    shutil.copy(bundled("sample_surveys", "hkt") / "braking.csv", folder)
    return folder


def write_buildings(path, km, count):
    """Writes seeded boxes beside the winding line, in the format that the file's ending names."""
    import geopandas

    random = np.random.default_rng(1)
    centres = _winding(
        random.uniform(0, km * 1000, count), random.uniform(22, 150, count) * random.choice([-1, 1], count)
    )
    half = random.uniform(3, 9, (count, 2))
    boxes = shapely.box(*(centres - half).round(2).T, *(centres + half).round(2).T)
    columns = {
        "name": [f"B{n}" for n in range(count)],
        "kind": "building",
        "height": random.uniform(3, 18, count).round(1),
    }
    table = geopandas.GeoDataFrame(columns, geometry=boxes, crs=CRS)
    if path.suffix == ".csv":
        table.rename_geometry("wkt").to_csv(path, index=False)
    else:
        table.to_file(path)


def mileage(metres):
    return f"{int(metres // 1000)}+{metres % 1000:07.3f}"


def _winding(east, left=0.0):
    """Points `left` of a wave whose sharpest radius is 1,600 m, so far east of its start."""
    slope = 0.25 * np.cos(east / 400)
    across = left / np.hypot(1, slope)
    return ORIGIN + np.column_stack([east - slope * across, 100 * np.sin(east / 400) + across])


def _started(folder, rules):
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "survey.toml").write_text(f'crs = "{CRS}"\nrules = "{rules}"\nsurveyed = "all"\n', encoding="utf-8")
    return folder


def _finished(folder, lines, boards):
    lines = {name: ORIGIN + np.asarray(points, float) for name, points in lines.items()}
    _write_tracks(folder, lines, "csv")
    speeds = [(name, mileage(0), mileage(shapely.LineString(line).length + 1), 60) for name, line in lines.items()]
    write_table(folder / "speeds.csv", ["track", "from", "to", "speed"], speeds)
    _write_boards(folder, boards)
    return folder


def _write_line_data(folder, km, tracks):
    speeds = [(name, mileage(0), mileage(km * 1020), 100) for name in tracks]
    write_table(folder / "speeds.csv", ["track", "from", "to", "speed"], speeds)
    _write_boards(folder, [(tracks[side], at, way) for side, at, way in _block_ends(int(km * 1000))])


def _block_ends(length):
    """The track (0 or 1), distance and direction of a double line's boards. All blocks hold the same."""
    places = (0, _BLOCK - _LAST_BOARD, "up"), (1, _LAST_BOARD, "down")
    return [(side, start + at, way) for start in range(0, length - _BLOCK + 1, _BLOCK) for side, at, way in places]


def _write_stations(folder, km):
    """A catenary section, and then a station with two platforms, in every 2 km."""
    rows = []
    for number, at in enumerate(range(0, int(km * 1000) - 1999, 2000)):
        code = CODES[number]
        rows.append(("station", f"Station {code}", "1", mileage(at + 895), mileage(at + 1895), "", code, number + 1))
        for track, side in ("1", "right"), ("2", "left"):
            rows.append(("platform", f"{code} {track}", track, mileage(at + 1500), mileage(at + 1680), side, "", ""))
            rows.append(
                ("catenary_section", f"CS_{code}{track}", track, mileage(at + 480), mileage(at + 520), *[""] * 3)
            )
    headings = ["kind", "name", "track", "mileage", "end", "side", "short_name", "number"]
    write_table(folder / "objects_stations.csv", headings, rows)


def _write_boards(folder, boards):
    rows = [
        ("marker_board", f"MB_{CODES[number // 98]}{number % 98 + 1:02d}", track, mileage(at), direction, "right")
        for number, (track, at, direction) in enumerate(boards)
    ]
    write_table(folder / "objects.csv", ["kind", "name", "track", "mileage", "direction", "side"], rows)


def _write_tracks(folder, lines, ending):
    if ending == "csv":
        rows = ((name, f"{x:.4f}", f"{y:.4f}", LEVEL) for name, line in lines.items() for x, y in line)
        write_table(folder / "tracks.csv", ["track", "x", "y", "z"], rows)
    else:
        import geopandas

        shapes = [shapely.force_3d(shapely.LineString(line.round(4)), LEVEL) for line in lines.values()]
        geopandas.GeoDataFrame({"track": list(lines)}, geometry=shapes, crs=CRS).to_file(folder / f"tracks.{ending}")


def write_table(path, headings, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([headings, *rows])


def _altitudes(left):
    """A cutting 4 m deep, whose floor is 0.5 m under the rails."""
    return LEVEL - 0.5 + ((np.abs(left - SPACING / 2) - 8) / 1.5).clip(0, 4)


def _write_terrain(path, west, cell):
    import rasterio

    x, y = np.meshgrid(west + np.arange(cell / 2, 1000, cell), 200 - np.arange(cell / 2, 400, cell))
    left = (y - 100 * np.sin(x / 400)) / np.hypot(1, 0.25 * np.cos(x / 400))
    grid = {"crs": CRS, "transform": rasterio.Affine(cell, 0, ORIGIN[0] + west, 0, -cell, ORIGIN[1] + 200)}
    with rasterio.open(path, "w", "GTiff", x.shape[1], x.shape[0], 1, dtype="float32", **grid) as file:
        file.write(_altitudes(left).astype("float32"), 1)


def _write_cloud(path, west, count):
    """Four fifths ground, and one fifth trees on the banks."""
    import laspy
    import pyproj

    random, header = np.random.default_rng(west), laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.001] * 3, [*ORIGIN, 0]
    header.add_crs(pyproj.CRS(CRS))
    tree = random.random(count) < 0.2
    left = np.where(tree, random.uniform(13, 18, count) * random.choice([-1, 1], count), random.uniform(-20, 25, count))
    cloud = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(count, header=header))
    cloud.x, cloud.y = _winding(random.uniform(west, west + 1000, count), left).T
    cloud.z = _altitudes(left) + random.random(count) * np.where(tree, 10.0, 0.05)
    cloud.classification = np.where(tree, 5, 2).astype(np.uint8)
    cloud.write(path)


SHAPES = {
    shape.__name__: shape
    for shape in (polyline, crossing_line, yard, throat, one_way_line, short_tracks, ground, hkt_line)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rules", help="the rule book, if not the shape's own")
    given = parser.parse_args()
    SHAPES[given.shape](given.folder, given.size, **({"rules": given.rules} if given.rules else {}))
