"""Shares a long check with worker processes, one for each spare core."""

import copyreg
import gc
import io
import logging
import pickle
import signal
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import fields, is_dataclass, replace
from functools import cache
from multiprocessing import get_context
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import shapely

from lineside.language import for_programs, language, set_language, uses_decimal_comma
from lineside.model.findings import Finding
from lineside.model.house_style import house_style, set_house_style
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.book import book_of
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.reads import Reads
from lineside.rules.engine.run_rule import run_job
from lineside.rules.engine.snapshot import Snapshot
from lineside.spare_cores import spare_cores

if TYPE_CHECKING:
    from multiprocessing.pool import AsyncResult

_LOG = logging.getLogger(__name__)
_MOST_POINTS = 30_000_000  # of clouds; each worker holds a copy of the project
_OBSTACLE_FIELDS = [field.name for field in fields(Obstacle)]

Outcomes = dict[Job, tuple[list[Finding], Reads]]


class WorkerProcesses(ExitStack):
    """Processes that run a check's batches from the last backwards, while the checker runs them from the first.

    The checker never waits for them, so one that is slow, dies or cannot start only leaves it more to do. They start by
    `spawn` on every system, and are ended when the `with` block is left.
    """

    def __init__(self) -> None:
        super().__init__()
        self._results: list[AsyncResult[bytes]] = []  # in the order of the batches

    def start(self, project: Project, batches: Iterable[list[Job]]) -> None:
        """Hand out `batches`, the last first. Nothing happens if there is no spare core, or the clouds are too big."""
        if not spare_cores() or sum(len(cloud.points or ()) for cloud in project.clouds) > _MOST_POINTS:
            return
        try:
            path = Path(self.enter_context(TemporaryDirectory(prefix="lineside-", ignore_cleanup_errors=True)), "state")
            pool = self.enter_context(get_context("spawn").Pool(spare_cores(), _prepare_worker))
            path.write_bytes(_packed(project))  # meanwhile the workers import the rules
            self._results = [pool.apply_async(_run_batch, (path, jobs)) for jobs in batches][::-1]
        except Exception as error:  # the disk is full, or the system allows no process
            _LOG.warning("the check goes on without worker processes: %r", error)

    def take_last(self, wait: float = 0.0) -> Outcomes | None:
        """Return the outcomes of the last batch that is not yet taken, or None if they are not there in `wait` s."""
        try:
            outcomes: Outcomes = pickle.loads(self._results[-1].get(wait))
        except Exception:  # none is left, it is not done, or it failed, as it then will in the checker
            return None
        self._results.pop()
        return outcomes


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the checker too, which ends its workers
    gc.disable()


def _run_batch(path: Path, jobs: list[Job]) -> bytes:
    """Run some jobs in a worker, and return their pickled `Outcomes`."""
    snapshot, uses_comma = _unpacked(path)
    project = snapshot.project
    rules, dispensations = book_of(project).rules, project.dispensations_by_subject_and_rule()
    with for_programs(not uses_comma):
        return _pickled(
            {job: run_job(rules[job[1]], snapshot[job[0]], snapshot, dispensations.get(job)) for job in jobs}
        )


def _packed(project: Project) -> bytes:
    """Return a project, and all else that the wording of its findings rests on. Obstacles go by column."""
    columns = {name: list(map(attrgetter(name), project.obstacles)) for name in _OBSTACLE_FIELDS}
    columns["geometry"] = shapely.to_wkb(columns["geometry"]).tolist()
    return _pickled((replace(project, obstacles=()), columns, language(), uses_decimal_comma(), house_style()))


@cache
def _unpacked(path: Path) -> tuple[Snapshot, bool]:
    """Take over what `_packed` gave. Return the project's snapshot, and whether numbers have a decimal comma."""
    project, columns, code, uses_comma, style = pickle.loads(path.read_bytes())
    set_language(code)
    set_house_style(style)
    columns["geometry"] = shapely.from_wkb(columns["geometry"])
    return Snapshot.of(replace(project, obstacles=tuple(map(Obstacle, *columns.values())))), uses_comma


class _Reducers(dict[type, Callable[[Any], Any]]):
    """Pickles a dataclass with slots as a call of its class, which is several times quicker than field by field."""

    def __missing__(self, cls: type) -> Callable[[Any], Any]:
        own = fields(cls) if is_dataclass(cls) and "__slots__" in vars(cls) else ()
        if len(own) < 2 or not all(field.init and not field.kw_only for field in own):
            raise KeyError(cls)
        values = attrgetter(*(field.name for field in own))
        return self.setdefault(cls, lambda item: (cls, values(item)))


def _pickled(value: object) -> bytes:
    pickler = pickle.Pickler(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = _Reducers(copyreg.dispatch_table)
    pickler.dump(value)
    return stream.getvalue()
