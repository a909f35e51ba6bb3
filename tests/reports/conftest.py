import pytest

from building import add, project, straight
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import (
    AxleCounter,
    Balise,
    CatenarySection,
    CountDownBoard,
    MarkerBoard,
    RfidTag,
    Station,
)
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.position import Direction, Side
from lineside.model.project import SourceFile
from lineside.model.track import SpeedRange, TrackPosition
from lineside.rules.engine.checker import check


@pytest.fixture(scope="session")
def line():
    """Double track in which no two values are alike, so that a swap shows. Track 1 jumps from 12+000 to 12+050."""
    first = straight(
        "1",
        y=100.0,
        start=10_000.0,
        breaks=[MileageBreak(2000.0, Mileage(12_050.0))],
        profile=Profile.from_points([ProfilePoint(0, 20), ProfilePoint(1200, 26, 8000), ProfilePoint(3000, 20.6)]),
        speeds=(SpeedRange(0, 700, 60), SpeedRange(700, 2600, 100)),
        position=TrackPosition.RIGHT,
    )
    second = straight("2", y=104.5, start=30_000.0, speed=80, gradient=2.0, position=TrackPosition.LEFT)
    made = project(first, second, name="Ærø–Åbyhøj", sources=(SourceFile("tracks.csv", "ab" * 32),))
    up = {"direction": Direction.UP, "side": Side.RIGHT}
    made = add(made, Station, "Søndervå", 100, end=420.0)
    made = add(made, Station, "Næsbæk", 2500, end=2900.0)
    made = add(made, CatenarySection, "CS_1", 1300, end=1355.0)
    made = add(made, MarkerBoard, "MB_Up", 1540.25, offset=3.1, height=2.2, size=0.6, **up)
    made = add(made, CountDownBoard, "CD_3", 1160, bars=3, serves="MB_Up", **up)
    made = add(made, AxleCounter, "AC_1", 1554)
    made = add(made, RfidTag, "TAG_1", 1541, serves="MB_Up", **up)
    made = add(made, Balise, "FB_1", 2210.125, precise=True)
    return add(made, MarkerBoard, "MB_Down", 830, "2", direction=Direction.DOWN, side=Side.LEFT)


@pytest.fixture(scope="session")
def report(line):
    return check(line)


@pytest.fixture(scope="session")
def awkward_names():
    return ["=1+2", "@SUM(A1)", "-0012", "10000", "<b>x</b>&amp;", "<r>y</r>", "{=A1}", "http://a.b", "(æøå\\ÆØÅ"]


@pytest.fixture(scope="session")
def awkward_report(awkward_names):
    made = project(straight("007"), name="&P <i>{Køge}</i>", description="=A1 <br/> blåbær")
    for number, name in enumerate(awkward_names):
        made = add(made, MarkerBoard, name, 400 + 250 * number, "007", direction=Direction.UP)
    return check(made)
