"""What the schematic plan says: a label for each object, and for the lengths, speeds and gradients of the tracks."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.kinds import BufferStop, Extent, Platform, State, Station, TrackObject
from lineside.model.kinds.norway_trackside import GroupedBalise
from lineside.model.kinds.points import Points
from lineside.model.position import SAME_PLACE, Direction, Position, Side, Stretch
from lineside.model.quantities import figure
from lineside.model.track import Track
from lineside.network.path import Ending
from lineside.reports.diagram.bands import simplified_gradients, speed_bands
from lineside.reports.pdf.pen import GREY, TextStyle
from lineside.reports.schematic_plan.figure import reach
from lineside.reports.schematic_plan.labels import Label
from lineside.reports.symbols import INK, PAPER, Shape, track_symbol
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.points import fouling_of, points_of, turnout_of
from lineside.rules.site import Site

NAME, MILEAGE, STATION = TextStyle(6), TextStyle(5.5, colour=GREY), TextStyle(9, bold=True)
TRACK, LENGTH = TextStyle(7, bold=True), TextStyle(5.5, colour="#6b3fa0")
SPEED, GRADIENT = TextStyle(6, True, "#1259b5"), TextStyle(6, True, "#1d7a46")
SHORT_TRACK = 150.0  # metres; a track under this is a connection, such as a crossover
_SHORT_EXTENT = 30.0  # metres; one label tells of both its ends
_PAST_TOE = 0.2  # metres
_BESIDE = 6.0  # units of a symbol, from the track to a balise that is drawn on the side of its direction


def pin(colour: str, side: int) -> tuple[Shape, ...]:
    """Return the stroke that ties a label with no symbol to its place."""
    return (Shape(((0.0, 0.0), (0.0, 8.0 * side)), False, None, colour, 0.9),)


def works_symbol(inwards: int) -> tuple[Shape, ...]:
    """Return the bracket at a limit of works. It opens towards the works."""
    points = (4.0 * inwards, 9.0), (0.0, 9.0), (0.0, -9.0), (4.0 * inwards, -9.0)
    return (Shape(points, False, None, SPEED.colour, 2.0),)


BREAK_SYMBOL = (Shape(((0.0, 5.0), (4.0, 0.0), (0.0, -5.0), (-4.0, 0.0)), True, PAPER, INK, 1.0),)


class PlanContents:
    """Words the labels of a checked project."""

    def __init__(self, report: Report) -> None:
        self._project, self._network, self._book = report.project, report.network, report.book
        self._site = Site(Snapshot.of(report.project, report.snapshot, report.network))

    def unnamed_points(self) -> list[Points]:
        """Return the turnouts that have no entered points, under their derived names."""
        site = self._site
        leaving = {turnout_of(points, site) for points in site.to_be_removed(Points)}
        derived = self._network.parts.points.items()
        found = (points for turnout, points in derived if turnout not in leaving and not points_of(turnout, site))
        return [replace(points, state=State.EXISTING) for points in dict.fromkeys(found)]

    def of_object(self, item: TrackObject) -> Iterator[Label]:
        shapes, layer = track_symbol(item), item.kind.name.upper()
        if isinstance(item, GroupedBalise) and item.direction:  # on the right of its trains (TRV:07741)
            aside = -_BESIDE * item.direction.sign
            shapes = tuple(replace(each, points=tuple((x, y + aside) for x, y in each.points)) for each in shapes)
        box = reach(shapes)
        lean = box.top + box.bottom
        side = (1 if lean > 0 else -1) if abs(lean) > 1.0 else self._outer(item.position)
        if isinstance(item, Extent):
            yield from self._of_extent(item, shapes, side)
            return
        lines = [(item.name, NAME), (self._mileage(item.position), MILEAGE)]
        lines += [(text, MILEAGE) for text in self._details(item)]
        is_points = isinstance(item, Points)
        yield Label(self._place(item), layer, tuple(lines), side, shapes, item, is_points, upright=True)

    def _place(self, item: TrackObject) -> Position:
        """Return where an object is drawn. Points are entered only near their toe, and are drawn on it."""
        turnout = turnout_of(item, self._site) if isinstance(item, Points) else None
        toe = next((at for at in turnout.places if at.track == item.position.track), None) if turnout else None
        if toe is None:
            return item.position
        low, high = sorted((toe.distance, item.position.distance))
        near = self._project.objects.on(toe.track, TrackObject, low, high)
        passed = [other for other in near if other.id != item.id and low < other.position.distance < high]
        return item.position if passed else toe

    def _details(self, item: TrackObject) -> Iterator[str]:
        if isinstance(item, GroupedBalise) and item.group and item.group not in item.name:
            yield item.group
        if isinstance(item, Points) and (turnout := turnout_of(item, self._site)):
            known = [fouling_of(turnout, leg, self._site).distance for leg in range(len(turnout.legs))]
            if None not in known:
                yield tr("FP {distance} m", distance=figure(round(max(filter(None, known), default=0.0), 1), 1))

    def _of_extent(self, item: Extent, shapes: tuple[Shape, ...], side: int) -> Iterator[Label]:
        (start, end), track, layer = item.span, item.position.track, item.kind.name.upper()
        middle = Position(track, (start + end) / 2)
        ends = [(Position(track, at), self._mileage(Position(track, at), back=at > start)) for at in (start, end)]
        lines = [(item.name, STATION if isinstance(item, Station) else NAME)]
        if end - start < _SHORT_EXTENT:
            lines += [(text, MILEAGE) for text in dict.fromkeys(text for _, text in ends)]
            yield Label(middle, layer, tuple(lines), side, shapes, item, upright=True)
            return
        if isinstance(item, Platform):
            lines.append((f"{figure(round(end - start, 1), 1)} m", MILEAGE))
        yield Label(middle, layer, tuple(lines), side, shapes, item)
        for place, text in ends:
            yield Label(place, layer, ((item.name, MILEAGE), (text, MILEAGE)), side, pin(GREY, side), upright=True)

    def track_names(self) -> Iterator[Label]:
        for name, track in self._network.tracks.items():
            middle = self._middle(Stretch(name, 0.0, track.length))
            style = TRACK if track.length >= SHORT_TRACK else TRACK._replace(size=MILEAGE.size)
            yield Label(middle, "TRACK_NAMES", ((name, style),), -self._outer(middle))

    def diamonds(self) -> Iterator[Label]:
        for part in self._network.parts.diamonds.values():
            yield Label(part.position, "DIAMONDS", ((part.name, NAME), (self._mileage(part.position), MILEAGE)), 1)

    def line_data(self) -> Iterator[Label]:
        """Yield the speeds, gradients, mileage breaks, open track ends and limits of works."""
        for track in self._network.tracks.values():
            yield from self._speeds(track)
            yield from self._gradients(track)
            for run in track.scale.runs[1:]:
                place = Position(track.name, run.start)
                lines = (self._mileage(place, back=True), NAME), (f"= {self._mileage(place)}", NAME)
                yield Label(place, "MILEAGE_BREAKS", lines, self._outer(place), BREAK_SYMBOL, upright=True)
        yield from self._seams()
        for end in self._network.parts.ends:
            at = end.position
            if not self._project.objects.on(at.track, BufferStop, at.distance - SAME_PLACE, at.distance + SAME_PLACE):
                side, text = self._outer(at), self._mileage(at, back=at.distance > 0)
                yield Label(at, "TRACK_ENDS", ((text, MILEAGE),), side, pin(GREY, side), upright=True)
        for works in self._project.works:
            for distance, inwards in (works.start, 1), (works.end, -1):
                at = Position(works.track, distance)
                lines = (tr("Limit of works"), NAME), (self._mileage(at, back=inwards < 0), MILEAGE)
                yield Label(at, "LIMIT_OF_WORKS", lines, self._outer(at), works_symbol(inwards), upright=True)

    def _seams(self) -> Iterator[Label]:
        """Yield a label where one track goes on as another, with both mileages if they differ."""
        for link in self._network.links:
            here, there = link.source, link.target
            if here.track < there.track and not self._network.turnouts.at(here, _PAST_TOE):
                own, other = (self._mileage(at, back=at.distance > 0) for at in (here, there))
                side, lines = self._outer(here), [(f"{here.track} | {there.track}", MILEAGE), (own, MILEAGE)]
                lines += [(f"= {other}", MILEAGE)] * (own != other)
                shapes = pin(GREY, side) if own == other else BREAK_SYMBOL
                yield Label(here, "MILEAGE_BREAKS", tuple(lines), side, shapes, upright=True)

    def _speeds(self, track: Track) -> Iterator[Label]:
        """Yield a label where a speed begins, seen in rising mileage. A track with no speed at all has none."""
        both = [speed_bands(track, direction) for direction in (Direction.UP, Direction.DOWN)]
        if all(band.value is None for bands in both for band in bands):
            return
        starts = sorted({band.start for bands in both for band in bands})
        for start, end in pairwise([*starts, track.length]):
            values = [bands[bisect_right(bands, start, key=lambda band: band.end)].value for bands in both]
            texts = ["?" if value is None else figure(value) for value in values]
            text = texts[0] if values[0] == values[1] else "/".join(texts)
            yield self._band_label(track, start, end, f"{text} km/h", SPEED, "SPEEDS")

    def _gradients(self, track: Track) -> Iterator[Label]:
        bands = simplified_gradients(track)
        for band in bands if any(band.value is not None for band in bands) else ():
            value = "?" if band.value is None else "+" * (band.value > 0) + figure(band.value, 1)
            yield self._band_label(track, band.start, band.end, f"{'~' * band.mean}{value} ‰", GRADIENT, "GRADIENTS")

    def _band_label(self, track: Track, start: float, end: float, text: str, style: TextStyle, layer: str) -> Label:
        """Return the label at a band's start. One that covers its track stands in the middle, clear of any points."""
        if start == 0 and end == track.length:
            middle = self._middle(Stretch(track.name, 0.0, end))
            return Label(middle, layer, ((text, style),), -self._outer(middle))
        place = Position(track.name, start)
        side, lines = -self._outer(place), ((text, style), (self._mileage(place, 0), MILEAGE))
        return Label(place, layer, lines, side, pin(style.colour, side), upright=True)

    def lengths(self) -> Iterator[Label]:
        """Yield the length between each two reference locations that follow each other.

        Under a book with no such locations, they are the toes of points.
        """
        table = self._book.tables.get("reference_lengths")
        ways = [(row.stretches, row.cells[-1]) for row in table.rows(self._site)] if table else self._between_toes()
        decimals = 3 if table else 1
        for stretches, length in ways:
            longest = max(stretches, key=lambda each: each.end - each.start)
            middle = self._middle(longest)
            text = f"« {figure(round(float(length or 0), decimals), decimals)} m »"
            yield Label(middle, "LENGTHS", ((text, LENGTH),), -self._outer(middle))

    def _between_toes(self) -> list[tuple[tuple[Stretch, ...], Value]]:
        turnouts, found = self._network.turnouts, {}
        for turnout in turnouts.every:
            for start, way in (*turnout.legs, (turnout.toe, turnout.facing.opposite)):
                for path in self._network.walk(start, way, float("inf"), lambda leg: turnouts.first_on(leg, _PAST_TOE)):
                    if path.ending is Ending.STOPPED and (parts := _with_length(path.stretches())):
                        key = frozenset((each.track, round(each.start), round(each.end)) for each in parts)
                        found[key] = parts, path.length
        return list(found.values())

    def _middle(self, part: Stretch) -> Position:
        """Return the place for a stretch's label: its middle, or beside that if it could be read as a diamond's."""
        middle, quarter = (part.start + part.end) / 2, (part.end - part.start) / 4
        is_crossed = any(abs(at - middle) < quarter / 2 for at in self._crossed.get(part.track, ()))
        return Position(part.track, middle + quarter * is_crossed)

    @cached_property
    def _crossed(self) -> dict[str, list[float]]:
        """The distances of the diamonds along each track."""
        found: dict[str, list[float]] = {}
        for diamond in self._network.diamonds.every:
            for place in diamond.places:
                found.setdefault(place.track, []).append(place.distance)
        return found

    def _outer(self, place: Position) -> int:
        """Return the side away from the line's other track: 1 for the left of rising mileage, -1 for the right."""
        return -(self._network.outer_side(place, Direction.UP) or Side.RIGHT).sign

    def _mileage(self, place: Position, decimals: int = 3, *, back: bool = False) -> str:
        return self._project.tracks[place.track].scale.label(place.distance, back=back).text(decimals)


def _with_length(stretches: Iterable[Stretch]) -> tuple[Stretch, ...]:
    return tuple(each for each in stretches if each.end - each.start > SAME_PLACE)
