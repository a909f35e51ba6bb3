"""What a project and its tracks say about a place, and the verdict on its findings."""

import pytest

from building import project, straight
from lineside.errors import InputError
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.findings import Status, Verdict
from lineside.model.position import Position, Stretch
from lineside.model.settings import EYE_HEIGHT, LocalSetting
from lineside.model.track import CantPoint, SpeedRange

SPEEDS = (SpeedRange(0, 100, 40), SpeedRange(100.004, 200, 90), SpeedRange(300, 400, 60))


@pytest.mark.parametrize(
    ("start", "end", "speed"),
    [(0, 100, 40), (50, 150, 90), (100, 100, 90), (300, 400, 60), (150, 350, None), (250, 250, None), (350, 401, None)],
)
def test_the_top_speed_is_known_only_if_it_is_given_all_the_way(start, end, speed):
    assert straight(speeds=SPEEDS).top_speed(start, end, None) == speed


def test_overlapping_speeds_are_refused():
    with pytest.raises(InputError, match=r"overlap at 0\+090"):
        straight(speeds=(SpeedRange(0, 100, 40), SpeedRange(90, 200, 90)))


def test_cant_is_straight_between_its_points_and_none_outside():
    canted = straight(cant=(CantPoint(100, 20), CantPoint(200, -80)))
    assert canted.cant_at([99, 100, 150, 200, 201]) == pytest.approx([0, 20, -30, -80, 0])


def test_gradients_alone_give_no_altitude():
    relative = straight(profile=Profile.from_points([ProfilePoint(0, 0), ProfilePoint(100, -1)], absolute=False))
    assert (relative.altitude(50), relative.gradient(50), relative.gradient(200)) == (None, -10, None)
    assert (straight(level=None).altitude(50), straight(level=0.0).altitude(50)) == (None, 0)


def test_a_local_setting_outranks_the_projects_which_outranks_the_default():
    local = tuple(LocalSetting(Stretch("1", start, 200), EYE_HEIGHT.name, eye) for start, eye in [(0, 2.0), (100, 3.0)])
    line = project(straight(), settings={EYE_HEIGHT.name: 2.5}, local_settings=local)
    places = [Position("1", 50), Position("1", 200), Position("1", 201), Position("2", 50), None]
    assert [line.number(EYE_HEIGHT, place) for place in places] == [2, 3, 2.5, 2.5, 2.5]
    assert project(straight()).number(EYE_HEIGHT) == 2.75


@pytest.mark.parametrize(
    ("statuses", "verdict"),
    [
        ("pass waived", "pass"),
        ("pass review", "incomplete"),
        ("pass not_checked", "incomplete"),
        ("not_checked fail pass", "fail"),
    ],
)
def test_missing_data_never_gives_a_pass(statuses, verdict):
    assert Verdict.of(map(Status, statuses.split())) == verdict
