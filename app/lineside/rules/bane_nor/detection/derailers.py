"""Derailers, and the local control panels that points may have and derailers may not."""

import math
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, TrackObject
from lineside.model.kinds.base import State
from lineside.model.kinds.norway_trackside import (
    ControlPanel,
)
from lineside.model.kinds.points import Derailer
from lineside.model.position import Side
from lineside.model.quantities import figure
from lineside.model.track import Track
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.detection.fouling import merges, merges_near, toes
from lineside.rules.bane_nor.detection.key_locks import is_locally_operated
from lineside.rules.bane_nor.places import near
from lineside.rules.limits import at_least, between, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_DETECTION = BOOK.figures["detection"]
_FROM_FOULING: float = _DETECTION["from_fouling_point"]
_LOOK = 50.0
_AT_DERAILER = 5.0  # a panel this near belongs to it
_PROTECTS = 200.0  # a derailer is there for a junction this near ahead
_IN_REACH = 10.0  # a derailed vehicle may foul a track this near


def _before_derailer(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """One that lies too near the fouling point has its counter where it will belong once it is moved."""
    ahead = (each.distance for each in merges(derailer, derailer.direction, _FROM_FOULING, site))
    short = max((_FROM_FOULING - at for at in ahead if at is not None), default=0.0)
    nominal, slack = _DETECTION["derailer"] + short, site.number(BOOK.settings["counter_tolerance"], derailer.position)
    cure = tr("Place an axle counter about {nominal} m before it.", nominal=figure(round(nominal, 1)))
    ways: list[SearchResult[AxleCounter]] = site.behind(derailer, AxleCounter, _LOOK)
    for way in ways:
        need = need_on(AxleCounter, Stage.SECTIONS, way.path, (nominal - slack, nominal + slack), nominal)
        if way.item:
            met = between(way.distance, (nominal - slack, nominal + slack))
            text = tr("{name} lies {measured} m from it.", name=way.item.name, **met.words)
            yield needing(met.finding(text, "" if met else cure, cause=way.item, along=way.path), [need])
        elif way.leaves_data and not at_least(way.distance, nominal + slack):
            yield not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."))
        else:
            yield needing(finding(Status.FAIL, cure), [need])


def _from_fouling(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """An existing derailer that is locally operated may be kept 3 m from the fouling point, if a person so decides."""
    is_old = derailer.state is State.EXISTING and is_locally_operated(derailer, site)
    for merge in merges_near(derailer, _LOOK, site):
        may_stay = is_old and merge.distance is not None and at_least(merge.distance, _DETECTION["existing_derailer"])
        yield merge.clear_by(_FROM_FOULING, Status.REVIEW if may_stay else Status.FAIL)


def _turned_round(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """One that faces away from the only junction near it lets vehicles run into that."""
    behind = merges(derailer, derailer.direction.opposite, _LOOK, site)
    if behind and not merges(derailer, derailer.direction, _PROTECTS, site):
        text = tr("It does not derail the vehicles that run towards {name}. Check its direction.", name=behind[0].name)
        yield finding(Status.REVIEW, text, along=behind[0].path)


@rule(
    "ENG-61",
    SHALL,
    phrase("Derailers and control panels"),
    subject=(Derailer, ControlPanel),
    topic=Topic.SPACING,
    also=("ENG-90", "ENG-96", "ENG-1864"),
)
def derailers_and_panels(item: TrackObject, site: Site) -> list[Finding]:
    """A derailer lies 5 m or more from the fouling point, with an axle counter about 1 m before it.
    A local control panel stands 1 to 2 m before the toe of points, and never at a derailer."""
    if isinstance(item, Derailer):
        checks = _before_derailer, _from_fouling, _turned_round
        return [found for check in checks for found in most_relevant(check(item, site))]
    low, high = _DETECTION["panel"]
    cure = tr("Place it {low} to {high} m before the toe of its points.", low=low, high=high)
    toe = min(toes(item, _LOOK, site), key=lambda each: each[1], default=None)
    if not (toe and between(toe[1], (low, high))) and (derailers := near(item, Derailer, _AT_DERAILER, site)):
        text = tr("It stands at {name}, and a derailer must have no panel. Remove it.", name=derailers[0].item.name)
        return [finding(Status.FAIL, text, cause=derailers[0].item)]
    if toe is None:
        return [finding(Status.FAIL, cure)]
    met = between(toe[1], (low, high))
    text = tr("{name} lies {measured} m from it.", name=toe[0], **met.words)
    return [met.finding(text, "" if met else cure, cause=toe[0])]


def _tracks_beside(derailer: Derailer, site: Site) -> dict[Side, Track]:
    """The nearest other track on each side, as seen from a vehicle that is derailed."""
    site.uses_geometry(derailer.position, beside=True)
    line, at = site.track(derailer).line, derailer.position.distance
    (x, y), heading = line.point(at), line.heading(at)
    found = {}
    for track, foot in sorted(site.network.near(x, y, _IN_REACH), key=lambda each: -each[1].gap):
        to_x, to_y = track.line.point(foot.distance)
        right = ((to_x - x) * math.sin(heading) - (to_y - y) * math.cos(heading)) * derailer.direction.sign
        if abs(right) > 1.0:  # or else it is the derailer's own track, or carries that on
            found[Side.RIGHT if right > 0 else Side.LEFT] = track
    return found


@rule(
    "ENG-94",
    SHALL,
    phrase("Side to which a derailer throws"),
    subject=Derailer,
    topic=Topic.EQUIPMENT,
    also=("ENG-92", "ENG-93"),
)
def throws_clear(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """A derailer throws vehicles to the side of the rail that it lies on. That is the side with no other track, or else
    the one with the least traffic."""
    beside = _tracks_beside(derailer, site)
    cure = ""
    if len(beside) == 1:
        cure = tr("Put it on the left rail.") if Side.RIGHT in beside else tr("Put it on the right rail.")
    if derailer.rail is None:
        yield not_checked(Missing.FIELD, tr("Its rail is not given."), cure or tr("Give left or right."))
    elif (hit := beside.get(derailer.rail)) is None:
        yield finding(Status.PASS, tr("It throws vehicles to a side with no other track."))
    else:
        text = tr("It throws vehicles towards track {track}.", track=hit.name)
        doubt = tr("Confirm that the track on the other side has more traffic.")
        yield finding(Status.FAIL if cure else Status.REVIEW, text, cure or doubt, cause=hit.name)
