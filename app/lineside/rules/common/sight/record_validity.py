"""Decides whether a board's approaches are still as they were when it was measured or approved on site."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from lineside.language import tr
from lineside.model.kinds import Board, Platform, Tunnel
from lineside.model.records.site_records import Decision, DecisionOutcome, Measurement, Record
from lineside.network.path import Path
from lineside.rules.site import Site
from lineside.sight.approach_fingerprints import BESIDE, centimetres, digest, sight_area

R = TypeVar("R", bound=Record)


def with_fingerprints(board: Board, record: R, site: Site) -> R:
    """Return a record that notes the fingerprints of the board's approaches as they are now."""
    return replace(record, surroundings=current_fingerprints(board, record, site))


def current_fingerprints(
    board: Board, record: Record, site: Site, wanted: Callable[[Path], bool] = lambda _: True
) -> tuple[str, ...]:
    """Return the fingerprints that a record would note if it were made now, of each approach that is `wanted`."""
    is_measured = isinstance(record, Measurement)
    marks = set()
    for path in filter(wanted, site.approaches(board, record.distance if isinstance(record, Measurement) else 0.0)):
        # A decision passes no sight, so a new sign or platform is judged by the sight rule alone.
        objects = _objects(board, path, site) if is_measured and not site.is_schematic(board.position) else ()
        marks.add(digest([site.survey_mark(board, path), *objects]))
    return tuple(sorted(marks))


def lapse_reason(board: Board, record: Record, site: Site, wanted: Callable[[Path], bool] = lambda _: True) -> str:
    """Return a sentence on why a record no longer holds on the approaches that are `wanted`; empty if it holds."""
    if not board.is_current(record):
        return tr("Out of date: the board has been moved or remounted since.")
    if isinstance(record, Decision) and (record.outcome is DecisionOutcome.REJECTED or not record.surroundings):
        return ""
    if not record.surroundings:
        return tr("Not confirmed: the record does not note the obstacles and the track as they were that day.")
    if set(current_fingerprints(board, record, site, wanted)) <= set(record.surroundings):
        return ""
    return tr("Out of date: the obstacles or the track on its approach have changed since.")


def _objects(board: Board, path: Path, site: Site) -> Iterator[object]:
    """Yield the figures of the platforms and tunnels by an approach, and of the boards that hide this one from it."""
    hiding = {gap.blocker.object_id for view in site.views(board, path) for gap in view.gaps}
    for stretch in site.network.around(sight_area(path, board.lateral), 2 * BESIDE):
        line = site.network.tracks[stretch.track].line
        # Not `BLOCKING_KINDS`: this order goes into the marks that project files store.
        for item in site.within(stretch, (Platform, Tunnel, Board)):
            ends = sorted(centimetres(line.point(at, item.lateral)) for at in item.span)
            if not isinstance(item, Board):
                sizes = (item.value(name) for name in ("width", "height", "axis_offset"))
                figures = [None if size is None else centimetres(float(size)) for size in sizes]
                yield item.kind.name, ends, figures, str(item.value("shape"))
            elif item.id in hiding:
                yield ends, centimetres([item.lower_edge, *item.face])
