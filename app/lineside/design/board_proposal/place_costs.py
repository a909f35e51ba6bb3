"""Asks the rules whether a proposed marker board may stand at a place, and what that place costs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from lineside.design.board_proposal.cheapest_chain import SHORT_ROUTE
from lineside.design.equipping.companions import first_failure, lack_of_room, problems
from lineside.design.legal_window.truncated_views import TruncatedViewCache
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.rules.book import Book
from lineside.rules.engine.query_cache import QueryCache
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.layout import Layout
from lineside.rules.site import Site

_DOUBT, _VARIANT, _AWKWARD, _NO_ROOM = 0.02, 0.1, 30.0, 100.0


class JudgedPlace(NamedTuple):
    """A board at a candidate place, with its cost, or the reason why it may not stand there."""

    board: MarkerBoard
    cost: float  # infinite if it may not stand there
    reason: str = ""
    rule: str = ""
    is_settled: bool = True  # or else it costs at least this, and the slow rules are still to be asked
    lacks_room: bool = False  # for its equipment, which no other mounting would cure


class PlaceJudge:
    """Holds the project as boards are added, and tries candidate boards on it.

    Its views are truncated, since no figure of a pass is read.
    """

    def __init__(self, project: Project, book: Book, layout: Layout, earlier: Snapshot | None = None) -> None:
        """The network and the scene of an `earlier` snapshot are used again, but none of its views or queries."""
        self.book, self.layout = book, layout
        self._quick = tuple(takewhile(lambda rule: book.rules[rule].topic is not Topic.VISIBILITY, layout.siting))
        whole = Snapshot.of(project, earlier)
        views, queries = TruncatedViewCache(project, whole.scene), QueryCache(project, whole.network)
        self.snapshot = replace(whole, view_cache=views, query_cache=queries)

    @property
    def project(self) -> Project:
        return self.snapshot.project

    def put(self, *items: TrackObject) -> None:
        self.snapshot = self.having(*items)

    def having(self, *items: TrackObject) -> Snapshot:
        """Return a snapshot with some more objects, without keeping them."""
        return Snapshot.of(edits.put(self.project, *items), self.snapshot)

    def place(
        self, position: Position, direction: Direction, after: tuple[Position, Direction, str] | None, role: str = ""
    ) -> Iterator[JudgedPlace]:
        """Yield the least that a place can cost, as the quick rules tell it, and last the settled judgement.

        That is the first of the book's variants that may stand there, or else why the usual one may not.
        A board that ends a route is judged by other rules than the first, so one is supposed to stand at `after`,
        with the role given there.
        """
        identity, site = self.project.objects.next_id, Site(self.snapshot)
        refused: list[JudgedPlace] = []
        earlier = []
        if after:
            usual = next(iter(self.layout.variants(identity, *after[:2], site)))
            earlier.append(replace(usual, name="-", role=after[2] or usual.role))
        for board in self.layout.variants(identity + 1, position, direction, site):
            for judged in self._board(replace(board, role=role or board.role), earlier):
                if math.isinf(judged.cost):
                    refused.append(judged)
                    break
                yield judged._replace(cost=judged.cost + _VARIANT * len(refused))
            else:
                return
            if refused[-1].lacks_room:
                break
        yield refused[0]

    def _board(self, board: MarkerBoard, earlier: list[MarkerBoard]) -> Iterator[JudgedPlace]:
        """Yield what a board's routes cost, which is so for every variant, and then all that it costs."""
        snapshot = self.having(board, *earlier)
        found = problems(self.book, board, self._quick, snapshot)
        if fault := first_failure(found):
            yield JudgedPlace(board, math.inf, fault.message, fault.rule)
            return
        routes = self._routes(board, earlier, Site(snapshot))
        yield JudgedPlace(board, routes.cost if math.isfinite(routes.cost) else SHORT_ROUTE, is_settled=False)
        own = self._with_companions(board, found, snapshot)
        yield own if own.reason else routes._replace(cost=own.cost + routes.cost)

    def _with_companions(self, board: MarkerBoard, found: list[Finding], snapshot: Snapshot) -> JudgedPlace:
        """Judge a board by the room for what it will need, and by the slow rules. The quick ones have `found` some."""
        site, optional = Site(snapshot), []
        for companion in self.layout.companions(board, site):
            if not companion.essential:
                optional.append(companion)
            elif fault := lack_of_room(self.book, board, companion, snapshot):
                message = tr("{kind}: {message}", kind=tr(companion.options[0].kind.label), message=fault.message)
                return JudgedPlace(board, math.inf, message, fault.rule, lacks_room=True)
        found = [*found, *problems(self.book, board, self.layout.siting[len(self._quick) :], snapshot)]
        if fault := first_failure(found):
            return JudgedPlace(board, math.inf, fault.message, fault.rule)
        cost = _DOUBT * any(finding.status is Status.REVIEW for finding in found)
        cost += _AWKWARD * self.layout.awkwardness(board, site)
        cost += _NO_ROOM * sum(bool(lack_of_room(self.book, board, each, snapshot)) for each in optional)
        return JudgedPlace(board, cost)

    def _routes(self, board: MarkerBoard, earlier: list[MarkerBoard], site: Site) -> JudgedPlace:
        """Judge a board by the routes that come and go through points. Those along its run are the graph's edges."""
        cost, reach = 0.0, self.layout.most_spacing
        for way in (way for seek in (site.ahead, site.behind) for way in seek(board, MarkerBoard, reach, facing=True)):
            if way.item and way.item not in earlier and way.item.position.track != board.position.track:
                spacing = self.layout.spacing(way.path)
                if way.distance < spacing.least:
                    message = tr(
                        "It would be only {distance} m from {board}.",
                        distance=figure(way.distance, 1),
                        board=way.item.name,
                    )
                    return JudgedPlace(board, math.inf, message)
                cost += SHORT_ROUTE * (way.distance < spacing.free)
        return JudgedPlace(board, cost)
