"""The plan: labels, layers and underlays."""

import json

import numpy as np
import pytest
import rasterio
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QTabBar
from rasterio.transform import Affine

import building
from lineside.errors import InputError
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.raster.orthophoto import Orthophoto
from lineside.geometry.crs import converted
from lineside.model.kinds import Balise
from lineside.ui.views.legend import LAYERS

MIDDLE = np.array([12.5, 55.7])
X, Y = converted(MIDDLE[None], "EPSG:4326", "EPSG:2197")[0]


def line():
    return building.add(building.project(building.track("1", [(X - 500, Y), (X + 500, Y)])), Balise, "B", 100.0)


def photo(path, kind="colour"):
    """In degrees. Only its north-west quarter is bright."""
    data = np.zeros((3 if kind == "colour" else 1, 400, 400), "uint16" if kind == "grey" else "uint8")
    data[0, :200, :200] = 255
    place = {"crs": "EPSG:4326", "transform": Affine(2e-5, 0, 12.496, 0, -2e-5, 55.704)}
    with rasterio.open(path, "w", "GTiff", 400, 400, len(data), dtype=data.dtype, **place) as file:
        file.write(data)
        if kind == "palette":
            file.write_colormap(1, {0: (0, 0, 0, 255), 255: (255, 0, 0, 255)})
    return path


def open_layers(user):
    for bar in user.window.findChildren(QTabBar):
        for index in range(bar.count()):
            if bar.isVisible() and bar.tabText(index) == "Layers":
                user.click(bar, bar.tabRect(index).center())
    return user.window.layers


def colour(user, east, north):
    plan = user.window.plan
    plan.picture()
    user.qtbot.waitUntil(lambda: not user.window.layers.underlays.drawn.is_busy, timeout=20_000)
    at = QPointF(*plan.to_pixels(np.array([X + east, Y + north]))).toPoint()
    return plan.picture().toImage().pixelColor(at).getRgb()[:3]


def add_underlay(user, path):
    with user.answering(user.naming(path)):
        user.push(open_layers(user), "Add an underlay…")
    return user.window.layers.underlays.rows[0]


def test_a_layer_is_hidden_and_shown(user):
    user.start_with(line())
    panel, plan = open_layers(user), user.window.plan
    assert panel.boxes.keys() == {*(kind.name for kind in user.session.kinds), *LAYERS}
    for shown in False, True:
        user.click(panel.boxes["balise"])
        plan.picture()
        assert bool(plan.drawn_objects) is shown


def test_an_orthophoto_lies_under_the_plan(user, tmp_path):
    user.start_with(line())
    row = add_underlay(user, photo(tmp_path / "a #1!.tif"))
    user.click(row.opacity)
    user.press("End")
    assert (colour(user, -60, 60), colour(user, 60, 60)) == ((255, 0, 0), (0, 0, 0))
    user.click(row.shown)
    assert colour(user, 60, 60) == (255, 255, 255)
    user.click(row.remove)
    assert not user.session.project.underlays
    user.press("Ctrl+Z", "Ctrl+Z")
    assert colour(user, 60, 60) == (0, 0, 0)


def test_a_gis_file_moves_with_the_project_and_may_go_missing(user, tmp_path):
    (tmp_path / "first").mkdir()
    road = {"type": "LineString", "coordinates": [[12.5, 55.69], [12.5, 55.71]]}
    (tmp_path / "first/road.geojson").write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": road}))
    user.start_with(line())
    add_underlay(user, tmp_path / "first/road.geojson")
    assert any(colour(user, east, 60) != (255, 255, 255) for east in (-1, 0, 1))
    save_project(user.session.project, tmp_path / "first/p.gpkg")
    folder = (tmp_path / "first").rename(tmp_path / "b")
    project = load_project(folder / "p.gpkg")
    assert project.underlays[0].file.path == str(folder / "road.geojson")
    moved = (folder / "road.geojson").rename(tmp_path / "road.geojson")
    user.start_with(project)
    assert colour(user, 0, 60) == (255, 255, 255)
    assert "is missing" in user.window.remarks.item(0).text()
    with user.answering(user.naming(moved)):
        user.click(user.window.layers.underlays.rows[0].locate)
    assert user.session.project.underlays[0].file.path == str(moved)
    assert not user.session.remarks


@pytest.mark.parametrize("kind", ["grey", "palette"])
def test_other_sorts_of_photo(tmp_path, kind):
    pixels = Orthophoto(photo(tmp_path / "a.tif", kind), "EPSG:2197").picture((X - 50, Y - 50, X + 50, Y + 50), 4, 4)
    assert pixels[::3, ::3, 0].tolist() == [[255, 0], [0, 0]]


def test_a_photo_cannot_lead_to_another_file(tmp_path):
    other, first = photo(tmp_path / "other.tif"), photo(tmp_path / "a.tif")
    with rasterio.open(first, "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=str(other))
    with pytest.raises(InputError, match="elsewhere"):
        Orthophoto(first, "EPSG:2197")
    first.write_text('<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand dataType="Byte"/></VRTDataset>')
    with pytest.raises(InputError, match="not a GeoTIFF"):
        Orthophoto(first, "EPSG:2197")
