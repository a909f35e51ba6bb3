"""The standard stations of chapters 28 to 30, with the boards that the text gives them and no other equipment.

Places are eastings. Every turnout parts by 1 m in 10, and has its fouling point 45 m from the toe.
"""

from dataclasses import replace

from building import add, project, straight, track
from lineside.design.object_names import named_by_book
from lineside.model import edits
from lineside.model.kinds import BufferStop, MarkerBoard, Platform, Station
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction, Position, Side
from lineside.model.track import CantPoint, TrackPosition, TrackRole
from lineside.network.network import Network
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

UP, DOWN = Direction.UP, Direction.DOWN
LENGTH, WEST, FOULING = 5000.0, 2000.0, 45.0


def _along(made, rails, x):
    """The distance along a track to an easting."""
    line = made.tracks[rails].line
    at = x - line.point(0)[0]
    for _ in range(3):
        at += x - line.point(min(at, line.length))[0]
    return min(round(at, 3), line.length)


def put(made, cls, x, rails="1", *, to=None, **values):
    """One more object, with the name that the book gives it."""
    if to is not None:
        values["end"] = _along(made, rails, to)
    position = Position(rails, _along(made, rails, x))
    name = values.pop("name", None)
    item = edits.new_object(made, cls.kind, position, name=name or cls.kind.prefix, **values)
    return edits.put(made, item if name else named_by_book(made, Network.of(made), item))


def board(made, x, direction, role="inner", rails="1", cls=MarkerBoard, **values):
    """A board on the outer side of double track, and otherwise on the right."""
    side = Site(Snapshot.of(made)).outer_side(Position(rails, _along(made, rails, x)), direction) or Side.RIGHT
    values |= {"role": role} if cls is MarkerBoard else {}
    return put(made, cls, x, rails, direction=direction, side=side, **values)


def _line(double=False, **settings):
    tracks = [straight(length=LENGTH)]
    if double:
        right = straight(length=LENGTH, position=TrackPosition.RIGHT)
        tracks = [right, straight("2", LENGTH, 6.0, position=TrackPosition.LEFT)]
    return project(*tracks, crs="EPSG:5110", rules="bane-nor", settings={"electrified": False, **settings})


def _branch(made, name, points, toes, **more):
    """A track that leaves others. `toes` gives the easting of each turnout, with the track that it lies in."""
    laid = track(name, points, speed=40, start=points[0][0], **more)
    laid = replace(laid, cant=(CantPoint(0.0, 0.0), CantPoint(laid.length, 0.0)))
    made = replace(made, tracks={**made.tracks, name: laid})
    for x, rails in toes:
        made = put(made, Points, x, rails, fouling_distance=FOULING)
    return made


def _loop(made, name, west, east, rails="1", y=0.0, side=1):
    points = [(west, y), (west + 60, y + 6 * side), (east - 60, y + 6 * side), (east, y)]
    return _branch(made, name, points, [(west, rails), (east, rails)], role=TrackRole.MAIN)


def _station(made, west, east):
    return _area(made, Station, "Standard", west, east, short_name="STD")


def _borders(made, west, east, rails="1"):
    """Board 106 at two places, and the entry and exit boards outside them."""
    for x, inwards in (west, UP), (east, DOWN):
        made = board(made, x - inwards.sign * 160, inwards, "entry", rails)
        made = board(made, x - inwards.sign * 160, inwards.opposite, "exit", rails)
        made = board(made, x, inwards.opposite, rails=rails, cls=StopForShuntingBoard)
    return made


def _inner(made, rails, west, east, before=(76, 7)):
    """The inner boards of a station track between two toes, at some distances before each fouling point."""
    for toe, way in (east, UP), (west, DOWN):
        for distance in before:
            made = board(made, toe - way.sign * (FOULING + distance), way, rails=rails)
    return made


def _area(made, cls, name, west, east, *tracks, **values):
    """An area between two eastings, with a part on some tracks or else on all."""
    for rails in tracks or made.tracks:
        line = made.tracks[rails].line
        start, end = max(west, line.point(0)[0]), min(east, line.point(line.length)[0])
        if start < end:
            made = put(made, cls, start, rails, to=end, name=name, **values)
    return made


def with_areas(made):
    """A station on a single line with the areas of ENG-183, -690, -698 and -699, which end at its boards."""
    boards = [(made.place(each)[0], each) for each in made.objects.every(MarkerBoard)]
    west, east = sorted(x for x, each in boards if each.role == "entry")
    made = _area(_area(made, TemporaryShuntingArea, "Lok. STD", west, east), WorkArea, "AO STD", west, east)
    toes = sorted(made.place(each)[0] for each in made.objects.every(Points))
    inner = [x for x, each in boards if each.role == "inner" and toes[0] < x < toes[-1]]
    for rails in made.tracks:
        made = _area(made, WorkArea, f"AO {rails}", min(inner), max(inner), rails)
    return _area(_area(made, WorkArea, "AO A", west, min(inner)), WorkArea, "AO B", max(inner), east)


def _platforms(made, start, end):
    made = put(made, Platform, start, to=end, name="Platform 1", side="right")
    return put(made, Platform, start, "2", to=end, name="Platform 2", side="left")


def bare(length=800.0, **settings):
    """The tracks of a two-track station on a single line."""
    return _station(_loop(_line(**settings), "2", WEST, WEST + length), WEST - 700, WEST + length + 700)


def _with_default_boards(made):
    return with_areas(_inner(_inner(_borders(made, 1740, 3060), "1", 2000, 2800), "2", 2000, 2800))


def default_layout():
    """Alternative 1 (ENG-525, -809): an outmost and an additional board at each end, and simultaneous entry."""
    return _with_default_boards(_platforms(bare(simultaneous_entry=True), 2150, 2650))


def with_boards_ahead_of_points():
    """Section 30.1: the default layout, with an inner board ahead of the points too."""
    return board(board(default_layout(), 1925, UP), 2875, DOWN)


def short_tracks():
    """Alternative 2 (ENG-522): the outmost boards alone, and a board ahead of the points."""
    made = _borders(bare(340), 1740, 2600)
    made = _inner(_inner(made, "1", 2000, 2340, (7,)), "2", 2000, 2340, (7,))
    return with_areas(board(board(made, 1925, UP), 2415, DOWN))


def platform_at_end():
    """Alternative 3 (ENG-569, -570, -1257): the boards stand 50 m from the platforms."""
    made = _platforms(bare(simultaneous_entry=True, platform_at_end=True), 2172, 2400)
    return _with_default_boards(made)


def _road(made, x, *tracks):
    for rails in tracks or "1":
        made = put(made, LevelCrossing, x, rails, to=x + 8, name="Veien (La.)", protection="road_signals")
    return made


def crossing_in_the_middle():
    """Alternative 5 (ENG-535). Whether trains may enter together depends on the crossing, so here they do not."""
    return _road(_with_default_boards(bare()), 2400, "1", "2")


def crossing_over_points():
    """Alternative 6 (ENG-536)."""
    return _road(_with_default_boards(bare()), 2772, "1", "2")


def crossing_before_exit():
    """Alternative 7 (ENG-537)."""
    return _road(_with_default_boards(bare()), 2930)


def _block_post(made):
    for rails in made.tracks:
        made = board(board(made, 2500, UP, "block", rails), 2500, DOWN, "block", rails)
    return made


def block_post():
    """Section 30.3 (ENG-812, -1332)."""
    return _block_post(_line())


def double_block_post():
    """Sections 29.3 and 30.4 (ENG-813, -924)."""
    return _block_post(_line(double=True))


def _crossovers(made, x):
    """A crossover each way, over 190 m."""
    number = len(made.tracks) + 10
    made = _branch(made, str(number), [(x, 0), (x + 60, 6)], [(x, "1"), (x + 60, "2")])
    return _branch(made, str(number + 1), [(x + 130, 6), (x + 190, 0)], [(x + 130, "2"), (x + 190, "1")])


def _double_borders(made, west, east):
    """The boards outside the first and the last toe: for entry 80 m, and board 106 another 260 m (ENG-318, -319)."""
    made = _station(made, west - 600, east + 600)
    for rails in "12":
        made = _borders(made, west - 340, east + 340, rails)
        own = [name for name in made.tracks if name in {"1": ("1", "3"), "2": ("2", "4")}[rails]]
        made = _area(made, TemporaryShuntingArea, f"Lok. {rails} STD", west - 500, east + 500, *own)
        made = board(made, west - 80, UP, rails=rails)
    return board(board(made, east + 80, DOWN, rails="2"), east + 80, DOWN)


def bare_crossovers():
    return _station(_crossovers(_line(double=True), 2400), 1700, 3300)


def double_crossover():
    """Section 29.4 (ENG-318, -319, -1266)."""
    return _double_borders(_crossovers(_line(double=True, simultaneous_entry=True), 2400), 2400, 2590)


def _on_double_track(*loops):
    made = _crossovers(_crossovers(_line(double=True, simultaneous_entry=True), 1700), 2910)
    for name, rails, y, side in loops:
        made = _loop(made, name, 2000, 2800, rails, y, side)
    made = _double_borders(made, 1700, 3100)
    for rails in "1", "2", *(name for name, *_ in loops):
        made = _area(_inner(made, rails, 2000, 2800), WorkArea, f"AO {rails}", 2052, 2748, rails)
    return made


def three_tracks():
    """Section 29.5 (ENG-325), with double boards."""
    return _on_double_track(("3", "1", 0.0, -1))


def four_tracks():
    """Sections 29.6 and 30.2 (ENG-327, -811), with double boards."""
    return _on_double_track(("3", "1", 0.0, -1), ("4", "2", 6.0, 1))


def dead_end():
    """Section 30.8 (ENG-915, -1392): a bay with a board on its buffer stop."""
    made = _line(train_length=212)
    made = _branch(made, "2", [(2000, 0), (2060, 6), (2500, 6)], [(2000, "1")], role=TrackRole.MAIN_AND_REVERSAL)
    made = add(_station(made, 1300, 2800), BufferStop, "BS 2", made.tracks["2"].length - 1, "2", direction=UP)
    made = board(_borders(made, 1740, 2339), 2121, DOWN, rails="2")
    made = board(made, 2499, UP, rails="2", arrow="overhead")
    made = _area(_area(made, WorkArea, "AO STD", 1580, 2499), WorkArea, "AO 2", 2121, 2499, "2")
    return _area(made, WorkArea, "AO A", 1580, 2121, "1", "2")


STATIONS = (
    default_layout,
    with_boards_ahead_of_points,
    short_tracks,
    platform_at_end,
    crossing_in_the_middle,
    crossing_over_points,
    crossing_before_exit,
    block_post,
    double_block_post,
    double_crossover,
    three_tracks,
    four_tracks,
    dead_end,
)
