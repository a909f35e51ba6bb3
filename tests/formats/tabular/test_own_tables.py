"""Lineside reads back the tables that it writes."""

import datetime
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lineside.exports.setting_out import write_setting_out
from lineside.formats.survey.loader import add_sources, open_path
from lineside.formats.tabular.sheets.clipboard import grid_text
from lineside.formats.tabular.sheets.gradients import GradientSheet
from lineside.formats.tabular.sheets.speeds_and_cant import CantSheet, SpeedSheet
from lineside.formats.tabular.sheets.tracks import MileageBreakSheet
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import set_language
from lineside.model.kinds import KINDS
from lineside.model.objects import Objects
from lineside.model.position import Direction
from lineside.model.track import SpeedRange
from lineside.reports.track_data.contents import track_data
from lineside.reports.track_data.csv_set import csv_files
from lineside.reports.track_data.workbook import workbook_bytes
from lineside.rules.engine.checker import check

SAMPLES = Path(__file__).parents[3] / "sample_surveys"


@pytest.fixture(scope="module")
def report():
    """The S-bane sample, with gaps in one track's levels and speeds, and a speed for one direction."""
    project = open_path(SAMPLES / "s-bane").project
    levels = [(50, 10), (400, 12, 0, 40, 40), (800, 11), (900, np.nan), (1000, 13), (1500, 14)]
    speeds = SpeedRange(100, 900, 80, Direction.DOWN), SpeedRange(100, 900, 100, Direction.UP)
    track = replace(
        project.tracks["2"], profile=Profile.from_points(ProfilePoint(*each) for each in levels), speeds=speeds
    )
    return check(replace(project, tracks={**project.tracks, "2": track}, obstacles=(), terrain=(), clouds=()))


def bare(project):
    tracks = {
        name: replace(track, scale=replace(track.scale, breaks=()), profile=None, speeds=(), cant=())
        for name, track in project.tracks.items()
    }
    return replace(project, tracks=tracks, objects=Objects(), dispensations=())


def read_into(project, *files):
    loaded = add_sources(project, files, {})
    assert ([remark.message for remark in loaded.remarks if remark.warning], loaded.project.unread) == ([], ())
    return loaded.project


def assert_same_track_data(project, original):
    for name, track in original.tracks.items():
        back, at = project.tracks[name], np.arange(5.0, track.length, 10)
        assert str(back.scale.label(track.length)) == str(track.scale.label(track.length))
        for direction in Direction:
            assert [back.top_speed(d, d, direction) for d in at] == [track.top_speed(d, d, direction) for d in at]
        if track.profile:
            assert back.profile.altitude(at) == pytest.approx(track.profile.altitude(at), abs=0.003, nan_ok=True)


def described(project, fields=None):
    return {
        (item.kind.name, item.name, item.position.track, *(round(end, 2) for end in item.span)): {
            field.name: item.value(field.name) if item.value(field.name) is not None else field.default
            for field in item.kind.own_fields
            if fields is None or field.name in fields
        }
        for item in project.objects
    }


@pytest.mark.parametrize("language", ["en", "da", "nb"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_track_data_reads_back(tmp_path, report, language, suffix):
    set_language(language)
    try:
        data, path = track_data(report, datetime.date(2025, 1, 1)), tmp_path / f"data{suffix}"
        files = csv_files(data, path) if suffix == ".csv" else {path: workbook_bytes(data)}
    finally:
        set_language("en")
    for file, content in files.items():
        file.write_bytes(content)
    # Each file of the CSV set that repeats the survey; of the workbook, the sheets are found.
    names = {*KINDS, "mileage_breaks", "gradients", "speeds", "dispensations"}
    sources = [path] if suffix == ".xlsx" else [file for file in files if file.stem.partition("-")[2] in names]
    project = read_into(bare(report.project), *sources)
    assert_same_track_data(project, report.project)
    assert described(project) == described(report.project)
    assert [each.reference for each in project.dispensations] == ["DISP-1 (made up)"]


def test_the_setting_out_list_reads_back_as_objects(tmp_path, report):
    original = report.project
    kinds = {"marker_board", "platform", "balise", "rfid_tag", "buffer_stop", "axle_counter"}
    original = replace(
        original, objects=Objects().changed(put=[item for item in original.objects if item.kind.name in kinds])
    )
    write_setting_out(check(original), tmp_path / "pegs.csv", datetime.date.min)
    project = read_into(replace(original, objects=Objects()), tmp_path / "pegs.csv")
    fields = {"direction", "side", "offset"}
    assert described(project, fields) == described(original, fields)


def test_tables_copied_from_the_window_read_back_as_files(tmp_path, report):
    original, files = report.project, []
    for stem, sheet in {
        "mileage": MileageBreakSheet(),
        "gradients": GradientSheet(),
        "speeds": SpeedSheet(),
        "cant": CantSheet(),
    }.items():
        names = [column.name for column in sheet.columns]
        rows = ([sheet.cells(original, key)[name] for name in names] for key in sheet.keys(original))
        (tmp_path / f"{stem}.tsv").write_text(grid_text([names, *rows]), "utf-8", newline="")
        files.append(tmp_path / f"{stem}.tsv")
    project = read_into(bare(original), *files)
    assert_same_track_data(project, original)
    assert np.ravel(project.tracks["1"].cant) == pytest.approx(np.ravel(original.tracks["1"].cant), abs=0.001)
