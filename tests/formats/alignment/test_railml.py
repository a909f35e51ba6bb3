"""railML in and out. The station here is made up."""

import datetime
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from lineside.errors import InputError
from lineside.exports.dxf import write_dxf
from lineside.exports.railml import write_railml
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.position import Direction
from lineside.network.network import Network
from lineside.rules.engine.checker import check

DATE = datetime.date(2031, 5, 17)
SHARED = Path(__file__).parents[4] / "shared" / "data"
STATION = """<railml version="2.4"><infrastructure><tracks>
<track id="a" name="1"><trackTopology><trackBegin pos="0" absPos="5000"/><trackEnd pos="900" absPos="5950"/>
<mileageChanges><mileageChange pos="600" absPosIn="5600" absPos="5650"/></mileageChanges><connections>
<switch id="w" name="01" pos="200"><connection id="x" ref="y" orientation="outgoing"/></switch></connections>
</trackTopology><speedChange pos="0" dir="up" vMax="80"/><gradientChange pos="0" slope="4"/>
<signal id="s" name="A" pos="700" dir="up" type="main" switchable="false"><etcs/></signal>
<balise id="b" name="B" pos="650"/><platformEdge id="p" pos="300" length="170" side="left"/></track>
<track id="b" name="2"><trackTopology><trackBegin pos="0" absPos="400"><connection id="y" ref="x"/></trackBegin>
<trackEnd pos="300" absPos="100"><bufferStop id="e"/></trackEnd></trackTopology>
<gradientChange pos="0" slope="2"/><trainDetector id="d" pos="80"/></track></tracks></infrastructure></railml>"""


def opened(folder, text=STATION):
    (folder / "in.xml").write_text(text)
    return open_path(folder / "in.xml").project


def facts(project):
    links = {
        (k.source.track, round(k.source.distance, 3), k.leaving, k.target.track, round(k.target.distance, 3))
        for k in Network.of(project).links
    }
    tracks = {name: (round(t.length, 3), str(t.scale.label(t.length))) for name, t in project.tracks.items()}
    objects = [(o.kind.name, o.name, str(project.mileage(o.position)), o.mounting_text) for o in project.objects]
    return links, tracks, sorted(objects), project.schematic


def test_a_file_without_coordinates_keeps_lengths_joins_and_mileage(tmp_path):
    project = opened(tmp_path)
    links, tracks, objects, schematic = facts(project)
    assert schematic
    assert links == {("1", 200, "up", "2", 300), ("2", 300, "up", "1", 200)}
    assert tracks == {"1": (900, "5+950.000"), "2": (300, "0+400.000")}
    assert {("marker_board", "A", "5+750.000"), ("axle_counter", "d", "0+320.000")} < {row[:3] for row in objects}
    assert project.tracks["2"].gradient(10) == pytest.approx(-2)
    assert [project.tracks["1"].top_speed(0, 900, way) for way in Direction] == [80, None]


def test_made_up_geometry_passes_no_rule_and_is_not_exported(tmp_path):
    (tmp_path / "survey.toml").write_text('surveyed = "all"')
    opened(tmp_path)
    report = check(open_path(tmp_path).project)
    resting = [
        each for each in report.findings if each.rule in ("2.5.1-3", "2.5.1-5") or each.topic.name == "VISIBILITY"
    ]
    assert len(resting) > 2
    assert {each.status for each in resting} == {Status.NOT_CHECKED}
    with pytest.raises(InputError, match="schematic"):
        write_dxf(report, tmp_path / "out.dxf", DATE)


@pytest.mark.parametrize("version", ["3.2", "2.4"])
@pytest.mark.parametrize("source", ["", "surveyed", "railml-norway/arna.railml"])
def test_an_export_reads_back(tmp_path, source, version):
    if source == "surveyed":
        (tmp_path / "tracks.csv").write_text("track,x,y\n1,0,0\n1,900,0\n2,200,0\n2,260,5\n2,500,5\n")
        rows = "marker_board,A,1,0+700,down\nrfid_tag,T,2,0+100,up"
        (tmp_path / "objects.csv").write_text("kind,name,track,mileage,direction\n" + rows)
    elif source and not SHARED.is_dir():
        pytest.skip("no shared data")
    project = open_path(tmp_path if source == "surveyed" else SHARED / source).project if source else opened(tmp_path)
    write_railml(check(project), tmp_path / "out.xml", DATE, version)
    text = (tmp_path / "out.xml").read_text("utf-8")
    assert "Open failures" in text[:600]
    assert bool(re.search("geoCoord|geometricCoordinate", text)) != project.schematic
    assert facts(open_path(tmp_path / "out.xml").project) == facts(project)


def damaged(text, chance):
    if chance.random() < 0.1:
        return text[: chance.randrange(len(text))]
    spot = chance.choice(list(re.finditer(r'"[^"]*"| \w+="[^"]*"' if chance.random() < 0.3 else r'"[^"<]*"', text)))
    new = chance.choice(["", "0", "-1", "1e9", "nan", "x", "0.001", "1", "up", "a", "track0e0", "899.999"])
    return text[: spot.start()] + (f'"{new}"' if spot[0][0] == '"' else "") + text[spot.end() :]


def test_damaged_files_give_only_input_errors(tmp_path):
    write_railml(check(opened(tmp_path)), tmp_path / "out.xml", DATE)
    chance, loaded = random.Random(8), 0
    for text in [STATION, (tmp_path / "out.xml").read_text("utf-8")] * 150:
        with suppress(InputError):
            loaded += bool(Network.of(opened(tmp_path, damaged(text, chance))))
    assert 0 < loaded < 300


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<railml>" + "<a>" * 99 + "</a>" * 99 + "</railml>", "nested"),
        ('<!DOCTYPE railml [<!ENTITY a "b">]><railml>&a;</railml>', "entities"),
    ],
)
def test_limits(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(tmp_path, text)
