import json

import pytest

from lineside.formats.survey.loader import import_sources
from lineside.formats.survey.trial_import import ImportRequest, try_import
from lineside.model.survey.import_account import FileChoice

LINE = "track,x,y\n1,0,0\n1,1000,0\n"
HOUSE = {"type": "Polygon", "coordinates": [[[300, 200], [310, 200], [310, 210], [300, 200]]]}


def written(folder, **texts):
    paths = [folder / (name + (".geojson" if text.startswith("{") else ".csv")) for name, text in texts.items()]
    for path, text in zip(paths, texts.values(), strict=True):
        path.write_text(text, encoding="utf-8")
    return paths


def test_files_of_any_name_are_guessed_and_the_guess_is_told(tmp_path):
    paths = written(
        tmp_path,
        a="track,from,to,speed\n1,0+000,1+000,70\n",
        b="kind,name,track,mileage\nbalise,B1,1,0+100\n",
        c=json.dumps({"type": "Feature", "properties": {}, "geometry": HOUSE}),
        d=LINE,
        master="name,x,y\nM1,400,300\n",
    )
    loaded = import_sources(paths)
    assert loaded.project.tracks["1"].speeds[0].speed == 70
    assert (len(loaded.project.objects), len(loaded.project.obstacles)) == (1, 2)
    assert any("a.csv: it is read as speeds" in remark.message for remark in loaded.remarks)


def test_columns_axes_unit_and_filled_cells_are_applied_and_remembered(tmp_path):
    line, posts = written(tmp_path, line=LINE, posts="name,p,q,height\nM1,10,1000,20\n")
    choice = FileChoice(
        "posts.csv", "obstacles", columns=(("p", "x"), ("q", "y")), swapped=True, unit="ft", filled=(("kind", "mast"),)
    )
    project = import_sources([line, posts], choices={posts: choice}).project
    (mast,) = project.obstacles
    assert (mast.geometry.x, mast.geometry.y, mast.height) == pytest.approx((304.8, 3.048, 6.096))
    assert mast.kind == "mast" and project.file_choices == (choice,)


def test_a_refusal_is_laid_at_its_file_and_the_rest_is_still_shown(tmp_path):
    paths = written(tmp_path, line=LINE, a="track,from,to,speed\n1,0+000,1+000,fast\n")
    outcome = try_import(ImportRequest({path: FileChoice(path.name) for path in paths}))
    assert list(outcome.problems) == [paths[1]] and list(outcome.loaded.project.tracks) == ["1"]
