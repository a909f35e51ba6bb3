from building import add, change, named, project, straight
from lineside.design.fixes.approvals import with_dispensation
from lineside.design.fixes.groups import Cure, group_findings
from lineside.design.fixes.many import fix_all
from lineside.design.fixes.search import find_fixes
from lineside.design.fixes.trials import SharedTrials
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import Balise, MarkerBoard, Station
from lineside.model.kinds.base import State
from lineside.model.position import Direction, Position
from lineside.rules.engine.checker import check


def line(*balises):
    made = add(project(straight()), Station, "Aa", 100, end=2900, number="101", short_name="Aa")
    for name, distance in balises:
        made = add(made, Balise, name, distance)
    return made


def groups(report, cure):
    return [group for group in group_findings(report.findings, report.book) if group.cure is cure]


def failures(report, rule):
    return [each for each in report.findings if (each.rule, each.status) == (rule, Status.FAIL)]


def test_every_finding_is_in_one_group_and_the_worst_come_first():
    report = check(line(("A", 1000), ("B", 1004), ("C", 1008)))
    found = group_findings(report.findings, report.book)
    assert sorted(id(each) for group in found for each in group.findings) == sorted(map(id, report.findings))
    assert [group.status.rank for group in found] == sorted(group.status.rank for group in found)
    assert [len(group.findings) for group in groups(report, Cure.RENAME)] == [3]
    assert "Caused by B" in [group.title for group in found]


def test_all_are_renamed_but_what_is_pinned_and_the_existing_namesake():
    made = line(("A", 500), ("B", 700), ("Pinned", 800), ("FB_101001", 900))
    made = add(change(made, "Pinned", pinned=True), Balise, "FB_101001", 1100, state=State.EXISTING)
    report = check(made)
    fix = fix_all(report, Cure.RENAME, groups(report, Cure.RENAME)[0].findings)
    names = [item.name for item in fix.project.objects.on("1", Balise)]
    assert names == ["FB_101002", "FB_101003", "Pinned", "FB_101004", "FB_101001"]
    assert (fix.text, fix.causes) == ("Objects renamed: 3.", ())


def test_no_name_is_changed_for_one_that_cannot_be_checked():
    report = check(add(project(straight()), Balise, "A", 500))
    assert fix_all(report, Cure.RENAME, groups(report, Cure.RENAME)[0].findings) is None


def test_only_what_the_chosen_findings_lack_is_added():
    made = add(line(), MarkerBoard, "MB_Aa01", 1200, direction=Direction.UP)
    report = check(add(made, MarkerBoard, "MB_Aa03", 2400, direction=Direction.UP))
    lacking = groups(report, Cure.ADD)[0].findings
    some = fix_all(report, Cure.ADD, [each for each in lacking if each.object == "MB_Aa03"]).project
    assert some.objects.serving("MB_Aa03")
    assert not some.objects.serving("MB_Aa01")
    assert not groups(check(fix_all(report, Cure.ADD, lacking).project), Cure.ADD)


def test_each_gets_its_own_fix():
    report = check(line(("FB_101001", 1000), ("FB_101002", 1004), ("FB_101003", 1200), ("FB_101004", 1203)))
    fix = fix_all(report, Cure.FIX_EACH, failures(report, "2.5.1-2"))
    assert fix.text.count("Move") == 2
    assert not failures(check(fix.project), "2.5.1-2")


def test_one_dispensation_waives_several_findings_and_lapses_for_each_alone():
    report = check(line(("A", 1000), ("B", 1004), ("C", 1200), ("D", 1203)))
    terms = {"reference": "D-1", "reason": "Bridge", "approver": "Rules office", "date": "2026-01-05"}
    waived = with_dispensation(report, failures(report, "2.5.1-2"), **terms)
    assert not failures(check(waived), "2.5.1-2")
    report = check(edits.put(waived, edits.moved(named(waived, "D"), Position("1", 1202))))
    assert {each.object for each in failures(report, "2.5.1-2")} == {"C", "D"}
    assert len(with_dispensation(report, failures(report, "2.5.1-2"), **terms).dispensations) == 4


def test_fixing_each_looks_no_further_than_its_best_fix(monkeypatch):
    report, trials, trial = check(line(("FB_101001", 1000), ("FB_101002", 1004))), [], SharedTrials.of
    monkeypatch.setattr(SharedTrials, "of", lambda *given: trials.append(1) or trial(*given))
    finding = failures(report, "2.5.1-2")[0]
    best, every = find_fixes(report, finding).offered[0], len(trials)
    trials.clear()
    assert fix_all(report, Cure.FIX_EACH, [finding]).text == best.text
    assert len(trials) < every
