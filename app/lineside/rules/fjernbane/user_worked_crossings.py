"""Crossings whose users work the gates, and the restriction to 0 km/h that protects each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds.etcs import UserWorkedCrossing
from lineside.model.position import Direction, Position, Stretch
from lineside.network.path import Ending
from lineside.rules.fjernbane import BOOK, STATED, rule
from lineside.rules.fjernbane.identities import missing_identity, namesakes
from lineside.rules.fjernbane.levels import in_level_2, pieces_on, place_cells
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.site import Site

REACH: float = BOOK.figures["user_worked_crossing"]["restriction"]
_SAME_ROAD = 30.0  # rows of one name that lie this near each other are one crossing, entered on several tracks


class Restriction(NamedTuple):
    """The track that is restricted to 0 km/h while a crossing is in use."""

    stretches: tuple[Stretch, ...]  # one on each track
    leaves_data: bool


def restriction_of(crossing: UserWorkedCrossing, site: Site) -> Restriction:
    """The road, and every path out from its edges, on each track that it crosses."""
    covered: dict[str, list[float]] = {}
    leaves_data = False
    for part in site.whole(crossing):
        track = part.position.track
        covered.setdefault(track, []).extend(part.span)
        for way, start in zip((Direction.UP, Direction.DOWN), part.span, strict=True):
            length = part.span[1] - part.span[0] + REACH  # from the near edge, so as to take in points in the road
            for path in site.paths(replace(part, position=Position(track, start)), way, length):
                leaves_data |= path.ending is Ending.DATA_END and not at_least(path.length, length)
                for stretch in path.stretches():
                    covered.setdefault(stretch.track, []).extend((stretch.start, stretch.end))
    return Restriction(tuple(Stretch(track, min(at), max(at)) for track, at in covered.items()), leaves_data)


def _leaves_level_2(stretch: Stretch, site: Site) -> bool:
    others = (piece.stretch for piece in pieces_on(stretch, site) if not piece.may_be_level_2)
    return any(not at_most(min(each.end, stretch.end), max(each.start, stretch.start)) for each in others)


def restriction_text() -> str:
    return tr("While it is in use, the speed is 0 km/h for {distance} m on each side.", distance=REACH)


@rule("3107", STATED, phrase("User-worked crossings"), subject=UserWorkedCrossing, topic=Topic.EQUIPMENT)
def crossing_can_be_protected(crossing: UserWorkedCrossing, site: Site) -> Iterator[Finding]:
    """A user-worked crossing has an identity that no other has. A restriction to 0 km/h lies ready for it, and reaches
    50 m to each side on every track.
    """
    yield from missing_identity(crossing)
    for other in namesakes(crossing, site):
        same_track = other.position.track == crossing.position.track
        if same_track or not at_most(site.apart(crossing, other), _SAME_ROAD):
            message = tr("Another user-worked crossing has the same identity. Rename one.")
            yield finding(Status.FAIL, message, cause=other)
    restriction = restriction_of(crossing, site)
    if not in_level_2(crossing, site):
        found = finding(Status.REVIEW, tr("It lies outside ETCS level 2, where other rules hold."))
    elif any(_leaves_level_2(stretch, site) for stretch in restriction.stretches):
        beyond = tr("That reaches outside ETCS level 2. Judge how trains are stopped there.")
        found = finding(Status.REVIEW, restriction_text(), beyond)
    elif restriction.leaves_data:
        found = not_checked(Missing.TRACKS, restriction_text(), tr("The track data ends sooner. Load more track."))
    else:
        found = finding(Status.PASS, restriction_text())
    yield replace(found, along=restriction.stretches)


@BOOK.table(
    "user_worked_crossings",
    phrase("Restrictions at user-worked crossings"),
    ("3107",),
    *map(DerivedColumn, (phrase("Name"), phrase("Track"), phrase("From"), phrase("To"))),
    DerivedColumn(phrase("Highest speed"), "km/h"),
    DerivedColumn(phrase("Remarks")),
)
def restriction_rows(site: Site) -> Iterator[DerivedRow]:
    for crossing in site.every(UserWorkedCrossing):
        stretches, leaves_data = restriction_of(crossing, site)
        remark = tr("The track data ends sooner. Load more track.") if leaves_data else ""
        for stretch in stretches:
            yield DerivedRow(
                (crossing.name, *place_cells(stretch, site), 0, remark), (stretch,), objects=(crossing.id,)
            )
