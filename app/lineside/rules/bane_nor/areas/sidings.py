"""Work areas of track that the interlocking does not supervise, and the points between two work areas."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import AreaBeyond, ShuntingAreaBorder
from lineside.model.kinds.points import Derailer
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.position import Direction, Stretch
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.areas.cover import NEAR, names_at, one_area
from lineside.rules.bane_nor.areas.station_track import parts_from
from lineside.rules.bane_nor.places import plain_track
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import paths_past_turnout
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.points import name_of
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_LONGEST_SIDING = 3000.0


def _is_supervised(siding: Path, site: Site) -> bool:
    """Whether a board or a signal lets vehicles out of a siding, or a border leads on into a shunting area."""
    ahead: list[ObjectOnPath[TrackObject]] = site.on(siding, (MarkerBoard, ShuntingSignal))
    return any(met.item.facing is not met.direction for met in ahead) or bool(site.on(siding, ShuntingAreaBorder))


@rule(
    "ENG-932",
    SHALL,
    phrase("Work area of unsupervised track"),
    subject=(Derailer, ShuntingAreaBorder),
    topic=Topic.EQUIPMENT,
)
def unsupervised_track(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A siding behind a derailer with no board or signal, and a non-interlocked shunting area, have a work area of
    their own. It ends at the derailer or at the points."""
    faces = item.facing or Direction.UP
    inwards = faces.opposite if isinstance(item, Derailer) else faces
    siding, _ = plain_track(item, inwards, site)
    if isinstance(item, Derailer):
        if _is_supervised(siding, site) or not is_controlled(item.position, site):
            return
    elif item.value("beyond") is not AreaBeyond.NON_INTERLOCKED:
        return
    way_out, points = plain_track(item, inwards.opposite, site)
    past = paths_past_turnout(way_out, site)[0] if points else way_out
    outside = [path.end for path in site.extend(past, way_out.length + 2 * NEAR)] if points else []
    demand = tr("The unsupervised track behind it needs a work area of its own.")
    yield one_area(siding.stretches(), WorkArea, site, demand, apart_from=outside, drawn_as=_dead_ends(siding, site))


def _dead_ends(siding: Path, site: Site) -> list[Stretch]:
    """Return a siding with all that branches from it. It is empty unless every way ends at a buffer stop."""
    paths = site.extend(siding, _LONGEST_SIDING) if siding.ending is not Ending.STOPPED else [siding]
    is_closed = all(
        path.ending is Ending.STOPPED and all(each.facing for each in site.turnouts.on(path)) for path in paths
    )
    return [stretch for path in paths for stretch in path.stretches()] if is_closed else []


@BOOK.table(
    "work_area_locks",
    phrase("Crossovers locked by work areas"),
    ("ENG-1906",),
    *map(DerivedColumn, (phrase("Work area"), phrase("Points in the area"), phrase("Points that protect it"))),
)
def locked_crossovers(site: Site) -> Iterator[DerivedRow]:
    """List each crossover that leads out of a work area. Both its points are locked in the protecting position."""
    seen: set[tuple[str, object, object]] = set()
    for area in sorted(site.every(WorkArea), key=lambda each: (each.name, each.position.track, each.span)):
        for turnout in site.turnouts.within(Stretch(area.position.track, *area.span)):
            for link in site.once_about(parts_from, turnout):
                if not link.is_crossover or link.end is None or link.end.toe.track == turnout.toe.track == link.name:
                    continue
                if (
                    area.name not in names_at(link.end.toe, WorkArea, site)
                    and (area.name, turnout, link.end) not in seen
                ):
                    seen.add((area.name, turnout, link.end))
                    yield DerivedRow((area.name, name_of(turnout, site), name_of(link.end, site)), objects=(area.id,))
