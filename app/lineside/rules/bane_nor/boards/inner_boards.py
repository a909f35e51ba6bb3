"""Inner boards before points, and boards before a platform."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Need, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, Platform
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, by_role, if_role_matters, no_role, role_of
from lineside.rules.bane_nor.detection.fouling import Merge, merges, merges_on
from lineside.rules.bane_nor.places import data_ends, is_set
from lineside.rules.bane_nor.safety.overruns import overruns
from lineside.rules.bane_nor.safety.safety_length import safety_of
from lineside.rules.bane_nor.safety.zone import zone_length, zone_of
from lineside.rules.bane_nor.stations.first_points import ahead_of_short_tracks
from lineside.rules.bane_nor.stations.station_tracks import additional_board, outmost_board, track_behind
from lineside.rules.limits import at_least, at_most, most_relevant
from lineside.rules.needs import need_on, needing
from lineside.rules.site import Site

_CLEAR, _SPARE = BOOK.figures["safety"]["inner_board"], 5.0
_SECTION = BOOK.figures["detection"]["section"]
_LOOK = 500.0  # more than the longest safety distance


@rule(
    "ENG-293",
    SHALL,
    phrase("Inner board before points"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("ENG-295", "ENG-296", "ENG-571"),
)
def inner_board(board: MarkerBoard, site: Site) -> list[Finding]:
    """A marker board stands 5 m or more before the fouling point. Where trains enter at the same time, an inner board
    stands a safety distance before it, or has an additional inner board behind it that does. Where the boards of
    a station on single track do not allow that, an inner board should stand ahead of the first points."""
    role = role_of(board)
    found = [each.clear_by(_CLEAR) for each in merges(board, board.direction, _LOOK, site)]
    if problems := [each for each in found if each.status is not Status.PASS]:
        return most_relevant(problems)
    if role is BoardRole.INNER:
        return most_relevant(list(_entering_together(board, site)) or found)
    unsure = [] if role else if_role_matters(board, _entering_together(board, site))
    return unsure or by_role(board, ahead_of_short_tracks, site)


def first_merges(board: MarkerBoard, site: Site) -> Iterator[Merge]:
    """Yield the first fouling point on each path that a train which overruns a board can take."""
    for path in site.once(overruns, board):
        first = min(merges_on(path, site), key=lambda each: each.distance or 0.0, default=None)
        if first and (first.distance or 0.0) <= _LOOK:
            yield first


def _entering_together(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    if not is_set("simultaneous_entry", board, site):
        return
    additional = site.once(additional_board, board)
    for merge in first_merges(board, site):
        if merge.distance is None:
            yield merge.unknown()
            continue
        name = tr("The fouling point of {name}", name=merge.name)
        found = replace(
            site.once(safety_of, board).judge(merge.distance, name, merge.path, merge.note), cause=merge.name
        )
        if additional and role_of(additional) is None and found.status is not Status.PASS:
            yield no_role(additional)
        elif additional:  # that board answers for the safety distance
            continue
        elif found.status is Status.FAIL and not outmost_board(board, site):
            cure = tr("Or add an additional inner board behind it.")
            yield needing(replace(found, message=f"{found.message} {cure}"), [_additional(board, found, site)])
        else:
            yield found


def _additional(board: MarkerBoard, short: Finding, site: Site) -> Need | None:
    track, lacking = track_behind(board, site), -(short.margin or 0.0)
    limits = max(lacking, _SECTION), min(track.length / 2, _LOOK / 2)
    values = {"role": str(BoardRole.INNER), "side": board.side}
    return need_on(MarkerBoard, Stage.LAYOUT, track, limits, lacking + _SPARE, against=True, **values)  # type: ignore[arg-type]


@rule("ENG-1264", SHALL, phrase("Board before a platform"), subject=MarkerBoard, topic=Topic.SPACING)
def before_platform(board: MarkerBoard, site: Site) -> list[Finding]:
    """A marker board with no safety zone stands a safety distance, corrected for gradient, before a platform's near
    end. One with a zone has that zone clear of the platform, or else its routes must wait."""
    found = []
    for path in site.paths(board, board.direction, _LOOK):
        if ahead := _platform_ahead(board, path, site):
            found.append(_before(board, *ahead, site))
        elif path.ending is Ending.DATA_END and not at_least(path.length, _LOOK):
            needed = site.once(safety_of, board).longest
            found += [] if at_least(path.length, needed) else [data_ends(path, needed)]
    return most_relevant(found)


def _platform_ahead(board: MarkerBoard, path: Path, site: Site) -> tuple[Platform, Path] | None:
    """The first platform after a board, other than one that it stands on, with the path to it."""
    beside = 0.0  # how far the platform that it stands on reaches, perhaps over the end of a track
    for platform, distance, direction in site.on(path, Platform):
        near, far = platform.span[:: direction.sign]
        passed = (board.position.distance - near) * direction.sign if at_most(distance, 0) else 0.0
        stands_on = platform.position.track == board.position.track and not at_most(passed, 0)
        if not stands_on and not (beside and at_most(distance, beside)):
            return platform, path.cut(distance)
        beside = max(beside, distance + abs(far - near) - passed)
    return None


def _before(board: MarkerBoard, platform: Platform, path: Path, site: Site) -> Finding:
    safety = site.once(safety_of, board)
    found = safety.judge(path.length, platform, path)
    if found.status is Status.PASS or not zone_of(board, site) or (zone := zone_length(board, site)) is None:
        return found
    clear = at_least(path.length, zone)
    if clear and not at_least(path.length, zone + safety.unseen):
        return safety.cut_short(path)
    text = tr(
        "{name} begins {measured} m after the board; its safety zone is {required} m.",
        name=platform.name,
        **clear.words,
    )
    cure = "" if clear else tr("Move the board {by} m back, or lower its release speed.", **clear.words)
    return clear.finding(text, cure, otherwise=Status.REVIEW, cause=platform, along=path)
