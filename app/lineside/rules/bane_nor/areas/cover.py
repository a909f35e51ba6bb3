"""Which areas cover a piece of the railway, and how far they reach."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status
from lineside.model.kinds import Extent, MarkerBoard
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.position import Direction, Position, Stretch
from lineside.rules.bane_nor import BOOK
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.site import Site

NEAR: float = BOOK.figures["work_area"]["border_within"]
_OVER = 0.0005  # with it, a length is more than a limit, as limits are compared
_MEANT_FOR = 0.6  # the share of their track that an area and a demand have in common, if it was drawn for that demand

Limit = tuple[MarkerBoard, Direction]  # a board at which an area must end, and the way out of the area


def none_entered(cls: type[Extent]) -> Finding:
    """The finding for a project that has no area of a class, and whose areas are thus still to be drawn."""
    if cls is WorkArea:
        return not_checked(Missing.AREAS, tr("The project has no work areas. Draw them."))
    return not_checked(Missing.AREAS, tr("The project has no temporary shunting areas. Draw them."))


def names_at(place: Position, cls: type[Extent], site: Site) -> set[str]:
    """Return the names of the areas that hold a place."""
    return {part.name for part in site.within(Stretch(place.track, place.distance, place.distance), cls)}


def parts_on(stretches: Sequence[Stretch], cls: type[Extent], site: Site) -> dict[str, list[Extent]]:
    """Return the parts of areas that reach further into some stretches than a border may, by name."""
    found: dict[str, list[Extent]] = {}
    for stretch in stretches:
        for part in site.within(stretch, cls):
            found.setdefault(part.name, []).append(part)
    return {name: parts for name, parts in sorted(found.items()) if not at_most(shared(stretches, parts), NEAR)}


def shared(stretches: Iterable[Stretch], parts: Sequence[Extent]) -> float:
    """Return the greatest length that one of the stretches shares with one of the parts."""
    lengths = (
        min(stretch.end, part.end) - max(stretch.start, part.span[0])
        for stretch in stretches
        for part in parts
        if part.position.track == stretch.track
    )
    return max(lengths, default=0.0)


def gaps(stretches: Iterable[Stretch], parts: Sequence[Extent]) -> list[Stretch]:
    """Return what the parts leave uncovered of the stretches, the longest first. A border's tolerance is no gap."""
    found = []
    for stretch in stretches:
        track, start, end = stretch.track, stretch.start, stretch.end
        for low, high in sorted(part.span for part in parts if part.position.track == track):
            found.append(Stretch(track, start, min(max(low, start), end)))
            start = min(max(start, high), end)
        found.append(Stretch(track, start, end))
    return sorted((gap for gap in found if not at_most(gap.end - gap.start, NEAR)), key=lambda gap: gap.start - gap.end)


def gap_text(gap: Stretch, site: Site) -> str:
    start, end = (site.mileage(Position(gap.track, at)).text(0) for at in (gap.start, gap.end))
    return tr("Track {track} from {start} to {end} is left out.", track=gap.track, start=start, end=end)


def passed_limit(name: str, limits: Iterable[Limit], cls: type[Extent], site: Site) -> MarkerBoard | None:
    """Return the first of some boards that an area runs past."""
    for board, out in limits:
        for path in site.paths(board, out, NEAR + 1):
            beyond = path.cut(NEAR + _OVER).end
            parts = site.within(Stretch(beyond.track, beyond.distance, beyond.distance), cls)
            if path.length > NEAR and any(
                part.name == name and part.span[0] <= beyond.distance <= part.end for part in parts
            ):
                return board
    return None


def runs_past(name: str, board: MarkerBoard) -> str:
    return tr("{area} runs past {board}. End it there.", area=name, board=board.name)


def one_area(
    stretches: Sequence[Stretch],
    cls: type[Extent],
    site: Site,
    demand: str,
    *,
    limits: Sequence[Limit] = (),
    apart_from: Sequence[Position] = (),
    otherwise: Status = Status.FAIL,
    drawn_as: Sequence[Stretch] = (),
) -> Finding:
    """Judge whether one area covers some stretches, ends at some boards and keeps off some places.

    `demand` is the sentence that says so. If no area does, the finding tells what the nearest miss lacks. It also
    needs an area on the track `drawn_as`, unless one was drawn for that track and is only to be corrected.
    """
    if not site.has(cls):
        return needing(none_entered(cls), [area_needed(drawn_as, cls)])
    misses = []
    for name, parts in parts_on(stretches, cls, site).items():
        left = gaps(stretches, parts)
        faults = [gap_text(left[0], site)] if left else []
        if board := passed_limit(name, limits, cls, site):
            faults.append(runs_past(name, board))
        if other := next((place for place in apart_from if name in names_at(place, cls, site)), None):
            faults.append(tr("{area} also holds track {track}.", area=name, track=other.track))
        if not faults:
            return finding(Status.PASS, demand, tr("{area} is that area.", area=name), cause=parts[0])
        if not other and _is_meant_for(stretches, parts):
            drawn_as = ()
        nearest = tr("{area} comes nearest.", area=name)
        found = finding(otherwise, demand, nearest, *faults)
        misses.append((len(faults), sum(gap.end - gap.start for gap in left), name, found))
    found = min(misses)[-1] if misses else finding(otherwise, demand, tr("None is drawn there. Add one."))
    return needing(found, [area_needed(drawn_as, cls)])


def _is_meant_for(stretches: Sequence[Stretch], parts: Sequence[Extent]) -> bool:
    """Return whether an area has much the same extent as some stretches."""
    wanted, left = (sum(each.end - each.start for each in some) for some in (stretches, gaps(stretches, parts)))
    drawn = sum(part.end - part.span[0] for part in set(parts))
    return wanted - left > _MEANT_FOR * max(wanted, drawn)


def area_needed(stretches: Sequence[Stretch], cls: type[Extent]) -> Need | None:
    """Return the need for one area on some stretches, in as few parts as may be. The first stretch leads."""
    joined: list[Stretch] = []
    for track in dict.fromkeys(each.track for each in stretches):
        for start, end in sorted((each.start, each.end) for each in stretches if each.track == track):
            if joined and joined[-1].track == track and at_most(start - joined[-1].end, NEAR):
                last = joined.pop()
                start, end = last.start, max(last.end, end)
            joined.append(Stretch(track, start, end))
    parts = tuple(
        need_at(cls, Stage.LABELS, Position(each.track, each.start), end=each.end)
        for each in joined
        if not at_most(each.end - each.start, 0.0)
    )
    return replace(parts[0], together=parts) if parts else None
