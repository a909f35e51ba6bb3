"""Finds from how far a rule book demands that a board be seen."""

from lineside.model.findings import Topic
from lineside.model.kinds import Board
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.path import Path
from lineside.rules.book import book_of
from lineside.rules.engine.run_rule import run_rule
from lineside.rules.site import Site


def required_sight(project: Project, board: Board, site: Site) -> list[tuple[Path, float]]:
    """Return each path along which trains approach a board, paired with the longest sight distance required on it.

    The book's sight rules are run on `site`, which records the distance that each of them asks for.
    """
    site.sight_demands.clear()
    for rule in book_of(project).rules_for(board):
        if rule.topic is Topic.VISIBILITY:
            run_rule(rule, board, site)
    longest: dict[tuple[Stretch, ...], tuple[Path, float]] = {}
    for identity, path, required in sorted(site.sight_demands, key=lambda demand: demand[2]):
        if identity == board.id:
            longest[path.stretches()] = path, required
    return list(longest.values())
