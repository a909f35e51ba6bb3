"""The made-up projects of each released format must always open. Never write their files again: mend the reader."""

import dataclasses
import json
import shutil
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from enum import Enum
from pathlib import Path

import numpy as np
import pytest
import shapely

from lineside.formats.project_file.outside_files import with_relative_paths
from lineside.formats.project_file.store import FORMAT_VERSION, load_project, save_project
from lineside.model.kinds import TrackObject

FIXTURES = Path(__file__).parents[2] / "fixtures"


def plain(value):
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, shapely.Geometry):
        return [value.geom_type, shapely.get_coordinates(value).tolist()]
    if value is None or isinstance(value, str | int | float):
        return "NaN" if value != value else value
    if hasattr(value, "next_id"):
        return {"next_id": value.next_id, "all": plain(list(value))}
    if dataclasses.is_dataclass(value):
        kind = {"kind": value.kind.name} if isinstance(value, TrackObject) else {}
        return kind | {each.name: plain(getattr(value, each.name)) for each in dataclasses.fields(value) if each.init}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    assert isinstance(value, Iterable), type(value)
    return [plain(item) for item in value]


def assert_holds(found, stored, place="project"):
    """Fields that came after the format may be there too."""
    if isinstance(stored, dict):
        for key, item in stored.items():
            assert_holds(found[key], item, f"{place}.{key}")
    elif isinstance(stored, list):
        added = found[len(stored) :]  # a record may have gained optional fields at its end
        assert len(found) >= len(stored) and all(item is None for item in added), place
        for number, item in enumerate(stored):
            assert_holds(found[number], item, f"{place}[{number}]")
    else:
        assert found == stored, place


def stored_values(version):
    stored = json.loads((FIXTURES / f"format-{version}.json").read_text("utf-8"))
    for track in (*stored["tracks"].values(), *stored["revisions"][0]["design"]["tracks"]) if version == 1 else ():
        track["speeds"] = [[*each, None, None] for each in track["speeds"]]  # for both directions, and all trains
        if (track["role"], track["position"]) == ("main", "single"):  # what format 1 stored where none was entered
            track["role"] = track["position"] = None
    for obstacle in stored["obstacles"] if version == 1 else ():
        obstacle["radius"] = None if obstacle["radius"] == 0.15 else obstacle["radius"]
    return stored


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_it_opens_whole_and_can_be_saved_again(tmp_path, version):
    file = FIXTURES / f"format-{version}.gpkg"
    project = load_project(file)
    assert_holds(plain(with_relative_paths(project, file)), stored_values(version))
    save_project(project, tmp_path / "again.gpkg", file)
    assert load_project(tmp_path / "again.gpkg") == project


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_an_edit_elsewhere_in_it_moves_nothing(tmp_path, version):
    """The mileages and shapes that the file shows must still be known for unedited."""
    file, remarks = Path(shutil.copy(FIXTURES / f"format-{version}.gpkg", tmp_path)), []
    project = load_project(file)
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE lineside_project SET description = 'Edited'")
    assert load_project(file, remarks) == dataclasses.replace(project, description="Edited")
    assert remarks == []
