"""Where proposed boards belong: a pair at each station border and block post, and inner boards before the points."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, BufferStop, CatenarySection, MarkerBoard, Station, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.position import Direction, Position, Side
from lineside.network.diamonds import Diamond
from lineside.network.path import Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.detection.clearance import with_room
from lineside.rules.common.junctions import convergences
from lineside.rules.common.layout_paths import controlled_paths, object_spans, through_tracks
from lineside.rules.layout import Companion, Layout, Post, Remedy, Run, Spacing
from lineside.rules.points import fouling_of
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_PROPOSAL = BOOK.figures["proposal"]
_SITING = ("ENG-34", "ENG-35", "ENG-322", "ENG-1440", "ENG-58", "ENG-293", "ENG-1264", "ENG-816")
_TWINS = {"entry": "exit", "exit": "entry", "block": "block"}


def runs(site: Site) -> Iterator[Run]:
    """Pairs are laid out in one direction alone, as each board brings its twin."""
    paired: set[str] = set()
    for through in through_tracks(site):
        leads = not paired & {track.name for track, _ in through}
        paired |= {track.name for track, _ in through}
        for path in controlled_paths(through, site):
            boards = [(item, at) for item, at, way in site.on(path, MarkerBoard) if item.facing is way]
            starts = [at for _, at in boards]
            passages = _passages(path, site)
            posts = list(_inner(path, passages, site))
            main = site.is_main(max(path.legs, key=lambda leg: leg.length).track)
            joins = bool(passages) and (passages[0].distance < 1 or passages[-1].distance > path.length - 1)
            line = leads and main and not joins
            stations = [_past_breaks(*each, path, site) for each in _stations(path, passages, site)] if line else []
            near, far = _PROPOSAL["border"]
            for name, first, last in stations:
                purpose = tr("Border boards of {station}", station=name)
                if not any(first - 2 * far < at < first for at in starts):
                    posts.append(Post(purpose, first - far, first - near, first - near, "entry"))
                if not any(last < at < last + 2 * far for at in starts):
                    posts.append(Post(purpose, last + near, last + far, last + near, "exit"))
            posts = [post for post in posts if post.end >= 0 and post.start <= path.length]
            posts = [post._replace(nominal=min(max(post.nominal, 0.0), path.length)) for post in posts]
            inside = tuple((first - far, last + far) for _, first, last in stations)
            blocks = line and path.length > _PROPOSAL["block_length"]
            if posts or blocks:
                yield Run(path, tuple(posts), blocks, tuple(starts), inside)


def _passages(path: Path, site: Site) -> list[TurnoutPassage]:
    """The turnouts on a path, with the one at which the path itself ends."""
    longer = site.extend(path, path.length + 0.5)
    return site.turnouts.on(longer[0] if longer else path)


def _stations(path: Path, passages: list[TurnoutPassage], site: Site) -> Iterator[tuple[str, float, float]]:
    """Yield each station's name, and where along a path its junctions begin and end.

    Where none is entered, junctions that lie close together make one.
    """
    junctions = sorted(_junctions(path, passages, site))
    if site.has(Station):
        for station, start, end in object_spans(path, Station, site):
            if own := [each for each in junctions if start <= each[0] <= end]:
                yield station.name, min(map(min, own)), max(map(max, own))
        return
    while junctions:
        own = [junctions.pop(0)]
        while junctions and junctions[0][0] - own[-1][0] < _PROPOSAL["station_track"][1]:
            own.append(junctions.pop(0))
        yield site.mileage(path.cut(max(own[0][0], 0.01)).end).text(0), min(map(min, own)), max(map(max, own))


def _junctions(path: Path, passages: list[TurnoutPassage], site: Site) -> Iterator[tuple[float, ...]]:
    """Yield the distances along a path to each junction's toe or middle, and to its fouling points."""
    for turnout, distance, facing, leg in passages:
        fouling = 0.0 if leg is None else fouling_of(turnout, leg, site).distance or 0.0
        yield distance, distance + fouling if facing else distance - fouling
    for junction, distance, (fouling_before, _) in convergences(path, site):
        if isinstance(junction, Diamond):
            yield distance, distance - (fouling_before or 0.0), distance + (fouling_before or 0.0)


def _past_breaks(name: str, first: float, last: float, path: Path, site: Site) -> tuple[str, float, float]:
    """A station widened so that its border boards come outside its section breaks (ENG-286)."""
    near, far = _PROPOSAL["border"]
    clearance = max(site.numbers(BOOK.settings["section_break_clearance"], path))
    reach, breaks = near - clearance - 1, object_spans(path, CatenarySection, site)
    low = [start + reach for _, start, _ in breaks if first - far < start < first]
    high = [end - reach for _, _, end in breaks if last < end < last + far]
    return name, min([first, *low]), max([last, *high])


def _inner(path: Path, passages: list[TurnoutPassage], site: Site) -> Iterator[Post]:
    """Yield an inner board at the end of each station track.

    A station track lies between points, or between a buffer stop and points.
    """
    shortest, longest = _PROPOSAL["station_track"]
    begins = site.network.walk(path.cut(0.01).end, path.legs[0].direction.opposite, 1.0)
    held = any(site.turnouts.on(each) or site.on(each, BufferStop) for each in begins)
    before = 0.0 if held else None
    for each in passages:
        if (
            before is not None
            and not each.facing
            and each.leg is not None
            and shortest < each.distance - before < longest
        ):
            foul = each.distance - (fouling_of(each.turnout, each.leg, site).distance or 0.0)
            last = foul - BOOK.figures["safety"]["inner_board"]
            first = min(max(foul - _PROPOSAL["inner"][1], (before + each.distance) / 2), last)
            purpose = tr("Inner board of track {track}", track=path.cut(last).legs[-1].track.name)
            leg = path.cut(max(foul - _PROPOSAL["inner"][0], first)).legs[-1]
            yield Post(
                purpose,
                first - 0.5,
                last,
                min(leg.along(leg.end - (leg.track.scale.label(leg.end).metres + 0.5) % 1 + 0.5), last),
                "inner",
            )
        before = each.distance


def _side(position: Position, direction: Direction, site: Site) -> Side:
    return site.outer_side(position, direction) or Side.RIGHT


def variants(identity: int, position: Position, direction: Direction, site: Site) -> Iterator[MarkerBoard]:
    side = _side(position, direction, site)
    board = MarkerBoard(
        id=identity, name=tr("the new board"), position=position, direction=direction, side=side, role="block"
    )
    yield with_room(board, site)


def twin(board: MarkerBoard, site: Site) -> MarkerBoard | None:
    back = board.direction.opposite
    there = (way.item for way in site.either_way(board, MarkerBoard, 1.0))
    if board.role not in _TWINS or any(each and each.direction is back for each in there):
        return None
    other = replace(board, id=board.id + 1, direction=back, side=_side(board.position, back, site))
    return with_room(replace(other, role=_TWINS[board.role], offset=None, height=None), site)


def companions(board: MarkerBoard, site: Site) -> Iterator[Companion]:
    if other := twin(board, site):
        yield Companion((other,))
    if not any(way.item for way in site.either_way(board, AxleCounter, 1.0)):
        yield Companion((AxleCounter(id=board.id + 1, name=board.name, position=board.position),))


def _hidden(board: MarkerBoard, site: Site) -> float:
    """Short sight has a remedy, so it is avoided and not forbidden. A crossing's boards will stand in the way too."""
    if any(way.item for way in site.either_way(board, LevelCrossing, _PROPOSAL["from_crossing"])):
        return 1.0
    return float(any(each.status is Status.FAIL for each in BOOK.rules["ENG-1441"].check(board, site)))


def _spacing(_path: Path) -> Spacing:
    return Spacing(_PROPOSAL["shortest_block"], _PROPOSAL["shortest_block"])


def _remedies() -> Iterator[Remedy]:
    def borders(board: MarkerBoard, site: Site) -> list[TrackObject]:
        sorts = MarkerBoard, ShuntingAreaBorder
        ways: list[SearchResult[TrackObject]] = (
            site.ahead(board, sorts, facing=True) if site.has(ShuntingAreaBorder) else []
        )
        return [way.item for way in ways if isinstance(way.item, ShuntingAreaBorder)]

    note = tr("Its release speed is 0, as it is the last board before a shunting area.")
    yield Remedy(("ENG-2009",), (({"release_speed": 0.0}, note),), borders)


BOOK.layout = Layout(_PROPOSAL["block_length"], runs, _spacing, variants, companions, _SITING, _hidden, _remedies, twin)
