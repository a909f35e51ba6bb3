"""Gives new objects the names of chapter 31, and checks those that they have."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import CrossingBoard
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction, Stretch
from lineside.model.project import Project
from lineside.model.track import TrackPosition
from lineside.network.network import Network
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of
from lineside.rules.bane_nor.names import series as tables
from lineside.rules.bane_nor.names.codes import area_code, parts
from lineside.rules.bane_nor.places import is_double
from lineside.rules.common.dead_ends import trapped_direction
from lineside.rules.common.track_use import if_position_known
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.limits import finding, most_relevant, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import turnout_of
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_CODE = "[A-ZÆØÅ]"
_DIGITS = {TrackPosition.RIGHT: 1, TrackPosition.LEFT: 2}
_PLACE = f"{_CODE}{{2,4}}"
_BETWEEN = f"{_PLACE} [–-] {_PLACE}"
_SEARCH = 3000.0


def _board_names(board: MarkerBoard, role: str, site: Site) -> list[str]:
    """The names that a board may have. An inner board's track number is the user's to choose."""
    if role == "inner":
        own = _named_number(board) or 1
        numbered = (name for track in (own, *range(1, 100)) for name in tables.inner_names(track, board.direction))
        return [*numbered, *tables.outer_names(board.direction)]
    position = site.track_position(board.position)
    if role == "block":
        return tables.block_names(board.direction, _DIGITS.get(position))
    return tables.border_names(role, board.direction)[position is TrackPosition.LEFT :: 2]


def _shunting_stop_names(board: StopForShuntingBoard, site: Site) -> list[str]:
    """The names that a stop-for-shunting board may have. Its letter is that of the exit board after it."""

    def exits(met: ObjectOnPath[MarkerBoard]) -> bool:
        role, name = role_of(met.item), parts(met.item.name)[0]
        is_exit = role == "exit" if role else name in tables.border_names("exit", met.item.direction)
        return met.item.facing is met.direction and is_exit

    ways = site.search(board, board.direction, MarkerBoard, _SEARCH, exits)
    every = [name for way in (board.direction, board.direction.opposite) for name in tables.shunting_stop_names(way)]
    following = [f"R {way.item.name.split()[0]}" for way in ways if way.item]
    return [name for name in following if name in every] or tables.shunting_stop_names(board.direction)


@BOOK.names
def names_for(item: TrackObject, project: Project, network: Network) -> Iterator[str]:
    """Best first."""
    if isinstance(item, ShuntingSignal | CrossingBoard | Derailer):
        yield from tables.numbered(_stem(item), item.direction)
    elif isinstance(item, Points):
        turnout = network.turnouts.at(item.position, 1.0)
        yield from tables.numbered("", turnout.facing if turnout else Direction.UP)
    elif isinstance(item, TrackSection):
        yield from map(str, range(301, 1000))
    elif isinstance(item, WorkArea):
        yield from (f"AO {number}" for number in range(1, 1000))
    elif isinstance(item, MarkerBoard | StopForShuntingBoard | TemporaryShuntingArea):
        site = Site(Snapshot.of(project, network=network))
        code = area_code(item, site)
        if isinstance(item, TemporaryShuntingArea):
            names = ["Lok."] * bool(code) + [f"Lok. {number}" for number in range(1, 100)]
        elif isinstance(item, StopForShuntingBoard):
            names = _shunting_stop_names(item, site)
        else:
            role = role_of(item) or "inner"
            names = _board_names(item, role, site)
            if role == "block":
                code = ""  # a block post has its own, which is not ours to make up
            elif role == "inner":
                names = tables.inner_names(_track_number(item, project), item.direction) + names
        yield from (f"{name} {code}".strip() for name in names)


def _named_number(item: TrackObject) -> int | None:
    match = re.fullmatch(r"\D*([1-9][0-9]?)", item.position.track)
    return int(match[1]) if match else None


def _track_number(item: TrackObject, project: Project) -> int:
    """The one in the track's name, or else its place among the tracks that have inner boards."""
    if number := _named_number(item):
        return number
    inner = [each for each in project.objects.every(MarkerBoard) if role_of(each) == "inner"]
    tracks = [each.position.track for each in [*sorted(inner, key=lambda each: each.id), item]]
    return list(dict.fromkeys(tracks)).index(item.position.track) + 1


def _stem(item: TrackObject) -> str:
    return "R" if isinstance(item, ShuntingSignal) else "W" if isinstance(item, CrossingBoard) else "Sp."


def _judged(fits: object, example: str) -> Finding:
    if fits:
        return finding(Status.PASS, tr("Its name follows the convention."))
    return finding(Status.FAIL, tr("Its name does not follow the convention. Give one like {name}.", name=example))


def _coded(item: TrackObject, names: list[str], letters: range, site: Site) -> Iterator[Finding]:
    stem, code = parts(item.name)
    example = f"{names[0]} {area_code(item, site) if 4 not in letters else ''}".strip()
    yield _judged(stem in names and (not code or len(code) in letters), example)
    if code and 4 not in letters and (station := area_code(item, site)) and station != code:
        message = tr(
            "Its area code is {code}, but the nearest station's is {station}. Check it.", code=code, station=station
        )
        yield finding(Status.REVIEW, message)
    # Without a code, the same name may be right at the next station.
    for other in site.named(item.name):
        if (
            other.id != item.id
            and other.kind is item.kind
            and (code or area_code(other, site) == area_code(item, site))
        ):
            message = tr(
                "Another board, in track {track}, has the same name. Rename one, or add area codes.",
                track=other.position.track,
            )
            yield finding(Status.FAIL if code else Status.REVIEW, message, cause=other)


def _board(board: MarkerBoard, role: str, site: Site) -> list[Finding]:
    if role_of(board) is None:  # a name that fits one role needs only one question
        fits = any(parts(board.name)[0] in _board_names(board, each, site) for each in BoardRole)
        return [no_role(board)] if role == BoardRole.ENTRY or not fits else []
    if role_of(board) != role:
        return []
    letters = range(2, 4) if role != "block" else range(4 if is_double(board, site) else 2, 5)
    found = _coded(board, _board_names(board, role, site), letters, site)
    return most_relevant(
        found if role == "inner" else (if_position_known(each, board.position, site) for each in found)
    )


@rule(
    "ENG-950",
    SHALL,
    phrase("Name of an entry board"),
    subject=MarkerBoard,
    topic=Topic.EQUIPMENT,
    also=("ENG-951", "ENG-952", "ENG-953", "ENG-954", "ENG-960"),
)
def entry_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """An entry board has a letter for its direction and track, the number of that letter, and the area code."""
    return _board(board, "entry", site)


@rule(
    "ENG-964",
    SHALL,
    phrase("Name of an exit board"),
    subject=MarkerBoard,
    topic=Topic.EQUIPMENT,
    also=("ENG-965", "ENG-966", "ENG-967", "ENG-968", "ENG-973"),
)
def exit_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """An exit board has a letter for its direction and track, the number of that letter, and the area code."""
    return _board(board, "exit", site)


@rule(
    "ENG-977",
    SHALL,
    phrase("Name of an inner board"),
    subject=MarkerBoard,
    topic=Topic.EQUIPMENT,
    also=("ENG-980", "ENG-989"),
)
def inner_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """An inner board has its track and order, or a number from 9000, and ends in 5 rising or 6 falling."""
    return _board(board, "inner", site)


@rule(
    "ENG-997",
    SHALL,
    phrase("Name of a block board"),
    subject=MarkerBoard,
    topic=Topic.EQUIPMENT,
    also=("ENG-998", "ENG-999", "ENG-1010", "ENG-1017", "ENG-1018", "ENG-1019", "ENG-1020", "ENG-1418"),
)
def block_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """A block board has A and 7 rising, or B and 8 falling. On double track it has the track's digit too."""
    return _board(board, "block", site)


@rule(
    "ENG-1035",
    SHALL,
    phrase("Name of a stop-for-shunting board"),
    subject=StopForShuntingBoard,
    topic=Topic.EQUIPMENT,
    also=("ENG-1036", "ENG-1037"),
)
def shunting_stop_name(board: StopForShuntingBoard, site: Site) -> list[Finding]:
    """A stop-for-shunting board has R, the letter of the exit board after it, and the area code."""
    return most_relevant(_coded(board, _shunting_stop_names(board, site), range(2, 4), site))


def _numbered(item: TrackObject, stem: str, direction: Direction) -> Iterator[Finding]:
    yield _judged(item.name in tables.numbered(stem, direction), next(tables.numbered(stem, direction)))


@rule(
    "ENG-1156",
    SHALL,
    phrase("Name of a shunting signal"),
    subject=ShuntingSignal,
    topic=Topic.EQUIPMENT,
    also=("ENG-1157", "ENG-1158"),
)
def shunting_signal_name(signal: ShuntingSignal, site: Site) -> Iterator[Finding]:
    """A shunting signal that stands alone has R and a number: odd rising, and even falling."""
    boards = site.within(Stretch(signal.position.track, *signal.span), MarkerBoard)
    if not any(board.direction is signal.direction for board in boards):
        yield from _numbered(signal, _stem(signal), signal.direction)


@rule("ENG-1168", SHALL, phrase("Name of a level crossing board"), subject=CrossingBoard, topic=Topic.EQUIPMENT)
def crossing_board_name(board: CrossingBoard, site: Site) -> Iterator[Finding]:
    """A level crossing board has W and a number: odd rising, and even falling."""
    return _numbered(board, _stem(board), board.direction)


@rule(
    "ENG-1114",
    SHALL,
    phrase("Name of a derailer"),
    subject=Derailer,
    topic=Topic.EQUIPMENT,
    also=("ENG-1115", "ENG-1116"),
)
def derailer_name(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """A derailer has Sp. and a number: odd if it derails rising, and even if falling."""
    return _numbered(derailer, _stem(derailer), derailer.direction)


@rule("ENG-1103", SHALL, phrase("Name of points"), subject=Points, topic=Topic.EQUIPMENT, also=("ENG-1104", "ENG-1105"))
def points_name(points: Points, site: Site) -> Iterator[Finding]:
    """Points have an odd number if the toe is towards lower kilometres, or else an even. On the line, six digits."""
    if not points.is_entered:
        message = tr("These points have no number. Use Edit > Name all points.")
        yield needing(not_checked(Missing.FIELD, message), [need_at(Points, Stage.LAYOUT, points.position)])
        return
    if re.fullmatch("[0-9]{6}", points.name):
        yield _judged(True, "")
    elif turnout := turnout_of(points, site):
        yield from _numbered(points, "", turnout.facing)
    elif points.trap and (direction := trapped_direction(points, site)):
        yield from _numbered(points, "", direction)
    else:
        yield not_checked(Missing.TRACKS, tr("No turnout has its toe here. Move the points to their toe."))


@rule("ENG-1060", SHALL, phrase("Name of a track section"), subject=TrackSection, topic=Topic.EQUIPMENT)
def section_name(section: TrackSection, site: Site) -> Iterator[Finding]:
    """A track section has a number, or A or B at the ends of a two-track station, or c at a level crossing."""
    yield _judged(re.fullmatch(r"([0-9]{1,7}(-[0-9]+)?|[AB][0-9]*)[ab]?|c[0-9]*", section.name), "01, A, 301")


@rule("ENG-1128", SHALL, phrase("Name of an area"), subject=(WorkArea, TemporaryShuntingArea), topic=Topic.EQUIPMENT)
def area_name(area: TrackObject, site: Site) -> Iterator[Finding]:
    """A work area's name starts with AO, and a temporary shunting area's with Lok., followed by its number or place."""
    if isinstance(area, WorkArea):
        yield _judged(re.fullmatch(f"AO ([0-9]{{1,3}}|[AB]|{_PLACE}|([0-9]+ )?{_BETWEEN})", area.name), "AO 1")
    else:
        pattern = rf"Lok\. ([0-9]{{1,3}}( {_PLACE})?|{_BETWEEN}|{_CODE}[\w -]+)"
        yield _judged(re.fullmatch(pattern, area.name), f"Lok. 1 {area_code(area, site)}".strip())
