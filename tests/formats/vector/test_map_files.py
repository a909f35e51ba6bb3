"""The map formats, on made-up files."""

import io
import math
import random
import struct
import zipfile
from contextlib import suppress

import ezdxf
import numpy as np
import pyogrio
import pytest
import shapely

from lineside.errors import InputError
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.layer_reader import PLACE_COLUMNS, read_layer
from lineside.formats.survey.loader import import_sources, open_path

SOSI = """.HODE\n..TEGNSETT ISO8859-10\n..TRANSPAR\n...KOORDSYS 22\n...ORIGO-NØ 6700000 500000\n...ENHET 0.01
.BUEP 1:\n..OBJTYPE Spormidt\n..NAVN "Spor Ø"\n..NØ\n0 50000 ...KP 1\n30000 40000\n50000 0
.KURVE 2:\n..OBJTYPE Kant\n..NØH\n0 0 5\n0 1000 5\n1000 1000 5\n0 0 5\n.FLATE 3:\n..OBJTYPE Bygning\n..REF :-2\n.SLUTT
""".encode("iso8859-10")
KOF = b""" 01 EXP          31012022   2      22 0000 $12100000000
 09 91\n 05 1 SPOR 6700000.000 500000.000 5.000\n 05 2 SPOR 6700300.000 500400.000 6.000\n 09 99\n"""
KML = b"""<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>Spor</name><Placemark><name>7</name><LineString>
<coordinates>12,55,0 12,55.01,0</coordinates></LineString></Placemark><Placemark><Polygon><outerBoundaryIs><LinearRing>
<coordinates>12,55 12.1,55 12,55.1 12,55</coordinates></LinearRing></outerBoundaryIs></Polygon>
</Placemark></Folder></kml>"""
GPX = b'<gpx><trk><name>7</name><trkseg><trkpt lon="12" lat="55"/><trkpt lon="12" lat="55.01"/></trkseg></trk></gpx>'
OSM = b"""<osm><node id="1" lon="12" lat="55"/><node id="2" lon="12" lat="55.01"/><node id="3" lon="12.001" lat="55"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="railway" v="rail"/></way><way id="2"><nd ref="1"/><nd ref="2"/>
<nd ref="3"/><nd ref="1"/><tag k="building" v="yes"/><tag k="height" v="7.5 m"/></way></osm>"""


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def saved(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


def drawing(*layers, units=6):
    document = ezdxf.new("R2000", units=units)
    block = document.blocks.new("curve")
    block.add_lwpolyline([(0, 0, math.tan(math.pi / 8)), (500, 500, 0)], "xyb")
    for index, layer in enumerate(layers):
        document.modelspace().add_blockref("curve", (1000, 900 * index), {"layer": layer, "xscale": -1})
    document.modelspace().add_spline([(0, 0), (5, 1), (9, 7)], dxfattribs={"layer": "Hedge"})
    document.modelspace().add_arc((0, 0), 9, 10, 80, dxfattribs={"layer": "Wall"})
    return document


def dxf(document):
    document.write(text := io.StringIO())
    return text.getvalue().encode()


def shapefile(folder):
    """A line with M values, which pyogrio cannot write."""
    line = np.array([shapely.LineString([(500000, 6700000), (500300, 6700400)]).wkb], dtype=object)
    names = [np.array(["7"], dtype=object)]
    pyogrio.raw.write(folder / "a.shp", line, names, ["track"], geometry_type="LineString", crs="EPSG:25832")
    parts = {f"../up/a{path.suffix}": path.read_bytes() for path in sorted(folder.glob("a.*"))}
    old, kind = parts["../up/a.shp"], struct.pack("<I", 23)
    record = kind + old[112:] + struct.pack("<4d", 2000, 2500, 2000, 2500)
    size = struct.pack(">I", len(record) // 2)
    head = old[:24] + struct.pack(">I", 54 + len(record) // 2) + old[28:32] + kind + old[36:104]
    parts["../up/a.shp"], parts["../up/a.shx"] = head + size + record, parts["../up/a.shx"][:104] + size
    return zipped(parts)


def samples(folder):
    files = {"sos": SOSI, "kof": KOF, "kml": KML, "gpx": GPX, "osm": OSM, "kmz": zipped({"doc.kml": KML})}
    return files | {"dxf": dxf(drawing("Track")), "zip": shapefile(folder)}


def damaged(content, chance):
    at, words = chance.randrange(len(content)), content.replace(b"\n", b" \n").split(b" ")
    if chance.random() < 0.5:
        words[chance.randrange(len(words))] = chance.choice([b"", b"\nnan", b"1e308", b"-1", b"\n0", b"\n1e30", b"x"])
        return b" ".join(words).replace(b" \n", b"\n")
    return chance.choice([content[:at], content[:at] + chance.randbytes(1) + content[at + 1 :]])


@pytest.mark.parametrize(
    ("ending", "name", "length"),
    [("sos", "Spor Ø", 250 * math.pi), ("dxf", "Track", 250 * math.pi), ("kof", "SPOR", 500), ("zip", "7", 500)],
)
def test_tracks_in_a_grid(tmp_path, ending, name, length):
    track = open_path(saved(tmp_path, f"line.{ending}", samples(tmp_path)[ending])).project.track(name)
    assert track.length == pytest.approx(length, abs=0.002)
    end = {"sos": (500000, 6700500), "dxf": (500, 500), "kof": (500400, 6700300), "zip": (500300, 6700400)}[ending]
    assert track.line.points([track.length])[0] == pytest.approx(end, abs=0.001)
    assert track.scale.start.metres == pytest.approx(2000 if ending == "zip" else 0)


@pytest.mark.parametrize("ending", ["kml", "kmz", "gpx", "osm"])
def test_tracks_in_degrees(tmp_path, ending):
    (track,) = open_path(saved(tmp_path, f"line.{ending}", samples(tmp_path)[ending])).project.tracks.values()
    assert track.length == pytest.approx(1113.2, abs=0.2)


def test_buildings(tmp_path):
    (house,) = import_sources([saved(tmp_path, f"{s}.osm", OSM) for s in ("tracks", "obstacles")]).project.obstacles
    assert (house.kind, house.height) == ("building", 7.5)
    (house,) = import_sources([saved(tmp_path, f"{s}.sos", SOSI) for s in ("tracks", "obstacles")]).project.obstacles
    assert house.geometry.area == pytest.approx(50)


def test_a_layer_is_chosen_or_asked_for(tmp_path):
    path = saved(tmp_path, "tracks.dxf", dxf(drawing("Track", "Alignment", units=2)))
    with pytest.raises(InputError, match=r"Track .*Alignment .*--layer"):
        open_path(path)
    track = import_sources([path], layers={"tracks": "alignment"}).project.track("Alignment")
    assert track.length == pytest.approx(250 * math.pi * 0.3048, abs=0.002)
    saved(tmp_path, "survey.toml", b'[layers]\ntracks = "Track"')
    assert list(open_path(tmp_path).project.tracks) == ["Track"]


def test_tricks_are_refused(tmp_path):
    other = saved(tmp_path, "other.kml", KML)
    endless = drawing("Track")
    endless.blocks["curve"].add_blockref("curve", (1, 1))
    vrt = f"<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>".encode()
    vrt += b"</OGRVRTDataSource>"
    for name, content, cause in [
        ("a.kml", f'<!DOCTYPE k [<!ENTITY e SYSTEM "{other.as_uri()}">]><kml>&e;</kml>'.encode(), "entities"),
        ("b.kml", f"<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>".encode(), "no shapes"),
        ("c.osm", b"<a>" * 101, "nested over 100"),
        ("d.kmz", zipped({"doc.kml": bytes(21_000_000)}), "tightly packed"),
        ("e.dxf", dxf(endless), "too deeply"),
        ("f.shp", vrt, "not a .shp"),
        ("g.gpkg", vrt, "not a .gpkg"),
        ("h.zip", zipped({"../h.shp": vrt}), "not a .shp"),
        ("i.dwg", b"AC1032", "Save it as DXF"),
        ("j.dgn", b"", "Export it as DXF"),
    ]:
        with pytest.raises(InputError, match=cause):
            open_path(saved(tmp_path, name, content))


@pytest.mark.parametrize("ending", ["sos", "kof", "kml", "kmz", "gpx", "osm", "dxf", "zip"])
def test_damage_gives_only_our_own_error(tmp_path, ending):
    content, chance, read = samples(tmp_path)[ending], random.Random(8), 0
    for turn in range(30):
        path = saved(tmp_path, f"line.{ending}", damaged(content, chance))
        with suppress(InputError):
            read_layer(path, ("tracks", "obstacles")[turn % 2], PLACE_COLUMNS, ImportContext())
            read += 1
    assert read < 30


def test_objects_from_blocks(tmp_path):
    document = drawing()
    board = document.modelspace().add_blockref("curve", (500200, 6700150), {"layer": "Balise"})
    board.add_attrib("NAME", "B1")
    board.add_attrib("TRACK", "SPOR")
    files = [saved(tmp_path, "tracks.kof", KOF), saved(tmp_path, "objects.dxf", dxf(document))]
    (balise,) = import_sources(files).project.objects.named("B1")
    assert balise.position.distance == pytest.approx(250)


def test_measures_in_wkt(tmp_path):
    path = saved(tmp_path, "tracks.csv", b'track,wkt\n1,"LINESTRING M (0 0 2000, 300 400 2500)"\n')
    assert open_path(path).project.track("1").scale.start.metres == pytest.approx(2000)
