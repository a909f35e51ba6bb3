"""Checks the shown project off the window's thread, and publishes its findings as they come. The newest edit wins."""

import gc
import threading
import time
from dataclasses import dataclass, field
from functools import cached_property, partial

from PySide6.QtCore import QObject, Signal
from rpds import HashTrieMap

from lineside.model.findings import Finding, Status, worst_status
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.reports.object_statuses import findings_by_cause
from lineside.rules.engine.checker import Checker, ProgressCallback
from lineside.rules.engine.report import Report
from lineside.ui.workers import Worker

_PUBLISH_EVERY = 0.25  # seconds between two outcomes of a long check
_PUBLISH_LARGE = 1e-4, 4.0  # seconds for each subject, and at most: the views are drawn anew for each outcome
_LONGEST_PAUSE = 1.0  # seconds, in case the window is too busy to end it
_LARGE_CHECK = 1000  # objects checked at once, after which `freeze_heap` is worth its cost
_LONG_CHECK = 200  # pending objects, beyond which those in view are taken first
_MOST_IN_VIEW = 1000  # pending objects; a view that shows more is an overview, which waits for the whole check


def freeze_heap() -> None:
    """Make Python's cycle collector skip every object that exists now.

    One pass over a large project and its findings would stall a drag for tenths of a second. What was frozen before
    gets one pass first, so that a project that is gone is freed.
    """
    if gc.get_freeze_count():
        gc.unfreeze()
        gc.collect()
    gc.freeze()


@dataclass(frozen=True)
class CheckState:
    """The findings known so far for one project. The check is complete once `report` is set."""

    project: Project
    by_object: "HashTrieMap[int, tuple[Finding, ...]]"
    pending: frozenset[int]
    affected_by: "HashTrieMap[int, frozenset[int]]"  # by cause, the objects that have or once had a problem with it
    problem_ids: frozenset[int]  # the objects that have, cause or once had a problem; no other has one
    report: Report | None = None
    judged: Report | None = None  # the latest complete check, which tells what is set apart until the next is done
    _statuses: dict[int, Status | None] = field(default_factory=dict, init=False, repr=False, compare=False)
    _marks: dict[int, Status | None] = field(default_factory=dict, init=False, repr=False, compare=False)

    def of(self, identity: int) -> tuple[Finding, ...] | None:
        """Return an object's findings, worst first, or None while it is pending."""
        return None if identity in self.pending else self.by_object.get(identity) or ()

    def status(self, identity: int) -> Status | None:
        """Return the worst status of an object's own findings and of the open ones that it is known to cause."""
        if identity not in self._statuses:
            own = self.of(identity)
            if own is not None and identity in self.affected_by:
                own = (*own[:1], *findings_by_cause(self.project, self.caused_by(identity)).get(identity, ()))
                self._statuses[identity] = worst_status(own)
            else:
                self._statuses[identity] = own[0].status if own else None
        return self._statuses[identity]

    def mark(self, identity: int) -> Status | None:
        """Return the status that the views draw on an object. It leaves out what is set apart from the works."""
        if self.judged is None:
            return self.status(identity)
        if identity not in self._marks:
            own, caused = self.of(identity), findings_by_cause(self.project, self.caused_by(identity)).get(identity, ())
            self._marks[identity] = None if own is None else worst_status(self._counted((*own, *caused)))
        return self._marks[identity]

    def _counted(self, findings: tuple[Finding, ...]) -> list[Finding]:
        return [finding for finding in findings if not (self.judged and self.judged.is_outside(finding))]

    @cached_property
    def marked_parts(self) -> list[Finding]:
        """The worst finding of each part of the network that fails or is to be reviewed."""
        found = (self._counted(self.of(identity) or ()) for identity in sorted(self.problem_ids) if identity < 0)
        return [some[0] for some in found if some and some[0].status in (Status.FAIL, Status.REVIEW)]

    def caused_by(self, identity: int) -> list[Finding]:
        """Return the known problems of other objects that this one causes."""
        found = (finding for other in sorted(self.affected_by.get(identity) or ()) for finding in self.of(other) or ())
        return [finding for finding in found if _culprit(finding) == identity]


def _culprit(finding: Finding) -> int | None:
    """Return the id of the other object that causes a problem, if there is one."""
    return None if finding.status is Status.PASS or finding.cause_id == finding.object_id else finding.cause_id


def _subjects_on(project: Project, network: Network, stretches: list[Stretch]) -> set[int]:
    """Return the ids of the objects and the parts of the network that touch the stretches."""
    by_track: dict[str, list[Stretch]] = {}
    for stretch in stretches:
        if stretch.track in project.tracks:  # a view may still show the project from before an edit
            by_track.setdefault(stretch.track, []).append(stretch)
    found = [
        item
        for some in by_track.values()
        for stretch in some
        for item in network.spans.on(project.objects, stretch, TrackObject)
    ]
    for part in network.subjects.values():
        start, end = part.span
        if any(start <= seen.end and seen.start <= end for seen in by_track.get(part.position.track, ())):
            found.append(part)
    return {item.id for item in found}


class BackgroundChecker(QObject):
    """Runs one incremental `Checker` on a `Worker`, and keeps the latest `CheckState` in `state`.

    The signals are emitted from the worker's thread, so connect them as queued. `state` may be about an earlier
    project: compare its `project` before using it.
    """

    arrived = Signal()
    failed = Signal(object)
    large_check_done = Signal()  # many objects have been checked

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.state: CheckState | None = None
        self._condition = threading.Condition()
        self._worker = Worker("checking", interrupt=False)  # a check stops between objects, never inside a rule
        self._checker = Checker()
        self._affected_by: HashTrieMap[int, frozenset[int]] = HashTrieMap()
        self._problem_ids: frozenset[int] = frozenset()
        self._unindexed: set[int] = set()  # objects whose findings may have changed since `_affected_by` took them in
        self._fresh = False
        self._paused: Project | None = None
        self._views: dict[str, list[Stretch]] = {}  # replaced and never changed, since both threads read it

    def submit(self, project: Project, network: Network, first: tuple[int, ...], *, fresh: bool = False) -> None:
        """Check a project in place of the one being checked, starting with the objects `first`.

        With `fresh`, nothing from earlier checks is reused.
        """
        with self._condition:
            self._fresh |= fresh
            job = self._worker.submit(partial(self._run, project, network, first))
            job.future.add_done_callback(lambda _: self._wake())
            self._condition.notify_all()

    def prefer(self, view: str, stretches: list[Stretch]) -> None:
        """Have a long check, also one that is running, take the objects on the stretches of a view first."""
        if stretches != self._views.get(view):
            self._views = {**self._views, view: stretches}

    def wait(self, project: Project, seconds: float, *, whole: bool = True) -> None:
        """Block for up to `seconds` until the project's check is complete, so that an edit is drawn with its findings.

        Unless `whole`, the first findings are enough.
        """

        def has_come() -> bool:
            state = self.state
            return bool(state and state.project is project and (state.report or not whole))

        with self._condition:
            self._condition.wait_for(lambda: not self._worker.is_busy or has_come(), seconds)

    def pause_after_first(self, project: Project) -> None:
        """Have a project's check pause after its first objects, so that the window can show them at full speed."""
        self._paused = project

    @property
    def is_pausing(self) -> bool:
        """Whether a pause was asked for, and `resume` has not ended it."""
        return self._paused is not None

    def resume(self) -> None:
        with self._condition:
            self._paused = None
            self._condition.notify_all()

    def stop(self, *, join: bool = False) -> None:
        """Stop the check and leave what is pending unchecked. With `join`, wait until it has stopped."""
        self._worker.cancel()
        self._wake()
        if join:
            self._worker.join()

    def _wake(self) -> None:
        with self._condition:
            self._condition.notify_all()

    def _run(self, project: Project, network: Network, first: tuple[int, ...]) -> None:
        with self._condition:
            if self._worker.should_stop:  # `_fresh` may be meant for the newer request
                return
            if self._fresh:
                self._checker, self._fresh = Checker(), False
                self._affected_by, self._problem_ids = HashTrieMap(), frozenset()
        try:
            self._check(project, network, first)
        except Exception as error:  # the findings stay unknown, and the window says why
            self._checker = Checker()
            self.failed.emit(error)

    def _check(self, project: Project, network: Network, first: tuple[int, ...]) -> None:
        checker, published = self._checker, time.monotonic()
        size = len(project.objects) + len(network.subjects)
        every = max(_PUBLISH_EVERY, min(_PUBLISH_LARGE[0] * size, _PUBLISH_LARGE[1]))

        def keep_going(_done: int, _total: int) -> bool:
            nonlocal published
            if time.monotonic() - published > every:
                published = time.monotonic()
                self._publish(project)
            return not self._worker.should_stop

        self._unindexed.update(checker.set_project(project, network))
        is_large = len(self._unindexed) > _LARGE_CHECK
        if first and checker.run_pending(keep_going, only=first):
            self._publish(project)
            with self._condition:
                self._condition.wait_for(
                    lambda: self._paused is not project or self._worker.should_stop, _LONGEST_PAUSE
                )
        if self._check_views_first(project, network, keep_going):
            report = checker.report()
            if project.works:  # setting findings apart runs rules, which the window's own thread must not wait for
                self._publish(project)
                if self._worker.should_stop:
                    return
                _ = report.counts, report.outside
            self._publish(project, report)
            if is_large:
                self.large_check_done.emit()

    def _check_views_first(self, project: Project, network: Network, keep_going: ProgressCallback) -> bool:
        """Run all that is pending, and turn to what is in view whenever that changes. Return False if stopped."""
        seen: object = None
        urgent: frozenset[int] | None = None

        def is_in_order(done: int, total: int) -> bool:
            nonlocal seen, urgent
            if seen is not (views := self._views):
                seen, pending = views, self._checker.findings_so_far()[1]
                if len(pending) > _LONG_CHECK:
                    found = (pending & _subjects_on(project, network, each) for each in views.values())
                    urgent = min((some for some in found if 0 < len(some) <= _MOST_IN_VIEW), key=len, default=None)
            return keep_going(done, total) and not urgent

        while not self._worker.should_stop:
            if not is_in_order(0, 0) and urgent:
                self._checker.run_pending(keep_going, only=urgent)
                self._publish(project)
                seen = urgent = None
            elif self._checker.run_pending(is_in_order, share=True):
                return True
        return False

    def _publish(self, project: Project, report: Report | None = None) -> None:
        by_object, pending = self._checker.findings_so_far()
        problem_ids = set()
        for identity in self._unindexed - pending:
            for finding in by_object.get(identity) or ():
                if finding.status is not Status.PASS:
                    problem_ids.add(identity)
                if (cause := _culprit(finding)) is not None:
                    problem_ids.add(cause)
                    if identity not in (known := self._affected_by.get(cause) or frozenset()):
                        self._affected_by = self._affected_by.insert(cause, known | {identity})
        if not problem_ids <= self._problem_ids:
            self._problem_ids |= problem_ids
        self._unindexed = set(pending)
        judged = (report or (self.state.judged if self.state else None)) if project.works else None
        state = CheckState(project, by_object, pending, self._affected_by, self._problem_ids, report, judged)
        with self._condition:
            self.state = state
            self._condition.notify_all()
        self.arrived.emit()
