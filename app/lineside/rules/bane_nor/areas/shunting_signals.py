"""Where shunting signals stand and are needed (chapters 3 and 18)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.kinds.points import Derailer
from lineside.model.position import Side
from lineside.rules.bane_nor import BOOK, SHALL, SHOULD, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of
from lineside.rules.bane_nor.places import data_ends, facing_alike, plain_track, tolerance
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_FIGURES = BOOK.figures["shunting_signal"]
_THROAT = 1000.0  # as far as the other signals at the same points are sought


@rule(
    "ENG-756",
    SHALL,
    phrase("Arrow board on a shunting signal"),
    subject=ShuntingSignal,
    topic=Topic.EQUIPMENT,
    also=("ENG-385",),
)
def arrow_board(signal: ShuntingSignal, site: Site) -> Iterator[Finding]:
    """A shunting signal has an arrow board, signal 102, where drivers may take it for another track's: on the left
    with a track beyond it, or nearer to another track than to its own. One on a marker board's pole has none."""
    if boards := facing_alike(signal, MarkerBoard, site):
        if signal.arrow_board:
            text = tr("It shares a pole with {name}. Remove its arrow board.", name=boards[0].name)
            yield finding(Status.FAIL, text, cause=boards[0])
    elif signal.arrow_board:
        yield finding(Status.PASS, tr("An arrow board points to its track."))
    elif signal.side is None:
        yield not_checked(Missing.FIELD, tr("The board's side is not given. Give left or right."))
    elif other := _rival_track(signal, site):
        text = tr("Drivers may take it for a signal of track {track}. Give it an arrow board.", track=other)
        yield finding(Status.REVIEW, text)
    else:
        yield finding(Status.PASS, tr("It is clear which track it applies to."))


def _rival_track(signal: ShuntingSignal, site: Site) -> str | None:
    """Return the name of another track beyond a signal, to which the signal may seem to apply."""
    site.uses_geometry(signal.position, beside=True)
    line, at, offset = site.track(signal).line, signal.position.distance, abs(signal.lateral)
    reach = _FIGURES["beside_track"] if signal.side is Side.LEFT else offset - 0.001
    own = {track.name for track, _ in site.network.near(*line.point(at), offset)}
    beyond = site.network.near(*line.point(at, signal.lateral), max(reach, 0.0))
    return next((track.name for track, _ in beyond if track.name not in own), None)


def _leaves_station(met: ObjectOnPath[TrackObject]) -> bool:
    """Return whether a board stands at the station's border, or has no role and so may."""
    outwards = BoardRole.EXIT if met.item.facing is met.direction else BoardRole.ENTRY
    return isinstance(met.item, MarkerBoard) and role_of(met.item) in (outwards, None)


def _ways_on(signal: ShuntingSignal, site: Site) -> list[SearchResult[TrackObject]]:
    """Return the ways from a shunting signal to what ends its shunting, or to the station's border."""
    slack = tolerance(signal, site)

    def ends(met: ObjectOnPath[TrackObject]) -> bool:
        if isinstance(met.item, MarkerBoard):
            return _leaves_station(met)
        if isinstance(met.item, ShuntingSignal) and (met.item.only_starts or at_most(met.distance, slack)):
            return False
        return met.item.facing is met.direction

    classes = ShuntingSignal, StopForShuntingBoard, ShuntingAreaBorder, MarkerBoard
    return site.search(signal, signal.direction, classes, _FIGURES["longest_route"], ends)


@rule(
    "ENG-916",
    SHALL,
    phrase("End of a shunting route"),
    subject=ShuntingSignal,
    topic=Topic.EQUIPMENT,
    also=("ENG-173", "ENG-718", "ENG-722", "ENG-917", "ENG-918"),
)
def route_has_an_end(signal: ShuntingSignal, site: Site) -> list[Finding]:
    """Every way on from a shunting signal ends at another, at a buffer stop, at a shunting area's border or at a
    stop-for-shunting board. Towards the line, only that board will do."""
    reach = _FIGURES["longest_route"]
    found = []
    for way in site.once(_ways_on, signal):
        if isinstance(way.item, MarkerBoard) and not role_of(way.item):
            found.append(no_role(way.item))
        elif isinstance(way.item, MarkerBoard):
            text = tr("Shunting from it can leave the station at {name}.", name=way.item.name)
            cure = tr("End it at a stop-for-shunting board.")
            found.append(finding(Status.FAIL, text, cure, cause=way.item, along=way.path))
        elif end := way.item or way.buffer:
            text = tr("Shunting from it ends at {name}.", name=end.name)
            found.append(finding(Status.PASS, text, cause=end, along=way.path))
        elif way.leaves_data:
            found.append(data_ends(way.path, reach))
        elif at_least(way.distance, reach):
            text = tr("Nothing ends shunting from it within {reach} m. Add a signal.", reach=reach)
            found.append(finding(Status.FAIL, text, along=way.path))
    return most_relevant(found)


@rule("ENG-172", SHALL, phrase("Start of the shunting route back"), subject=ShuntingSignal, topic=Topic.EQUIPMENT)
def way_back_has_a_start(signal: ShuntingSignal, site: Site) -> list[Finding]:
    """Shunting that runs over points to a stop-for-shunting board must turn there. So a shunting signal faces it
    before the last of those points, and starts its route back."""
    found = []
    for way in site.once(_ways_on, signal):
        if not isinstance(way.item, StopForShuntingBoard) or not site.turnouts.on(way.path):
            continue
        back, _ = plain_track(way.item, way.item.direction.opposite, site)
        if starts := [met.item for met in site.on(back, ShuntingSignal) if met.item.facing is met.direction]:
            text = tr("{name} starts the route back from {board}.", name=starts[0].name, board=way.item.name)
            found.append(finding(Status.PASS, text, cause=starts[0], along=way.path))
        else:
            text = tr(
                "No shunting signal starts the route back from {board}. Add one before the points.", board=way.item.name
            )
            found.append(finding(Status.REVIEW, text, cause=way.item, along=way.path))
    return most_relevant(found)


@rule("ENG-724", SHALL, phrase("Shunting signal at a derailer"), subject=Derailer, topic=Topic.EQUIPMENT)
def before_derailer(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """Where shunting routes lead over a derailer, the signal for the way out stands before the derailer."""
    if not site.has(ShuntingSignal):
        return
    behind, _ = plain_track(derailer, derailer.direction.opposite, site)
    ahead, _ = plain_track(derailer, derailer.direction, site)
    before = [met for met in site.on(behind, ShuntingSignal) if met.item.facing is not met.direction]
    after = [met for met in site.on(ahead, ShuntingSignal) if met.item.facing is met.direction]
    if met := next((met for met in before if at_least(met.distance, 0.001)), None):
        text = tr("{name} stands before it.", name=met.item.name)
        yield finding(Status.PASS, text, cause=met.item, along=behind.cut(met.distance))
    elif after:
        text = tr("Vehicles reach it before {name}. Move that signal to before it.", name=after[0].item.name)
        yield finding(Status.FAIL, text, cause=after[0].item, along=ahead.cut(after[0].distance))
    elif way_in := _signal_for_way_in(derailer, site):
        text = tr("{name} leads shunting in over it, but no signal leads out. Add one before it.", name=way_in.name)
        limits = _FIGURES["before_derailer"]
        need = need_on(ShuntingSignal, Stage.AT_BOARD, behind, limits, limits[0], against=True, side=Side.RIGHT)
        yield needing(finding(Status.FAIL, text, cause=way_in), [need])


def _signal_for_way_in(derailer: Derailer, site: Site) -> ShuntingSignal | None:
    """Return a signal whose routes lead over a derailer into a siding. One that ends at a border leads to none."""
    if site.on(plain_track(derailer, derailer.direction.opposite, site)[0], ShuntingAreaBorder):
        return None
    ways = site.search(
        derailer, derailer.direction, ShuntingSignal, _THROAT, lambda met: met.item.facing is not met.direction
    )
    return next((way.item for way in ways if way.item), None)


@rule("ENG-729", SHOULD, phrase("One section in a fan of tracks"), subject=ShuntingSignal, topic=Topic.EQUIPMENT)
def one_section(signal: ShuntingSignal, site: Site) -> list[Finding]:
    """One section should hold all the track from a shunting signal before a fan of points to the signals that lead
    out of the fan's tracks."""
    slack = tolerance(signal, site)
    ways = site.search(signal, signal.direction, ShuntingSignal, _THROAT, lambda met: not at_most(met.distance, slack))
    return most_relevant(found for way in ways for found in _in_fan(way, site))


def _in_fan(way: SearchResult[ShuntingSignal], site: Site) -> Iterator[Finding]:
    points = site.turnouts.on(way.path)
    is_opposing = way.item and way.item.direction is not way.path.legs[-1].direction
    if not way.item or not is_opposing or len(points) < 2 or not all(each.facing for each in points):
        return
    among = [
        met.item for met in site.on(way.path, AxleCounter) if points[0].distance < met.distance < points[-1].distance
    ]
    if among:
        text = tr("{name} divides the fan of points. Remove it, or state the reason.", name=among[0].name)
        yield finding(Status.REVIEW, text, cause=among[0], along=way.path)
    else:
        yield finding(Status.PASS, tr("One section holds the fan of points."), along=way.path)
