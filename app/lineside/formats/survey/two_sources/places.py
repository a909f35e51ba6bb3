"""Says where each place of a schematic lies once it is joined to a survey."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import count

from lineside.formats.survey.two_sources.courses import AGREEMENT, Course, Cover
from lineside.model.position import Position, Stretch
from lineside.model.track import Track

_ROUNDING = 0.01


class JoinedPlaces:
    """The stretches of a schematic that surveyed tracks cover, and the rest, which become tracks of their own.

    `rests` holds the latter. Each is a `Cover` whose `surveyed` is the name of its new track.
    """

    def __init__(
        self, schematic: Mapping[str, Track], surveyed: Mapping[str, Track], courses: Iterable[Course]
    ) -> None:
        self._schematic = schematic
        self.lengths = {name: track.length for name, track in surveyed.items()}
        self.covers = defaultdict[str, list[Cover]](list)  # by schematic track, in order, with the rests
        for cover in sorted(cover for course in courses for cover in course.covers):
            self.covers[cover.schematic].append(cover)
        self.rests: list[Cover] = []
        taken = set(surveyed)
        for name, track in schematic.items():
            gaps = list(self._gaps(track, surveyed))
            for start, end in gaps:
                new = _free_name(name, taken, schematic, numbered=len(gaps) > 1)
                taken.add(new)
                self.rests.append(Cover(name, start, end, new, -start))
                self.lengths[new] = end - start
            self.covers[name] = sorted([*self.covers[name], *self.rests[len(self.rests) - len(gaps) :]])

    def _gaps(self, track: Track, surveyed: Mapping[str, Track]) -> Iterator[tuple[float, float]]:
        """Yield what no surveyed track covers. Where the survey runs on over a mileage break, nothing is lacking."""
        reached, before = 0.0, None
        for cover in self.covers[track.name]:
            runs_on = before is not None and _runs_on(before, cover, surveyed)
            if cover.start - reached > AGREEMENT and not runs_on:
                yield reached, cover.start
            reached, before = max(reached, cover.end), cover
        if before is None or track.length - reached > AGREEMENT:
            yield reached, track.length

    def cover_at(self, place: Position) -> Cover:
        """Return the cover or rest nearest to a schematic place."""
        return min(
            self.covers[place.track], key=lambda cover: max(cover.start - place.distance, place.distance - cover.end)
        )

    def on(self, cover: Cover, distance: float) -> Position:
        """Return the place for a schematic distance on the track of one cover."""
        at, length = distance + cover.shift, self.lengths[cover.surveyed]
        return Position(cover.surveyed, 0.0 if at < _ROUNDING else length if at > length - _ROUNDING else at)

    def place(self, place: Position, within: float) -> Position | None:
        """Return a place's new position, or None if none is `within` reach. One off the schematic stays."""
        if place.track not in self._schematic:
            return place
        cover = self.cover_at(place)
        return self.on(cover, place.distance) if cover.start - within <= place.distance <= cover.end + within else None

    def stretches(self, stretch: Stretch) -> list[Stretch]:
        """Return the parts of a stretch, each on its new track.

        What ends where the schematic is cut is drawn out to the end of a surveyed track that ends just beyond.
        """
        if stretch.track not in self._schematic:
            return [stretch]
        parts: list[Stretch] = []
        for cover in self.covers[stretch.track]:
            if min(stretch.end, cover.end) - max(stretch.start, cover.start) > _ROUNDING:
                start = self.on(cover, max(stretch.start, cover.start)).distance
                end, length = self.on(cover, min(stretch.end, cover.end)).distance, self.lengths[cover.surveyed]
                start = 0.0 if stretch.start <= cover.start and start <= AGREEMENT else start
                end = length if stretch.end >= cover.end and end >= length - AGREEMENT else end
                if parts and parts[-1].track == cover.surveyed and start - parts[-1].end < _ROUNDING:
                    start = parts.pop().start
                parts.append(Stretch(cover.surveyed, start, end))
        return parts


def _runs_on(before: Cover, after: Cover, surveyed: Mapping[str, Track]) -> bool:
    """Return whether the survey goes on from one cover to the next."""
    if before.surveyed == after.surveyed:
        return abs(before.end + before.shift - after.start - after.shift) <= AGREEMENT
    first, second = surveyed[before.surveyed], surveyed[after.surveyed]
    end = complex(*first.line.point(min(max(before.end + before.shift, 0.0), first.length)))
    return abs(end - complex(*second.line.point(min(max(after.start + after.shift, 0.0), second.length)))) <= 1.0


def _free_name(name: str, taken: Collection[str], others: Collection[str], *, numbered: bool) -> str:
    if not numbered and name not in taken:
        return name
    return next(new for number in count(1) if (new := f"{name} ({number})") not in taken and new not in others)
