"""A marker board's name, its height and face, and its clearance from the tracks."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import HEIGHT, MarkerBoard, Tunnel
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.model.track import TrackPosition
from lineside.rules.common.gauge import Box, gauge_clearances
from lineside.rules.common.track_use import if_position_known, on_main_track
from lineside.rules.limits import between, finding
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.boards.committee import overridden
from lineside.rules.s_bane.boards.plates import plates
from lineside.rules.site import Site

MOUNTING = BOOK.figures["mounting"]
GAUGE = BOOK.settings["clearance_gauge"]
_NAME = re.compile(r"MB_[^\W\d_]+([0-9]{2})")


@rule("2.3.1-1", BN2, phrase("Clear of the gauge"), subject=MarkerBoard, topic=Topic.EQUIPMENT, also=("2.3.1-4",))
def clear_of_the_gauge(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The board and its plates stay outside the clearance gauge of every track nearby, at any height (2.3.1-4)."""
    found = list(_clearances(board, site, 2))
    # Working out which plates it carries is slow, and seldom decides.
    if any(each.status is Status.FAIL for each in found) and found != list(_clearances(board, site, 0)):
        found = list(_clearances(board, site, plates(board, site).below(board)))
    yield from found


def plate_box(board: MarkerBoard, below: int) -> Box:
    """Return the box that holds a board's name plate, and so many plates below its face."""
    (width, height), plate = board.face, MOUNTING["plate"]
    gap = MOUNTING["name_plate_gap"][1] if board.name_plate_gap is None else board.name_plate_gap
    half = min(plate[0], width) / 2
    return -half, board.lower_edge - below * plate[1], half, board.lower_edge + height + gap + plate[1]


def _clearances(board: MarkerBoard, site: Site, below: int) -> Iterator[Finding]:
    post = plate_box(board, below)
    return gauge_clearances(board, str(site.setting(GAUGE, board.position) or ""), site, post=post)


@rule(
    "2.3.1-2",
    BN2,
    phrase("Height and face"),
    subject=MarkerBoard,
    topic=Topic.EQUIPMENT,
    also=("2.3.1-3",),
    by_committee=True,
)
def at_standard_height(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The board has a standard face and height. Where space is short, the committee may choose another (2.3.1-3)."""
    level = between(board.lower_edge, [MOUNTING["height"]] * 2)
    message = tr("Its lower edge is {measured} m above rail; the standard is {required} m.", **level.words)
    cure = "" if level else tr("Where space is short, prefer rail level, and then a height above the shoulder.")
    default = tr("the default height of {height} m", height=figure(HEIGHT))
    assumed = tr("Assumed: {assumptions}.", assumptions=default) if board.height is None else ""
    yield overridden(board, site, level.finding(message, cure, assumed, otherwise=Status.REVIEW))
    in_tunnel = site.within(Stretch(board.position.track, *board.span), Tunnel)
    faces = [*MOUNTING["faces"], *([MOUNTING["tunnel_face"]] if in_tunnel else [])]
    if [round(length, 3) for length in board.face] not in faces:
        message = tr(
            "Its face is {width} × {height} m. The standard faces here are {faces} m.",
            width=figure(board.face[0], 2),
            height=figure(board.face[1], 2),
            faces=", ".join(f"{figure(width, 2)} × {figure(height, 2)}" for width, height in faces),
        )
        yield overridden(board, site, finding(Status.REVIEW, message))


@rule("2.3.1-5", BN1, phrase("Name plate"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def name_plate_is_close(board: MarkerBoard, _site: Site) -> Iterator[Finding]:
    """The name plate sits just above the board. It is checked where its gap is entered."""
    if board.name_plate_gap is not None:
        gap = between(board.name_plate_gap, MOUNTING["name_plate_gap"])
        words = {**gap.words, "most": figure(MOUNTING["name_plate_gap"][1], 2)}
        yield gap.finding(tr("The name plate sits {measured} m above the board; 0 to {most} m required.", **words))


@rule("2.3.1-10", BN1, phrase("Unique name of a marker board"), subject=MarkerBoard, topic=Topic.NAMES)
def name_is_unique(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """No two marker boards in the project have the same name."""
    others = [other for other in site.named(board.name) if isinstance(other, MarkerBoard) and other.id != board.id]
    for other in others[:3]:
        message = tr(
            "The marker board at {mileage} in track {track} has the same name. Rename one.",
            mileage=site.mileage(other.position).text(0),
            track=other.position.track,
        )
        yield finding(Status.FAIL, message, cause=other)
    if not others:
        yield finding(Status.PASS, tr("No other marker board has this name."))


@rule("2.3.1-11", BN2, phrase("Form of a marker board's name"), subject=MarkerBoard, topic=Topic.NAMES)
def name_has_its_form(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The name is MB_, an interlocking building's short name and two digits. On main tracks the number is odd on the
    right track and even on the left, seen in rising mileage.
    """
    match, track = _NAME.fullmatch(board.name), site.track(board)
    if not match:
        yield finding(Status.FAIL, tr("Name it MB_, the interlocking's short name and two digits, as in MB_Li09."))
        return
    position = site.track_position(board.position) if site.roles(track).may_be_main else TrackPosition.SINGLE
    if position is TrackPosition.RIGHT and int(match[1]) % 2 == 0:
        found = finding(Status.FAIL, tr("It stands on the right track. Give it an odd number."))
    elif position is TrackPosition.LEFT and int(match[1]) % 2 == 1:
        found = finding(Status.FAIL, tr("It stands on the left track. Give it an even number."))
    else:
        found = finding(Status.PASS, tr("Its name has the required form."))
    if position is TrackPosition.SINGLE:
        yield found
    else:
        yield from on_main_track([if_position_known(found, board.position, site)], track, site)
