"""Dead ends and short blocks."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import TrackEnd
from lineside.model.findings import Finding, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, Station, TrackObject
from lineside.model.track import TrackRole
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of, routes_from
from lineside.rules.bane_nor.places import PLACING, covering, data_ends, is_set, near, stated, tolerance, unset
from lineside.rules.bane_nor.safety.zone import zone_of
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import ends_a_trap, has_platform, if_dead_end, may_be_dead_end
from lineside.rules.limits import at_least, at_most, between, finding
from lineside.rules.needs import need_at, needing
from lineside.rules.site import Site


@rule(
    "ENG-915",
    SHALL,
    phrase("Routed dead end"),
    subject=(BufferStop, TrackEnd),
    topic=Topic.EQUIPMENT,
    also=("ENG-152",),
)
def dead_end(end: TrackObject, site: Site) -> Iterator[Finding]:
    """A dead end that routes lead into has a board on its buffer stop, arrow down, and a section 20 m over the
    train.
    """
    if not is_controlled(end.position, site) or ends_a_trap(end, site):
        return
    if isinstance(end, BufferStop):
        yield from _dead_end(end, site)
    elif isinstance(end, TrackEnd) and may_be_dead_end(end, site):
        yield from map(if_dead_end, _dead_end(end, site))


def _dead_end(stop: BufferStop | TrackEnd, site: Site) -> Iterator[Finding]:
    slack = tolerance(stop, site)
    board = next((met.item for met in near(stop, MarkerBoard, slack, site) if met.item.facing is met.direction), None)
    if board is None:
        message = tr("If routes lead into this dead end, put a marker board on the buffer stop, arrow down.")
        if site.roles(site.track(stop)).trusted is TrackRole.SIDING and not has_platform(stop, site):
            yield finding(Status.REVIEW, message)
            return
        need = need_at(
            MarkerBoard, Stage.AT_BOARD, stop.position, stop.direction, arrow="overhead", side="right", role="inner"
        )
        yield needing(finding(Status.FAIL, message), [need])
    elif board.arrow != "overhead":
        message = tr("The arrow of {name} must point down. Set it to 'overhead'.", name=board.name)
        yield finding(Status.FAIL, message, cause=board)
    train = stated("train_length", stop, site)
    if train is None:
        yield unset("train_length")
        return
    needed = train + PLACING["beyond_train"]
    for way in site.search(
        stop, stop.direction.opposite, AxleCounter, wanted=lambda met: not at_most(met.distance, slack)
    ):
        length = at_least(way.distance, needed)
        if way.item or way.buffer:
            message = tr("The dead end's section is {measured} m long; {required} m required.", **length.words)
            cure = "" if length else tr("Move its axle counter {by} m out.", by=length.words["by"])
            yield length.finding(message, cure, cause=way.item, along=way.path)
        else:
            yield (
                finding(Status.FAIL, tr("No axle counter bounds the dead end. Add one."))
                if length
                else data_ends(way.path, needed)
            )


@rule("ENG-1647", SHALL, phrase("Length of a short block"), subject=MarkerBoard, topic=Topic.SPACING)
def short_block(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A block of up to 277 m is under 101 m in a station, or 171 to 207 m on a line with short headways. Any length
    will do if its end board has a safety zone.
    """
    short, middle, long = PLACING["short_block"], PLACING["middle_block"], PLACING["long_block"]
    for way in routes_from(board, site, long + 1):
        if not at_most(way.distance, long):
            continue
        if way.item is None:
            if way.leaves_data:
                yield data_ends(way.path, long)
            continue
        start, end = role_of(board), role_of(way.item)
        in_station = (
            start in (BoardRole.ENTRY, BoardRole.INNER) or end is BoardRole.EXIT or bool(covering(board, Station, site))
        )
        length = at_most(way.distance, long).words["measured"]
        lies = tr("The block to {name} is {length} m long.", name=way.item.name, length=length)
        zone = zone_of(way.item, site)
        if zone:
            yield finding(Status.PASS, lies, tr("Its end board has a safety zone."), cause=way.item, along=way.path)
        elif (in_station and not at_least(way.distance, short)) or (
            is_set("short_headways", board, site) and between(way.distance, middle)
        ):
            yield finding(Status.PASS, lies, cause=way.item, along=way.path)
        elif zone is None:
            yield no_role(way.item)
        else:
            cure = tr(
                "Make it over {long} m, under {short} m in a station, or {low} to {high} m with short headways.",
                long=long,
                short=short,
                low=middle[0],
                high=middle[1],
            )
            yield at_least(way.distance, long + 0.001).finding(lies, cure, cause=way.item, along=way.path)
