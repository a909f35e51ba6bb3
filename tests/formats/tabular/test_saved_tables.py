"""Tables as people save them give the project that a clean one gives, or a message that names the cause."""

import csv
import datetime
import io
import random
import re
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from lineside.errors import InputError
from lineside.formats.survey.loader import add_layer, import_sources, open_path
from lineside.formats.tabular import tables, workbooks
from lineside.model.survey.import_account import FileChoice
from surveys import X, Y, load, refusal, said, write_survey

ROOT = Path(__file__).parents[3]
SMALL = {
    "tracks": f"track,x,y,z,position\n1,{X},{Y},10.5,right\n1,{X + 3000},{Y},12.25,\n",
    "mileage": "track,back,ahead\n1,2+800,2+850.5\n",
    "gradients": "track,mileage,altitude,radius\n1,0+000,10.5,\n1,1+000,20.25,5000\n1,2+000,15,\n",
    "speeds": "track,from,to,speed\n1,0+000,1+200.5,90\n",
    "cant": "track,mileage,cant\n1,0+400,0\n1,0+480,110.5\n",
    "obstacles": f"name,kind,x,y,height,ejer\nSkæv,mast,{X + 700},{Y - 3.5},8.5,Sø\n",
    "objects": "kind,name,track,mileage,direction,side,height\nmarker_board,Ø1,1,1+000.5,down,left,1.9\n",
}
SHARED = "track spor name navn mileage km from fra to til x øst y nord z kote altitude kote kind type direction retning"
DANISH = (
    f"{SHARED} speed hastighed cant overhøjde height højde back før ahead efter left venstre right højre up op down ned"
    " marker_board stopmærke platform perron tracks spor gradients længdeprofil speeds hastigheder objects objekter"
)
NORWEGIAN = (
    f"{SHARED} speed hastighet cant overhøyde height høyde ahead etter right høyre up opp down synkende"
    " marker_board stoppskilt buffer_stop endebutt obstacles hindringer dispensations dispensasjoner"
)
UNITS = {"height": "Height (m)", "x": "X [m]", "speed": "Speed km/t", "cant": "cant_mm", "altitude": "Altitude, m"}


def grid(text):
    return list(csv.reader(io.StringIO(text)))


def as_csv(delimiter=",", encoding="utf-8", change=lambda rows: rows):
    def save(path, rows):
        with path.with_suffix(".csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(change(rows))

    return save


def fill(sheet, rows):
    sheet.append(["Made-up survey"])
    sheet.merge_cells("A1:D2")
    for row in [[], *rows]:
        sheet.append([float(cell) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", cell) else cell or None for cell in row])


def as_xlsx(path, rows):
    book = openpyxl.Workbook()
    fill(book.active, rows)
    book.create_sheet("Empty")
    book.save(path.with_suffix(".xlsx"))


def commas(rows):
    return [[cell.replace(".", ",") if re.fullmatch(r"[\d+-]+\.\d+", cell) else cell for cell in row] for row in rows]


def spoken(words):
    known = dict(zip(words.split()[::2], words.split()[1::2], strict=True))

    def save(path, rows):
        own = [rows[0].index(name) for name in ("kind", "side", "direction", "position") if name in rows[0]]
        body = [[known.get(cell, cell) if at in own else cell for at, cell in enumerate(row)] for row in rows[1:]]
        heading = [known.get(cell, cell).title() for cell in rows[0]]
        as_csv(";", "cp1252", commas)(path.with_name(known.get(path.name, path.name)), [["Opmåling"], heading, *body])

    return save


WAYS = {
    "semicolons": as_csv(";", change=commas),
    "tabs in UTF-16": as_csv("\t", "utf-16"),
    "Windows-1252": as_csv(encoding="cp1252"),
    "BOM": as_csv(encoding="utf-8-sig"),
    "title and empty rows": as_csv(change=lambda rows: [["Survey", "2025"], [], rows[0], ["", ""], *rows[1:], []]),
    "capitals": as_csv(change=lambda rows: [[cell.upper() for cell in rows[0]], *rows[1:]]),
    "units": as_csv(";", change=lambda rows: [["Title"], [UNITS.get(cell, cell) for cell in rows[0]], *rows[1:]]),
    "Danish": spoken(DANISH),
    "Norwegian": spoken(NORWEGIAN),
    "XLSX": as_xlsx,
}


def content(loaded):
    project = loaded.project
    return dict(project.tracks), project.obstacles, list(project.objects), project.dispensations


def saved(folder, texts, save):
    write_survey(folder, tracks_csv=None)
    for stem, text in texts.items():
        save(folder / stem, grid(text))
    return folder


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("sample", [False, True])
def test_tables_saved_another_way_give_the_same_project(tmp_path, way, sample):
    source = ROOT / "sample_surveys/s-bane"
    texts = {path.stem: path.read_text("utf-8") for path in source.glob("*.csv")} if sample else SMALL
    folders = saved(tmp_path / "a", texts, as_csv()), saved(tmp_path / "b", texts, WAYS[way])
    for folder in folders * sample:
        for name in "tracks.xml", "survey.toml":
            (folder / name).write_bytes((source / name).read_bytes())
    clean, other = (content(open_path(folder)) for folder in folders)
    assert clean[2]
    assert other == clean


def test_one_workbook_holds_every_stem(tmp_path):
    book = openpyxl.Workbook()
    for stem, text in {**SMALL, "Notes": "a,b"}.items():
        fill(book.create_sheet({"tracks": "Spor"}.get(stem, stem.title())), grid(text))
    book.save(tmp_path / "line.xlsx")
    loaded = import_sources([tmp_path / "line.xlsx"], crs="EPSG:2197")
    assert content(loaded) == content(open_path(saved(tmp_path / "a", SMALL, as_csv())))
    assert "not read: Notes" in said(loaded)


@pytest.mark.parametrize(
    "text",
    [
        "track;mileage;gradient\n1;0+000;12,5 ‰\n1;1+000;-0,5%",
        "track;mileage;gradient (%)\n1;0+000;1,25\n1;1+000;-0,5",
        "track;mileage;gradient\n1;0+000;1:80\n1;1+000;-1 : 200",
        "track;mileage (m);gradient 1:n\n1;0;80\n1;1 000;-200",
        "spor;km;fald\n1;0;-12,5\n1;1,000;5",
        "spor;fra km;til km;stigning;fall (o/oo)\n1;1;3;;5\n1;0;1;12,5;0",
        "spor;tp1;tp2;stigning\n1;0+000;0+000;12,5\n1;0+950;1+050;-5",
    ],
)
def test_gradients_in_every_notation(tmp_path, text):
    grades = load(tmp_path, gradients_csv=text).project.tracks["1"].profile.grades
    assert grades == [pytest.approx((0, 1000, 12.5)), pytest.approx((1000, 3000, -5))]


@pytest.mark.parametrize(
    ("stem", "text", "cause"),
    [
        ("gradients", "track,from,to,gradient\n1,0+000,1+000,5\n1,1+100,2+000,3", "row before it ends at 1+000"),
        ("gradients", "track,from,to,gradient\n1,1+000,0+000,5", "to must lie after from"),
        ("gradients", "spor,km,stigning,fald\n1,0,5,5", "two gradients"),
        ("gradients", "spor,km,stigning\n1,0,1:1.000", "two ways"),
        ("gradients", "spor,km,tp1,tp2,stigning\n1,1+000,0+900,1+000,4", "midway"),
        ("cant", "spor,fra,til,overhøjde\n1,0+000,1+000,5\n1,0+900,2+000,3", "overlaps"),
        ("objects", "type,navn,spor,km,retning\nstopmærke,A,1,1,nordgående", "direction cannot be"),
        ("tracks", f"spor,x,y\n1,{Y},{X}\n1,{Y},{X + 900}", "swapped"),
        ("tracks", "spor,x,øst,nord\n1,1,2,3", "both mean x"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, stem, text, cause):
    assert cause in refusal(tmp_path, **{f"{stem}_csv": text})


def test_x_is_north_only_where_the_heading_says_so(tmp_path):
    loaded = load(tmp_path / "a", tracks_csv=f"spor;X (nord);Y (øst)\n1;{Y};{X}\n1;{Y};{X + 900}")
    assert loaded.project.tracks["1"].line.points([900.0])[0].tolist() == [X + 900, Y]
    assert "taken as the easting" in said(load(tmp_path / "b", crs="", tracks_csv="spor;x;y\n1;0;0\n1;900;0"))


def test_units_and_stretches_of_cant(tmp_path):
    text = "track,from,to,cant (m)\n1,0+100,0+200,0.11\n1,0+400,0+500,0.05"
    cant = load(tmp_path, cant_csv=text).project.tracks["1"].cant
    assert cant == ((100, 110), (200, 110), (200, 0), (400, 0), (400, 50), (500, 50))


def test_a_chosen_sheet_and_columns_keep_their_unit_and_sign(tmp_path):
    book = openpyxl.Workbook()
    for name, fall in ("Old", "9"), ("New", "0.5"):
        fill(book.create_sheet(name), [["line", "km", "Fald (%)"], ["1", "0", fall]])
    book.save(path := tmp_path / "levels.xlsx")
    project = load(tmp_path / "a").project
    choice = FileChoice(layer="New", columns=(("line", "track"), ("fald_(%)", "gradient")))
    assert add_layer(project, path, "gradients", choice).project.tracks["1"].profile.grades == [(0, 3000, -5)]
    unchosen = add_layer(project, path, "gradients", replace(choice, layer="")).project
    assert [each.source for each in unchosen.unread] == ["levels.xlsx:Old"]


@pytest.mark.parametrize(
    ("write", "expected"),
    [
        (lambda sheet, style: sheet.write(1, 2, 0.0125, style("0.00%")), 12.5),
        (lambda sheet, style: sheet.write_formula(1, 2, "=2+3", None, 5), 5),
        (lambda sheet, style: sheet.write_formula(1, 2, "=2+3"), "C2: its formula has no stored result"),
        (lambda sheet, style: sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!"), "C2: it holds the error"),
        (lambda sheet, style: sheet.write(1, 2, datetime.date(2025, 5, 1), style("d.mmm")), "C2: .* a date"),
    ],
)
def test_cells_of_a_workbook(tmp_path, write, expected):
    with xlsxwriter.Workbook(write_survey(tmp_path) / "gradients.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["track", "mileage", "gradient"])
        sheet.merge_range(1, 0, 2, 0, "1")
        sheet.write(1, 1, 0)
        sheet.write(2, 1, 2, book.add_format({"num_format": r"0\+000"}))
        sheet.write(2, 2, 1)
        write(sheet, lambda shown: book.add_format({"num_format": shown}))
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            open_path(tmp_path)
    else:
        assert open_path(tmp_path).project.tracks["1"].profile.grades[0] == pytest.approx((0, 2, expected))


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_workbooks_get_a_remedy(tmp_path, ending):
    assert "Save it as .xlsx" in refusal(tmp_path, **{f"speeds_{ending}": "x"})


@pytest.mark.parametrize("limit", ["MOST_ROWS", "MOST_COLUMNS", "MOST_CELLS", "MOST_UNPACKED"])
def test_limits(tmp_path, monkeypatch, limit):
    unpacked = limit == "MOST_UNPACKED"
    saved(tmp_path, SMALL, as_xlsx if unpacked else as_csv())
    monkeypatch.setattr(workbooks if unpacked else tables, limit, 2)
    with pytest.raises(InputError, match="Split it"):
        open_path(tmp_path)


def damaged(data, chance):
    at = chance.randrange(len(data))
    junk = chance.choice([b"", b"\0", b'"', b";", b"-", b"1:", b"9" * 30, b"e308", b"\n", chance.randbytes(2)])
    return data[:at] if chance.random() < 0.15 else data[:at] + junk + data[at + chance.randrange(4) :]


def damage_and_read(folder, seeds):
    """How many of the damaged files were refused."""
    project, refused = load(folder / "a").project, 0
    empty = replace(project, tracks={})
    texts = [
        *SMALL.items(),
        ("gradients", "spor,fra km,til km,fald (%)\n1,0,1,1:80\n1,1,2,0.5"),
        ("gradients", "spor,tp1,tp2,kote (cm)\n1,0+000,0+000,900\n1,0+900,1+000,1000\n1,2+000,2+000,500"),
        ("cant", "spor,fra (m),til (m),overhøjde (m)\n1,0,100,0.1\n1,200,300,0.05"),
    ]
    for seed in seeds:
        chance = random.Random(seed)
        (stem, text), path = chance.choice(texts), folder / ("t.csv" if seed % 4 else "t.xlsx")
        (as_csv() if seed % 4 else as_xlsx)(path, grid(text))
        if seed % 8:
            path.write_bytes(damaged(path.read_bytes(), chance))
        else:
            with zipfile.ZipFile(path) as archive:
                parts = {name: archive.read(name) for name in archive.namelist()}
            hit = chance.choice([name for name in parts if re.search("sheet1|workbook|Strings|styles", name)])
            with zipfile.ZipFile(path, "w") as archive:
                for name, part in parts.items():
                    archive.writestr(name, damaged(part, chance) if name == hit else part)
        refused += 1
        with suppress(InputError):
            add_layer(empty if stem == "tracks" else project, path, stem)
            refused -= 1
    return refused


def test_damaged_tables_give_only_our_error(tmp_path):
    assert damage_and_read(tmp_path, range(160)) > 60


def test_the_manuals_examples_load(tmp_path):
    examples = re.findall(r"```csv (\w+)\n(.*?)```", (ROOT / "docs/reference/surveys.md").read_text("utf-8"), re.S)
    assert {stem for stem, _ in examples} >= set(SMALL)
    project = load(tmp_path, **{f"{stem}_csv": text for stem, text in examples}).project
    assert project.tracks["1"].profile.points[1] == pytest.approx((1000, 20, 0, 50, 50))
    assert (len(project.obstacles), len(list(project.objects))) == (2, 2)
