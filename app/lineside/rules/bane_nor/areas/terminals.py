"""The routes into the tracks of a freight terminal (chapter 21)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.work_areas import TerminalTrack, TerminalUse
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.areas.ends import ends_of
from lineside.rules.bane_nor.places import data_ends, facing_alike, plain_track
from lineside.rules.limits import finding, most_relevant, not_checked
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_LOOK = 10_000.0


@rule(
    "ENG-1281",
    SHALL,
    phrase("Routes into a freight terminal"),
    subject=TerminalTrack,
    topic=Topic.EQUIPMENT,
    also=("ENG-1282", "ENG-1286"),
)
def terminal_track(track: TerminalTrack, site: Site) -> list[Finding]:
    """A train route leads into an arrival track, also one that is used for loading: a marker board starts it, and
    another ends it in the track. Every way into a separate loading track starts at a shunting signal."""
    if track.use is None:
        return [not_checked(Missing.FIELD, tr("State what the track is used for."))]
    if track.use is TerminalUse.LOADING:
        return most_relevant(_shunting_routes(track, site))
    found = list(_train_routes(track, site))
    lacking = finding(
        Status.FAIL, tr("No train route leads into it. Add a marker board before it, and one at its end.")
    )
    return [max(found, key=lambda each: each.status.rank, default=lacking)]


def _train_routes(track: TerminalTrack, site: Site) -> Iterator[Finding]:
    """Yield a pass for each train route into a track, and `not_checked` where one may start beyond the data."""
    for end, out in ends_of(track):
        inside, _ = plain_track(end, out.opposite, site)
        if not any(met.item.facing is met.direction and met.distance > 0 for met in site.on(inside, MarkerBoard)):
            continue
        for way in site.search(end, out, MarkerBoard, _LOOK, lambda met: met.item.facing is not met.direction):
            if way.item:
                yield finding(Status.PASS, tr("A route leads into it from {name}.", name=way.item.name), cause=way.item)
            elif way.leaves_data:
                yield data_ends(way.path, _LOOK)


def _shunting_routes(track: TerminalTrack, site: Site) -> Iterator[Finding]:
    for end, out in ends_of(track):
        ways: list[SearchResult[TrackObject]] = site.search(
            end, out, (MarkerBoard, ShuntingSignal), _LOOK, lambda met: met.item.facing is not met.direction
        )
        for way in ways:
            start = way.item
            if start and (isinstance(start, ShuntingSignal) or facing_alike(start, ShuntingSignal, site)):
                yield finding(Status.PASS, tr("A route leads into it from {name}.", name=start.name), cause=start)
            elif start:
                text = tr("No shunting route leads into it from {name}. Add a shunting signal there.", name=start.name)
                yield finding(Status.FAIL, text, cause=start, along=way.path)
            elif way.leaves_data:
                yield data_ends(way.path, _LOOK)
            elif way.buffer and site.turnouts.on(way.path):
                text = tr(
                    "No shunting route leads into it from {name}. Add a shunting signal there.", name=way.buffer.name
                )
                yield finding(Status.FAIL, text, cause=way.buffer, along=way.path)
