"""The names of entry, exit and stop-for-shunting boards."""

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.position import Direction
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of
from lineside.rules.bane_nor.names.codes import area_code, parts
from lineside.rules.bane_nor.names.judging import misnamed, same_name, stem, twice_in_station, verdict, wrong_code
from lineside.rules.bane_nor.names.series import border_names, shunting_stop_names
from lineside.rules.bane_nor.names.stations import is_left, peers
from lineside.rules.bane_nor.places import on_buffer
from lineside.rules.common.track_use import if_position_known
from lineside.rules.limits import not_checked
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_SEARCH = 3000.0


def border_board_names(board: MarkerBoard, site: Site) -> list[str]:
    return border_names(str(role_of(board)), board.direction)[is_left(board, site) :: 2]


def repeated(board: MarkerBoard, site: Site) -> Finding | None:
    """Return the problem that another board has a station board's name."""
    anywhere = same_name(board, site) if parts(board.name)[1] else None
    return anywhere or twice_in_station(board, peers(board, site), site)


def _border_board(board: MarkerBoard, role: BoardRole, site: Site) -> list[Finding]:
    if role_of(board) is not role or on_buffer(board, site):
        return []
    names = border_board_names(board, site)
    form = None if stem(board) in names else misnamed(f"{names[0]} {area_code(board, site)}".strip())
    return [if_position_known(verdict(form, wrong_code(board, site), repeated(board, site))[0], board.position, site)]


@rule(
    "ENG-950",
    SHALL,
    phrase("Name of an entry board"),
    subject=MarkerBoard,
    topic=Topic.NAMES,
    also=("ENG-951", "ENG-952", "ENG-953", "ENG-954", "ENG-960"),
)
def entry_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """An entry board has a letter for its direction, with U in the driver's left track, the number of that letter, and
    the area code.
    """
    return unknown_role(board, site) or _border_board(board, BoardRole.ENTRY, site)


@rule(
    "ENG-964",
    SHALL,
    phrase("Name of an exit board"),
    subject=MarkerBoard,
    topic=Topic.NAMES,
    also=("ENG-965", "ENG-966", "ENG-967", "ENG-968", "ENG-973"),
)
def exit_name(board: MarkerBoard, site: Site) -> list[Finding]:
    """An exit board has a letter for its direction, with U in the driver's left track, the number of that letter, and
    the area code.
    """
    return unknown_role(board, site) or _border_board(board, BoardRole.EXIT, site)


def unknown_role(board: MarkerBoard, site: Site) -> list[Finding]:
    """Ask for a board's role, if it has none. A board on a buffer stop needs none for its name."""
    return [no_role(board)] if role_of(board) is None and not on_buffer(board, site) else []


def _exit_letters(board: StopForShuntingBoard, site: Site) -> list[str]:
    """The names that the exit boards after a stop-for-shunting board give it."""

    def exits(met: ObjectOnPath[MarkerBoard]) -> bool:
        role = role_of(met.item)
        is_exit = role is BoardRole.EXIT if role else stem(met.item) in border_names("exit", met.item.direction)
        return met.item.facing is met.direction and is_exit

    ways = sorted(site.search(board, board.direction, MarkerBoard, _SEARCH, exits), key=lambda way: len(way.path.legs))
    every = [name for way in Direction for name in shunting_stop_names(way)]
    return [name for way in ways if way.item and (name := f"R {way.item.name.split()[0]}") in every]


def shunting_stop_board_names(board: StopForShuntingBoard, site: Site) -> list[str]:
    return _exit_letters(board, site) or shunting_stop_names(board.direction)[is_left(board, site) :: 2]


@rule(
    "ENG-1035",
    SHALL,
    phrase("Name of a stop-for-shunting board"),
    subject=StopForShuntingBoard,
    topic=Topic.NAMES,
    also=("ENG-1036", "ENG-1037", "ENG-1042"),
)
def shunting_stop_name(board: StopForShuntingBoard, site: Site) -> list[Finding]:
    """A stop-for-shunting board has R, the letter of the exit board after it, and the area code."""
    following = _exit_letters(board, site)
    if stem(board) not in (following or shunting_stop_names(board.direction)):
        return [misnamed(f"{shunting_stop_board_names(board, site)[0]} {area_code(board, site)}".strip())]
    unknown = not_checked(Missing.FIELD, tr("No named exit board follows it, so its letter is not known. Add one."))
    return verdict(wrong_code(board, site), None if following else unknown)
