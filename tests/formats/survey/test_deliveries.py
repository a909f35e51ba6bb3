"""One seeded survey, delivered in many ways, gives the same findings or a message that names the cause."""

import csv
import os
import random

import geopandas
import openpyxl
import pandas
import pytest
import shapely

from lineside.errors import InputError
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.rules.engine.checker import check
from surveys import X, Y, said

pytestmark = pytest.mark.slow

SEEDS = range(int(os.environ.get("LINESIDE_SEEDS", "14")))
NAMES = {
    "tracks": ["tracks", "Spor", "tracks_2", "Spormidte nord", "track (1)"],
    "speeds": ["speeds", "Hastighedsprofil", "speeds_2", "hast", "Line speeds"],
    "gradients": ["gradients", "Længdeprofil", "gradients_2", "Stigninger", "profile east"],
    "obstacles": ["obstacles", "Hindringer", "obstacles_2", "buildings", "obstacles (1)"],
    "objects": ["objects", "Objekter", "objects_2", "signals", "boards north"],
}
HEADINGS = {
    "track": ["Spor", "TRACK", "Spornr"],
    "x": ["Easting", "Easting KP2000", "Øst", "X (m)"],
    "y": ["Northing", "Northing KP2000", "Nord", "Y (m)"],
    "z": ["rail_level", "Altitude", "SO-kote", "Kote"],
    "from": ["Fra km", "From"],
    "to": ["Til km", "To"],
    "speed": ["Hastighed (km/t)", "Speed"],
    "gradient": ["Stigning (‰)", "Gradient (permil)"],
    "mileage": ["Km", "Kilometrering", "Chainage"],
    "height": ["Højde", "Height (m)"],
    "kind": ["Type", "Kind"],
    "name": ["Navn", "NAME"],
    "direction": ["Retning"],
}


def made_up(chance):
    """Two lines far apart, with boards of which some are hidden or too close. Each stem has a table for each line."""
    tables = {stem: [] for stem in NAMES}
    for number in 1, 2:
        track, y, slope = str(number), Y + 400 * number, chance.choice([-6, 0, 4, 9])
        places = sorted(chance.sample(range(500, 2800, 90), 4))
        border = f"1+{chance.randrange(100, 900)}"
        tables["tracks"].append(
            [{"track": track, "x": X + at, "y": y, "z": 30 + at * slope / 1000} for at in range(0, 3001, 250)]
        )
        tables["gradients"].append([{"track": track, "from": "0+000", "to": "3+000", "gradient": slope}])
        tables["speeds"].append(
            [
                {"track": track, "from": start, "to": end, "speed": chance.choice([60, 80, 120])}
                for start, end in (("0+000", border), (border, "3+000"))
            ]
        )
        board = {"kind": "marker_board", "track": track, "direction": "up", "side": "right"}
        tables["objects"].append(
            [{**board, "name": f"B{track}_{at}", "mileage": f"{at // 1000}+{at % 1000:03}"} for at in places]
        )
        sheds = [shapely.box(X + at - 60, y - 4, X + at - 50, y - chance.choice([0.8, 3.5])) for at in places[:3]]
        tables["obstacles"].append(
            [
                {"name": f"shed {track}{n}", "kind": "building", "height": 6, "wkt": shed.wkt}
                for n, shed in enumerate(sheds)
            ]
        )
    return tables


def write(folder, file, layer, rows):
    path, headings = folder / file, list(rows[0])
    path.parent.mkdir(exist_ok=True, parents=True)
    if path.suffix == ".csv":
        with path.open("w", encoding="utf-8", newline="") as out:
            csv.writer(out).writerows([headings, *(row.values() for row in rows)])
    elif path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path) if path.exists() else openpyxl.Workbook()
        sheet = book.create_sheet(layer)
        for cells in [headings, *(list(row.values()) for row in rows)]:
            sheet.append(cells)
        book.save(path)
    else:
        frame = pandas.DataFrame(rows)
        shapes = shapely.from_wkt(frame.pop("wkt")) if "wkt" in frame else [None] * len(frame)
        geopandas.GeoDataFrame(frame, geometry=shapes, crs=2197).to_file(path, layer=layer)


def delivered(folder, tables, chance=None):
    """With no `chance`, one plain file for each stem."""
    for stem, parts in tables.items():
        if not chance:
            write(folder, f"{stem}.csv", "", [row for rows in parts for row in rows])
            continue
        if stem in ("speeds", "obstacles", "objects") and chance.random() < 0.5:  # one track's rows lie apart too
            parts = [parts[0][:1], parts[0][1:], parts[1]]
        for name, rows in zip(chance.sample(NAMES[stem], len(parts)), parts, strict=True):
            words = {column: chance.choice([column, *HEADINGS.get(column, [])]) for column in rows[0]}
            file = chance.choice([f"{name}.csv", f"{stem}/{name}.csv", f"{name}.xlsx", "line.xlsx", "delivery.gpkg"])
            write(folder, file, name, [{words[column]: cell for column, cell in row.items()} for row in rows])
    (folder / "survey.toml").write_text('crs = "EPSG:2197"\nsurveyed = "all"\n')
    return folder


def answers(project):
    return {(each.rule, each.object, each.status, round(each.measured or 0, 1)) for each in check(project).findings}


def subjects(found, status):
    return {(rule, name) for rule, name, each, _ in found if each is status}


def renamed(rows, old, new):
    rows[:] = [{new if column == old else column: cell for column, cell in row.items()} for row in rows]


def top_below_the_rails(tables, line):
    renamed(tables["obstacles"][line], "height", "top")
    return "is not above the ground or the rails"


def sheds_in_millimetres(tables, line):
    for row in tables["obstacles"][line]:
        row["height"] = 0.006
    return "shed"


def gradient_the_wrong_way(tables, line):
    (row,) = tables["gradients"][line]
    row["gradient"] = -row["gradient"] or 15
    return "rails"


def spike_in_the_levels(tables, line):
    tables["tracks"][line][5]["z"] += 90
    return "track"


def unread_size(tables, line):
    renamed(tables["obstacles"][line], "height", "roof_height_surveyed")
    return "roof_height_surveyed"


def unread_level(tables, line):
    for row in tables["tracks"][line]:
        row["top_of_rail_after_tamping"] = row["z"] + 0.4
    return "top_of_rail_after_tamping"


def unread_direction(tables, line):
    renamed(tables["objects"][line], "direction", "faces_direction")
    return "direction"


FAULTS = [
    *(top_below_the_rails, sheds_in_millimetres, gradient_the_wrong_way, spike_in_the_levels),
    *(unread_size, unread_level, unread_direction),
]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_survey_gives_the_same_findings_however_it_is_split_and_headed(tmp_path, seed):
    chance = random.Random(seed)
    tables = made_up(chance)
    clean = answers(open_path(delivered(tmp_path / "clean", tables)).project)
    loaded = open_path(delivered(tmp_path / "split", tables, chance))
    assert subjects(clean, Status.PASS) and subjects(clean, Status.FAIL)
    assert answers(loaded.project) == clean, said(loaded)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_contradiction_or_an_unread_column_is_named_and_turns_no_fail_into_a_pass(tmp_path, seed):
    chance = random.Random(seed)
    tables = made_up(chance)
    clean = answers(open_path(delivered(tmp_path / "clean", tables)).project)
    cause = FAULTS[seed % len(FAULTS)](tables, chance.randrange(2))
    try:
        loaded = open_path(delivered(tmp_path / "split", tables, chance))
    except InputError as error:
        told, found = str(error), set()
    else:
        told = "\n".join(remark.message for remark in loaded.remarks if remark.warning)
        found = answers(loaded.project)
    assert found == clean or cause in told.lower().replace(str(tmp_path).lower(), ""), told
    assert not subjects(clean, Status.FAIL) & subjects(found, Status.PASS), told
