"""The store's short cuts give what the plain ways give, and refuse what those refuse."""

import gc
import hashlib
import json
import math
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
import shapely

import building
from lineside.errors import InputError
from lineside.formats.project_file import geopackage, sqlite_rows
from lineside.formats.project_file.checksum import Checksum
from lineside.formats.project_file.store import fingerprint, load_project, save_project
from lineside.formats.project_file.value_codecs import reader_for
from lineside.model import edits
from lineside.model.kinds import KINDS, Balise, MarkerBoard
from lineside.model.position import Direction, Position
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import Attributes, SpeedRange

CELLS = [None, True, 0, 7, 2**62, 0.0, -0.0, 3.0, 1 / 3, 1e300, 5e-324, math.inf, math.nan, np.float64(2), Direction.UP]
CELLS += ["", "7", "1e3", 'ø\0\n", "\ufeff\U0001f686', b"", b"7\0"]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for module in sqlite_rows, geopackage:
        monkeypatch.setattr(module, "BATCH", 4)


@pytest.fixture(scope="module")
def project():
    obstacles = [Obstacle(f"B{n}", shapely.box(n, 9, n + 1, 10), "house", height=n / 3) for n in range(10)]
    obstacles[5] = Obstacle("whole", shapely.Point(1, 2), top=9, base=-0.0, attributes=(("a", "b"),), by_hand=True)
    project = building.project(building.straight(), obstacles=tuple(obstacles))
    for number in range(7):
        project = building.add(project, MarkerBoard, f"MB{number}", 100.0 * number, direction=Direction.DOWN)
    return building.add(project, Balise, "FB", 5.0)


@pytest.fixture
def saved(project, tmp_path):
    save_project(project, tmp_path / "a.gpkg")
    return tmp_path / "a.gpkg"


def plain_checksum(tables):
    texts = (json.dumps([name, rows], default=bytes.hex) for name, rows in tables.items())
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def test_a_project_of_many_batches_comes_back_and_shares_what_repeats(project, saved):
    loaded = load_project(saved)
    assert loaded == project
    assert repr(list(loaded.objects)) == repr(list(project.objects))
    first, second = loaded.obstacles[:2]
    assert first.kind is second.kind
    assert first.radius is second.radius


def test_the_checksum_is_that_of_format_1(saved):
    with closing(sqlite3.connect(saved)) as database:
        contents, stored = database.execute("SELECT contents, checksum FROM lineside_format").fetchone()
        tables = {
            name: database.execute(f"SELECT fid, {', '.join(map(sqlite_rows.quoted, columns))} FROM {name}").fetchall()
            for name, columns in json.loads(contents).items()
        }
        database.executescript("UPDATE lineside_format SET checksum = NULL")
    assert stored == plain_checksum(tables) == fingerprint(saved)


def test_the_checksum_tells_equal_cells_apart():
    for first in CELLS:
        for second in CELLS:
            checksum = Checksum()
            list(checksum.passing("t", [{"a": [first, second]}, {"a": [second]}]))
            assert str(checksum) == plain_checksum({"t": [[first], [second], [second]]})


@pytest.mark.parametrize("sql", ["TEXT", "REAL", "INTEGER", "BOOLEAN", "BLOB", "GEOMETRY", "POINT", "LINESTRING"])
def test_rows_that_are_not_read_back_are_what_sqlite_holds(sql):
    batches = [[first, second] for first in CELLS for second in (first, None, 1.5, "a")]
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE t (fid INTEGER PRIMARY KEY, a {sql})")
        given = []
        for cells in batches:
            batch = sqlite_rows.insert(database, "t", {"a": sql}, {"a": cells}, len(given) + 1)
            given += zip(*batch.values(), strict=True)
        assert repr(given) == repr(database.execute("SELECT * FROM t").fetchall())


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("UPDATE obstacles SET height = -1 WHERE fid = 7", "obstacles, row 7: its height"),
        ("UPDATE obstacles SET top = 1, base = 2 WHERE fid = 10", "row 10: its top lies below"),
        ("UPDATE obstacles SET width = 9e999", "row 1: width = inf"),
        ("UPDATE obstacles SET height = 9e999 WHERE fid = 3", "row 3: height = inf"),
        ("UPDATE obstacles SET radius = 'wide' WHERE fid = 2", "row 2: radius = 'wide'"),
        ("UPDATE obstacles SET by_hand = 2 WHERE fid = 2", "row 2: by_hand = 2"),
        ("UPDATE obstacles SET kind = x'00' WHERE fid = 2", "row 2: kind"),
        ("UPDATE obstacles SET attributes = '[[1, 2]]' WHERE fid = 2", "row 2: attributes"),
        ("UPDATE obstacles SET geom = x'47500001' WHERE fid = 8", "row 8: geom"),
        ("UPDATE marker_board SET name = ' ' WHERE fid = 6", "row 6: the name is empty"),
        ("UPDATE marker_board SET size = 99 WHERE fid = 7", "row 7: size cannot be 99"),
        ("UPDATE marker_board SET id = 1 WHERE fid = 7", "share an id"),
    ],
)
def test_a_bad_value_in_any_row_is_refused_on_opening(saved, script, cause):
    with closing(sqlite3.connect(saved)) as database:
        database.executescript(script)
    with pytest.raises(InputError, match=f"damaged.*{cause}"):
        load_project(saved)


def test_damage_that_spoils_a_value_is_still_told_by_the_checksum(saved):
    saved.write_bytes(saved.read_bytes().replace(b'[["a", "b"]]', b'[["a", "b"]}'))
    with pytest.raises(InputError, match=r"damaged.*checksum"):
        load_project(saved)


def assert_not_saved(bad, saved, cause):
    before = saved.read_bytes()
    with pytest.raises(InputError, match=cause):
        save_project(bad, saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("geometry", shapely.Polygon(), "would not open again.*row 7: geom"),
        ("geometry", shapely.Point(math.inf, 0), "would not open again.*row 7: geom"),
        ("name", None, "would not open again.*row 7: name"),
        ("attributes", (("a", 1),), "would not open again.*row 7: attributes"),
        ("radius", 0.0, "would not open again.*row 7: its height, width or radius"),
        ("height", math.nan, "nan cannot be stored"),
    ],
)
def test_a_bad_obstacle_is_not_saved(project, saved, name, value, cause):
    obstacles = list(map(replace, project.obstacles))
    object.__setattr__(obstacles[6], name, value)
    assert_not_saved(replace(project, obstacles=tuple(obstacles)), saved, cause)


def test_a_bad_object_is_not_saved(project, saved):
    board = project.objects.every(MarkerBoard)[-1]
    off = edits.moved(board, Position(board.position.track, -0.001))
    far = replace(board)
    object.__setattr__(far, "offset", 99.0)
    for item, cause in (off, "beyond the end"), (far, "offset cannot be 99"):
        bad = replace(project, objects=project.objects.changed(put=[item]))
        assert_not_saved(bad, saved, f"would not open again.*{cause}")


def test_every_default_is_valid():
    """An object does not check a field that has it."""
    for field in (field for kind in KINDS.values() for field in kind.fields if not field.required):
        field.checked(field.default)


@pytest.mark.parametrize(
    ("hint", "stored"),
    [
        (Attributes, [["a"]]),
        (Attributes, ["ab"]),
        (Attributes, {}),
        (SpeedRange, {"start": 0, "end": True, "speed": 1}),
        (SpeedRange, {"start": 0, "end": 1, "speed": 1, "more": 1}),
        (float | None, math.inf),
        (int | None, "1"),
    ],
)
def test_json_of_the_wrong_form_is_refused(hint, stored):
    with pytest.raises(ValueError):
        reader_for(hint)(stored)


def test_opening_leaves_the_collector_as_it_was(saved):
    load_project(saved)
    assert gc.isenabled()
    assert not gc.get_freeze_count()
