"""Where proposed boards belong: a pair at each station border and block post, and inner boards before the points."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, CatenarySection, MarkerBoard, Station, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.position import Direction, Position, Side
from lineside.model.track import TrackPosition
from lineside.network.diamonds import Diamond
from lineside.network.path import Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.detection.clearance import with_room
from lineside.rules.bane_nor.detection.fouling import merges
from lineside.rules.bane_nor.places import border_range
from lineside.rules.bane_nor.stations.inner_posts import StationTrack, inner_posts, post_ahead_of_points, station_tracks
from lineside.rules.common.junctions import convergences
from lineside.rules.common.layout_paths import controlled_paths, object_spans, through_tracks
from lineside.rules.layout import Companion, Layout, Post, Remedy, Run, Spacing
from lineside.rules.points import fouling_of
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_PROPOSAL = BOOK.figures["proposal"]
_SITING = ("ENG-29", "ENG-34", "ENG-35", "ENG-322", "ENG-1440", "ENG-58", "ENG-293", "ENG-1264", "ENG-816")
_TWINS = {"entry": "exit", "exit": "entry", "block": "block"}


def runs(site: Site) -> Iterator[Run]:
    """Pairs are laid out in one direction alone, as each board brings its twin."""
    paired: set[str] = set()
    for through in through_tracks(site):
        leads = not paired & {track.name for track, _ in through}
        paired |= {track.name for track, _ in through}
        for path in controlled_paths(through, site):
            boards = [met for met in site.on(path, MarkerBoard) if met.item.facing is met.direction]
            starts = [met.distance for met in boards]
            passages = _passages(path, site)
            tracks = list(station_tracks(path, passages, site))
            posts = [post for track in tracks for post in inner_posts(track, starts, site)]
            main = site.is_main(max(path.legs, key=lambda leg: leg.length).track)
            joins = bool(passages) and (passages[0].distance < 1 or passages[-1].distance > path.length - 1)
            inside = []
            for name, first, last in _stations(path, passages, site) if main and not joins else ():
                own, span = _station_posts(name, (first, last), path, tracks, boards, site)
                posts += [post for post in own if leads or post.role == "inner"]
                inside.append(span)
            posts = [post for post in posts if post.end >= 0 and post.start <= path.length]
            posts = [post._replace(nominal=min(max(post.nominal, 0.0), path.length)) for post in posts]
            blocks = leads and main and not joins and path.length > _PROPOSAL["block_length"]
            if posts or blocks:
                yield Run(path, tuple(posts), blocks, tuple(starts), tuple(inside))


def _station_posts(
    name: str,
    junctions: tuple[float, float],
    path: Path,
    tracks: list[StationTrack],
    boards: list[ObjectOnPath[MarkerBoard]],
    site: Site,
) -> tuple[list[Post], tuple[float, float]]:
    """A station's borders and any inner board ahead of its points, with the stretch in which it wants no block post."""
    (first, last), posts = junctions, []
    place = path.cut(min(max(first, 0.01), path.length)).end
    near, far = border_range(place, site)
    usual = _PROPOSAL["inner"][0]
    outside = path.cut(min(max(first - near, 0.01), path.length)).end
    short = [each for each in tracks if first < each.fouling < last and not each.allows_simultaneous_entry(site)]
    if short or site.track_position(outside) is not TrackPosition.SINGLE:
        if not any(first - near < met.distance < first for met in boards):
            posts.append(post_ahead_of_points(name, path, first, site))
        first, last = first - usual, last + usual
    first, last = _past_breaks(first, last, (near, far), path, site)
    purpose = tr("Border boards of {station}", station=name)
    borders = [met.distance for met in boards if role_of(met.item) is not BoardRole.INNER]
    if not any(first - 2 * far < at < junctions[0] for at in borders):
        posts.append(Post(purpose, first - far, first - near, first - near, "entry"))
    if not any(junctions[1] < at < last + 2 * far for at in borders):
        posts.append(Post(purpose, last + near, last + far, last + near, "exit"))
    return posts, (first - far, last + far)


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


def _past_breaks(first: float, last: float, border: tuple[float, float], path: Path, site: Site) -> tuple[float, float]:
    """A station widened so that its border boards come outside its section breaks (ENG-286)."""
    near, far = border
    clearance = max(site.numbers(BOOK.settings["section_break_clearance"], path))
    reach, breaks = near - clearance - 1, object_spans(path, CatenarySection, site)
    low = [start + reach for _, start, _ in breaks if first - far < start < first]
    high = [end - reach for _, _, end in breaks if last < end < last + far]
    return min([first, *low]), max([last, *high])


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


def _awkwardness(board: MarkerBoard, site: Site) -> float:
    """Short sight has a remedy, so it is avoided and not forbidden. A crossing's boards will stand in the way too.

    A board's counter must be the one at the fouling point (ENG-764), or leave room for a section up to it (ENG-51).
    """
    figures = BOOK.figures["detection"]
    crowded = figures["from_fouling_point"] + figures["section"]
    if any((each.distance or 0.0) > figures["reset"] for each in merges(board, board.direction, crowded, site)):
        return 1.0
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


BOOK.layout = Layout(
    _PROPOSAL["block_length"], runs, _spacing, variants, companions, _SITING, _awkwardness, _remedies, twin
)
