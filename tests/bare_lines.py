"""Made-up lines without signalling, on which a legal design is known to exist."""

import random
from dataclasses import replace

import numpy as np
import shapely
from tests.building import add, project, track

from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import BufferStop, CatenarySection, Platform, Station
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import SpeedRange, TrackPosition

CENTRES = 4.5


def random_line(seed):
    """A straight, level station with points, then open line with a curve, a wall, a gradient and catenary sections.

    The hindrances leave the station's entries and exits free, and 300 m or more of every kilometre.
    The line is single with a passing loop, or double with a crossover. It may start at buffer stops.
    """
    pick = random.Random(seed)
    double, terminus = pick.random() < 0.4, pick.random() < 0.4
    platform = 7.0 if terminus else pick.uniform(650, 800)
    toe = platform + 180 + pick.uniform(170, 240)
    bend, radius = toe + pick.uniform(450, 600), pick.choice([-1, 1]) * pick.uniform(350, 1200)
    arc = pick.uniform(150, 350)
    length = bend + arc + pick.uniform(500, 900)
    along = np.arange(0.0, length, 5.0)
    heading = np.clip(along - bend, 0, arc) / radius
    centre = np.cumsum(5 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0) - (5, 0)
    left = np.column_stack([-np.sin(heading), np.cos(heading)])
    gradient, speed = pick.uniform(-15, 15), pick.choice([60, 70, 90, 120])

    def main(name, offset, position):
        line = MeasuredLine.from_points(centre + offset * left)
        top = 10 + gradient * (line.length - bend) / 1000
        profile = Profile.from_points(
            [ProfilePoint(0, 10), ProfilePoint(bend, 10, 8000), ProfilePoint(line.length, top)]
        )
        slow = [SpeedRange(0.0, 260.0, 40)] if terminus else []
        speeds = (*slow, SpeedRange(260.0 if slow else 0.0, line.length, speed))
        return track(name, line, profile=profile, speeds=speeds, position=position)

    def swing(start, end, y_start, y_end):
        share = np.linspace(0, 1, 41)
        return [
            *zip(
                start + (end - start) * share,
                y_start + (y_end - y_start) * (1 - np.cos(np.pi * share)) / 2,
                strict=True,
            )
        ]

    tracks = [main("1", 0, TrackPosition.RIGHT if double else TrackPosition.SINGLE)]
    platforms = {"1": platform}
    if double:
        ends = pick.choice([(0, CENTRES), (CENTRES, 0)])
        tracks += [main("2", CENTRES, TrackPosition.LEFT), track("X", swing(toe - 90, toe, *ends), speed=40)]
        platforms["2"] = platform
    else:
        first = 0.0 if terminus else platform - 200
        start = [(0, 6)] if terminus else swing(first, first + 110, 0, 6)
        tracks.append(track("2", start + swing(toe - 110, toe, 6, 0), speed=40, start=first))
        platforms["2"] = platform - first
    inside = (centre + left * ((CENTRES * double + 3.4) if radius > 0 else -3.4))[(along > bend) & (along < bend + arc)]
    made = project(*tracks, obstacles=(Obstacle("Wall", shapely.LineString(inside), height=pick.uniform(3, 6)),))
    section = bend + pick.uniform(0, arc)
    for name, at in platforms.items():
        whole = double or name == "1"
        limits = (max(platform - 350, 0), toe + 150) if whole else (0, made.tracks[name].length)
        made = add(made, Station, "Testby", limits[0], name, end=limits[1], short_name="Te", number="101")
        made = add(made, Platform, f"Testby {name}", at, name, end=at + 180, side="right" if name == "1" else "left")
        if whole:
            made = add(made, CatenarySection, f"CS_{name}", section, name, end=section + 60)
        if terminus:
            made = add(made, BufferStop, f"BS_Te0{name}", 2.0, name, direction="down", red_lights=2, rated_speed=15)
    return replace(made, name=f"Line {seed}")
