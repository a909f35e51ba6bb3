"""The kinds of dataset that a survey can hold, each with its columns and its reader."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lineside.formats.point_cloud import clouds
from lineside.formats.raster import terrain
from lineside.formats.survey.datasets import (
    along_track,
    braking,
    cant,
    dispensations,
    gradients,
    mileage,
    objects,
    obstacles,
    speeds,
    tracks,
)
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.headings import Columns
from lineside.formats.tabular.tables import TextTable
from lineside.model.project import Project


class DatasetKind(NamedTuple):
    """A kind of survey table, such as tracks or speeds: its columns, and the functions that read it.

    `add` runs once for each table. Where the tables must be judged together, `add` only gathers them, and `finish` then
    runs once on them all.
    """

    columns: Columns
    add: Callable[[Project, TextTable, ImportContext], Project]
    finish: Callable[[Project, Sequence[along_track.GatheredTable]], Project] | None = None


# In the order in which they are read: each may rest on those before it.
DATASET_KINDS = {
    "tracks": DatasetKind(tracks.COLUMNS, tracks.add),
    "mileage": DatasetKind(mileage.COLUMNS, along_track.gather, mileage.add_all),
    "gradients": DatasetKind(gradients.COLUMNS, along_track.gather, gradients.add_all),
    "speeds": DatasetKind(speeds.COLUMNS, along_track.gather, speeds.add_all),
    "cant": DatasetKind(cant.COLUMNS, along_track.gather, cant.add_all),
    "obstacles": DatasetKind(obstacles.COLUMNS, obstacles.add),
    "objects": DatasetKind(objects.COLUMNS, objects.add),
    "braking": DatasetKind(braking.COLUMNS, along_track.gather, braking.add_all),
    "dispensations": DatasetKind(dispensations.COLUMNS, dispensations.add),
}
DATASET_COLUMNS = {name: dataset_kind.columns for name, dataset_kind in DATASET_KINDS.items()}
# Every kind, with the two that are no tables. Terrain comes early, since obstacles are held against it.
READ_ORDER = tuple(dict.fromkeys(["tracks", terrain.DATASET_KIND, *DATASET_KINDS, clouds.DATASET_KIND]))
