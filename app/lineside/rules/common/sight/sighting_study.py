"""All that a sighting committee asks about one board, on every approach and under any rule book."""

from dataclasses import dataclass

from lineside.model.findings import Finding, Topic
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.network.path import Path, Trains
from lineside.rules.book import book_of
from lineside.rules.common.sight.required_sight import required_sight
from lineside.rules.common.sight.visibility import assumptions, gap_seconds, gaps_within
from lineside.rules.engine.run_rule import run_rule
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.clearance import Clearance
from lineside.sight.sighting import Sighting
from lineside.sight.view import SightGap, View


@dataclass(frozen=True)
class TimedGap:
    """A gap in the view of a board, with its length and how long a driver is in it."""

    gap: SightGap  # with its start, end, hindrance and blocker
    metres: float
    seconds: float | None  # None if the speed is unknown
    counts: bool  # it starts within the required distance


@dataclass(frozen=True)
class ApproachStudy:
    """The sight of a board on one path, from the vehicle that sees worst. Distances count back from the board."""

    sighting: Sighting
    view: View
    required: float | None  # None if the book demands no sight of this board
    speed: float | None  # km/h: the highest line speed within the required distance
    gaps: tuple[TimedGap, ...]
    assumptions: tuple[str, ...]

    @property
    def path(self) -> Path:
        return self.view.path

    @property
    def distance(self) -> float:
        """The unbroken sight distance."""
        return self.view.distance

    @property
    def first_sight(self) -> float:
        return self.view.first_sight

    @property
    def clearance(self) -> Clearance | None:
        """The clearance of the tightest sight line within the required distance; None if a line there is blocked."""
        return self.view.clearance

    @property
    def vehicle(self) -> str:
        """The name of the vehicle that sees worst; empty if the project lists no vehicles."""
        return self.view.vehicle


@dataclass(frozen=True)
class SightingStudy:
    """The sight of one board on all its approaches, with the findings of the book's visibility rules."""

    project: Project
    board: Board
    approaches: tuple[ApproachStudy, ...]  # the worst first
    findings: tuple[Finding, ...]  # of the book's visibility rules on this board

    @property
    def worst(self) -> ApproachStudy:
        return self.approaches[0]


def study_board(project: Project, board: Board, snapshot: Snapshot | None = None) -> SightingStudy:
    """Return the sighting study of a board. What is still valid of `snapshot` is reused, even after an edit."""
    site = Site(Snapshot.of(project, snapshot))
    asked: list[tuple[Path, float | None]] = [*required_sight(project, board, site)]
    approaches = [
        _approach(board, site, *approach) for approach in asked or [(path, None) for path in site.approaches(board)]
    ]
    approaches.sort(key=lambda approach: approach.view.rank(approach.required))
    rules = [rule for rule in book_of(project).rules_for(board) if rule.topic is Topic.VISIBILITY]
    return SightingStudy(
        project, board, tuple(approaches), tuple(f for rule in rules for f in run_rule(rule, board, site))
    )


def _approach(board: Board, site: Site, path: Path, required: float | None) -> ApproachStudy:
    view = site.view(board, path, [] if required is None else [required])
    reach = path.length if required is None else required
    counting = [] if required is None else gaps_within(view, required)
    gaps = tuple(TimedGap(gap, gap.length, gap_seconds(view, gap), gap in counting) for gap in view.gaps)
    assumed = tuple(assumptions(board, site, view, reach))
    return ApproachStudy(
        site.sighting(board, view), view, required, path.cut(reach).top_speed(Trains.AGAINST), gaps, assumed
    )
