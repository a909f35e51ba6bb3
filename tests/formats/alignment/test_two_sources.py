"""A schematic railML on surveyed tracks. All but Arna is made up."""

import csv
import datetime
from dataclasses import replace

import pytest

from building import add, named, shared
from lineside.cli import main
from lineside.design.tracks.assemble import assembled
from lineside.design.tracks.parts import Part
from lineside.errors import InputError
from lineside.exports.railml import write_railml
from lineside.exports.setting_out import write_setting_out
from lineside.formats.survey.loader import add_sources, import_sources, open_path
from lineside.formats.survey.two_sources.matching import AmbiguousMatchError
from lineside.model.findings import Status
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.kinds.base import State
from lineside.model.position import Direction, Position
from lineside.network.network import Network
from lineside.rules.engine.checker import check

DATE = datetime.date(2031, 5, 17)


def schematic_track(name, first, last, counters=(), switches="", begin="", end="", speed=80):
    detectors = "".join(f'<trainDetector id="{name}{at}" name="{name}{at}" pos="{at - first}"/>' for at in counters)
    return (
        f'<track id="{name}" name="{name}"><trackTopology><trackBegin pos="0" absPos="{first}">{begin}</trackBegin>'
        f'<trackEnd pos="{last - first}" absPos="{last}">{end}</trackEnd><connections>{switches}</connections>'
        f'</trackTopology><trackElements><speedChanges><speedChange pos="0" vMax="{speed}"/></speedChanges>'
        '<gradientChanges><gradientChange pos="0" slope="5"/></gradientChanges></trackElements>'
        f"<ocsElements><trainDetectionElements>{detectors}</trainDetectionElements></ocsElements></track>"
    )


def switch(key, at, way):
    return f'<switch id="{key}" pos="{at}"><connection id="{key}1" ref="{key}2" orientation="{way}"/></switch>'


def leg(key):
    return f'<connection id="{key}2" ref="{key}1"/>'


def delivery(folder, schematic, surveyed, breaks=""):
    """Each surveyed track is its first mileage and its points, in a grid whose x is the mileage."""
    text = f"<railml><infrastructure><tracks>{schematic}</tracks></infrastructure></railml>"
    (folder / "line.railml").write_text(text)
    rows = "".join(f"{name},{x},{y}\n" for name, points in surveyed.items() for x, y in points)
    (folder / "tracks.csv").write_text("track,x,y\n" + rows)
    starts = "".join(f"{name},{x},{y},{x // 1000}+{x % 1000:03},,\n" for name, ((x, y), _) in surveyed.items())
    (folder / "mileage.csv").write_text("track,x,y,mileage,back,ahead\n" + starts + breaks)
    return [folder / name for name in ("line.railml", "tracks.csv", "mileage.csv")]


SINGLE = schematic_track("A", 1000, 5000, [1500, 2500, 2910, 4500])
DOUBLE = SINGLE + schematic_track("B", 1000, 5000, [2600], speed=60)
CROSSOVER = (
    schematic_track("A", 1000, 5000, [2500], switch("p", 1200, "outgoing"))
    + schematic_track("B", 1000, 5000, [2600], switch("q", 1300, "incoming"))
    + schematic_track("X", 2200, 2300, [2250], begin=leg("p"), end=leg("q"))
)
MIDDLE = {"North": [(2000, 0), (4000, 0)]}
BOTH = MIDDLE | {"South": [(2000, -5), (4000, -5)]}


def places(project):
    return {item.name: (item.position.track, round(project.mileage(item.position).metres)) for item in project.objects}


@pytest.mark.parametrize("order", ["together", "railML first", "survey first"])
def test_all_goes_by_mileage_and_the_rest_stays_schematic(tmp_path, order):
    files = delivery(tmp_path, SINGLE, MIDDLE)
    first = {"together": files, "railML first": files[:1], "survey first": files[1:]}[order]
    project = import_sources(first).project
    if later := [file for file in files if file not in first]:
        project = add_sources(project, later, {}).project
    assert places(project) == {
        "A1500": ("A (1)", 1500),
        "A2500": ("North", 2500),
        "A2910": ("North", 2910),
        "A4500": ("A (2)", 4500),
    }
    assert (project.schematic, project.schematic_tracks) == (False, {"A (1)", "A (2)"})
    assert project.place(named(project, "A2500")) == pytest.approx((2500, 0))
    for track in project.tracks.values():
        assert (track.top_speed(0, track.length, None), track.gradient(10.0)) == (80, pytest.approx(5))
    (path,) = Network.of(project).walk(Position("A (1)", 0.0), Direction.UP, 9000)
    assert path.length == pytest.approx(4000)


def test_a_later_survey_takes_more_of_the_schematic(tmp_path):
    project = import_sources(delivery(tmp_path, SINGLE, MIDDLE)).project
    (tmp_path / "more").mkdir()
    project = add_sources(project, delivery(tmp_path / "more", "", {"East": [(4000, 0), (4700, 0)]})[1:], {}).project
    assert places(project)["A4500"] == ("East", 4500)
    (path,) = Network.of(project).walk(Position("A (1)", 0.0), Direction.UP, 9000)
    assert [leg.track.name for leg in path.legs] == ["A (1)", "North", "East", "A (2)"]
    assert path.length == pytest.approx(4000)


@pytest.mark.parametrize(("start", "end"), [(0, -5), (-5, 0)])
def test_a_crossover_tells_the_tracks_of_a_double_line_apart(tmp_path, start, end):
    project = import_sources(delivery(tmp_path, CROSSOVER, BOTH | {"Over": [(2200, start), (2300, end)]})).project
    tracks = [places(project)[name][0] for name in ("A2500", "B2600", "X2250")]
    assert tracks == (["North", "South", "Over"] if start == 0 else ["South", "North", "Over"])
    assert len(Network.of(project).turnouts.every) == 2


def test_a_crossover_with_no_survey_joins_the_surveyed_tracks(tmp_path):
    project = import_sources(delivery(tmp_path, CROSSOVER, BOTH), matches=[("North", "A"), ("South", "B")]).project
    paths = Network.of(project).walk(Position("North", 0.0), Direction.UP, 1000)
    assert {path.end.track for path in paths} == {"North", "South"}
    assert "X" in project.schematic_tracks


def test_one_answer_settles_a_plain_double_line(tmp_path, capsys):
    files = delivery(tmp_path, DOUBLE, BOTH)
    with pytest.raises(AmbiguousMatchError) as asked:
        import_sources(files)
    assert (asked.value.question.track, set(asked.value.question.options)) == ("North", {"A", "B"})
    assert main(["import", *map(str, files), "--match", "North=B", "--out", str(tmp_path / "p.gpkg")]) == 0
    saved = open_path(tmp_path / "p.gpkg").project
    assert (places(saved)["A2500"][0], saved.tracks["North"].speeds[0].speed) == ("South", 60)
    assert len(saved.schematic_tracks) == 4
    (tmp_path / "survey.toml").write_text('[matches]\nNorth = "A"\n')
    assert places(import_sources([*files, tmp_path / "survey.toml"]).project)["A2500"][0] == "North"
    with pytest.raises(InputError, match="no track 'C'"):
        import_sources(files, matches=[("North", "C")])


def test_sources_with_no_mileage_in_common_are_refused(tmp_path):
    with pytest.raises(InputError, match="mileage of a surveyed track"):
        import_sources(delivery(tmp_path, SINGLE, {"North": [(7000, 0), (8000, 0)]}))


def test_an_object_in_the_gap_of_a_break_is_accounted_for(tmp_path):
    loaded = import_sources(delivery(tmp_path, SINGLE, MIDDLE, "North,,,,2+900,2+930\n"))
    assert "A2910" not in places(loaded.project)
    assert [each.source for each in loaded.project.unread] == ["line.railml:A2910"]
    assert any("disagree by 30.0 m" in remark.message for remark in loaded.remarks)


def test_what_the_railml_leaves_unread_moves_with_its_track(tmp_path):
    faulty = SINGLE.replace("<ocsElements>", '<ocsElements><signals><signal id="S" pos="2200" type="main"/></signals>')
    (unread,) = import_sources(delivery(tmp_path, faulty, {"North": [(2000, 700), (4000, 700)]})).project.unread
    assert unread.area == pytest.approx((3200, 700, 3200, 700), abs=2)


def test_only_the_surveyed_part_passes_on_geometry_or_is_set_out(tmp_path):
    project = replace(import_sources(delivery(tmp_path, SINGLE, MIDDLE)).project, surveyed="all")
    for name, track, at in ("In", "North", 900), ("Edge", "North", 20), ("Out", "A (2)", 900):
        project = add(project, MarkerBoard, name, at, track, direction="up", side="right")
        project = add(project, Balise, f"B{name}", at - 10, track)
    alone = replace(project, tracks={"North": project.tracks["North"]}, stated_joins=())
    off = [item.id for item in project.objects if item.position.track != "North"]
    report, own = check(project), check(replace(alone, objects=project.objects.changed((), off)))

    def statuses(report, rule):
        return {each.object: each.status for each in report.findings if each.rule == rule}

    sight = statuses(report, "2.3.2-5")
    assert sight == statuses(own, "2.3.2-5") | {"Out": Status.NOT_CHECKED}
    assert (sight["In"], sight["Edge"]) == (Status.PASS, Status.NOT_CHECKED)
    assert statuses(report, "2.5.1-5") == {"BIn": Status.PASS, "BEdge": Status.PASS, "BOut": Status.NOT_CHECKED}
    write_setting_out(report, tmp_path / "pegs.csv", DATE)
    rows = list(csv.DictReader((tmp_path / "pegs.csv").read_text("utf-8-sig").splitlines()))
    assert {row["track"] for row in rows} == {"North"}
    assert "Schematic tracks: 2" in rows[0]["notice"]
    with pytest.raises(InputError, match="schematic"):
        assembled("1", [Part("A (1)", 0.0, 1000.0), Part("North", 0.0, 2000.0)], project.tracks)


def test_nothing_passes_on_the_room_beside_a_track_that_has_no_survey(tmp_path):
    project = import_sources(delivery(tmp_path, DOUBLE, MIDDLE), matches=[("North", "A")]).project
    report = check(add(project, Balise, "B1", 900, "North"))
    assert [each.status for each in report.findings if each.rule == "2.5.1-3"] == [Status.NOT_CHECKED]


def test_what_a_railml_delivers_exists_unless_it_says_otherwise(tmp_path):
    text = SINGLE
    for at, status in (1500, "planned"), (3500, "closed"):
        text = text.replace(f'pos="{at}"/>', f'pos="{at}"><states><state status="{status}"/></states></trainDetector>')
    project = import_sources(delivery(tmp_path, text, MIDDLE)[:1]).project
    states = {"A1500": State.EXISTING, "A2500": State.NEW, "A2910": State.EXISTING, "A4500": State.REMOVE}
    assert {item.name: item.state for item in project.objects} == states
    for version in "2.4", "3.2":
        write_railml(check(project), tmp_path / "own.railml", DATE, version)
        assert {item.name: item.state for item in open_path(tmp_path / "own.railml").project.objects} == states


@pytest.mark.slow
def test_arna_needs_no_answer():
    railml = shared("data", "railml-norway", "arna.railml")
    alone = import_sources([railml]).project
    joined = import_sources([shared("cases", "real", "arna", "tracks.xml"), railml], crs="EPSG:25832").project
    found = places(joined)
    assert {name: at for name, (_, at) in found.items()} == {name: at for name, (_, at) in places(alone).items()}
    assert [found[f"Hs.{number}"][0] for number in (11046, 11055, 11056, 11065)] == [
        "OUTBOUND",
        "TURNAROUND",
        "CROSSING-IN-TO-OUT",
        "INBOUND-0",
    ]
    assert len(Network.of(joined).turnouts.every) == 18 + 2  # the railML lacks one crossover of the scissors
