"""The names of shunting signals and derailment indicators."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, Tunnel
from lineside.model.kinds.norway import Bridge, DerailmentIndicator, ShuntingSignal
from lineside.model.position import Direction
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.names import judging
from lineside.rules.bane_nor.names.districts import district_at
from lineside.rules.bane_nor.names.judging import misnamed, stem, verdict
from lineside.rules.bane_nor.names.series import Series, odd_or_even
from lineside.rules.bane_nor.names.stations import is_left, members, peers, track_number
from lineside.rules.bane_nor.places import near, tolerance
from lineside.rules.common.track_use import if_position_known
from lineside.rules.limits import finding, not_checked
from lineside.rules.site import Site

_ALIGNED = 10.0  # signals this close along the line stand abreast
_TUNNEL_SEARCH = 10_000.0


def _carrier(signal: ShuntingSignal, site: Site) -> MarkerBoard | None:
    """The marker board that a shunting signal is mounted with."""
    boards = near(signal, MarkerBoard, tolerance(signal, site), site)
    return next((met.item for met in boards if met.item.direction is met.direction), None)


def _series(signal: ShuntingSignal) -> Series:
    return odd_or_even("R", odd=signal.direction is Direction.UP)


def _board_numbers(signal: ShuntingSignal, site: Site) -> dict[str, MarkerBoard]:
    boards = members(district_at(signal.position, site), MarkerBoard, site)
    return {stem(each).rpartition(" ")[2]: each for each in boards if role_of(each) is not BoardRole.BLOCK}


def _in_order(signal: ShuntingSignal, site: Site) -> list[list[ShuntingSignal]]:
    """The station's own signals for one direction, in groups that stand abreast, each from the lowest track number."""
    district = district_at(signal.position, site)
    sense = district.sense(signal.position.track, signal.direction)
    alike = [
        each for each in peers(signal, site) if each.direction is signal.direction and not site.once(_carrier, each)
    ]
    groups: list[list[ShuntingSignal]] = []
    for each in sorted(alike, key=lambda each: sense * district.middle(each)):
        if groups and abs(district.middle(each) - district.middle(groups[-1][0])) <= _ALIGNED:
            groups[-1].append(each)
        else:
            groups.append([each])
    return [sorted(group, key=lambda each: track_number(each.position, site) or 100) for group in groups]


def shunting_signal_names(signal: ShuntingSignal, site: Site) -> list[str]:
    if board := _carrier(signal, site):
        return [f"R {board.name}"]
    taken = {f"R{number.lstrip('0')}" for number in _board_numbers(signal, site)}
    names = [name for name in _series(signal).names() if name not in taken]
    rank = [each.id for group in _in_order(signal, site) for each in group].index(signal.id)
    return names[rank:] + names[:rank]


def _as_a_board(signal: ShuntingSignal, number: int, site: Site) -> Finding | None:
    """The problem that a board in the station has a signal's number. Whether 01 is the same as 1 is in doubt."""
    boards = _board_numbers(signal, site)
    board = boards.get(str(number)) or boards.get(f"0{number}")
    if board is None:
        return None
    example = shunting_signal_names(signal, site)[0]
    message = tr("{board} has the same number. Give it another, such as {name}.", board=board.name, name=example)
    return finding(Status.FAIL if str(number) in boards else Status.REVIEW, message, cause=board)


@rule(
    "ENG-1156",
    SHALL,
    phrase("Name of a shunting signal"),
    subject=ShuntingSignal,
    topic=Topic.NAMES,
    also=("ENG-1155", "ENG-1157", "ENG-1158", "ENG-1161", "ENG-1940"),
)
def shunting_signal_name(signal: ShuntingSignal, site: Site) -> list[Finding]:
    """A shunting signal that stands alone has R and a number that no board in the station has: odd rising, and even
    falling. Those that stand abreast are numbered from the lowest track. One on a marker board goes by its name.
    """
    if board := _carrier(signal, site):
        fits = signal.name.removeprefix("R").strip() in (board.name, stem(board))
        return verdict(None if fits else misnamed(f"R {board.name}", Status.REVIEW))
    series = _series(signal)
    if (number := series.number(stem(signal))) is None:
        return [misnamed(shunting_signal_names(signal, site)[0])]
    abreast = next(group for group in _in_order(signal, site) if signal in group)
    numbered = ((track_number(each.position, site), series.number(stem(each)), each.id) for each in abreast)
    disordered = judging.disordered((track, own, identity) for track, own, identity in numbered if track and own)
    return verdict(
        judging.twice_in_station(signal, peers(signal, site), site),
        _as_a_board(signal, number, site),
        judging.out_of_order() if signal.id in disordered else None,
    )


def _guarded(indicator: DerailmentIndicator, site: Site) -> list[str]:
    """The names, in capitals, of the tunnels and bridges that an indicator may guard, the likeliest first."""
    ways = [way for cls in (Tunnel, Bridge) for way in site.ahead(indicator, cls, _TUNNEL_SEARCH)]
    return [way.item.name.upper() for way in ways if way.item]


def _letters(indicator: DerailmentIndicator, site: Site) -> str:
    return "U" * is_left(indicator, site) + ("A" if indicator.direction is Direction.UP else "B")


def indicator_names(indicator: DerailmentIndicator, site: Site) -> Iterator[str]:
    return (f"Ai.{name}.{_letters(indicator, site)}" for name in _guarded(indicator, site)[:1] or ["TUNNEL"])


@rule("ENG-1624", SHALL, phrase("Name of a derailment indicator"), subject=DerailmentIndicator, topic=Topic.NAMES)
def indicator_name(indicator: DerailmentIndicator, site: Site) -> list[Finding]:
    """A derailment indicator has Ai., its tunnel's name in capitals, and A rising or B falling, with U in the driver's
    left track.
    """
    match, example = (
        re.fullmatch(rf"Ai\.(.+)\.{_letters(indicator, site)}", indicator.name),
        next(indicator_names(indicator, site)),
    )
    problem = None
    if not match or match[1] != match[1].upper():
        problem = misnamed(example)
    elif not (guarded := _guarded(indicator, site)):
        problem = not_checked(Missing.FIELD, tr("No tunnel follows it, so its name cannot be told. Add the tunnel."))
    elif not any(match[1] in name for name in guarded):
        problem = misnamed(example, Status.REVIEW)
    return [if_position_known(verdict(problem)[0], indicator.position, site)]
