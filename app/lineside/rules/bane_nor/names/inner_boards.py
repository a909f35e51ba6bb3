"""The names of inner boards, and of the boards on buffer stops, which are fictive end points."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.track import TrackPosition
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.names import judging
from lineside.rules.bane_nor.names.boards import repeated, unknown_role
from lineside.rules.bane_nor.names.districts import district_at
from lineside.rules.bane_nor.names.judging import Row, misnumbered, rank_in, stem, verdict, wrong_code
from lineside.rules.bane_nor.names.series import Series, inner_series, last_digit, thousand_series
from lineside.rules.bane_nor.names.stations import (
    is_large,
    is_left,
    named_numbers,
    outside_loops,
    peers,
    run_of,
    track_number,
)
from lineside.rules.bane_nor.places import on_buffer
from lineside.rules.limits import finding
from lineside.rules.site import Site

_LEFT_LAST = 1e7  # added to a place in the left track, so that the right track is numbered first
_BY_TRACK, _OUTSIDE, _END_POINT = "track", "9", "8"


def _forms(board: MarkerBoard, site: Site) -> tuple[str, ...]:
    """The forms that a board's name may have where it stands, the likeliest first."""
    if on_buffer(board, site):
        return (_END_POINT,)
    if role_of(board) not in (BoardRole.INNER, None):
        return ()
    district = district_at(board.position, site)
    track, at = district.track_at(board.position), district.middle(board)
    if track is None:
        return _OUTSIDE, _BY_TRACK
    position, sure = site.network.double_track.position_at(board.position)
    if track.run.is_line and sure and position is not TrackPosition.SINGLE and len(district.tracks) < 3:
        return (_OUTSIDE,)
    beside = any(each.low <= at <= each.high and not each.run.is_line for each in district.tracks)
    if outside_loops(board.position, site):
        return (_OUTSIDE, _BY_TRACK) if beside else (_OUTSIDE,)
    if district.loops or not track.run.is_line:
        return (_BY_TRACK,)
    return (_BY_TRACK, _OUTSIDE) if beside or len(district.tracks) == 1 else (_OUTSIDE, _BY_TRACK)


def _form(board: MarkerBoard, site: Site) -> str:
    """The form that a board's name has, or else should have. It is empty for the boards of other rules."""
    forms = _forms(board, site)
    if len(forms) > 1 and re.fullmatch("[0-9]{3,4}", name := stem(board)):
        return _OUTSIDE if re.fullmatch("9...|..0.", name) else _BY_TRACK
    return forms[0] if forms else ""


def _numbering(board: MarkerBoard, site: Site) -> tuple[Series, Row]:
    """A board's series, and the boards that share it, in the order in which trains meet them."""
    district, form = district_at(board.position, site), _form(board, site)
    sense, run = district.sense(board.position.track, board.direction), run_of(board, site)
    alike = [
        each
        for each in peers(board, site)
        if (form != _BY_TRACK and each.direction is board.direction) or run_of(each, site) is run
        if district.sense(each.position.track, each.direction) == sense or run_of(each, site) is not run
        if each is board or site.once(_form, each) == form
    ]
    if form == _BY_TRACK:
        number = track_number(board.position, site) or int(stem(board)[:-2] if stem(board).isdecimal() else 1)
        row = [(sense * district.middle(each), each) for each in alike]
        return inner_series(number, board.direction), row
    row = [(sense * district.middle(each) + _LEFT_LAST * is_left(each, site), each) for each in alike]
    return thousand_series(form, board.direction), row


def inner_board_names(board: MarkerBoard, site: Site) -> Iterator[str]:
    series, row = _numbering(board, site)
    return series.names(rank_in(board, row))


def names_in_order(board: MarkerBoard, site: Site) -> set[str] | None:
    """Return the names that lie between those of the boards before and after a board in its track.

    It is None for a board that other rules name.
    """
    if role_of(board) is not BoardRole.INNER and not on_buffer(board, site):
        return None
    series, row = _numbering(board, site)
    own, run = next(at for at, each in row if each.id == board.id), run_of(board, site)
    others = [(at, series.number(stem(each))) for at, each in row if each.id != board.id and run_of(each, site) is run]
    low = max((number for at, number in others if number is not None and at < own), default=-1)
    high = min((number for at, number in others if number is not None and at > own), default=series.numbers.stop)
    return {series.name(number) for number in series.numbers if low < number < high}


def _running_number(board: MarkerBoard, group: str, site: Site) -> Finding | None:
    """The problem with a name from 8000 or 9000. `group` is the pattern of a large station's prefix."""
    series, row = _numbering(board, site)
    number, example = series.number(stem(board)), next(series.names(rank_in(board, row)))
    if number is None and re.fullmatch(f"{group}[0-9]{{2}}{last_digit('inner', board.direction)}", stem(board)):
        return judging.grouped(board, example, site)
    if number is not None and is_large(board, site):
        return None
    if number == 0 and is_left(board, site) and not all(is_left(each, site) for _, each in row):
        return judging.out_of_order(example)
    same_track = [pair for pair in row if run_of(pair[1], site) is run_of(board, site)]
    ends = [pair for pair in row if is_left(pair[1], site) == is_left(board, site)]
    return misnumbered(board, series, row, ends if series.prefix == _END_POINT else same_track)


def _other_track(board: MarkerBoard, site: Site) -> Finding | None:
    """The doubt that a board's track number is not the one in its track's name."""
    named = named_numbers(district_at(board.position, site)).get(run_of(board, site))
    number = track_number(board.position, site)
    if named in (None, number):
        return None
    message = tr(
        "Its name says track {number}, but it stands in track {track}. Check it.",
        number=number,
        track=board.position.track,
    )
    return finding(Status.REVIEW, message)


@rule(
    "ENG-977",
    SHALL,
    phrase("Name of an inner board"),
    subject=MarkerBoard,
    topic=Topic.NAMES,
    also=(
        *("ENG-978", "ENG-979", "ENG-980", "ENG-986", "ENG-987", "ENG-988", "ENG-989"),
        *("ENG-1047", "ENG-1613", "ENG-1730"),
    ),
)
def inner_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """An inner board has its track's number and its order in that track, and ends in 5 rising or 6 falling. Outside the
    points, and in a double line's station with two tracks, it has a running number from 9000.
    """
    if role_of(board) is not BoardRole.INNER or on_buffer(board, site):
        return unknown_role(board, site)
    if _form(board, site) == _BY_TRACK:
        problems = misnumbered(board, *_numbering(board, site)), _other_track(board, site)
    else:
        problems = _running_number(board, "[1-7]", site), None
    return verdict(repeated(board, site), *problems, wrong_code(board, site))


@rule(
    "ENG-1243",
    SHALL,
    phrase("Name of a fictive end point"),
    subject=MarkerBoard,
    topic=Topic.NAMES,
    also=("ENG-1244", "ENG-1245", "ENG-1510", "ENG-1616"),
)
def end_point_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """A board on a buffer stop has a running number from 8000, and ends in 5 rising or 6 falling."""
    if not on_buffer(board, site):
        return []
    return verdict(repeated(board, site), _running_number(board, "8[0-9]", site), wrong_code(board, site))
