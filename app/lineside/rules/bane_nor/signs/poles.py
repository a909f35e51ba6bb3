"""The poles that mark equipment in the track, and the ends of an avalanche area."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, Balise, MarkerBoard, TrackObject
from lineside.model.kinds.norway import AvalancheArea, AvalanchePole, DerailmentIndicator
from lineside.model.kinds.norway_trackside import AtcBalise, GroupedBalise, LevelTransitionPoint, MarkerPole
from lineside.model.position import Direction, Position, Side
from lineside.model.quantities import figure
from lineside.network.path import Ending
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.places import data_ends, lacking_beside, near, tolerance
from lineside.rules.common.balises.groups import members
from lineside.rules.limits import at_most, finding
from lineside.rules.needs import need_at, needing
from lineside.rules.site import Site

MARKED = AxleCounter, Balise, GroupedBalise, AtcBalise, LevelTransitionPoint, DerailmentIndicator
BESIDE = BOOK.settings["beside_distance"]
_ONE_GROUP = 6.0
_SEAM = 0.01
_LONGEST_AREA = 10_000.0


def _marked_together(item: TrackObject, site: Site) -> list[TrackObject]:
    """Return an object with the nearby balises of its group, since one pole or board marks them all."""
    return [met.item for met in members(item, site) if at_most(abs(met.distance), _ONE_GROUP)]


@rule("ENG-365", SHALL, phrase("Marker pole"), subject=MARKED, topic=Topic.EQUIPMENT)
def marker_pole(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A marker pole stands at each derailment indicator, and at each balise and axle counter that is not beside a
    marker board."""
    within = site.number(BESIDE, item.position)
    kinds: list[type[TrackObject]] = (
        [MarkerPole] if isinstance(item, DerailmentIndicator) else [MarkerPole, MarkerBoard]
    )
    marked = _marked_together(item, site)
    marks = [met for each in marked for cls in kinds for met in near(each, cls, 2 * within + 1, site)]
    cure = tr("Place a marker pole within {within} m of it.", within=figure(within))
    found = finding(Status.FAIL, cure)
    if nearest := min(marks, key=lambda met: met.distance, default=None):
        gap = at_most(nearest.distance, within)
        text = tr("{name} lies {measured} m from it.", name=nearest.item.name, **gap.words)
        found = gap.finding(text, "" if gap else cure, cause=nearest.item)
    yield needing(found, [need_at(MarkerPole, Stage.LABELS, item.position, side=Side.RIGHT)])


def _at_ends(area: AvalancheArea, site: Site) -> Iterator[Finding]:
    slack = tolerance(area, site)
    for inwards, at in zip((Direction.UP, Direction.DOWN), area.span, strict=True):
        end = replace(area, position=Position(area.position.track, at), end=at)
        if any(way.item for way in site.search(end, inwards.opposite, AvalancheArea, _SEAM)):
            continue  # the area goes on, and is judged where it ends
        # `near` gives the rising direction of the area's track, on the pole's.
        poles = near(end, AvalanchePole, slack, site)
        if pole := next((met for met in poles if (met.item.direction is met.direction) == (inwards.sign > 0)), None):
            yield finding(Status.PASS, tr("A pole marks each end."), cause=pole.item)
        else:
            text = tr("No pole faces the trains that enter at {place}.", place=site.mileage(end.position).text(0))
            need = need_at(AvalanchePole, Stage.LAYOUT, end.position, inwards)
            yield needing(finding(Status.FAIL, text, tr("Add one.")), [need])


def _far_end(pole: AvalanchePole, site: Site) -> Iterator[Finding]:
    """Check that a pole whose area is not entered has a fellow at the far end."""
    if near(pole, AvalancheArea, tolerance(pole, site), site):
        return
    for way in site.ahead(pole, AvalanchePole, _LONGEST_AREA):
        if way.item and way.item.direction is not way.path.legs[-1].direction:
            yield finding(Status.PASS, tr("A pole marks each end."), cause=way.item, along=way.path)
        elif way.leaves_data:
            yield data_ends(way.path, _LONGEST_AREA)
        elif not way.buffer and way.path.ending is not Ending.MERGED:
            yield finding(Status.FAIL, tr("No pole marks the far end of its area. Add one, or enter the area."))


@rule(
    "ENG-142",
    SHALL,
    phrase("Poles at an avalanche area"),
    subject=(AvalancheArea, AvalanchePole),
    topic=Topic.EQUIPMENT,
    also=("ENG-141", "ENG-363"),
)
def avalanche_poles(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A pole 64C marks each end of an avalanche area, and faces the trains that run in."""
    if isinstance(item, AvalancheArea):
        yield from _at_ends(item, site)
        yield from lacking_beside(item, site)
    elif isinstance(item, AvalanchePole):
        yield from _far_end(item, site)
