"""Large surveys are read by column, and the work on a long line grows with its length."""

import json
import random

import numpy as np
import pytest
import shapely

from building import arc, project, straight, track
from lineside.errors import InputError
from lineside.formats.survey.datasets import cant, gradients
from lineside.formats.tabular.tables import TextRow, TextRows
from lineside.geometry.line import MeasuredLine
from lineside.geometry.line_index import LineIndex
from lineside.model.findings import Status
from lineside.network.network import Network
from lineside.rules.common.routes import flank
from lineside.rules.engine.checker import check
from surveys import X, Y, geojson, load, refusal, said


def counted(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(name) or real(*arguments))
    return calls


def boxes(count):
    return [shapely.box(X + 5 * number, Y + 20, X + 5 * number + 4, Y + 30) for number in range(count)]


def test_a_column_of_numbers_reads_as_its_rows_do():
    texts = "", "1", "-0", "1.5", "1,5", "1.234", "1,234", "1.234,5", "1,234.5", "1 234", "2 m", "1e3", "x", "nan", "−4"
    choose = random.Random(1)
    rows = [TextRow("", {column: choose.choice(texts) for column in choose.sample("abc", 2)}) for _ in range(600)]
    faults = {}
    numbers = TextRows.of(rows).numbers("a", "m", faults)
    for index, row in enumerate(rows):
        try:
            expected = row.number("a", "m"), None
        except InputError as error:
            expected = None, str(error)
        assert (None if np.isnan(numbers[index]) else numbers[index], faults.get(index)) == expected
    assert any("two ways" in fault for fault in faults.values())


@pytest.mark.parametrize("ending", ["csv", "geojson"])
def test_obstacles_are_read_without_a_row_for_each(tmp_path, monkeypatch, ending):
    files = {
        "csv": "name;type;højde;owner;wkt\n" + "".join(f"B;bygning;7,5;me;{box.wkt}\n" for box in boxes(500)),
        "geojson": geojson(
            *(
                ("Polygon", [box.exterior.coords[:]], {"type": "bygning", "højde": 7.5, "owner": "me"})
                for box in boxes(500)
            )
        ),
    }
    made = counted(monkeypatch, TextRows, "_row")
    obstacles = load(tmp_path, **{f"obstacles_{ending}": files[ending]}).project.obstacles
    assert [item.geometry for item in obstacles] == boxes(500)
    assert {(item.kind, item.height, item.attributes) for item in obstacles} == {("bygning", 7.5, (("owner", "me"),))}
    assert len(made) < 100


def test_a_bad_shape_among_many_is_named(tmp_path):
    texts = [box.wkt for box in boxes(9)]
    texts[5] = "CIRCULARSTRING (0 0, 1 1, 2 0)"
    loaded = load(tmp_path / "csv", obstacles_csv="name;wkt\n" + "".join(f"B;{text}\n" for text in texts))
    assert len(loaded.project.obstacles) == 8
    assert "row 7: its geometry cannot be read" in said(loaded)
    features = [("Polygon", [box.exterior.coords[:]], {}) for box in boxes(9)]
    features[3] = features[7] = "LineString", [[X, Y]], {}
    assert "feature 4: its geometry is damaged" in refusal(tmp_path / "json", obstacles_geojson=geojson(*features))


def test_every_sort_of_geojson_shape_is_read(tmp_path):
    first, second, third = boxes(3)
    holed = first.difference(first.centroid.buffer(1, quad_segs=1))
    shapes = [
        holed,
        first.centroid,
        first.boundary,
        holed.boundary,
        second | third,
        shapely.multipoints([(X, Y + 9)] * 2),
    ]
    features = [{"geometry": json.loads(shapely.to_geojson(shape))} for shape in shapes]
    features.append({"geometry": {"type": "GeometryCollection", "geometries": [features[0]["geometry"]]}})
    obstacles = load(tmp_path, obstacles_geojson=json.dumps({"features": features})).project.obstacles
    assert [item.geometry for item in obstacles] == [*shapes, shapely.MultiPolygon([holed])]


def test_shapes_within_a_long_reach_are_those_that_measuring_each_gives():
    points, choose = arc(3000, 6000, 50), np.random.default_rng(1)
    corners = choose.uniform(-4000, 8000, (1500, 2))
    shapes = shapely.linestrings(np.stack([corners, corners + choose.normal(0, 400, corners.shape)], axis=1))
    found = LineIndex([MeasuredLine.from_points(points)]).are_within(shapes, 2000)
    assert found.tolist() == shapely.dwithin(shapes, shapely.linestrings(points), 2000).tolist()


def test_tables_for_the_whole_line_are_worked_out_once_for_all_its_pieces(tmp_path, monkeypatch):
    starts = range(0, 4000, 100)
    pieces = [
        ("LineString", [[X + at, Y], [X + at + 100, Y]], {"track": f"t{at}", "start_mileage": f"{at} m"})
        for at in starts
    ]
    marks = list(enumerate(range(0, 4001, 200)))
    levels, points = counted(monkeypatch, gradients, "_level"), counted(monkeypatch, cant, "_point")
    tracks = load(
        tmp_path,
        tracks_geojson=geojson(*pieces),
        gradients_csv="mileage,altitude,gradient\n"
        + "".join(f"{at} m,{'' if at else 10},{(5, -5)[n % 2]}\n" for n, at in marks),
        cant_csv="mileage,cant\n" + "".join(f"{at} m,{40 * (n % 2)}\n" for n, at in marks),
    ).project.tracks
    assert len(levels) == len(points) == len(marks)
    for at in starts:
        risen = [1 - abs(end % 400 / 200 - 1) for end in (at, at + 100)]
        assert tracks[f"t{at}"].profile.rows[:, :2] == pytest.approx(
            np.array([[0, 10 + risen[0]], [100, 10 + risen[1]]])
        )
        assert [point.cant for point in tracks[f"t{at}"].cant] == pytest.approx([40 * each for each in risen])


def test_the_last_vertical_curve_may_run_past_the_end_of_a_track(tmp_path):
    table = "mileage,altitude,gradient,radius\n0+000,10,0,\n2+990,,10,10000\n"
    level = load(tmp_path, gradients_csv=table).project.tracks["1"].altitude(3000.0)
    assert level == pytest.approx(10 + 60**2 / (2 * 10000), abs=1e-3)


def crossovers(count):
    """A bare double line whose crossovers all lead the same way, so that nothing ends a search for flank protection."""
    links = (track(f"x{n}", [(1200 * n + 500, 0), (1200 * n + 560, 4.5)]) for n in range(count))
    return project(straight("1", 1200 * count), straight("2", 1200 * count, 4.5), *links)


def test_turnouts_at_the_ends_of_like_tracks_have_hashes_of_their_own():
    pieces = [track(f"t{n}", [(100 * n, 0), (100 * n + 100, 0)]) for n in range(20)]
    stubs = [track(f"s{n}", [(100 * n, 0), (100 * n + 60, 6)]) for n in range(1, 20)]
    assert len(set(map(hash, Network.of(project(*pieces, *stubs)).turnouts.every))) == 19


@pytest.mark.slow
def test_a_flank_with_no_guard_fails_without_a_search_of_the_whole_line(monkeypatch):
    steps, counts = counted(monkeypatch, flank, "to_next_turnout"), []
    for count in 8, 12, 16:
        steps.clear()
        found = [each for each in check(crossovers(count)).findings if "protects the flank within" in each.message]
        counts.append(len(steps))
    assert counts[2] - counts[1] == counts[1] - counts[0] > 0
    assert {each.status for each in found} == {Status.FAIL}
