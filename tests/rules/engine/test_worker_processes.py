"""A check that is shared with worker processes gives what one process gives."""

import multiprocessing
import tempfile
from dataclasses import replace
from functools import partialmethod

import pytest

from lineside.bundled import bundled
from lineside.formats.survey.loader import open_path
from lineside.language import for_programs, set_language
from lineside.model import edits
from lineside.model.house_style import set_house_style
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Position
from lineside.rules.book import book_of
from lineside.rules.engine import checker as checker_module
from lineside.rules.engine import worker_processes
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.worker_processes import WorkerProcesses
from lineside.spare_cores import spare_cores, using_spare_cores

pytestmark = pytest.mark.slow


@pytest.fixture
def run_here(monkeypatch, tmp_path):
    """Makes every check a long one that waits for its worker. Gives the jobs that the checker runs itself."""
    jobs, run = [], Checker._run
    monkeypatch.setattr(checker_module, "_LONG", -1.0)
    monkeypatch.setattr(checker_module, "_BATCH_SIZE", 5)
    monkeypatch.setattr(WorkerProcesses, "take_last", partialmethod(WorkerProcesses.take_last, wait=120.0))
    monkeypatch.setattr(Checker, "_run", lambda self, job: jobs.append(job) or run(self, job))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield jobs
    assert not multiprocessing.active_children() and not list(tmp_path.glob("lineside-*"))


def sample(name):
    project = open_path(bundled("sample_surveys", name)).project
    set_house_style(book_of(project).style)
    return project


@pytest.mark.parametrize(
    ("name", "language", "is_json"), [("s-bane", "da", False), ("bane-nor", "nb", True), ("hkt", "en", False)]
)
def test_findings_are_the_same_also_after_an_edit(run_here, name, language, is_json):
    project = sample(name)
    set_language(language)
    with for_programs(is_json):
        checker = Checker()
        with using_spare_cores(1):
            shared = checker.check(project)
        assert len({identity for identity, _ in run_here}) == 5
        assert shared.every_finding == check(project).every_finding

        items = [item for item in project.objects if isinstance(item, MarkerBoard)] or list(project.objects)
        moved = edits.moved(items[-1], Position(items[-1].position.track, items[-1].position.distance - 3))
        edited = edits.put(edits.put(project, moved), replace(items[0], name="Other"))
        assert checker.check(edited).every_finding == check(edited).every_finding != shared.every_finding


def test_a_worker_that_fails_or_cannot_start_loses_no_finding(run_here, monkeypatch):
    project = sample("hkt")
    alone = check(project).every_finding

    def refuse(_project):
        raise OSError("No space left on device")

    for packed in lambda _: b"damaged", refuse:
        monkeypatch.setattr(worker_processes, "_packed", packed)
        with using_spare_cores(1):
            assert check(project).every_finding == alone


def test_a_check_that_is_broken_off_ends_its_worker_and_goes_on_later(run_here):
    project, checker = sample("hkt"), Checker()
    checker.set_project(project)
    with using_spare_cores(1):
        assert not checker.run_pending(lambda done, total: done < total / 2, share=True)
    assert not multiprocessing.active_children()
    assert checker.check(project).every_finding == check(project).every_finding


def test_a_script_gets_no_worker():
    assert spare_cores() == 0
