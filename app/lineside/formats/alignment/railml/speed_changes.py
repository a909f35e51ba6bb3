"""Turns the speed changes of railML 2 into ranges. A change holds until the next, also on the track that follows."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element as Node

from lineside.formats.alignment.landxml_document import number
from lineside.formats.alignment.railml.draft import (
    DIRECTIONS,
    DraftPlace,
    RailmlDraft,
    checked_speed,
    decreasing_profiles,
    optional_number,
)
from lineside.formats.alignment.railml.own_records import is_own
from lineside.model.track import SpeedRange

_END_SPEED = 999  # stood for `end` before railML 2.3
_NO_LIMIT = 400  # km/h; a set with more than this is a placeholder, and the speed is unknown

End = tuple[str, int]  # a track, and the direction that leads out of it there


class DraftSpeedChange(NamedTuple):
    """A `speedChange` of railML 2: the speeds that hold from one place on."""

    at: float
    sign: int  # of the trains that it binds; 0 for both
    speeds: tuple[float, ...] | None  # empty at the end of a restriction; None if unknown from here on
    profile: str | None = None  # None for every profile
    category: str = ""  # of train; empty for all


class DraftSpeedStretch(NamedTuple):
    """The speeds that hold between two changes, in distances along a chain of tracks."""

    start: float
    end: float
    speeds: tuple[float, ...]
    restricts: bool


class SpeedChanges:
    """Collects a file's speed changes, and then gives each draft track its speeds and restrictions."""

    def __init__(self, root: Node, draft: RailmlDraft) -> None:
        self._draft, self._changes = draft, defaultdict[str, list[DraftSpeedChange]](list)
        self._own = is_own(root)  # Lineside states each track whole, and writes `end` where the speed is unknown
        self._sets = {node.get("id", ""): node.findall("speeds/speed") for node in root.iter("infraAttributes")}
        self._decreasing = decreasing_profiles(root)
        self._profiles = {node.get("id", "") for node in root.iter("speedProfile")}
        # Some writers give each speed a profile of its own, and declare none. Real ones start side by side.
        for track in root.iterfind(".//tracks/track"):
            nodes = [node for node in track.iter("speedChange") if not self._sets.get(node.get("profileRef", ""))]
            named = {(node.get("pos"), node.get("dir"), node.get("profileRef", "")) for node in nodes}
            places = Counter(each[:2] for each in named)
            self._profiles |= {each[2] for each in named if places[each[:2]] > 1}
        self._profiles.discard("")

    def add(self, node: Node, place: DraftPlace) -> None:
        """Take in a speedChange. After one that cannot be read, the speed is unknown."""
        reference = node.get("profileRef", "")
        profile = reference if reference in self._profiles else ""
        category = node.get("etcsTrainCategory") or node.get("trainCategory") or ""
        speeds = None
        with self._draft.omitting(node, "speeds", place.track):
            speeds = self._speeds(node, self._sets.get(reference, []))
        self._changes[place.track].append(DraftSpeedChange(place.at, place.sign, speeds, profile, category))

    def add_defaults(self, track: Node, key: str) -> None:
        """Take in the speeds of a track's attribute groups, which hold from each end until the first change."""
        for group in track.iter("infraAttrGroupRef"):
            with self._draft.omitting(group, "speeds", key):
                speeds = tuple(
                    checked_speed(number(speed_node, "vMax")) for speed_node in self._sets.get(group.get("ref", ""), ())
                )
                for at, sign in ((0.0, 1), (self._draft.tracks[key].length, -1)) if speeds else ():
                    if not any(change.at == at and change.sign in (sign, 0) for change in self._changes[key]):
                        self._changes[key].append(DraftSpeedChange(at, sign, speeds, ""))

    def _speeds(self, node: Node, referred: list[Node]) -> tuple[float, ...] | None:
        """Return the speeds of a change, as `DraftSpeedChange` holds them.

        RailCOMPLETE writes one vMax everywhere, and refers to a set with the speed of each kind of train.
        """
        own = math.inf if node.get("vMax", "").strip() == "end" else optional_number(node, "vMax")
        if own is not None and own >= _END_SPEED and (not referred or own == math.inf):
            return None if self._own else ()
        if not referred:
            return (checked_speed(number(node, "vMax")),)
        speeds = tuple(
            checked_speed(speed) for speed_node in referred if (speed := number(speed_node, "vMax")) <= _NO_LIMIT
        )
        if own and speeds and 0 < own < min(speeds):
            speeds += (own,)  # where the set is the higher, each is taken at its worst
        return speeds or None

    def apply(self, continuations: dict[End, End]) -> None:
        """Give the draft tracks their ranges.

        `continuations` pairs the track ends that meet, but not a switch's branch.
        """
        for chain in _chains(list(self._draft.tracks), {} if self._own else continuations):
            self._along(chain)
            self._along([(key, -sign) for key, sign in reversed(chain)])

    def _along(self, chain: list[End]) -> None:
        """Apply the changes that hold onwards along a chain of tracks, each with the direction that it is passed in."""
        draft_tracks = [self._draft.tracks[key] for key, _ in chain]
        starts = list(accumulate((draft_track.length for draft_track in draft_tracks), initial=0.0))
        onward: list[DraftSpeedChange] = []
        opposed: list[
            DraftSpeedChange
        ] = []  # one for both directions holds towards its track's end, for the other trains too
        for (key, sign), draft_track, start in zip(chain, draft_tracks, starts, strict=False):
            own = [c._replace(at=start + (c.at if sign > 0 else draft_track.length - c.at)) for c in self._changes[key]]
            both = [change for change in own if not change.sign]
            if sign < 0 and both:
                onward.append(DraftSpeedChange(start, 0, None))
            if own and not (sign > 0 and both):
                opposed.append(DraftSpeedChange(start, 0, None))
            onward += [change for change in own if change.sign == sign or (not change.sign and sign > 0)]
            opposed += both if sign > 0 else []
        for trains, changes in (1, onward), (-1, opposed):
            for stretch in self._stretches(changes, starts[-1]):
                for index in range(max(bisect_right(starts, stretch.start) - 1, 0), bisect_left(starts, stretch.end)):
                    draft_track, sign = draft_tracks[index], chain[index][1]
                    ends = [min(max(round(at - starts[index], 7), 0.0), draft_track.length) for at in stretch[:2]]
                    ends[1] = draft_track.length if stretch.end >= starts[index + 1] else ends[1]
                    ranges = [SpeedRange(ends[0], ends[1], speed, DIRECTIONS[trains]) for speed in stretch.speeds]
                    target = draft_track.restrictions if stretch.restricts else draft_track.speeds
                    target += (
                        ranges if sign > 0 else [speed_range.reversed(draft_track.length) for speed_range in ranges]
                    )

    def _stretches(self, changes: list[DraftSpeedChange], length: float) -> Iterator[DraftSpeedStretch]:
        """Yield the stretches of each profile and category of train."""
        changes = sorted(changes, key=lambda each: each.at)
        sequences = {(change.profile, change.category) for change in changes if change.profile is not None}
        alone = len({profile for profile, _ in sequences} - self._decreasing) == 1
        for profile, category in sequences:
            own = (
                change for change in changes if change.profile in (profile, None) and change.category in (category, "")
            )
            steps = [list(here) for _, here in groupby(own, key=lambda each: round(each.at, 6))]
            restricts = profile in self._decreasing
            resumes = not restricts and (alone or not profile)  # after `end`, the speed before holds again
            before: tuple[float, ...] = ()
            holding: tuple[float, ...] = ()
            for here, following in pairwise([*steps, []]):
                start, end = here[0].at, following[0].at if following else length
                speeds, temporary = _speeds_at(here, category), False
                if speeds:
                    before, holding = holding, speeds
                    ended = resumes and any(change.speeds == () for change in following)
                    temporary = ended and (_is_lower(holding, before) or not (before or profile))
                else:
                    before, holding = (), before if speeds == () and resumes and _is_lower(holding, before) else ()
                yield DraftSpeedStretch(start, end, holding, restricts or temporary)
                if temporary:
                    yield DraftSpeedStretch(start, end, before, restricts=False)


def _speeds_at(changes: list[DraftSpeedChange], category: str) -> tuple[float, ...] | None:
    """Return what the changes at one place say together. A category's own speed overrules that for all trains."""
    changes = [change for change in changes if change.category == category] or changes
    speeds = tuple(speed for change in changes for speed in change.speeds or ())
    return speeds or (None if any(change.speeds is None for change in changes) else ())


def _is_lower(speeds: tuple[float, ...], others: tuple[float, ...]) -> bool:
    return bool(speeds and others) and max(speeds) <= max(others)


def _chains(tracks: list[str], continuations: dict[End, End]) -> Iterator[list[End]]:
    """Yield the runs of tracks that continue each other, with the direction in which each is passed."""
    taken: set[str] = set()

    def onward(end: End) -> Iterator[End]:
        while (met := continuations.get(end)) and met[0] not in taken:
            taken.add(met[0])
            yield (end := (met[0], -met[1]))

    for track in tracks:
        if track not in taken:
            taken.add(track)
            ahead, behind = list(onward((track, 1))), list(onward((track, -1)))
            yield [*((key, -sign) for key, sign in reversed(behind)), (track, 1), *ahead]
