"""The signs and signals at the border of a permanent shunting area, and those within it (chapter 19)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, Board, MarkerBoard, TrackObject
from lineside.model.kinds.norway import InterlockedSign, NonInterlockedSign, ShuntingSignal
from lineside.model.kinds.norway_trackside import AreaBeyond, ShuntingAreaBorder
from lineside.model.position import Side
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.areas.borders import is_inner, key_lock_of
from lineside.rules.bane_nor.places import data_ends, facing_alike, near, plain_track, tolerance
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.site import Site

_AREA = 3000.0  # as far as a shunting area's own boards and signals are sought
_EQUIPMENT: dict[AreaBeyond | None, type[Board]] = {
    AreaBeyond.TYPE_1: MarkerBoard,
    AreaBeyond.TYPE_2: ShuntingSignal,
    AreaBeyond.TYPE_3: ShuntingSignal,
}


def _stands_at(border: ShuntingAreaBorder, cls: type[Board], site: Site, *, for_way_in: bool) -> Finding:
    """Judge whether a sign stands at a border, facing the movements into the area or those out of it."""
    for met in near(border, cls, tolerance(border, site), site):
        if (met.item.facing is met.direction) == for_way_in:
            return finding(Status.PASS, tr("{name} shares its place.", name=met.item.name), cause=met.item)
    kind = tr(cls.kind.label)
    if for_way_in:
        faces, text = border.direction, tr("{kind}: none faces the way into the area here. Add one.", kind=kind)
    else:
        faces = border.direction.opposite
        text = tr("{kind}: none faces the way out of the area here. Add one.", kind=kind)
    return needing(finding(Status.FAIL, text), [need_at(cls, Stage.AT_BOARD, border.position, faces, side=Side.RIGHT)])


def _unknown_area() -> Finding:
    return not_checked(Missing.FIELD, tr("State which area lies beyond it."))


@rule(
    "ENG-885",
    SHALL,
    phrase("Signal 107 at a shunting area"),
    subject=(ShuntingAreaBorder, NonInterlockedSign),
    topic=Topic.EQUIPMENT,
    also=("ENG-396", "ENG-883", "ENG-1363", "ENG-1732"),
)
def end_of_interlocking(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Signal 107 stands at the border of a permanent shunting area, with an axle counter and with no marker board.
    Where a key lock protects the area, it is not used."""
    if not isinstance(item, ShuntingAreaBorder):
        if not facing_alike(item, ShuntingAreaBorder, site):
            text = tr("No shunting area border faces the same way here. Move it to one, or enter the border.")
            yield finding(Status.FAIL, text)
        return
    if item.beyond is AreaBeyond.LEVEL_0:
        return
    sign = _stands_at(item, NonInterlockedSign, site, for_way_in=True)
    if lock := site.once(key_lock_of, item):
        text = tr("{name} protects the area, so signal 107 is not used.", name=lock.name)
        stands = sign.status is Status.PASS
        yield finding(Status.FAIL, text, tr("Remove it."), cause=sign.cause) if stands else finding(Status.PASS, text)
    elif item.beyond is None and sign.status is not Status.PASS:
        yield _unknown_area()
    else:
        yield sign
        yield from _signalling_point(item, site)


def _signalling_point(border: ShuntingAreaBorder, site: Site) -> Iterator[Finding]:
    for board in facing_alike(border, MarkerBoard, site):
        text = tr("Signal 107 takes the place of a marker board. Remove {name}.", name=board.name)
        yield finding(Status.FAIL, text, cause=board)
    if not near(border, AxleCounter, site.number(BOOK.settings["counter_tolerance"], border.position), site):
        lacking = finding(Status.FAIL, tr("Signal 107 is a signalling point. Add an axle counter at it."))
        yield needing(lacking, [need_at(AxleCounter, Stage.AT_BOARD, border.position)])


@rule(
    "ENG-394",
    SHALL,
    phrase("Way out of a non-interlocked area"),
    subject=ShuntingAreaBorder,
    topic=Topic.EQUIPMENT,
    also=("ENG-2013", "ENG-1489", "ENG-1490"),
)
def start_of_interlocking(border: ShuntingAreaBorder, site: Site) -> Iterator[Finding]:
    """Signal 108 faces a non-interlocked area at its border, or at the end of an overlap section beyond signal 107.
    Where the way out leads into an interlocked shunting area, a shunting signal stands at the border instead."""
    if border.beyond not in (AreaBeyond.NON_INTERLOCKED, None) or site.once(key_lock_of, border):
        return
    if border.beyond is None:
        yield _unknown_area()
        return
    if site.once(is_inner, border):
        yield _stands_at(border, ShuntingSignal, site, for_way_in=False)
        return
    inside, slack = plain_track(border, border.direction, site)[0], tolerance(border, site)
    counter = next((met for met in site.on(inside, AxleCounter) if not at_most(met.distance, slack)), None)
    for sign, distance, direction in site.on(inside, InterlockedSign):
        if counter and sign.direction is not direction and at_most(abs(distance - counter.distance), slack):
            yield finding(Status.PASS, tr("{name} stands at the end of the overlap.", name=sign.name), cause=sign)
            return
    found = _stands_at(border, InterlockedSign, site, for_way_in=False)
    if counter and found.status is Status.PASS:
        text = tr("If the section up to {name} is an overlap, move signal 108 there.", name=counter.item.name)
        found = finding(Status.REVIEW, text, cause=counter.item)
    yield found


@rule(
    "ENG-864",
    SHALL,
    phrase("Equipment of a shunting area"),
    subject=ShuntingAreaBorder,
    topic=Topic.EQUIPMENT,
    also=("ENG-866", "ENG-868"),
)
def area_is_equipped(border: ShuntingAreaBorder, site: Site) -> Iterator[Finding]:
    """Marker boards lead out of the tracks of a permanent shunting area of type 1, and shunting signals out of those
    of type 2 or 3. One board or signal at the border is not enough, unless the area has no points."""
    if (cls := _EQUIPMENT.get(border.beyond)) is None:
        return
    tracks = [_within(path, border, site) for path in site.paths(border, border.direction, _AREA)]
    bare = [path for path in tracks if path.ending is not Ending.MERGED and not _leads_out(path, cls, site)]
    kind = tr(cls.kind.label)
    if not bare:
        yield finding(Status.PASS, tr("The area's tracks have the boards or signals that its type needs."))
    elif all(path.ending is Ending.DATA_END for path in bare):
        yield data_ends(bare[0], _AREA)
    elif not any(site.on(path, cls) for path in tracks):
        yield finding(
            Status.FAIL, tr("{kind}: the area has none. Add them, or enter it as non-interlocked.", kind=kind)
        )
    else:
        for path in bare:
            text = tr("{kind}: none leads out of track {track}. Add one.", kind=kind, track=path.end.track)
            yield finding(Status.REVIEW, text, along=path)


def _within(path: Path, border: ShuntingAreaBorder, site: Site) -> Path:
    """Return a path into a shunting area, as far as its next border."""
    onward = [met for met in site.on(path, ShuntingAreaBorder) if met.item.id != border.id]
    return path.cut(onward[0].distance) if onward else path


def _leads_out(path: Path, cls: type[Board], site: Site) -> bool:
    """Whether a board or signal beyond the first points of a path into an area faces the way out."""
    after = min((each.distance for each in site.turnouts.on(path)), default=0.0)
    return any(met.item.facing is not met.direction and met.distance >= after for met in site.on(path, cls))
