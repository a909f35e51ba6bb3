"""Small made-up point clouds for tests."""

import laspy
import numpy as np
import pyproj

from lineside.formats.point_cloud.cell_sorter import CellSorter
from lineside.model.survey.cloud import Cloud
from lineside.model.survey.outside_file import OutsideFile


def block(xs, ys, zs):
    """Rows of x, y and z for every combination."""
    return np.stack(np.meshgrid(xs, ys, zs), axis=-1).reshape(-1, 3).astype(float)


def cloud(points, classes=1):
    sorter = CellSorter()
    sorter.add(np.asarray(points, float), np.broadcast_to(classes, len(points)).astype(np.uint8))
    return Cloud(OutsideFile("cloud.laz", "0" * 64), sorter.sorted())


def write(path, points, classes=1, crs=None, withheld=False):
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.001] * 3, np.floor(points.min(axis=0))
    if crs:
        header.add_crs(pyproj.CRS(crs))
    data = laspy.LasData(header)
    data.x, data.y, data.z = points.T
    data.classification = np.broadcast_to(classes, len(points)).astype(np.uint8)
    data.withheld = np.broadcast_to(withheld, len(points)).astype(np.uint8)
    path.parent.mkdir(exist_ok=True)
    data.write(path)
    return path
