"""Trying edits out agrees with checking everything, and disturbs nothing."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from building import add, change, named, project, straight
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import Balise
from lineside.model.position import Position
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.engine.trial import Trial
from lineside.rules.site import Site
from rules.engine.test_engine import equipped, two_boards
from rules.random_edits import random_edit


def cleared(trial):
    return [found for job in sorted(trial.jobs) for found in trial.cleared_by(job)]


def by_job(report):
    jobs = {}
    for found in report.findings:
        jobs.setdefault((found.object_id, found.rule), []).append(found)
    return jobs


def balises(*places):
    scene = project(straight(length=3000))
    for number, at in enumerate(places):
        scene = add(scene, Balise, f"FB_10000{number}", at)
    return scene


@pytest.mark.parametrize("threads", [1, 4])
def test_trials_from_one_report_equal_full_checks_and_leave_it_as_it_was(threads):
    rng, scene = random.Random(threads), equipped()
    report = check(scene)
    checker, before = Checker.resuming(report), by_job(report)
    edited = [random_edit(rng, scene, [scene]) for _ in range(10)]

    def tried(each):
        trial = Trial(checker if threads == 1 else Checker.resuming(report), each)
        return trial.jobs, trial.report()

    with ThreadPoolExecutor(threads) as pool:
        for each, (jobs, found) in zip(edited, pool.map(tried, edited), strict=True):
            full = check(each)
            assert (found.findings, found.counts) == (full.findings, full.counts)
            after = by_job(full)
            assert {job for job in before.keys() | after.keys() if before.get(job) != after.get(job)} <= jobs
    assert checker.report().findings == Checker.resuming(report).report().findings == check(scene).findings


def test_a_trial_tells_what_it_clears_and_causes():
    scene = balises(1000, 1003, 1100)
    checker = Checker.resuming(check(scene))

    def failing(findings):
        return sorted((found.object[-1], found.rule) for found in findings if found.status is Status.FAIL)

    def moved(to):
        trial = Trial(checker, change(scene, "FB_100001", position=Position("1", to)))
        return failing(cleared(trial)), failing(trial.caused)

    pair = [("0", "2.5.1-2"), ("1", "2.5.1-2")]
    assert moved(1050) == (pair, [])
    assert moved(1004) == ([], [])
    assert moved(1098) == (pair, [("1", "2.5.1-2"), ("2", "2.5.1-2")])
    assert failing(cleared(Trial(checker, edits.delete(scene, [named(scene, "FB_100001").id])))) == pair


def test_a_trial_does_only_the_job_that_it_is_asked_for():
    scene = balises(1000, 1003)
    trial = Trial(Checker.resuming(check(scene)), change(scene, "FB_100001", position=Position("1", 1004)))
    job, totals = (named(scene, "FB_100000").id, "2.5.1-2"), []
    assert (trial.before(job)[0].measured, trial.findings(job)[0].measured) == (3, 4)
    trial.checker.run_pending(lambda _, total: totals.append(total))
    assert totals == [len(trial.jobs) - 1]


def test_a_trial_of_a_setting_reaches_every_finding():
    scene = two_boards()
    report = check(scene)
    trial = Trial(Checker.resuming(report), replace(scene, settings={"no_catenary_sections": True}))
    assert by_job(report).keys() <= trial.jobs
    assert {found.missing for found in cleared(trial)} == {"catenary"}


def test_a_shared_answer_is_kept_until_something_that_it_read_changes():
    asked = []

    def next_balise(balise, site):
        asked.append(balise)
        return site.ahead(balise, Balise)[0].distance

    scene, snapshot, answers = balises(100, 500, 900), None, []
    for name, to in ("FB_100002", 901), ("FB_100002", 800), ("FB_100001", 400), ("FB_100000", 150), ("FB_100002", 200):
        scene = change(scene, name, position=Position("1", to))
        snapshot = Snapshot.of(scene, snapshot)
        answers.append((Site(snapshot).once(next_balise, named(scene, "FB_100000")), len(asked)))
    assert answers == [(400, 1), (400, 1), (300, 2), (250, 3), (50, 4)]
