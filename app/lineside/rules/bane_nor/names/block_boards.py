"""The names of block boards. Each is judged against the one before it, in rising kilometres."""

from collections.abc import Iterator
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction
from lineside.model.track import TrackPosition
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.names.boards import unknown_role
from lineside.rules.bane_nor.names.codes import parts
from lineside.rules.bane_nor.names.judging import misnamed, out_of_order, same_name, skips, stem, verdict
from lineside.rules.bane_nor.names.series import Series, block_series
from lineside.rules.bane_nor.names.stations import run_of
from lineside.rules.bane_nor.places import on_buffer
from lineside.rules.common.track_use import if_position_known
from lineside.rules.limits import finding
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_DIGITS = {TrackPosition.RIGHT: 1, TrackPosition.LEFT: 2}
_ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZÆØÅ"
_SEARCH = 30_000.0


class _Before(NamedTuple):
    """What lies before a block board: another for the same trains, or a station, or as far as is known neither."""

    board: MarkerBoard | None = None
    station: bool = False


def _series(board: MarkerBoard, site: Site) -> Series:
    return block_series(board.direction, _DIGITS.get(site.track_position(board.position)))


def _before(board: MarkerBoard, site: Site) -> _Before:
    def wanted(met: ObjectOnPath[MarkerBoard]) -> bool:
        alike = (met.item.direction is met.direction) == (board.direction is Direction.DOWN)
        return alike if role_of(met.item) is BoardRole.BLOCK else role_of(met.item) is not None

    run = run_of(board, site)
    for way in site.search(board, Direction.DOWN, MarkerBoard, _SEARCH, wanted):
        if way.item and run_of(way.item, site) is run:
            return _Before(way.item) if role_of(way.item) is BoardRole.BLOCK else _Before(station=True)
    return _Before()


def _expected(board: MarkerBoard, site: Site, back: int = 1) -> int | None:
    """The number that follows from the board `back` places before, or from the station. None if neither tells."""
    series, before = _series(board, site), _Before(board)
    for step in range(back):
        before = _before(before.board, site) if before.board else _Before()
        if before.station:
            return series.numbers[0] + step
    number = series.number(stem(before.board)) if before.board else None
    return None if number is None else number + back


def _next_code(board: MarkerBoard, site: Site) -> str:
    """The area code that follows that of the board before, on a double line. It is empty if that has none."""
    before = _before(board, site).board
    code = parts(before.name)[1] if before and site.track_position(board.position) in _DIGITS else ""
    return code[:3] + _ALPHABET[(_ALPHABET.index(code[3]) + 1) % len(_ALPHABET)] if len(code) == 4 else ""


def block_board_names(board: MarkerBoard, site: Site) -> Iterator[str]:
    """Yield the names for a block board. The first post's area code is not ours to make up."""
    series, code = _series(board, site), _next_code(board, site)
    rank = max((_expected(board, site) or 0) - series.numbers[0], 0)
    return (f"{name} {code}".strip() for name in series.names(rank))


def _order(board: MarkerBoard, number: int, site: Site) -> Finding | None:
    expected = _expected(board, site)
    if expected in (None, number) or _expected(board, site, 2) == number:  # then the fault is in the one before
        return None
    example = next(block_board_names(board, site))
    return out_of_order(example) if expected and number < expected else skips(example)


def _double_line_code(board: MarkerBoard, code: str, site: Site) -> Finding | None:
    expected = code[:3] + "A" if _before(board, site).station else _next_code(board, site)
    if len(code) != 4:
        return misnamed(f"{stem(board)} {expected if len(expected) == 4 and expected[:2] != code[:2] else 'DRAA'}")
    if expected and code != expected:
        return misnamed(f"{stem(board)} {expected}")
    if code[:2] not in BOOK.figures["names"]["lines"]:
        return finding(Status.REVIEW, tr("No line in the standard has the letters {code}. Check them.", code=code[:2]))
    return None


@rule(
    "ENG-997",
    SHALL,
    phrase("Name of a block board"),
    subject=MarkerBoard,
    topic=Topic.NAMES,
    also=(
        *("ENG-998", "ENG-999", "ENG-1002", "ENG-1010", "ENG-1017", "ENG-1018", "ENG-1019", "ENG-1020", "ENG-1021"),
        *("ENG-1023", "ENG-1024", "ENG-1377", "ENG-1378", "ENG-1418", "ENG-1421"),
    ),
)
def block_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """A block board has A and 7 rising, or B and 8 falling, and is numbered in rising kilometres from the station. On
    double track it has the track's digit too, and an area code of the line, the line section and a running letter.
    """
    if role_of(board) is not BoardRole.BLOCK or on_buffer(board, site):
        return unknown_role(board, site)
    number, code = _series(board, site).number(stem(board)), parts(board.name)[1]
    problems = [misnamed(next(block_board_names(board, site))) if number is None else _order(board, number, site)]
    if code:
        problems.append(same_name(board, site))
        if site.track_position(board.position) in _DIGITS:
            problems.append(_double_line_code(board, code, site))
    return [if_position_known(verdict(*problems)[0], board.position, site)]
