"""Whether a marker stands at a place that calls for one."""

from lineside.language import tr
from lineside.model.findings import Finding, Stage, Status
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.rules.fjernbane import BOOK
from lineside.rules.limits import at_most, finding
from lineside.rules.needs import need_at, needing
from lineside.rules.site import Site

MARKER_DISTANCE = BOOK.settings["marker_distance"]
_STRAYED = 20.0  # one this much too far off is meant for the place, and is to be moved


def reach_of_marker(place: TrackObject, site: Site) -> float:
    """How far from a place a marker is still taken to be meant for it."""
    return site.number(MARKER_DISTANCE, place.position) + _STRAYED


def marker_at(
    place: TrackObject, cls: type[Board], faces: Direction, site: Site, otherwise: Status = Status.FAIL
) -> Finding:
    """The finding on whether a board of a kind stands at a place, on every approach.

    `faces` is the direction of its trains on the place's own track.
    """
    limit = site.number(MARKER_DISTANCE, place.position)

    def nearest(way: Direction) -> tuple[float, Board] | None:
        """On the worst path."""
        found = []
        for path in site.network.walk(place.position, way, reach_of_marker(place, site)):
            right = [met for met in site.on(path, cls) if (met.item.direction is met.direction) == (way is faces)]
            if not right:
                return None
            found.append((right[0].distance, right[0].item))
        return max(found, key=lambda each: each[0])

    best = min(filter(None, map(nearest, Direction)), key=lambda each: each[0], default=None)
    if best is None:
        message = tr("Missing here, facing the train: {kind}. Add one.", kind=tr(cls.kind.label))
        need = need_at(cls, Stage.AT_BOARD, place.position, faces, side="right")
        return needing(finding(otherwise, message), [need])
    near, marker = at_most(best[0], limit), best[1]
    message = tr("{name} stands {measured} m from it; at most {required} m.", name=marker.name, **near.words)
    remedy = "" if near else tr("Move it {distance} m closer.", distance=figure(-near.margin, 1))
    ours = tr("ORF gives no distance; the limit is a setting.")
    return near.finding(message, remedy, ours, otherwise=otherwise, cause=marker)
