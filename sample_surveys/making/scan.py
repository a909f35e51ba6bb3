"""A made-up laser scan of the approach to MB_Li09. Points are rows of chainage, offset, and height over the ground."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import laspy
import numpy as np
from pyproj import CRS

from lineside.geometry.arrays import Floats
from making.ground import ground
from making.permanent_way import TRACK_CENTRES, Railway
from making.surroundings import MAST_OFFSET, MASTS

START, END, LEFT, RIGHT = 1190.0, 1440.0, -22.0, 20.0
UNCLASSIFIED, GROUND, HEDGE, TREE, LOW_NOISE, MAST, HIGH_NOISE = 1, 2, 4, 5, 7, 15, 18  # LAS 1.4's classes
# Chainage, offset, height, and the radius of the crown.
TREES = ((1262, 13, 11, 3.5), (1301, -16, 13, 4.0), (1338, 12, 9, 3.0), (1372, 14, 14, 4.5), (1412, 11, 10, 3.2))
STRAYS = ((1275, 0.9, 2.9), (1322, 1.4, 2.7), (1361, 2.0, 2.5))  # each alone, among the sight lines to the board


def write_cloud(railway: Railway, path: Path, epsg: int) -> None:
    parts = list(_parts(np.random.RandomState(1)))  # unlike a Generator's, its numbers are the same in every NumPy
    chainage, offset, height = np.vstack([points for _, points in parts]).T
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.system_identifier, header.generating_software = "Made up: no such place exists", "Lineside's sample"
    header.creation_date = date(2026, 1, 1)
    header.scales, header.offsets = np.full(3, 0.01), np.array([*np.round(railway.point(START), -3), 0.0])
    header.add_crs(CRS.from_epsg(epsg))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y = railway.tracks["1"].line.points(chainage, offset).T
    cloud.z = ground(railway, chainage, offset) + height
    cloud.classification = np.concatenate([np.full(len(points), code, np.uint8) for code, points in parts])
    cloud.return_number = cloud.number_of_returns = np.ones(len(chainage), np.uint8)
    cloud.write(path)


def _parts(random: np.random.RandomState) -> Iterator[tuple[int, Floats]]:
    yield GROUND, random.uniform((START, LEFT, -0.02), (END, RIGHT, 0.02), (21_000, 3))
    hedge = random.uniform((1290, -1, 0.2), (1425, 1, 1), (12_000, 3))
    hedge[:, 1] = 7.0 + hedge[:, 1] * (0.7 + 0.2 * np.sin(hedge[:, 0] / 2.3))
    hedge[:, 2] *= 2.6 + 0.3 * np.sin(hedge[:, 0] / 3.7)
    yield HEDGE, hedge
    for chainage, offset, height, radius in TREES:
        crown = random.normal(size=(2500, 3))
        crown *= radius * random.uniform(0.7, 1, (len(crown), 1)) / np.linalg.norm(crown, axis=1, keepdims=True)
        yield TREE, crown + np.array([chainage, offset, height - radius])
        yield TREE, _post(random, chainage, offset, 0.25, height - radius)
    for chainage in MASTS:
        if START < chainage < END:
            for offset in -TRACK_CENTRES - MAST_OFFSET, MAST_OFFSET:
                yield MAST, _post(random, chainage, offset, 0.15, 8.0)
    yield LOW_NOISE, random.uniform((START, LEFT, -6), (END, RIGHT, -2), (12, 3))
    yield HIGH_NOISE, random.uniform((1300, 0, 2), (1390, 2.5, 3.2), (12, 3))
    yield UNCLASSIFIED, np.array(STRAYS, float)


def _post(random: np.random.RandomState, chainage: float, offset: float, radius: float, height: float) -> Floats:
    angle, up = random.uniform((0, 0), (2 * np.pi, height), (400, 2)).T
    return np.column_stack([chainage + radius * np.cos(angle), offset + radius * np.sin(angle), up])
