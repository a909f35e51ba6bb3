"""What UNISIG's Subset-036 and Subset-040 ask of where balises lie."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status
from lineside.model.kinds import TrackObject
from lineside.model.kinds.norway_trackside import GroupedBalise
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.path import Trains
from lineside.rules.book import Book
from lineside.rules.common.balises.groups import (
    BALISES,
    group_of,
    lies_in_track,
    members,
    next_in_group,
    on_other_tracks,
    same_group,
)
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_SLOW, _FAST = 180.0, 300.0  # km/h: the speeds up to which the two least spacings hold
_MOST_BALISES = 8  # in a group, and in `_READING_TIME`
_READING_TIME = 0.8


class BaliseSpacing:
    """The check of one balise, by the settings that a book gives for it."""

    def __init__(self, balise: TrackObject, book: Book, site: Site) -> None:
        self._balise, self._site = balise, site
        self._least, self._least_fast, self._most, self._between, self._radius = (
            site.number(book.settings[f"balise_{name}"], balise.position)
            for name in ("least_spacing", "least_spacing_fast", "most_spacing", "group_spacing", "least_radius")
        )

    def findings(self) -> list[Finding]:
        """Return each problem, or else the tightest pass."""
        if not lies_in_track(self._balise, self._site):
            return []
        found = [*self._neighbours(), *self._group(), *self._beside(), *self._crowding(), *self._curve()]
        return most_relevant(found or [finding(Status.PASS, tr("No other balise lies near it."))])

    def _neighbours(self) -> Iterator[Finding]:
        balise, site = self._balise, self._site
        reach = max(self._between, self._most, self._least, self._least_fast) + 1
        for direction in Direction:
            for way in site.search(balise, direction, BALISES, reach, lambda met: lies_in_track(met.item, site)):
                if way.item:
                    yield (found := self._apart(way, way.item))
                    if found.status is not Status.FAIL and self._is_other_group(way.item):
                        yield self._between_groups(way, way.item)
                elif way.leaves_data and not at_least(way.distance, self._least):
                    yield not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."))

    def _is_other_group(self, other: TrackObject) -> bool:
        """Return whether a neighbour is known to be of another group, and neither lies within the other's."""
        for one, two in (self._balise, other), (other, self._balise):
            if isinstance(one, GroupedBalise) and not group_of(one):
                return False
            ways = self._site.once(next_in_group, one)
            if any(met.item.id == two.id for way in ways for met in self._site.on(way.path, BALISES)):
                return False
        return not same_group(self._balise, other)

    def _apart(self, way: SearchResult[TrackObject], other: TrackObject) -> Finding:
        speed = way.path.top_speed(Trains.BOTH_WAYS)
        is_fast = speed is not None and not at_most(speed, _SLOW)
        met = at_least(way.distance, max(self._least, self._least_fast) if is_fast else self._least)
        if met and speed is None and not at_least(way.distance, self._least_fast):
            return not_checked(Missing.SPEEDS, tr("The line speed is unknown here. Add it."), along=way.path)
        if met and speed is not None and not at_most(speed, _FAST):
            return finding(
                Status.REVIEW, tr("Lineside has no spacing of balises above {speed} km/h.", speed=figure(_FAST))
            )
        text = tr("{name} lies {measured} m from it; at least {required} m.", name=other.name, **met.words)
        cure = "" if met else tr("Move it {by} m further away.", **met.words)
        return met.finding(text, cure, cause=other, along=way.path)

    def _between_groups(self, way: SearchResult[TrackObject], other: TrackObject) -> Finding:
        met = at_least(way.distance, self._between)
        text = tr(
            "{name}, of another group, lies {measured} m from it; {required} m is usual.", name=other.name, **met.words
        )
        cure = "" if met else tr("Move it {by} m further away, or make them one group.", **met.words)
        return met.finding(text, cure, otherwise=Status.REVIEW, cause=other, along=way.path)

    def _group(self) -> Iterator[Finding]:
        balise, site = self._balise, self._site
        if not isinstance(balise, GroupedBalise):
            return
        if not group_of(balise):
            yield not_checked(Missing.FIELD, tr("State which balise group it is."))
            return
        ways = site.once(next_in_group, balise)
        for way in ways:
            yield from self._to_fellow(way, way.item) if way.item else ()
        if not ways and (balise.direction or balise.danger_for_shunting):
            text = tr("One balise alone cannot tell a train which way it runs. Add a second to the group.")
            yield needing(finding(Status.REVIEW, text), [self._second(balise)])
        elif (count := len(members(balise, site))) > _MOST_BALISES:
            text = tr(
                "Its group has {count} balises; at most {most}. Split the group.", count=count, most=_MOST_BALISES
            )
            yield at_most(count, _MOST_BALISES, "").finding(text)

    def _beside(self) -> Iterator[Finding]:
        """Check the balises that no train meets together with this one: on a parallel track, or on the other leg."""
        balise, site = self._balise, self._site
        for other in [] if site.is_schematic(balise.position) else on_other_tracks(balise, site):
            if same_group(balise, other):
                fellows = [way.item for way in site.once(next_in_group, balise)]
                if other not in fellows and all(met.item.id != other.id for met in members(balise, site)):
                    text = tr(
                        "Its group's name is also used on track {track}. Give each group a name of its own.",
                        track=other.position.track,
                    )
                    yield finding(Status.FAIL, text)
            elif not at_least(site.apart(balise, other), self._least) and lies_in_track(other, site):
                paths = (path for way in Direction for path in site.paths(balise, way, self._most))
                if all(met.item.id != other.id for path in paths for met in site.on(path, BALISES)):
                    text = tr(
                        "{name} lies close by on another track, so a train may read both. Move it further away.",
                        name=other.name,
                    )
                    yield finding(Status.REVIEW, text, cause=other)

    def _to_fellow(self, way: SearchResult[GroupedBalise], other: GroupedBalise) -> Iterator[Finding]:
        balise, path = self._balise, way.path
        met = at_most(way.distance, self._most)
        text = tr(
            "{name}, of its group, lies {measured} m from it; at most {required} m.", name=other.name, **met.words
        )
        cure = "" if met else tr("Move it {by} m closer, or give each group a name of its own.", **met.words)
        yield met.finding(text, cure, cause=other, along=path)
        if not met:
            return
        for stranger, _, _ in self._site.on(path, BALISES):
            is_unnamed = isinstance(stranger, GroupedBalise) and not group_of(stranger)
            if not (same_group(balise, stranger) or is_unnamed) and lies_in_track(stranger, self._site):
                text = tr("{name}, of another group, lies within its group. Move it out.", name=stranger.name)
                yield finding(Status.FAIL, text, cause=stranger, along=path)
        along = balise.facing is path.legs[0].direction, other.facing is path.legs[-1].direction
        if balise.facing and other.facing and along[0] != along[1]:
            text = tr("{name}, of its group, has the opposite direction. Give the group one.", name=other.name)
            yield finding(Status.FAIL, text, along=path)

    def _second(self, balise: GroupedBalise) -> Need | None:
        """Return the need for a second balise: before the first if there is room, or else after it."""
        nominal, faces = max(self._least, self._least_fast), balise.direction or Direction.UP
        need = None
        for direction in faces, faces.opposite:
            better = need_on(
                GroupedBalise,
                Stage.NEAR_BOARD,
                self._site.paths(balise, direction, self._most)[0],
                (nominal, self._most),
                nominal,
                against=direction is not faces if balise.direction else None,
                group=balise.group,
                danger_for_shunting=balise.danger_for_shunting,
            )
            need = replace(better, otherwise=need) if better else need
        return need

    def _crowding(self) -> Iterator[Finding]:
        """Check the run to the eighth balise after this one, which makes nine."""
        balise, site = self._balise, self._site
        for direction in Direction:
            for path in site.paths(balise, direction, _READING_TIME * _FAST / 3.6):
                others = [met for met in site.on(path, BALISES) if met.item.id != balise.id]
                others = [met for met in others if lies_in_track(met.item, site)]
                if len(others) < _MOST_BALISES:
                    continue
                last = others[_MOST_BALISES - 1]
                run = path.cut(last.distance)
                if (speed := run.top_speed(Trains.ALONG)) is None:
                    yield not_checked(Missing.SPEEDS, tr("The line speed is unknown here. Add it."), along=run)
                    continue
                met = at_least(last.distance, _READING_TIME * speed / 3.6)
                text = tr(
                    "Nine balises lie within {measured} m. At {speed} km/h, a train needs {required} m to read them.",
                    speed=figure(speed),
                    **met.words,
                )
                yield met.finding(text, "" if met else tr("Spread them out."), cause=last.item, along=run)

    def _curve(self) -> Iterator[Finding]:
        if self._site.is_schematic(self._balise.position):
            yield not_checked(Missing.TRACKS, tr("A schematic does not show whether it lies in a tight curve."))
        elif not (met := at_least(self._site.radius(self._balise).metres, self._radius)):
            text = tr(
                "It lies in a curve of {measured} m. Under {required} m, confirm its mounting with the supplier.",
                **met.words,
            )
            yield met.finding(text, otherwise=Status.REVIEW)
