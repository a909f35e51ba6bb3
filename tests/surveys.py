"""Small made-up survey folders for tests."""

import json

import pytest

from lineside.errors import InputError
from lineside.formats.survey.datasets.objects import COLUMNS, objects_in
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.loader import open_path
from lineside.formats.tabular.delimited import table_from_text
from lineside.formats.tabular.headings import standard_columns
from lineside.model.kinds import without_records

X, Y = 500000.0, 6169000.0  # on Zealand, in EPSG:2197
TRACKS = f"track,x,y,z\n1,{X},{Y},10\n1,{X + 3000},{Y},10\n"


def write_survey(folder, toml="", crs="EPSG:2197", **files):
    """A track that runs 3 km east, and more files: `speeds_csv="…"` makes speeds.csv."""
    folder.mkdir(exist_ok=True)
    if not any(name.startswith("tracks") for name in files):
        files["tracks_csv"] = TRACKS
    files["survey_toml"] = (f'crs = "{crs}"\n' if crs else "") + toml
    for name, text in files.items():
        if text is not None:
            (folder / name.replace("_", ".")).write_text(text, "utf-8")
    return folder


def load(folder, toml="", **files):
    return open_path(write_survey(folder, toml, **files))


def refusal(folder, toml="", **files):
    with pytest.raises(InputError) as caught:
        load(folder, toml, **files)
    return str(caught.value)


def said(loaded):
    return "\n".join(remark.message for remark in loaded.remarks)


def unread(loaded):
    return [each.source for each in loaded.project.unread]


def geojson(*features, crs=None):
    """Each feature is its type, its coordinates and its properties."""
    members = [
        {"type": "Feature", "properties": properties, "geometry": {"type": sort, "coordinates": coordinates}}
        for sort, coordinates, properties in features
    ]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **stated, "features": members})


def objects_from_text(project, text):
    """The objects in rows under their column names, with free ids, as if they were pasted."""
    table = standard_columns(table_from_text(text, "the pasted text"), COLUMNS, ImportContext())
    return [without_records(item) for item in objects_in(project, table)]
