"""OpenStreetMap, as XML and as PBF."""

import random
from contextlib import suppress

import osmium
import pytest

from building import shared
from lineside.errors import InputError
from lineside.formats.survey.loader import import_sources, open_path
from lineside.network.network import Network

RAIL = {"railway": "rail"}


def tagged(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def node(number, east, north=0, tags=None):
    """`east` and `north` are roughly metres."""
    place = f'lon="{10.5 + east / 55_800:.7f}" lat="{60 + north / 111_400:.7f}"'
    return f'<node id="{number}" {place}>{tagged(tags or {})}</node>'


def way(number, *nodes, tags=RAIL):
    references = "".join(f'<nd ref="{each}"/>' for each in nodes)
    return f'<way id="{number}">{references}{tagged(tags)}</way>'


def signal(**tags):
    return {"railway": "signal", "ref": "A"} | {f"railway:signal:{key}": value for key, value in tags.items()}


@pytest.fixture(params=[".osm", ".osm.pbf"])
def save(request, tmp_path):
    def saved(*elements, stem="tracks"):
        text, path = f'<osm version="0.6">{"".join(elements)}</osm>'.encode(), tmp_path / (stem + request.param)
        if path.suffix == ".osm":
            path.write_bytes(text)
        else:
            with osmium.SimpleWriter(str(path), overwrite=True) as writer:
                for element in osmium.FileProcessor(osmium.io.FileBuffer(text, "osm")):
                    writer.add(element)
        return path

    return saved


def unread(loaded):
    return [(each.source.partition(":")[2], each.holds) for each in loaded.project.unread]


def warned(loaded, text):
    return any(text in remark.message and remark.warning for remark in loaded.remarks)


def looks_east(project, item):
    return (project.tracks[item.position.track].line.heading(0.0) ** 2 < 1) == (item.direction == "up")


@pytest.mark.parametrize("drawn_east", [True, False])
@pytest.mark.parametrize("direction", ["forward", "backward"])
def test_a_signal_faces_along_its_own_way(save, drawn_east, direction):
    tags = signal(direction=direction, position="left", distant="NO:forsignal")
    nodes = node(1, 0), node(2, 700), node(3, 800, 0, tags), node(4, 1000, 0, {"railway": "buffer_stop"})
    loaded = open_path(save(*nodes, way(1, 1, 2), way(2, *((2, 3, 4) if drawn_east else (4, 3, 2)))))
    project, (item, stop) = loaded.project, loaded.project.objects
    assert (item.name, item.signal_type, item.position.distance) == ("A", "f", pytest.approx(800, abs=0.1))
    assert looks_east(project, item) == (drawn_east == (direction == "forward"))
    assert (item.lateral < 0) == drawn_east
    assert (stop.kind.name, stop.direction, unread(loaded)) == ("buffer_stop", "up", [])


def test_a_signal_for_both_directions_is_two(save):
    project = open_path(
        save(node(1, 0), node(2, 50, 0, signal(direction="both")), node(3, 99), way(1, 1, 2, 3))
    ).project
    assert [item.direction for item in project.objects] == ["up", "down"]


@pytest.mark.parametrize(
    ("tags", "ways"),
    [
        (signal(), [way(1, 1, 2, 3)]),
        (signal(direction="forward"), [way(1, 1, 3)]),
        (signal(direction="forward"), [way(1, 1, 2), way(2, 3, 2)]),
    ],
    ids=["no direction", "on no way", "between opposed ways"],
)
def test_a_signal_of_unknown_facing_is_unread(save, tags, ways):
    loaded = open_path(save(node(1, 0), node(2, 500, 0, tags), node(3, 1000), *ways))
    assert (len(loaded.project.objects), unread(loaded)) == (0, [("node 2", "objects")])
    (track,) = loaded.project.tracks.values()
    assert loaded.project.unread[0].area[:2] == pytest.approx(track.line.point(500.0), abs=0.2)


def test_km_posts_may_turn_a_track_with_a_signal(save, tmp_path):
    path = save(node(1, 0), node(2, 300, 0, signal(direction="forward")), node(3, 1000), way(1, 1, 2, 3))
    line = open_path(path).project.tracks["railway"].line
    rows = [",".join(map(str, (*line.point(at), label))) for at, label in ((900.0, "5+000"), (100.0, "5+800"))]
    (tmp_path / "mileage.csv").write_text("\n".join(["x,y,mileage", *rows]))
    project = import_sources([path, tmp_path / "mileage.csv"]).project
    (item,) = project.objects
    assert (item.direction, item.position.distance) == ("down", pytest.approx(700, abs=0.1))


@pytest.mark.parametrize(
    ("tags", "turnouts", "warns"),
    [
        ({"railway": "switch", "railway:switch": "double_slip"}, 4, False),
        ({"railway": "switch"}, 4, True),
        ({"railway": "railway_crossing"}, 0, False),
    ],
)
@pytest.mark.parametrize("other", [[way(2, 4, 2, 5)], [way(2, 5, 2, 4)], [way(2, 4, 2), way(3, 5, 2)]], ids=range(3))
def test_a_switch_at_a_shared_node(save, tags, turnouts, warns, other):
    nodes = node(1, 0), node(2, 500, 0, tags), node(3, 1000), node(4, 0, -55), node(5, 1000, 55)
    loaded = open_path(save(*nodes, way(1, 1, 2, 3), *other))
    network = Network.of(loaded.project)
    assert (len(network.turnouts.every), warned(loaded, "double slip")) == (turnouts, warns)
    for link in network.links:  # none turns a train back
        ways = [
            loaded.project.tracks[place.track].line.point(place.distance + 9 * direction.sign)[0]
            for place, direction in ((link.source, link.leaving), (link.target, link.entering))
        ]
        assert abs(ways[0] - ways[1]) < 1


def test_bad_ways_spare_the_rest(save):
    nodes = node(1, 0), node(2, 1000), node(3, 0, 50), node(4, 400, 50), node(6, 900, 50)
    loaded = open_path(save(*nodes, way(1, 1, 2), way(2, 2), way(3, 3, 4, 5, 6)))
    assert [round(track.length) for track in loaded.project.tracks.values()] == [1000, 400]
    assert warned(loaded, "way 2: it has only one node")
    assert unread(loaded) == [("way 3", "tracks")]


def test_many_bad_elements_are_reported_as_one(save):
    loaded = open_path(save(node(1, 0), node(2, 1000), way(1, 1, 2), *(way(n, 2, 100 + n) for n in range(2, 30))))
    assert unread(loaded) == [("bad tracks", "tracks")]
    assert warned(loaded, "28")


def test_obstacles_are_read_or_reported(save, tmp_path):
    elements = (
        *(node(1, 0), node(2, 1000, 0, {"railway": "milestone"}), node(3, 0, 9), node(4, 10, 9), node(5, 10, 19)),
        node(6, 50, 9, {"natural": "tree", "diameter_crown": "8", "height": "12 m"}),
        *(way(1, 1, 2), way(2, 3, 4, 5, tags={}), way(3, 5, 3, tags={}), way(4, 3, 4, 99, 3, tags={"building": "yes"})),
        '<relation id="1"><member type="way" ref="2" role="outer"/><member type="way" ref="3" role="outer"/>'
        '<tag k="building" v="yes"/></relation>',
    )
    alone = open_path(save(*elements))
    assert unread(alone) == [("obstacles", "obstacles")]
    assert any("milestone (1)" in remark.message for remark in alone.remarks)
    save(*elements, stem="obstacles")
    both = open_path(tmp_path)
    tree, house = both.project.obstacles
    assert (tree.radius, tree.height, house.geometry.area) == (4, 12, pytest.approx(50, abs=0.5))
    assert unread(both) == [("way 4", "obstacles")]


def test_damage_gives_only_our_own_error(save):
    path = save(node(1, 0), node(2, 500, 0, signal(direction="forward")), node(3, 1000), way(1, 1, 2, 3))
    sound, chance, read = path.read_bytes(), random.Random(1), 0
    for _ in range(40):
        at = chance.randrange(len(sound))
        path.write_bytes(sound[:at] + bytes([chance.choice(b"\0\xff9-.x")]) + sound[at + chance.choice([1, 1, 999]) :])
        with suppress(InputError):
            read += len(open_path(path).project.tracks)
    assert read < 40


def test_the_cases():
    (item,) = open_path(shared("cases/input/osm-objects")).project.objects
    assert (item.name, item.direction, round(item.position.distance, -1)) == ("A1", "down", 500)
    assert warned(open_path(shared("cases/input/osm-one-node-way")), "only one node")
    assert len(Network.of(open_path(shared("cases/input/points-at-shared-node")).project).turnouts.every) == 4
