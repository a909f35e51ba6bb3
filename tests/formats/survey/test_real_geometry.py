"""Lines and coordinates as surveyors deliver them."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

from lineside.errors import InputError
from lineside.geometry import crs
from lineside.geometry.crs_candidates import crs_candidates
from lineside.geometry.radius import polyline_radius
from surveys import X, Y, geojson, load, refusal, said


def curve(along, offset=0.0):
    """300 m straight, and then a left-hand curve of radius 800 m."""
    angle = np.clip(along - 300, 0, None) / 800
    radius = 800 + offset
    return np.column_stack([X + np.minimum(along, 300) + radius * np.sin(angle), Y + 800 - radius * np.cos(angle)])


def lines(*pieces, names=None):
    names = names or ["1"] * len(pieces)
    rows = (f'{name},"{shapely.LineString(piece).wkt}"\n' for name, piece in zip(names, pieces, strict=True))
    return "track,wkt\n" + "".join(rows)


def label(track, place):
    return track.scale.label(track.line.project(*place).distance).metres


@pytest.mark.parametrize("seed", range(24))
def test_a_line_cut_shuffled_reversed_and_noisy_keeps_its_mileage_to_5_cm(tmp_path, seed):
    random = np.random.default_rng(seed)
    points = curve(np.arange(0, 1500.1, (0.25, 1, 2, 5)[seed % 4]))
    noise = (0, 0.01, 0.02)[seed % 3]
    points += random.normal(0, noise, points.shape)
    cuts = [0, *sorted(random.choice(np.arange(10, len(points) - 10, 10), 8, replace=False)), len(points) - 1]
    pieces = [points[a : b + 1].copy() for a, b in pairwise(cuts)]
    for piece in pieces[1::2]:
        piece[0] += 0.04 * (piece[1] - piece[0])
    pieces = [
        np.repeat(piece, random.integers(1, 3, len(piece)), axis=0)[:: random.choice([1, -1])] for piece in pieces
    ]
    random.shuffle(pieces)
    posts = "x,y,mileage\n" + "".join(
        f"{x},{y},{km}+000\n" for km, (x, y) in enumerate(curve(np.array([100.0, 1100.0]), 3), 7)
    )
    loaded = load(tmp_path, tracks_csv=lines(*pieces, names=["1" * (seed % 2)] * 9), mileage_csv=posts)
    (track,) = loaded.project.tracks.values()
    along = np.arange(50.0, 1500, 100)
    assert [label(track, place) for place in curve(along)] == pytest.approx(6900 + along, abs=0.05)
    outline = track.line.outline
    assert min(polyline_radius(outline[:, 0], outline[:, 1:], at) for at in range(0, 1490, 10)) > 600
    assert ("smoothed" in said(loaded)) == bool(noise)


def test_unnamed_pieces_go_straightest_on_at_a_fork(tmp_path):
    pieces = curve(np.arange(300.0, 400)), [(X, Y), (X + 300, Y)], [(X + 900, Y), (X + 300, Y)]
    tracks = load(tmp_path, tracks_csv=lines(*pieces, names=[""] * 3)).project.tracks
    assert [round(track.length) for track in tracks.values()] == [900, 99]
    assert "branch or lie apart at 500300" in refusal(tmp_path, tracks_csv=lines(*pieces))


def test_rails_are_named(tmp_path):
    rails = [curve(np.arange(0.0, 600, 10), side) for side in (-0.75, 0.75)]
    assert "two rails" in refusal(tmp_path, tracks_csv=lines(*rails))
    assert "two rails" in said(load(tmp_path, tracks_csv=lines(*rails, names="LR")))
    assert "two rails" in refusal(tmp_path, tracks_csv=lines(np.stack(rails, axis=1).reshape(-1, 2)))


@pytest.mark.parametrize("unit", [1, 1000])
def test_m_values_give_direction_mileage_and_breaks(tmp_path, unit):
    vertices = ", ".join(f"{X + x} {Y} {m / unit}" for x, m in [(0, 2320), (100, 2220), (100, 2200), (300, 2000)])
    track = load(tmp_path, tracks_csv=f'track,wkt\n1,"LINESTRING M ({vertices})"\n').project.tracks["1"]
    assert [label(track, (X + x, Y)) for x in (250, 50)] == pytest.approx([2050, 2270])


def test_a_neighbour_takes_the_mileage_of_its_reference(tmp_path):
    along = np.arange(0.0, 1500, 2)
    tracks = lines(curve(along), curve(along[50:], 4.5)[::-1], names="12")
    track = load(tmp_path, tracks_csv=tracks, mileage_csv="track,reference\n2,1\n").project.tracks["2"]
    assert [label(track, place) for place in curve(np.array([200, 1001.0]), 4.5)] == pytest.approx(
        [200, 1001], abs=0.02
    )
    assert "circle" in refusal(tmp_path, tracks_csv=tracks, mileage_csv="track,reference\n2,1\n1,2\n")


def test_systems_are_offered_and_not_chosen(tmp_path):
    best = crs_candidates(np.array([[6703666.0, 306110.0]]))[0]
    assert (best.crs, best.swapped, best.where) == ("EPSG:25832", True, "9 km from Bergen")
    near = crs.in_degrees(np.array([[X, Y]]), "EPSG:2197")
    assert [each.crs for each in crs_candidates(np.array([[X, Y]]), near)] == ["EPSG:2197"]
    loaded = load(tmp_path, crs="")
    assert not loaded.project.crs
    assert "EPSG:2197 (" in said(loaded)


def test_a_layer_is_held_against_the_tracks(tmp_path):
    def mast(place, stated):
        return {"obstacles_geojson": geojson(("Point", place, {}), crs=stated)}

    assert "it states EPSG:5105" in said(load(tmp_path, crs="", **mast([X, Y + 5], "EPSG:5105")))
    assert "would fit them in: EPSG:2197 (" in refusal(tmp_path, **mast([X, Y + 5], "EPSG:5105"))
    assert "EPSG:2197 with x and y swapped" in refusal(tmp_path, **mast([Y + 5, X], "EPSG:2197"))
    assert "+36.0 m" in said(load(tmp_path, **mast([X, Y + 5, 46], "EPSG:2197")))
    assert not said(load(tmp_path, **mast([X, Y + 5, 16], "EPSG:2197")))


def test_a_missing_grid_is_named():
    with pytest.raises(InputError, match="needs the grid no_kv_ETRS89NO_NGO48_TIN"):
        crs.converted(np.array([[-40000.0, 270000.0]]), "EPSG:27391", "EPSG:25832")


def test_posts_do_not_turn_a_track_that_states_its_start(tmp_path):
    tracks = f"track,x,y,start_mileage\n1,{X},{Y},1+000\n1,{X + 2000},{Y},\n"
    posts = f"x,y,mileage\n{X + 9},{Y},2+000\n{X + 1009},{Y},1+000\n"
    assert "the posts count down" in refusal(tmp_path, tracks_csv=tracks, mileage_csv=posts)
