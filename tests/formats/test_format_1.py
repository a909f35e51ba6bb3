"""A made-up project that was saved in format 1 must always open. Never write its two files again: mend the reader."""

import dataclasses
import json
from collections.abc import Iterable, Mapping
from enum import Enum
from pathlib import Path

import numpy as np
import shapely

from lineside.formats.project_file.outside_files import for_storing
from lineside.formats.project_file.store import load_project, save_project
from lineside.model.kinds import TrackObject

FILE = Path(__file__).parents[1] / "fixtures" / "format-1.gpkg"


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
    """Fields that came after format 1 may be there too."""
    if isinstance(stored, dict):
        for key, item in stored.items():
            assert_holds(found[key], item, f"{place}.{key}")
    elif isinstance(stored, list):
        assert len(found) == len(stored), place
        for number, item in enumerate(stored):
            assert_holds(found[number], item, f"{place}[{number}]")
    else:
        assert found == stored, place


def test_it_opens_whole_and_can_be_saved_again(tmp_path):
    project = load_project(FILE)
    stored = json.loads(FILE.with_suffix(".json").read_text("utf-8"))
    for track in *stored["tracks"].values(), *stored["revisions"][0]["design"]["tracks"]:
        track["speeds"] = [[*each, None, None] for each in track["speeds"]]  # for both directions, and all trains
        if (track["role"], track["position"]) == ("main", "single"):  # what format 1 stored where none was entered
            track["role"] = track["position"] = None
    assert_holds(plain(for_storing(project, FILE)), stored)
    save_project(project, tmp_path / "again.gpkg")
    assert load_project(tmp_path / "again.gpkg") == project
