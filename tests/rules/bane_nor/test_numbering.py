"""Two made-up lines with every name of chapter 31: they pass, Lineside gives the same, and a wrong one is found."""

import copy
from dataclasses import replace
from functools import cache

import pytest

from building import add, named, project, shared, track
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.object_names import named_by_book, renumbered
from lineside.design.point_names import missing_points, missing_sections
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Topic
from lineside.model.kinds import KINDS, AxleCounter, Extent
from lineside.model.kinds.norway_trackside import KeyLock
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.position import Direction
from lineside.network.network import Network
from lineside.rules.bane_nor.signs.plates import face
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

# Each object is: kind, name, track, metres east, and then its end, direction, side or role.
SINGLE = """
station Aby 1 1000 3000; station Bø 1 9000 11000; platform P 1 1900 2100
marker_board A_01_ABY 1 1000 up entry; marker_board M_04_ABY 1 1000 down exit
marker_board B_02_ABY 1 3000 down entry; marker_board L_03_ABY 1 3000 up exit
marker_board 115_ABY 1 2200 up inner; marker_board 125_ABY 1 2300 up inner; marker_board 215_ABY 2 2300 up inner
marker_board 116_ABY 1 1800 down inner; marker_board 126_ABY 1 1700 down inner
marker_board 9005_ABY 1 1200 up inner; marker_board 9015_ABY 1 2800 up inner; marker_board 9006_ABY 1 2800 down inner
stop_for_shunting_board R_L_ABY 1 2850 up; points 1 1 1500; points 2 1 2500
track_section A 1 1300; track_section 011 1 1750; track_section 013 1 1650; track_section 01 1 2000
track_section 012 1 2250; track_section 02 2 2000; track_section 2 1 2550; track_section B1 1 2900
key_lock S.lås_1 1 1500; key_lock S.lås_2 1 2500; crank_cabinet Sv_1 1 1510; crank_cabinet Sv_2 1 2490
shunting_signal R5 1 2100 up; shunting_signal R7 2 2100 up; shunting_signal R6 1 2700 down
shunting_signal R_215_ABY 2 2300 up; derailer Sp.1 2 2350 up; derailer Sp.2 2 1650 down
work_area AO_1 1 1700 2300; work_area AO_2 2 1700 2300; work_area AO_A 1 1000 1600; work_area AO_B 1 2400 3000
temporary_shunting_area Lok._2_ABY 2 1700 2300
level_crossing Vegen_(Ba.) 1 1850 1858; level_crossing Vegen_(Ba.) 2 1850 1858; level_crossing Gata_(La.) 1 2900 2908
crossing_board W1 1 1840 up; crossing_board W3 2 1840 up; crossing_board W2 1 1870 down; crossing_board W4 2 1870 down
road_signal Vei_1 1 1845 left; road_signal Vei_2 1 1860 right; barrier_drive 3 1 1862 left; barrier_drive 1 1 1846 left
crossing_hut VAS_1 1 1880; crossing_hut VAS_2 1 2920
track_section 051001 1 4000; track_section 051002 1 6000; track_section 051003 1 8000
marker_board A_07 1 5000 up block; marker_board A_17 1 7000 up block; marker_board B_08 1 5000 down block
work_area AO_ABY_–_BØ 1 3000 9000; temporary_shunting_area Lok._ABY_–_BØ 1 3000 9000
points 051001 1 5500; tunnel Lia 1 7500 7900; derailment_indicator Ai.LIA.A 1 6500 up
level_crossing Stien_(Ba.) 1 6200 6208; crossing_hut VAS 1 6220; crossing_board W1 1 6190 up
marker_board A_01_BØ 1 9000 up entry; marker_board B_02_BØ 1 11000 down entry
points 101 1 9200; points 1 1 9500; points 2 1 10500; points 3 Spor_2 9600; points 4 Spor_2 10400
marker_board 115_BØ 1 10300 up inner; marker_board 315_BØ Spor_3 10300 up inner
buffer_stop End Siding 9450 up; marker_board 8005_BØ Siding 9450 up inner
track_section 301 1 9050; track_section 101 1 9220; track_section 1 1 9520; track_section 03 Spor_3 10000
track_section 302 1 10700; track_section 303 1 10900; temporary_shunting_area Lok._1_BØ 1 9700 10300
"""
SINGLE_COUNTERS = {
    "1": (
        1000,
        1600,
        1700,
        1800,
        2200,
        2300,
        2800,
        3000,
        5000,
        7000,
        9000,
        9100,
        9300,
        9700,
        10300,
        10600,
        10800,
        11000,
    ),
    "2": (1600, 2300),
    "Siding": (9300,),
    "Spor 2": (9700, 10300),
    "Spor 3": (9700, 10300),
}
DOUBLE = """
station Aby 1 1000 3000; station Bø 1 9000 11000
marker_board A_01_ABY 1 1000 up entry; marker_board UA_11_ABY 2 1000 up entry
marker_board UM_14_ABY 1 1000 down exit; marker_board M_04_ABY 2 1000 down exit
marker_board UB_12_ABY 1 3000 down entry; marker_board B_02_ABY 2 3000 down entry
marker_board 9005_ABY 1 2300 up inner; marker_board 9015_ABY 2 2300 up inner
marker_board 9016_ABY 1 1700 down inner; marker_board 9006_ABY 2 1700 down inner
marker_board A_117_DRAA 1 5000 up block; marker_board A_127_DRAB 1 7000 up block
marker_board UA_217_DRAA 2 5000 up block; marker_board B_218_DRAA 2 5000 down block
marker_board UB_118_DRAA 1 5000 down block; marker_board UB_128_DRAB 1 7000 down block
marker_board A_01_BØ 1 9000 up entry; marker_board UA_11_BØ 2 9000 up entry
track_section 051001 1 4000; track_section 051003 1 6000; track_section 051002 2 4000; track_section 051004 2 6000
work_area AO_1 1 1700 2300; work_area AO_3 1 1000 1600; work_area AO_4 2 1000 1600
work_area AO_1_ABY_–_BØ 1 3000 9000; work_area AO_2_BØ_–_ABY 2 3000 9000
temporary_shunting_area Lok._BØ_–_ABY 2 3000 9000; tunnel Lia 2 7500 7900; derailment_indicator Ai.LIA.UA 2 6500 up
"""


def loop(name, start, end, low, high):
    return track(name, [(start, low), (start + 50, high), (end - 50, high), (end, low)], start=start)


def built(tracks, objects, counters):
    made = project(*tracks, rules="bane-nor", settings={"line_number": 510})

    def along(name, east):
        return min(float(east) - made.tracks[name].line.point(0)[0], made.tracks[name].length)

    for row in objects.strip().replace("\n", ";").split(";"):
        kind, name, on, east, *rest = (word.replace("_", " ") if at else word for at, word in enumerate(row.split()))
        values = {"short_name": name.upper()} if kind == "station" else {}
        for word in rest:
            if word.isdigit():
                values["end"] = along(on, word)
            else:
                field = "direction" if word in ("up", "down") else "side" if word in ("left", "right") else "role"
                values[field] = Direction(word) if field == "direction" else word
        made = add(made, KINDS[kind].type, name, along(on, east), on, **values)
    for on, places in counters.items():
        for east in places:
            made = add(made, AxleCounter, f"AC {on} {east}", along(on, east), on)
    return made


@cache
def single():
    tracks = (
        track("1", [(0, 0), (12000, 0)]),
        loop("2", 1500, 2500, 0, 5),
        track("Spor 2", [(9500, 0), (9550, 5), (10450, 5), (10500, 0)], start=9500),
        loop("Spor 3", 9600.25, 10400.25, 5, 10),
        track("Siding", [(9200, 0), (9250, -5), (9450, -5)], start=9200),
        track("Spur", [(5500, 0), (5550, -5), (5750, -5)], start=5500),
    )
    return built(tracks, SINGLE, SINGLE_COUNTERS)


@cache
def double():
    return built((track("1", [(0, 0), (12000, 0)]), track("2", [(0, 4.5), (12000, 4.5)])), DOUBLE, {})


def problems(made, rules=None):
    book = copy.copy(book_named("bane-nor"))
    book.rules = {key: rule for key, rule in book.rules.items() if rule.topic is Topic.NAMES and key in (rules or key,)}
    checker = Checker(book)
    checker.set_project(made)
    checker.run_pending()
    return [found for found in checker.report().findings if found.status != "pass"]


def renamed(made, kind, *changes):
    """The project with the first object of each name renamed, given as old and new."""
    firsts = [next(each for each in made.objects.named(old) if each.kind.name == kind) for old in changes[::2]]
    return edits.put(made, *(replace(item, name=new) for item, new in zip(firsts, changes[1::2], strict=True)))


@pytest.mark.parametrize("line", [single, double])
def test_the_standards_names_pass(line):
    assert [(found.object, found.message) for found in problems(line())] == []


@pytest.mark.parametrize("line", [single, double])
def test_lineside_gives_the_standards_names(line):
    made, network = line(), Network.of(line())
    given = renumbered(made, network, [item.id for item in made.objects if "DRAA" not in item.name])
    for area in (item for item in made.objects if isinstance(item, Extent) and "area" in item.kind.name):
        given = edits.put(given, named_by_book(given, network, replace(area, name="new")))
    assert [(item.name, given.objects[item.id].name) for item in made.objects if given.objects[item.id] != item] == []


BOARD, SECTION, WORK, SHUNTING = "marker_board", "track_section", "work_area", "temporary_shunting_area"
FAULTS = [  # the clauses that are broken, the line, the kind, the names as old and new, and the status
    ("953", double, BOARD, ("B 02 ABY", "UD 32 ABY"), "fail"),
    ("967", double, BOARD, ("UM 14 ABY", "O 24 ABY"), "fail"),
    ("978", single, BOARD, ("125 ABY", "325 ABY"), "fail"),
    ("978", single, BOARD, ("315 BØ", "415 BØ"), "review"),
    ("1047", single, BOARD, ("215 ABY", "135 ABY"), "fail"),
    ("979", single, BOARD, ("116 ABY", "126 ABY", "126 ABY", "116 ABY"), "fail"),
    ("979", single, BOARD, ("125 ABY", "135 ABY"), "review"),
    ("986 987", single, BOARD, ("9015 ABY", "135 ABY"), "fail"),
    ("977", single, BOARD, ("125 ABY", "9025 ABY"), "fail"),
    ("988", single, BOARD, ("9005 ABY", "9025 ABY"), "fail"),
    ("988", double, BOARD, ("9016 ABY", "9006 ABY", "9006 ABY", "9016 ABY"), "fail"),
    ("989", single, BOARD, ("9006 ABY", "9025 ABY"), "fail"),
    ("1613", single, BOARD, ("9015 ABY", "2015 ABY"), "review"),
    ("1730", double, BOARD, ("9015 ABY", "215 ABY"), "fail"),
    ("1243 1510", single, BOARD, ("8005 BØ", "415 BØ"), "fail"),
    ("1244", single, BOARD, ("8005 BØ", "8035 BØ"), "review"),
    ("1245", single, BOARD, ("8005 BØ", "8006 BØ"), "fail"),
    ("1616", single, BOARD, ("8005 BØ", "82005 BØ"), "review"),
    ("1002", single, BOARD, ("A 17", "A 07"), "fail"),
    ("1377", single, BOARD, ("A 17", "A 17 X"), "fail"),
    ("1021", double, BOARD, ("UB 128 DRAB", "UB 148 DRAB"), "review"),
    ("1023 1378", double, BOARD, ("A 127 DRAB", "A 127 DRA"), "fail"),
    ("1024", double, BOARD, ("B 218 DRAA", "B 218 XXAA"), "review"),
    ("1421", double, BOARD, ("A 127 DRAB", "A 127 DRAC"), "fail"),
    ("1042", single, "stop_for_shunting_board", ("R L ABY", "R M ABY"), "fail"),
    ("1063 1432", single, SECTION, ("02", "002"), "fail"),
    ("1067 1068", single, SECTION, ("011", "014"), "fail"),
    ("1069", single, SECTION, ("012", "015"), "fail"),
    ("1073", single, SECTION, ("1", "3"), "fail"),
    ("1074", single, SECTION, ("A", "1"), "fail"),
    ("1075", single, SECTION, ("A", "B"), "fail"),
    ("1076", single, SECTION, ("2", "4"), "fail"),
    ("1386", single, SECTION, ("B1", "301"), "fail"),
    ("1080", single, SECTION, ("303", "04"), "fail"),
    ("1081", single, SECTION, ("301", "304"), "fail"),
    ("1082", single, SECTION, ("303", "401"), "review"),
    ("1376", single, "points", ("051001", "052001"), "fail"),
    ("1086", single, SECTION, ("051002", "052002"), "fail"),
    ("1087", single, SECTION, ("051001", "051004"), "fail"),
    ("1088", single, SECTION, ("051002", "051003-2", "051003", "051003-1"), "fail"),
    ("1092", double, SECTION, ("051003", "303"), "fail"),
    ("1093", double, SECTION, ("051003", "051006"), "fail"),
    ("1094", double, SECTION, ("051004", "051005"), "fail"),
    ("1098", single, SECTION, ("051002", "c1"), "fail"),
    ("1099", single, SECTION, ("02", "c1"), "fail"),
    ("1100", single, SECTION, ("011", "011b"), "fail"),
    ("1106", single, "points", ("101", "5"), "fail"),
    ("1111", single, "points", ("051001", "1"), "fail"),
    ("1112", single, "points", ("051001", "051000"), "fail"),
    ("1427", single, "points", ("3", "1"), "fail"),
    ("1121", single, "key_lock", ("S.lås 1", "S.lås 3"), "fail"),
    ("1124 1125", single, "crank_cabinet", ("Sv 2", "Sv 3"), "fail"),
    ("1129", single, WORK, ("AO 2", "AO 3"), "fail"),
    ("1130", single, WORK, ("AO A", "AO B", "AO B", "AO A"), "fail"),
    ("1133", double, WORK, ("AO 3", "AO A"), "review"),
    ("1134", double, WORK, ("AO 3", "AO 6"), "review"),
    ("1138", single, WORK, ("AO ABY – BØ", "AO BØ – ABY"), "fail"),
    ("1141 1218", double, WORK, ("AO 1 ABY – BØ", "AO 4 ABY – BØ"), "fail"),
    ("1219", double, WORK, ("AO 2 BØ – ABY", "AO 2 ABY – BØ"), "fail"),
    ("1620", single, WORK, ("AO 2", "AO 102"), "review"),
    ("1144", single, SHUNTING, ("Lok. 2 ABY", "Lok. ABY"), "review"),
    ("1147", single, SHUNTING, ("Lok. 2 ABY", "Lok. 1 ABY"), "review"),
    ("1151", single, SHUNTING, ("Lok. ABY – BØ", "Lok. ABY – CEL"), "fail"),
    ("1152", double, SHUNTING, ("Lok. BØ – ABY", "Lok. ABY – BØ"), "fail"),
    ("1153", single, SHUNTING, ("Lok. ABY – BØ", "Lok. Bjørntvedt"), "review"),
    ("1621", single, SHUNTING, ("Lok. 2 ABY", "Lok. 102"), "review"),
    ("1155", single, "shunting_signal", ("R 215 ABY", "R9"), "review"),
    ("1161", single, "shunting_signal", ("R5", "R9"), "fail"),
    ("1940", single, "shunting_signal", ("R7", "R115"), "fail"),
    ("1169", single, "crossing_board", ("W1", "W5"), "fail"),
    ("1170", single, "crossing_board", ("W4", "W2"), "fail"),
    ("1175 1176", single, "road_signal", ("Vei 2", "Vei 3"), "fail"),
    ("1181 1182", single, "barrier_drive", ("3", "2"), "fail"),
    ("1187", single, "crossing_hut", ("VAS", "VAS 3"), "fail"),
    ("1188", single, "crossing_hut", ("VAS 1", "VAS 3"), "fail"),
]


@pytest.mark.parametrize(("clauses", "line", "kind", "changes", "status"), FAULTS)
def test_a_wrong_name_is_found(clauses, line, kind, changes, status):
    for clause in clauses.split():
        (rule,) = (key for key, each in book_named("bane-nor").rules.items() if f"ENG-{clause}" in (key, *each.also))
    found = problems(renamed(line(), kind, *changes), rule)
    assert {each.status for each in found if each.object in changes[1::2]} == {status}


@pytest.mark.parametrize(
    ("line", "changes", "tracks"),
    [
        (single, ("115 BØ", "215 BØ"), {"1"}),  # ENG-1048: they lie as 2, 1, 3
        (single, ("215 ABY", "415 ABY"), {"2"}),  # ENG-1053
        (double, ("9005 ABY", "215 ABY", "9015 ABY", "115 ABY"), {"1", "2"}),  # ENG-1379
    ],
)
def test_tracks_numbered_out_of_order_are_for_review(line, changes, tracks):
    assert {each.object for each in problems(renamed(line(), BOARD, *changes), "ENG-1048")} == tracks


def test_sections_may_be_named_for_a_level_crossing():
    assert problems(renamed(single(), SECTION, "01", "c1", "02", "c2", "011", "011a", "051002", "c"), "ENG-1060") == []


def test_a_large_station_numbers_by_groups():
    made = renamed(renamed(single(), BOARD, "9015 ABY", "2015 ABY"), SECTION, "303", "401")
    assert problems(replace(made, settings={**made.settings, "large_station": True})) == []


def test_without_the_line_number_its_names_are_not_checked():
    made = single()
    bare = replace(edits.delete(made, [each.id for each in made.objects if each.name.startswith("0510")]), settings={})
    (points,) = missing_points(bare, Network.of(bare))
    assert [(each.object, each.status) for each in problems(edits.put(bare, points))] == [("000001", "not_checked")]


def test_one_key_lock_may_be_entered_at_two_sets_of_points():
    assert problems(add(single(), KeyLock, "S.lås 1", 1560), "ENG-1120") == []
    assert problems(add(single(), KeyLock, "S.lås 1", 2900), "ENG-1120")


def test_an_area_up_to_a_block_post_needs_no_station_beyond():
    made = edits.delete(
        single(), [each.id for each in single().objects if each.name == "Bø" or each.name.endswith("BØ")]
    )
    made = add(renamed(made, BOARD, "A 07", "A 07 LIA"), WorkArea, "AO ABY – LIA", 3000, end=5000)
    assert problems(made, "ENG-1128") == []
    assert [each.status for each in problems(renamed(made, WORK, "AO ABY – LIA", "AO ABY – CEL"), "ENG-1128")] == [
        "not_checked"
    ]


def test_the_board_on_a_buffer_stop_has_no_plate():
    site = Site(Snapshot.of(single()))
    assert [len(face(named(single(), name), site).plates) for name in ("8005 BØ", "115 BØ")] == [0, 1]


def test_two_that_are_swapped_are_renumbered_together():
    made = renamed(single(), "key_lock", "S.lås 1", "S.lås 2", "S.lås 2", "S.lås 1")
    found, site = problems(made, "ENG-1120")[0], Site(Snapshot.of(made))
    ideas = [idea for suggest in book_named("bane-nor").suggesters for idea in suggest(found, made, site)]
    assert [problems(edits.put(made, *idea.put)) for idea in ideas] == [[]]


@pytest.mark.slow
@pytest.mark.parametrize("station", ["arna", "eidsvoll"])
def test_what_is_named_on_a_real_station_passes(station):
    made = replace(open_path(shared("data", "railml-norway", f"{station}.railml")).project, rules="bane-nor")
    if station == "arna":  # its points have their real numbers
        assert problems(made, "ENG-1103") == []
    made = propose_boards(made).project
    network = Network.of(made)
    made = renumbered(made, network, [points.id for points in made.objects.every(Points)])
    made = edits.put(made, *missing_sections(made, network))
    assert [(each.object, each.message) for each in problems(made) if each.status == "fail"] == []
