"""Issuing revisions, and comparing designs."""

import json
from dataclasses import replace

import pytest
from pypdf import PdfReader

from building import add, change, named, project, straight, track
from lineside.cli import main
from lineside.design.revisions.comparison import compare
from lineside.design.revisions.issue import design_of, with_revision
from lineside.errors import InputError
from lineside.formats.project_file.store import load_project, save_project
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.position import Direction, Position
from lineside.model.track import SpeedRange
from lineside.reports.comparison import comparison_json
from lineside.reports.revision_changes import RevisionChanges, revision_text
from lineside.reports.sighting_form import write_sighting_forms
from lineside.rules.engine.checker import Checker, check
from rules.layout import Layout, findings


def line(**more):
    tracks = straight(breaks=[MileageBreak(1000, Mileage(1300))], **more), track("2", [(5000, 0), (3000, 0)])
    made = project(*tracks)
    for name, at in ("a", 990), ("b", 2990), ("c", 500), ("d", 200):
        made = add(made, Balise, name, at)
    return add(made, MarkerBoard, "MB", 2000, direction=Direction.UP)


def issue(made, name="A"):
    return with_revision(check(made), name, "2026-03-01")


def told(old, new):
    return comparison_json(compare(design_of(old, check(old)), check(new)))


def levels(*points):
    return Profile.from_points([ProfilePoint(*each) for each in points])


def test_objects_are_followed_over_breaks_and_joins():
    new = change(change(line(), "a", position=Position("1", 1015)), "b", position=Position("2", 1970))
    new = change(change(new, "c", name="e"), "MB", height=2.2)
    new = add(edits.delete(new, [named(new, "d").id]), Balise, "f", 100)
    found = told(line(), new)
    assert {each["name"]: each["distance"] for each in found["moved"]} == {"a": 25, "b": 40}
    assert [(each["old"]["name"], each["name"]) for each in found["renamed"]] == [("c", "e")]
    assert [each["fields"] for each in found["changed"]] == [{"height": {"old": "", "new": "2.2"}}]
    assert [each["name"] for each in found["added"] + found["removed"]] == ["f", "d"]


def test_other_labels_ids_and_ends_move_nothing():
    new = project(track("1", [(3000, 0), (-100, 0)], start=7000), track("3", [(5000, 0), (3000, 0)]))
    new = add(new, MarkerBoard, "MB", 1000, direction=Direction.DOWN)
    for name, at in ("d", 200), ("c", 500), ("b", 2990), ("a", 990):
        new = add(new, Balise, name, 3000 - at)
    found = told(line(), new)
    assert [key for key in ("added", "removed", "moved", "renamed", "changed", "profile") if found[key]] == []
    assert [each["change"] for each in found["tracks"]] == ["alignment", "mileage", "renamed"]


def test_speeds_and_findings():
    old = add(line(), MarkerBoard, "MB2", 2600, direction=Direction.UP)
    new = change(old, "MB2", position=Position("1", 2010))
    speeds = SpeedRange(0, 700, 90), SpeedRange(700, 3000, 60)
    found = told(old, replace(new, tracks={**new.tracks, "1": replace(new.tracks["1"], speeds=speeds)}))
    assert found["speeds"] == [{"track": "1", "from": "0+700.000", "to": "3+300.000", "old": 90, "new": 60}]
    assert any(
        f["old"] and f["new"] and (f["old"]["status"], f["new"]["status"]) == ("pass", "fail")
        for f in found["findings"]
    )
    assert told(old, old)["findings"] == []


@pytest.mark.parametrize(
    ("points", "largest"),
    [
        ([(0, 10.9), (3000, 10)], 0.3),
        ([(0, 10), (401, 10.25), (803, 9.8), (1200, 10), (3000, 10)], 0.45),
        ([(0, 10), (401, 10), (403, 10.001), (405, 10), (3000, 10)], 0.001),
        ([(0, 10.5), (3000, 10.5)], 0.5),  # against the next track, which stays
    ],
)
def test_a_changed_profile_is_for_review(points, largest):
    first = issue(line())
    assert not [each for each in check(first).findings if each.rule == "2.13.3-3"]
    new = replace(first, tracks=line(profile=levels(*points)).tracks)
    (finding,) = [each for each in check(new).findings if each.rule == "2.13.3-3"]
    assert (finding.status, finding.measured, finding.required) == ("review", largest, 0.4)
    assert ("more than" in finding.message) == (largest > 0.4)
    checker = Checker.resuming(check(new))
    checker.set_project(issue(new, "B"))
    checker.run_pending()
    assert not [each for each in checker.report().findings if each.rule == "2.13.3-3"]


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize("seam", ["breaks", "joins"])
def test_the_kilometre_runs_over_seams(direction, seam):
    first = issue(Layout().subject(Balise).project(direction, seam))
    new = replace(first, tracks=Layout(fall=2.0).project(direction, seam).tracks)
    assert [each.measured for each in findings(new, "2.13.3-3")] == [2.0]


def test_a_bare_track_and_lost_levels_are_told():
    (tilted,) = told(project(straight()), project(straight(gradient=0.5)))["profile"]
    assert (tilted["rule"], tilted["measured"], tilted["required"]) == ("2.13.3-3", 0.5, 0.4)
    (lost,) = told(project(straight()), project(straight(level=None)))["profile"]
    assert (lost["status"], lost["measured"]) == ("review", None)


def test_issuing_checks_nothing_again_and_refuses_bad_input():
    checker, made = Checker(), line()
    checker.set_project(made)
    checker.run_pending()
    first = with_revision(checker.report(), "A", "2026-03-01")
    assert checker.set_project(first) == {}
    for name, date in ("a", "2026-03-02"), (" ", "2026-03-02"), ("B", "2026-02-30"), ("B", "2026-02-01"):
        with pytest.raises(InputError):
            with_revision(checker.report(), name, date)


def test_deliverables_mark_against_the_right_revision(tmp_path):
    assert revision_text(line()) == "Not issued"
    first = issue(line())
    assert (revision_text(first), RevisionChanges(first).since) == ("Revision A, 2026-03-01", None)
    assert revision_text(replace(first, surveyed=None)) == "Revision A with later changes"
    later = add(change(change(first, "a", position=Position("1", 900)), "MB", height=2.2), Balise, "f", 100)
    later = edits.delete(later, [named(later, "d").id])
    save_project(issue(later, "B"), tmp_path / "b.gpkg")
    second = load_project(tmp_path / "b.gpkg")
    assert revision_text(second) == "Revision B, 2026-03-01"
    for made in later, second:
        changes = RevisionChanges(made)
        assert [changes.word(item) for item in made.objects] == ["moved", "", "", "changed", "new"]
        assert [item.name for item in changes.removed] == ["d"]


def test_every_sighting_form_names_the_revision(tmp_path):
    write_sighting_forms(check(issue(line())), tmp_path / "forms.pdf")
    pages = [page.extract_text() for page in PdfReader(tmp_path / "forms.pdf").pages]
    assert len(pages) > 1
    assert all("Revision A, 2026-03-01" in page for page in pages)


def test_the_commands(tmp_path, capsys):
    path = str(tmp_path / "a.gpkg")
    save_project(line(), tmp_path / "a.gpkg")
    assert main(["compare", path]) == 2
    assert main(["issue", path, "--name", "A", "--out", path]) == 0
    assert main(["compare", path]) == 0
    assert "Nothing differs." in capsys.readouterr().out
    save_project(change(load_project(tmp_path / "a.gpkg"), "a", position=Position("1", 1015)), tmp_path / "b.gpkg")
    for words in [path, str(tmp_path / "b.gpkg")], [str(tmp_path / "b.gpkg"), "--revision", "A"]:
        assert main(["compare", *words, "--format", "json"]) == 0
        assert [each["distance"] for each in json.loads(capsys.readouterr().out)["moved"]] == [25]
    assert main(["compare", path, "--revision", "Z"]) == 2
    assert "Give one of: A" in capsys.readouterr().err
