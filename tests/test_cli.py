import json
import subprocess
import sys

import pytest

from lineside.cli import main
from surveys import X, Y, write_survey

HEADING = "kind,name,track,mileage,end,direction,side\n"
TOO_CLOSE = HEADING + "catenary_section,CS,1,0+500,0+560,,\nmarker_board,MB_Li09,1,0+745,,up,right\n"


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def survey(tmp_path):
    return write_survey(tmp_path / "line", objects_csv=TOO_CLOSE, obstacle_csv="")


def test_check_exits_with_1_on_a_fail_and_keeps_warnings_out_of_its_json(run, survey):
    status, out, err = run("check", survey, "--format", "json")
    report = json.loads(out)
    (finding,) = (item for item in report["findings"] if item["rule"] == "2.3.3-2")
    assert (status, report["verdict"], finding["measured"], finding["cause"]) == (1, "fail", 185, "CS")
    assert err.startswith("warning: ")
    status, out, _ = run("check", survey)
    assert (status, "2.3.3-2" in out) == (1, True)


def test_an_incomplete_verdict_fails_only_a_strict_check(run, tmp_path):
    tracks = f"track,x,y\n1,{X},{Y}\n1,{X + 10},{Y}\n"  # too short to tell what stands around the board
    objects = """kind,name,track,mileage,direction,side,serves,packages
marker_board,MB_Li01,1,0+000,up,right,,
rfid_tag,T1,1,0+000,up,right,MB_Li01,
rfid_tag,T2,1,0+000,up,right,MB_Li01,
balise,FB_101001,1,0+000,,,,C:MB_Li01
axle_counter,AC1,1,0+010,,,,
"""
    write_survey(tmp_path, tracks_csv=tracks, objects_csv=objects)
    status, out, _ = run("check", tmp_path, "--format", "json")
    assert (status, json.loads(out)["verdict"], run("check", tmp_path, "--strict")[0]) == (0, "incomplete", 1)


def test_locate(run, survey, tmp_path):
    (tmp_path / "p.csv").write_text(f"name,x,y\na,{X + 250},{Y - 3}\n")
    status, out, _ = run("locate", survey, "--points", tmp_path / "p.csv", "--format", "json")
    (point,) = json.loads(out)["points"]
    assert (status, point["mileage"], point["offset"], point["z"]) == (0, "0+250.000", 3, 10)


def test_an_imported_project_checks_as_its_survey_does(run, survey, tmp_path):
    assert run("import", survey, "--out", tmp_path / "p.gpkg")[0] == 0
    assert run("check", tmp_path / "p.gpkg", "--format", "json")[:2] == run("check", survey, "--format", "json")[:2]


def test_export_writes_each_deliverable_even_on_a_fail(run, survey, tmp_path):
    book, tables, objects = (tmp_path / name for name in ("b.pdf", "t.xlsx", "o.csv"))
    assert run("export", survey, "--route-book", book, "--vtd", tables, "--objects", objects)[0] == 0
    assert (book.read_bytes()[:4], tables.read_bytes()[:2]) == (b"%PDF", b"PK")
    assert "marker_board,MB_Li09,1,0+745.000,,up,right" in objects.read_text("utf-8")


def test_rules(run):
    status, out, _ = run("rules", "s-bane", "--format", "json")
    assert (status, {rule["id"]: rule["coverage"] for rule in json.loads(out)["rules"]}["2.3.3-2"]) == (0, "checked")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("check nowhere", "nowhere: cannot be read"),
        ("check .", "there are no tracks"),
        ("check line/objects.csv", "there are no tracks"),
        ("check line --rules tram", "no rule book 'tram'"),
        ("check odd", "no setting 'catenary_distanse'"),
        ("rules tram", "no rule book 'tram'"),
        ("locate line --points none.csv", "none.csv: cannot be read"),
        ("import line --out p.shp", "must end in .gpkg"),
        ("import line --out p.gpkg --crs moon", "not a known CRS"),
        ("import line --out none/p.gpkg", "cannot be written"),
        ("export line", "nothing to export"),
        ("export line --objects line/tracks.csv", "would overwrite the input"),
    ],
)
def test_bad_input_gives_one_message_and_writes_nothing(run, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    write_survey(tmp_path / "line", objects_csv=TOO_CLOSE)
    write_survey(tmp_path / "odd", "[settings]\ncatenary_distanse = 106")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    status, out, err = run(*words.split())
    assert (status, out, err.count("\n"), err.startswith("lineside: ")) == (2, "", 1, True)
    assert message in err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_checking_loads_no_qt(survey):
    script = "import sys; from lineside.cli import main; main(sys.argv[1:]); sys.exit(7 + ('PySide6' in sys.modules))"
    assert subprocess.run([sys.executable, "-c", script, "check", survey], capture_output=True).returncode == 7


def test_another_book_leaves_the_own_book_s_settings_and_dispensations_out(tmp_path, capsys):
    objects = "kind,name,track,mileage,direction,side\nmarker_board,MB,1,1+000,up,right\n"
    waived = "object,rule,reference,reason,approver,date,mileage\nMB,2.3.2-12,D-1,No room,The owner,2026-01-02,1+000\n"
    toml = 'rules = "s-bane"\n[settings]\nbalise_spacing = 200\n'
    folder = write_survey(tmp_path, toml, objects_csv=objects, dispensations_csv=waived)
    assert main(["check", str(folder), "--rules", "bane-nor", "--format", "json"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["rules"] == "bane-nor"
    assert "settings of s-bane are left out: balise_spacing." in err
    write_survey(tmp_path, toml + "misspelt = 1\n")
    assert main(["check", str(folder), "--rules", "bane-nor"]) == 2


def test_the_window_starts_without_the_heavy_libraries():
    heavy = {"scipy", "pandas", "ezdxf", "serial", "pynmeagps"}
    script = f"import sys, lineside.ui.application; sys.exit(7 + len({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 7
