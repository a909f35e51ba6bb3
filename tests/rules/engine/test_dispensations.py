import random
from dataclasses import replace

import openpyxl
import pdfplumber
import pytest

from building import add, change, named, project, straight
from lineside.errors import InputError
from lineside.formats.survey.loader import add_layer
from lineside.model import edits
from lineside.model.findings import Finding, Status
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.position import Position
from lineside.reports.listings import findings_data, findings_lines
from lineside.reports.route_book import write_route_book
from lineside.reports.sighting_form import write_sighting_forms
from lineside.reports.track_data import write_track_data
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.dispensations import (
    DispensationState,
    apply_dispensations,
    dispensation_rulings,
    new_dispensation,
)

RULE = "2.5.1-2"
GRANT = {"reference": "D-17", "reason": "Bridge <deck>", "approver": "Rules office", "date": "2026-05-04"}


def own(made, name="A"):
    return [each for each in check(made).of(named(made, name).id) if each.rule == RULE]


def moved(made, name, distance):
    return change(made, name, position=Position("1", distance))


def close():
    return add(add(project(straight()), Balise, "A", 1000), Balise, "B", 1004)


def waived():
    made = close()
    return replace(
        made,
        dispensations=(new_dispensation(made, made.objects[own(made)[0].object_id], own(made)[0], own(made), **GRANT),),
    )


@pytest.mark.parametrize(
    ("distance", "status", "state"),
    [
        (1003.999, Status.FAIL, DispensationState.LAPSED),
        (1004, Status.WAIVED, DispensationState.HOLDS),
        (1004.001, Status.WAIVED, DispensationState.HOLDS),
        (1010, Status.PASS, DispensationState.NOT_NEEDED),
    ],
)
def test_it_lapses_by_a_millimetre(distance, status, state):
    made = moved(waived(), "B", distance)
    (finding,) = own(made)
    assert (finding.status, dispensation_rulings(check(made))[0].state) == (status, state)
    assert ("D-17" in finding.message) == (status is not Status.PASS)
    assert own(made, "B")[0].status is not Status.WAIVED


def test_it_follows_names_but_not_another_cause():
    assert own(change(change(waived(), "B", name="Y"), "A", name="X"), "X")[0].status is Status.WAIVED
    made = waived()
    (finding,) = own(add(edits.delete(made, [named(made, "B").id]), Balise, "B", 1004))
    assert (finding.status, "another cause" in finding.message) == (Status.FAIL, True)
    assert edits.delete(made, [named(made, "A").id]).dispensations == ()


def failure(message="Wrong.", measured=None, required=None, status=Status.FAIL):
    margin = None if measured is None else -abs(measured - required)
    return Finding(status, message, measured, required, margin, rule=RULE, object="A", object_id=1)


@pytest.mark.parametrize(
    ("then", "now", "shift", "statuses"),
    [
        ([failure("", 25, 20)], [failure("", 24, 20)], 1, "waived"),
        ([failure("", 25, 20)], [failure("", 25.001, 20)], 0, "fail"),
        ([failure("", 25, 20)], [failure("", 22, 19.999)], 0, "fail"),
        ([failure("", 25, 20)], [failure("", 26, 24)], 0, "fail"),
        ([failure("", 25, 20)], [failure("", 0.9, 1)], 0, "fail"),
        ([failure("", 25, 20)], [failure("", 25, 20)], 51, "fail"),
        ([failure("", 25, 20)], [failure()], 0, "fail"),
        ([failure()], [failure()], 0, "waived"),
        ([failure()], [failure()], 0.001, "fail"),
        ([failure()], [failure(status=Status.REVIEW)], 0, "review"),
        ([failure()], [failure(status=Status.NOT_CHECKED)], 0, "not_checked"),
        (
            [failure("No 2 bars."), failure("No 3 bars.")],
            [failure("No 3 bars."), failure("No 2 bars.")],
            0,
            "fail waived",
        ),
        ([failure("No 2 bars."), failure("No 3 bars.")], [failure("No 3 bars.")], 0, "fail"),
        ([failure("Left."), failure("Right.")], [failure("Right.")], 0, "fail"),
    ],
)
def test_what_it_covers(then, now, shift, statuses):
    dispensation = new_dispensation(close(), close().objects[then[0].object_id], then[0], then, **GRANT)
    item = named(moved(close(), "A", 1000 + shift), "A")
    assert [each.status for each in apply_dispensations([dispensation], item, now)] == statuses.split()


def test_only_its_own_job_is_done_again_and_the_result_is_that_of_a_full_check():
    made, checker, totals, rng = waived(), Checker(), [], random.Random(5)
    granted_once = made.dispensations
    checker.set_project(replace(made, dispensations=()))
    checker.run_pending()
    checker.set_project(made)
    checker.run_pending(lambda _, total: totals.append(total) or True)
    assert totals == [1]
    for _ in range(25):
        made = replace(moved(made, "B", rng.choice([1003, 1004, 1009])), dispensations=rng.choice([(), granted_once]))
        checker.set_project(made)
        checker.run_pending()
        assert checker.report().findings == check(made).findings


def loaded(tmp_path, row):
    path = tmp_path / "dispensations.csv"
    path.write_text(f"object,rule,cause,measured,required,reference,reason,approver,date\n{row}\n")
    return add_layer(close(), path, "dispensations").project


@pytest.mark.parametrize(("measured", "status"), [(4, Status.WAIVED), (4.001, Status.FAIL)])
def test_it_is_read_from_a_file(tmp_path, measured, status):
    assert own(loaded(tmp_path, f"A,{RULE},B,{measured},5.4,D,Why,Office,2026-05-04"))[0].status is status


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (f"Z,{RULE},B,4,5.4,D,Why,Office,2026-05-04", "row 2.*named 'Z'"),
        (f"A,{RULE},B,,,D,Why,Office,2026-05-04", "mileage"),
        (f"A,{RULE},B,4,5.4,D,Why,,2026-05-04", "approver"),
        (f"A,{RULE},B,4,5.4,D,Why,Office,May", "not a date"),
        ("A,9.9-9,B,4,5.4,D,Why,Office,2026-05-04", "9.9-9"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, row, words):
    with pytest.raises(InputError, match=words):
        check(loaded(tmp_path, row))


def test_every_deliverable_lists_it_and_what_was_not_checked(tmp_path):
    report = check(add(waived(), MarkerBoard, "MB", 2000, direction="up", side="right"))
    texts = []
    for write in write_route_book, write_sighting_forms:
        write(report, tmp_path / f"{write.__name__}.pdf")
        with pdfplumber.open(tmp_path / f"{write.__name__}.pdf") as pdf:
            texts.append(" ".join(" ".join(page.extract_text() for page in pdf.pages).split()))
    write_track_data(report, tmp_path / "data.xlsx")
    texts.append(str(list(openpyxl.load_workbook(tmp_path / "data.xlsx")["Front sheet"].values)))
    for text in texts:
        assert all(words in text for words in ("D-17 (Holds)", "Bridge <deck>", "2.4.2-5 (", "Findings: 1."))
    assert "Bridge <deck>" in "".join(findings_lines(report))
    data = findings_data(report)
    assert (data["dispensations"][0]["state"], data["not_checked"]["2.3.3-2"]) == ("holds", 1)
