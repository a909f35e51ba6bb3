"""The diagram and the layout of boards follow the same track at a fork."""

import pytest
from tests.building import add, arc, project, straight, track

from lineside.model.kinds import BufferStop
from lineside.model.position import Direction
from lineside.model.track import TrackRole
from lineside.reports.diagram.bundles import bundles
from lineside.rules.common.layout_paths import through_tracks
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site


def fork(ahead=400.0, trunk=3000.0, role=None):
    """A trunk that goes on straight as `ahead`, and curves off as `branch`, which is the longer."""
    return project(
        track("trunk", [(-trunk, 0), (0, 0)]),
        track("branch", arc(2000, 2500, step=10)),
        straight("ahead", ahead, role=role),
    )


def laid_out(railway):
    return [[passage.track.name for passage in run] for run in through_tracks(Site(Snapshot.of(railway)))]


def drawn(railway):
    runs = (run for bundle in bundles(Snapshot.of(railway).network) for run in bundle.runs)
    return [{course.track.name for course in run} for run in runs]


@pytest.mark.parametrize("role, onward", [(None, "ahead"), (TrackRole.STABLING, "branch")])
def test_main_tracks_go_together_and_then_the_straightest(role, onward):
    railway = fork(role=role)
    assert ["trunk", onward] in laid_out(railway)
    assert [onward, "trunk"] in laid_out(railway)
    assert len(laid_out(railway)) == 4
    assert {"trunk", onward} in drawn(railway)


def test_boards_are_not_laid_out_into_a_straight_dead_end():
    railway = add(fork(), BufferStop, "BS", 400.0, track="ahead", direction=Direction.UP)
    assert ["trunk", "branch"] in laid_out(railway)


def test_boards_are_laid_out_over_ends_that_overlap_a_little():
    railway = project(straight("1", 1000.0), track("2", [(999.85, 0), (2000, 0)]))
    assert laid_out(railway) == [["1", "2"], ["2", "1"]]
