import dataclasses
import json
import math
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace

import pyogrio
import pyogrio.raw
import pyproj
import pytest
import shapely

import building
from lineside.design.revisions.issue import design_of
from lineside.errors import InputError
from lineside.formats.project_file import schema
from lineside.formats.project_file.store import FORMAT_VERSION, is_project, load_project, save_project
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.fields import FieldType
from lineside.model.findings import Status, Verdict
from lineside.model.joins import JoinCorrection, StatedJoin
from lineside.model.kinds import KINDS, Balise, Board, Extent, TrackObject
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project, SourceFile
from lineside.model.records.approvals import Dispensation, RuleConfirmation
from lineside.model.records.document_control import DocumentControl
from lineside.model.records.revisions import (
    FormerPlace,
    IssuedDocuments,
    PastBook,
    PastFinding,
    PastRow,
    PastTable,
    Revision,
)
from lineside.model.records.site_records import AsBuiltPoint, Decision, DecisionOutcome, Measurement, Mounting, Photo
from lineside.model.settings import LocalSetting
from lineside.model.survey.braking import Brake, BrakingDistance
from lineside.model.survey.cloud import Cloud
from lineside.model.survey.import_account import FileChoice, Unread
from lineside.model.survey.obstacle import Obstacle
from lineside.model.survey.outside_file import OutsideFile, Underlay
from lineside.model.survey.terrain import TerrainTile
from lineside.model.track import (
    CantPivot,
    CantPoint,
    CatenaryData,
    DrawnStretch,
    SpeedRange,
    Track,
    TrackPosition,
    TrackRole,
)

ODD = 'Køge \'); DROP TABLE tracks; -- "=1+1"\n'
KEPT = (("owner", ODD), ("number", "007"))


def unusual(field, seed):
    """A value that is not the field's default."""
    if field.name in ("packages", "number"):
        return f"A1:Køge{seed}" if field.name == "packages" else "007"
    if field.type is FieldType.NUMBER:
        return field.minimum + (field.maximum - field.minimum) / (3 + seed)
    if field.type is FieldType.FLAG:
        return not field.default
    return field.choices[-1] if field.type is FieldType.CHOICE else f"{seed}{ODD}"


def full_project():
    """Every field of every stored class differs from its default somewhere."""
    levels = [(0, 1 / 3), (200, 3, 5000), (400, 2, 0, 30, 50), (600, 4), (700, math.nan), (800, 5), (900, 6)]
    curved = building.track(
        "10000",
        MeasuredLine.from_elements([AlignmentElement(650_000.1, 6_170_000.7, 0.3, 900, 0, 1 / 700)]),
        start=-153.1,
        breaks=[MileageBreak(400 / 3, Mileage(-100.0))],
        profile=Profile.from_points([ProfilePoint(*row) for row in levels], absolute=False),
        cant=(CantPoint(0.0, 0.0), CantPoint(100 / 3, -85.0)),
        cant_pivot=CantPivot.LOW_RAIL,
        schematic=True,
        drawn=(DrawnStretch(1 / 3, 90.0),),
        catenary_data=(CatenaryData(1 / 3, 90.0, True),),
        role=TrackRole.REVERSAL,
        position=TrackPosition.LEFT,
        attributes=KEPT,
    )
    curved = replace(curved, speeds=(*curved.speeds, SpeedRange(10.0, 1000 / 3, 70.0, Direction.DOWN, 40.0)))
    project = building.project(
        curved,
        building.straight("007", level=None, speed=None),
        name=ODD,
        rules="hkt",
        description="Made up",
        document=DocumentControl(ODD, "007", "AB", "CD", "EF", b"\x89PNG\0"),
        schematic=True,
        unread=(Unread("old.csv:top", "obstacles", (0.0, 1.0, 2.0, 3.0)), Unread("x.bin")),
        stated_joins=(StatedJoin(Position("007", 0.0), Direction.DOWN, "10000", 5.0, Direction.DOWN),),
        works=(Stretch("007", 1.0, 100 / 3),),
        former_places=(FormerPlace(1, 1 / 3, 2.0),),
        as_built_points=(AsBuiltPoint(1, ODD, shapely.Point(1 / 3, 2), 1 / 7, ODD, 10 / 3),),
        left_out=("gis-layer:walls",),
        obstacles=(
            Obstacle("hall", shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 2, 2), "roof", 20 / 3, 0.0, attributes=KEPT),
            Obstacle("wall", shapely.MultiLineString([[(0, 5), (1 / 3, 6)]]), height=2.5, width=0.3),
            Obstacle("", shapely.Point(4, 1 / 7), "mast", radius=0.2, by_hand=True, note=ODD, photo_key=3),
            Obstacle("post", shapely.Point(5, 6), accuracy=1 / 3, time=ODD),
        ),
        surveyed=(Stretch("007", 0.0, 1000 / 3),),
        settings={"sight.eye_height": 2.4, "a.flag": True, "a.count": 3, "a.word": "3", "a.nothing": None},
        local_settings=(LocalSetting(Stretch("007", 5.0, 50.0), "a.flag", False),),
        photos=(
            Photo(1, ODD, b"\xff\xd8\0large", b"\xff\xd8\0small", "2026-05-04 13:20"),
            Photo(0, "mast.jpg", b"large", b"small", obstacle_key=3),
        ),
        file_choices=(FileChoice(ODD, "objects", "a", (("b", "x"),), "EPSG:25832", True, "ft", (("kind", "c"),)),),
        join_corrections=(JoinCorrection(Position("007", 0.0), "10000", joined=False),),
        terrain=(TerrainTile(OutsideFile(str(building.ROOT / "terrain.tif"), "2" * 64), (0, 0, 9, 0, 9, 1 / 3)),),
        dispensations=(
            Dispensation(
                book="hkt",
                rule="1-1",
                object_id=1,
                reference=ODD,
                reason=ODD,
                approver=ODD,
                date="2026-05-04",
                position=Position("007", 1 / 3),
                mounting="up",
                cause=ODD,
                cause_id=2,
                measured=1 / 3,
                required=2.0,
                unit="s",
                figures="2",
                wording=ODD,
                rejection="2026-05-03",
            ),
        ),
        braking=(BrakingDistance(Brake.SERVICE, -35.0, -22.5, 90.0, 30.0, 1000 / 3, ODD, True),),
        ticks=(RuleConfirmation(book="hkt", rule="1-2", by=ODD, date="2026-05-04", remark=ODD),),
        sources=(SourceFile("tracks.xml", "0" * 64),),
        clouds=(Cloud(OutsideFile(str(building.ROOT / "cloud.laz"), "3" * 64)),),
        underlays=(Underlay(OutsideFile(str(building.ROOT / "photo.tif"), "1" * 64), 0.4, shown=False),),
    )
    for number, kind in enumerate(KINDS.values()):
        end = {"end": 500 + number / 7} if kind.has_length else {}
        values = {field.name: unusual(field, seed) for seed, field in enumerate(kind.fields)}
        if issubclass(kind.type, Board):
            made = {
                "date": "2026-05-04",
                "names": ODD,
                "mounting": Mounting("007", 1 / 3, Direction.UP, None, 2.1, 1.9, 0.7, 0.6),
            }
            values["measurements"] = (
                Measurement(distance=500 / 3, levels=("0a1b2c3d",), approach=(Stretch("007", 0.0, 1 / 3),), **made),
            )
            values["decisions"] = (Decision(outcome=DecisionOutcome.REJECTED, remarks=ODD, **made),)
        project = building.add(project, kind.type, ODD, 100 + number / 7, "10000", attributes=KEPT, **values, **end)
        needed = {field.name: field.choices[0] for field in kind.fields if field.required}
        project = building.add(project, kind.type, "10000", 0.0, "007", **needed, **end)
    past = PastFinding(1, "1-1", Status.FAIL, 1 / 3, None, "m", ODD, 2, ODD, (1.5, 2.5, 3.5))
    design = dataclasses.replace(
        design_of(project), findings=(past,), language="da", verdict=Verdict.PASS, has_works=True
    )
    table = PastTable("routes", (ODD,), (PastRow((ODD,), (1,), (Stretch("007", 0.5, 1.5),)),))
    documents = IssuedDocuments("da", (table,), ("0a1b",), (PastBook("drivers", "A4", (("1-1", "2c3d"),)),))
    project = dataclasses.replace(project, revisions=(Revision(ODD, "2026-05-04", design, ODD, documents),))
    return edits.delete(building.add(project, Balise, "gone", 1.0, "007"), [project.objects.next_id])


@pytest.fixture(scope="module")
def project():
    return full_project()


@pytest.fixture
def saved(project, tmp_path):
    path = tmp_path / "Køge #1 100%.gpkg"
    save_project(project, path)
    return path


def run(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def edit_contents(path, change):
    with closing(sqlite3.connect(path)) as database, database:
        contents = json.loads(database.execute("SELECT contents FROM lineside_format").fetchone()[0])
        change(contents)
        database.execute("UPDATE lineside_format SET checksum = NULL, contents = ?", (json.dumps(contents),))


def test_the_whole_project_comes_back_exactly(project, saved):
    loaded = load_project(saved)
    assert loaded == project
    assert list(loaded.tracks) == list(project.tracks)
    assert loaded.objects.next_id == project.objects.next_id
    assert repr(list(loaded.objects)) == repr(list(project.objects))  # types too: True equals 1, and "up" equals UP
    assert repr(loaded.settings) == repr(project.settings)
    assert not loaded.tracks["10000"].line.pieces.flags.writeable
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize("cls", [Project, Track, Obstacle, TrackObject, Extent, *(k.type for k in KINDS.values())])
def test_every_field_is_stored(cls, project, saved):
    def instances(source):
        everything = [source, *source.tracks.values(), *source.obstacles, *source.objects]
        return [item for item in everything if isinstance(item, cls)]

    loaded = load_project(saved)
    for field in dataclasses.fields(cls):
        default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        values = [getattr(item, field.name) for item in instances(project)]
        assert any(value != default for value in values), f"give {cls.__name__}.{field.name} a value in full_project"
        assert [getattr(item, field.name) for item in instances(loaded)] == values


def test_columns_keep_their_names():
    """They follow the model's field names, so a renamed field would shut out the files that users have."""
    board = "id name track distance attributes direction side offset height size face_height"
    promised = {
        "lineside_project": "name crs rules description surveyed settings schematic next_id",
        "tracks": "name line_pieces scale_length scale_start_metres scale_start_occurrence scale_breaks "
        "profile_rows profile_absolute speeds cant role position attributes",
        "obstacles": "name geom kind top base height width radius attributes",
        "local_settings": "track start end name value",
        "sources": "name sha256",
        "marker_board": f"{board} speed_marker yellow_only cbtc_overlap combined ici role release_speed",
        "count_down_board": f"{board} bars serves",
        "distance_sign": f"{board} serves",
        "hkt_stop_marker": board,
        "balise": "packages precise",
        "rfid_tag": "serves direction side offset",
        "axle_counter": "id",
        "stopping_marker": "direction side offset",
        "buffer_stop": "direction",
        "station": "end short_name",
        "platform": "end side offset",
        "catenary_section": "end bridging",
    }
    for name, columns in promised.items():
        assert set(columns.split()) <= set(schema.tables()[name].codec.columns)


@pytest.mark.parametrize("surveyed", ["all", None, ()])
@pytest.mark.parametrize("crs", ["", "EPSG:5110", "+proj=tmerc +lon_0=11.3 +ellps=GRS80 +type=crs"])
def test_bare_projects(tmp_path, surveyed, crs):
    project = building.project(building.straight(), surveyed=surveyed, crs=crs)
    save_project(project, tmp_path / "a.gpkg")
    assert load_project(tmp_path / "a.gpkg") == project
    if crs:
        assert pyproj.CRS(pyogrio.read_info(tmp_path / "a.gpkg", "tracks")["crs"]).equals(crs, ignore_axis_order=True)


def test_a_new_part_needs_no_code_in_the_store(project, saved, monkeypatch):
    @dataclass(frozen=True)
    class Note:
        text: str
        position: Position | None
        photo: bytes = b""

    @dataclass(frozen=True)
    class Later(Project):
        notes: tuple[Note, ...] = ()
        scan: SourceFile | None = None

    notes = (Note("Bush", Position("007", 1.5), b"\xff\0"), Note("", None))
    later = Later(**vars(project), notes=notes, scan=SourceFile("a.tif", "1"))
    with monkeypatch.context() as patch:
        patch.setattr(schema, "Project", Later)
        assert load_project(saved) == Later(**vars(project))
        save_project(later, saved)
        assert load_project(saved) == later
    with pytest.raises(InputError, match="newer version"):
        load_project(saved)


def test_a_file_from_before_a_kind_or_field_existed(project, saved):
    edit_contents(saved, lambda contents: (contents.pop("station"), contents["balise"].remove("precise")))
    run(saved, "DROP TABLE station; ALTER TABLE balise DROP COLUMN precise")
    loaded = load_project(saved)
    assert len(loaded.objects) == len(project.objects) - 2
    assert [item.precise for item in loaded.objects.every(Balise)] == [False, False]


def test_a_gis_reads_every_layer(project, saved):
    layers = dict(pyogrio.list_layers(saved))
    assert layers.keys() >= {"tracks", "obstacles", *KINDS}
    for layer in layers:
        assert len(pyogrio.read_dataframe(saved, layer=layer)) >= 1
    boards = pyogrio.read_dataframe(saved, layer="marker_board")
    board = project.objects.every(KINDS["marker_board"].type)[0]
    assert boards.crs.to_epsg() == 2197
    assert boards.geometry[0].coords[0] == project.place(board)
    assert (boards["name"][0], boards["mileage"][0], boards["offset"][0]) == (ODD, "-0+053.100#1", board.offset)
    assert pyogrio.read_dataframe(saved, layer="tracks").length.tolist() == pytest.approx([900, 3000], abs=0.01)
    assert pyogrio.read_dataframe(saved, layer="obstacles").area.tolist() == [80, 0, 0, 0]


def add_layer(path):
    points = shapely.to_wkb([shapely.Point(1, 2)])
    pyogrio.raw.write(path, points, [], [], layer="mine", driver="GPKG", geometry_type="Point", crs="EPSG:25832")


def test_a_layer_that_a_gis_added_survives_a_save(project, saved):
    add_layer(saved)
    changed = replace(project, obstacles=(), crs="EPSG:2196")
    save_project(changed, saved)
    assert load_project(saved) == changed
    mine = pyogrio.read_dataframe(saved, layer="mine", bbox=(0, 0, 5, 5))
    assert (mine.geometry[0], mine.crs.to_epsg()) == (shapely.Point(1, 2), 25832)


def test_only_projects_are_projects(saved, tmp_path):
    add_layer(tmp_path / "gis.gpkg")
    (tmp_path / "empty.gpkg").touch()
    assert is_project(saved)
    for name in "gis.gpkg", "empty.gpkg", "absent.gpkg", ".":
        assert not is_project(tmp_path / name)
        with pytest.raises(InputError, match=r"not a Lineside project|cannot be read"):
            load_project(tmp_path / name)
    assert not (tmp_path / "absent.gpkg").exists()


def test_a_newer_file_is_neither_read_nor_overwritten(project, saved):
    run(saved, f"UPDATE lineside_format SET version = {FORMAT_VERSION + 1}, contents = 'other'")
    before = saved.read_bytes()
    for action in lambda: load_project(saved), lambda: save_project(project, saved):
        with pytest.raises(InputError, match=r"gpkg: it was saved by a newer version.*Update Lineside"):
            action()
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("DROP TABLE obstacles", "table obstacles is missing"),
        ("ALTER TABLE balise DROP COLUMN packages", "packages"),
        ("DELETE FROM lineside_format", ""),
        ("DELETE FROM lineside_project", "exactly one row"),
        ("UPDATE lineside_project SET settings = '{\"sight.eye_height\": 99}'", "eye_height"),
        ("UPDATE lineside_project SET surveyed = '\"some\"'", "surveyed"),
        ("DELETE FROM tracks WHERE name = '007'", "no track '007'"),
        ("UPDATE tracks SET line_pieces = substr(line_pieces, 1, 30)", "table tracks, row 1: line_pieces"),
        ("UPDATE tracks SET scale_length = 5000", "does not fit"),
        ("UPDATE marker_board SET offset = 'far' WHERE fid = 2", "table marker_board, row 2: offset = 'far'"),
        ("UPDATE marker_board SET offset = -1", "offset cannot be -1"),
        ("UPDATE marker_board SET direction = NULL", "direction"),
        ("UPDATE balise SET precise = 7", "precise"),
        ("UPDATE balise SET distance = 9999", "beyond the end"),
        ("UPDATE balise SET id = 1", "share an id"),
        ("UPDATE obstacles SET geom = NULL", "geom"),
        ("UPDATE obstacles SET geom = substr(geom, 1, 20)", "geom"),
    ],
)
def test_damage_is_named(saved, script, cause):
    run(saved, script)
    with pytest.raises(InputError, match=f"(?s)gpkg: the project file is damaged.*{cause}"):
        load_project(saved)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.99999])
def test_a_cut_file_is_damaged_and_can_be_saved_over(project, saved, share):
    content = saved.read_bytes()
    saved.write_bytes(content[: int(len(content) * share)])
    with pytest.raises(InputError, match="damaged"):
        load_project(saved)
    save_project(project, saved)
    assert load_project(saved) == project


def test_an_edit_is_read_but_a_changed_byte_is_damage(saved):
    content = saved.read_bytes()
    saved.write_bytes(content.replace(b"Made up", b"Made it"))
    with pytest.raises(InputError, match=r"damaged.*checksum"):
        load_project(saved)
    saved.write_bytes(content)
    run(saved, "UPDATE lineside_project SET description = 'Made it'")
    assert load_project(saved).description == "Made it"


def test_a_failed_save_leaves_the_old_file(project, saved):
    with pytest.raises(InputError, match="CRS 'nonsense' is unknown"):
        save_project(replace(project, crs="nonsense"), saved)
    with pytest.raises(InputError, match="not saved, since it would not open again"):
        save_project(replace(project, settings={"sight.eye_height": 99.0}), saved)
    assert load_project(saved) == project
    assert list(saved.parent.iterdir()) == [saved]


def test_a_file_that_a_gis_is_editing_is_not_swapped_away(project, saved):
    with closing(sqlite3.connect(saved)) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; UPDATE lineside_project SET description = 'Theirs'")
        with pytest.raises(InputError, match="another program has it open"):
            save_project(project, saved)
    assert load_project(saved).description == "Theirs"
    save_project(project, saved)
    assert load_project(saved) == project
    assert list(saved.parent.iterdir()) == [saved]
