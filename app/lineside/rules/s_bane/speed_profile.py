"""The static speed profile (2.9.3), which all controlled track must have."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from lineside.language import phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import BufferStop
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction, Position, Stretch
from lineside.model.track import Track
from lineside.rules.common.areas import areas, must_be_equipped
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.s_bane import BN1, rule
from lineside.rules.site import Site

_SLIVER = 0.02  # mileages are rounded, so speeds miss each other and the track's ends by this little
_ROUNDED = 1.0  # a gap up to this long may come from mileages in whole metres


@rule("2.9.3-1", BN1, phrase("Complete speed profile"), subject=WholeTrack, topic=Topic.EQUIPMENT)
def speeds_are_complete(whole: WholeTrack, site: Site) -> Iterator[Finding]:
    """The train control has a speed for all controlled track. One profile holds for both directions."""
    track, gaps, one_way = site.track(whole), [], []
    pieces = _controlled_pieces(track, site)
    for piece in pieces:
        up, down = (track.top_speed(piece.start, piece.end, direction) for direction in Direction)
        if up is None or down is None:
            gaps.append(piece)
        elif up != down:
            one_way.append(piece)
    if gaps:
        message = tr("It has no speed from {start} to {end}. Give the speed there.", **_words(gaps, site))
        is_fault = track.speeds and not all(at_most(each.end - each.start, _ROUNDED) for each in gaps)
        yield _over(gaps, finding(Status.FAIL, message) if is_fault else not_checked(Missing.SPEEDS, message))
    if one_way:
        message = tr(
            "From {start} to {end} its speed depends on the direction, but the train control holds one for both. Judge "
            "which.",
            **_words(one_way, site),
        )
        yield _over(one_way, finding(Status.REVIEW, message))
    if pieces:
        yield finding(Status.PASS, tr("All its controlled track has a speed."))


def _controlled_pieces(track: Track, site: Site) -> list[Stretch]:
    """Return the controlled parts of a track, cut wherever a speed begins or ends."""
    bounds = site.within(Stretch(track.name, 0.0, track.length), (Border, BufferStop))
    edges = [min(max(at, 0.0), track.length) for each in track.speeds for at in (each.start, each.end)]
    cuts = sorted({0.0, track.length, *edges, *(item.position.distance for item in bounds)})
    return [
        Stretch(track.name, start, end)
        for start, end in pairwise(cuts)
        if end - start > _SLIVER
        if any(must_be_equipped(area, site) for area in areas(site).at(Position(track.name, (start + end) / 2)))
    ]


def _words(pieces: list[Stretch], site: Site) -> dict[str, str]:
    track, start, end = pieces[0].track, pieces[0].start, pieces[0].end
    return {"start": site.mileage(Position(track, start)).text(0), "end": site.mileage(Position(track, end)).text(0)}


def _over(pieces: list[Stretch], found: Finding) -> Finding:
    return replace(found, position=Position(pieces[0].track, pieces[0].start), along=tuple(pieces))
