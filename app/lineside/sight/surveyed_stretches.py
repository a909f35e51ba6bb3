"""Which stretches of a track are surveyed. It only asks `surveyed_to`, so a picture cannot differ from a verdict."""

from lineside.model.position import Direction, Stretch
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track
from lineside.network.path import Ending, Leg, Path
from lineside.progress import checkpoint
from lineside.sight.coverage import surveyed_to
from lineside.sight.scene import Scene

PROBE = 20.0  # a surveyed stretch that is shorter, and is not stated, may be taken as unsurveyed; never the reverse
_STRIDE = 500.0
_SLIVER = 5 * MILLIMETRE


def surveyed_stretches(project: Project, scene: Scene, track: Track) -> list[Stretch]:
    """In rising order, and none touches the next."""

    def reach(start: float, end: float) -> float:
        leg = Leg(track, Direction.UP if end > start else Direction.DOWN, start, end, 0.0)
        return surveyed_to(project, scene, Path((leg,), Ending.REACHED))

    stated = project.surveyed if isinstance(project.surveyed, tuple) else ()
    middles = [(each.start + each.end) / 2 for each in stated if each.track == track.name]
    found: list[Stretch] = []
    at = earlier = 0.0
    while at < track.length - _SLIVER:
        checkpoint(at, track.length)
        step = min(_STRIDE if at == earlier else 1.0, track.length - at)  # in a hole, a short look is enough
        ahead = reach(at, at + step)
        if ahead > _SLIVER:
            start = at - reach(at, earlier) if at > earlier else at
            if found and start <= found[-1].end + _SLIVER:
                start = found.pop().start
            at = earlier = min(at + ahead, track.length)
            found.append(Stretch(track.name, start, at))
            if ahead > step - _SLIVER:
                continue
        last = track.length - 2 * _SLIVER
        earlier, at = at, min([at + PROBE, *(place for place in (*middles, last) if place > at + _SLIVER)])
    return found


def unsurveyed_stretches(project: Project, scene: Scene, track: Track) -> list[Stretch]:
    ends = [end for each in surveyed_stretches(project, scene, track) for end in (each.start, each.end)]
    holes = zip([0.0, *ends[1::2]], [*ends[::2], track.length], strict=True)
    return [Stretch(track.name, start, end) for start, end in holes if end - start > _SLIVER]
