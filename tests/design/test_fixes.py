import random
from collections import Counter
from dataclasses import replace

import pytest

from building import ROOT, add, change, named, project, straight
from lineside.design.fixes.moves import may_be_altered
from lineside.design.fixes.search import find_fixes
from lineside.design.fixes.trials import SharedTrials
from lineside.design.move_objects import Move
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import Balise, CatenarySection, CountDownBoard, MarkerBoard, Station
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.trial import Trial

OPEN = Status.FAIL, Status.REVIEW, Status.NOT_CHECKED


@pytest.fixture(scope="module")
def sample():
    return check(open_path(ROOT / "sample_surveys" / "s-bane").project)


def failing(report, name, rule):
    return next(each for each in report.findings if (each.object, each.rule) == (name, rule) and each.status in OPEN)


def edited(report, made):
    return Trial(Checker.resuming(report), made).report()


def matters(findings):
    return Counter(
        (each.object_id, each.rule, each.status, each.cause_id or each.cause, each.missing)
        for each in findings
        if each.status in OPEN
    )


def hold_to_its_word(report, finding, fix):
    full = check(fix.project)
    before, after = matters(report.findings), matters(full.findings)
    assert finding in fix.clears
    assert not matters(fix.clears) - (before - after)
    assert not (after - before) - matters(fix.causes)
    assert all(each in full.findings for each in fix.causes)
    assert not any(key[:3] == (finding.object_id, finding.rule, Status.NOT_CHECKED) for key in after - before)
    for old, _ in fix.project.objects.changes_since(report.project.objects):
        assert old is None or may_be_altered(old)


@pytest.mark.parametrize(
    ("name", "rule", "first"),
    [
        ("MB_Li10", "2.3.3-2", "Move MB_Li10 4.0 m on, to 1+594.0. Take along FB_101038, TAG_Li10a, TAG_Li10b."),
        ("MB_Mo01", "2.3.2-5", "Move MB_Mo01 2.6 m back"),
        ("MB_Mo07", "2.7.2-6", "Add "),
        ("MB_Mo11", "2.3.11-1", "Move CD_Mo11_3 15.0 m back"),
        ("FB_103026", "2.5.1-2", "Move FB_103027 1.4 m"),
    ],
)
def test_each_fault_of_the_sample_gets_a_first_fix_that_troubles_nothing_else(sample, name, rule, first):
    fix = find_fixes(sample, failing(sample, name, rule)).offered[0]
    assert fix.text.startswith(first)
    assert not fix.breaks
    assert all(each.object_id in fix.added for each in fix.causes)


@pytest.mark.slow
def test_the_findings_of_one_board_share_their_trials_and_get_the_same_fixes(monkeypatch):
    line = add(project(straight()), MarkerBoard, "MB_Aa01", 1000, direction="up")
    report = check(add(line, MarkerBoard, "MB_Aa03", 1020, direction="up"))
    fails = [each for each in report.of(named(line, "MB_Aa01").id) if each.status is Status.FAIL]
    runs, run = [], Checker._run
    monkeypatch.setattr(Checker, "_run", lambda *given: runs.append(1) or run(*given))

    def search(trials):
        runs.clear()
        found = [find_fixes(report, each, trials=trials) for each in fails]
        told = [[(fix.text, fix.clears, fix.causes) for fix in each.offered] or each.conflict for each in found]
        return told, len(runs)

    (apart, runs_apart), (together, runs_together) = search(None), search(SharedTrials(report))
    assert together == apart
    assert runs_together < 0.8 * runs_apart


def scattered(chance):
    made = add(project(straight()), CatenarySection, "CS_1", 900, end=920)
    for number in range(3):
        name = chance.choice([f"MB_Aa{number}1", "MB_Aa01", "Board"])
        pinned = chance.random() < 0.2
        made = add(made, MarkerBoard, name, chance.uniform(850, 1600), direction="up", pinned=pinned)
    made = add(made, CountDownBoard, "CD", chance.uniform(400, 1700), direction="up", bars=3, serves="MB_Aa01")
    for number in range(3):
        made = add(made, Balise, f"FB_10100{number}", chance.uniform(1000, 1012))
    return made


@pytest.mark.parametrize("seed", range(5))
def test_a_fix_clears_its_finding_and_causes_only_what_it_announced(seed):
    chance = random.Random(seed)
    report = check(scattered(chance))
    by_rule = {each.rule: each for each in report.findings if each.status is Status.FAIL}
    tried = 0
    for finding in chance.sample(list(by_rule.values()), 4):
        found = find_fixes(report, finding)
        broken = [bool(fix.breaks) for fix in found.offered]
        assert broken == sorted(broken)
        assert bool(found.conflict) == all(broken)
        for fix in found.offered:
            hold_to_its_word(report, finding, fix)
            tried += 1
    assert tried


def test_a_move_is_the_least_to_a_tenth_of_a_metre(sample):
    finding = failing(sample, "MB_Mo01", "2.3.2-5")
    fix, board = find_fixes(sample, finding).offered[0], named(sample.project, "MB_Mo01")
    hold_to_its_word(sample, finding, fix)
    checker = Checker.resuming(sample)
    checker.set_project(Move(sample.project, sample.network, board).by(0.1 - fix.size))
    assert [each.status for each in checker.findings_for((board.id, finding.rule))] == [Status.FAIL]


def test_a_narrow_window_between_two_neighbours_is_found():
    made = project(straight())
    for name, at, pinned in ("FB_101001", 1000, True), ("FB_101002", 1001.3, False), ("FB_101003", 1010.8, True):
        made = add(made, Balise, name, at, pinned=pinned)
    report = check(made)
    fix = find_fixes(report, failing(report, "FB_101002", "2.5.1-2")).offered[0]
    assert named(fix.project, "FB_101002").position.distance == pytest.approx(1005.4)


def test_what_is_pinned_stays_and_the_user_is_told():
    made = add(add(project(straight()), Balise, "A", 1000, pinned=True), Balise, "B", 1002, pinned=True)
    report = check(made)
    found = find_fixes(report, failing(report, "A", "2.5.1-2"))
    assert found.offered == ()
    assert "A, B" in found.conflict


def test_a_speed_marker_on_the_board_before_is_offered(sample):
    report = edited(sample, change(sample.project, "MB_Mo01", pinned=True))
    finding = failing(report, "MB_Mo01", "2.3.2-5")
    (fix,) = find_fixes(report, finding).offered
    assert "a speed marker of 30 km/h" in fix.text
    hold_to_its_word(report, finding, fix)


def test_a_decision_that_would_lapse_is_announced(sample):
    board = next(each for each in sample.project.objects.every(MarkerBoard) if each.decision and each.ici)
    made = add(sample.project, CatenarySection, "CS_9", 1, end=2)
    made = replace(made, objects=made.objects.changed(put=[_on(named(made, "CS_9"), board)]))
    report = edited(sample, made)
    moved = [fix for fix in find_fixes(report, failing(report, board.name, "2.3.3-2")).offered if "Move" in fix.text]
    assert moved
    assert all(f"decision on {board.name} lapses" in " ".join(fix.lapses) for fix in moved)


def _on(section, board):
    end = board.position.distance - 185 * board.direction.sign
    return replace(section, position=replace(board.position, distance=end), end=end)


def test_a_wrong_name_is_put_right():
    made = add(project(straight()), Balise, "Balise one", 1000)
    report = check(made)
    found = find_fixes(report, failing(report, "Balise one", "2.5.1-7"))
    assert found.offered == ()  # with no station, a new name could not be checked
    assert "more data" in found.conflict
    report = check(add(made, Station, "Aa", 900, end=1100, number="101"))
    fix = find_fixes(report, failing(report, "Balise one", "2.5.1-7")).offered[0]
    assert fix.text.startswith("Rename Balise one")
    assert fix.causes == ()


def test_rules_that_conflict_are_named(sample):
    report = edited(sample, change(sample.project, "FB_103027", pinned=True))
    found = find_fixes(report, failing(report, "FB_103026", "2.5.1-2"))
    assert all(fix.breaks for fix in found.offered)
    assert "(2.5.1-2) conflicts with" in found.conflict
    assert "2.5.3-6" in found.conflict


def test_what_must_not_be_there_is_deleted():
    made = add(project(straight()), CountDownBoard, "CD", 1000, direction="up", bars=3, serves="MB_Gone01")
    report = check(add(made, MarkerBoard, "MB_Aa01", 1430, direction="up"))
    assert "Delete CD." in [fix.text for fix in find_fixes(report, failing(report, "CD", "2.3.11-2")).offered]
