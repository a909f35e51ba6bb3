"""Tables that go by the mileage of tracks which have yet to be joined and named, as in a raw delivery."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from lineside.errors import InputError
from lineside.formats.survey.datasets.along_track import TRACK_LIST
from lineside.formats.survey.datasets.kinds import DATASET_COLUMNS
from lineside.formats.survey.file_choices import choice_for
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.inventory import Dataset
from lineside.formats.survey.layer_reader import read_layer
from lineside.formats.tabular.vocabulary import EVERY_TRACK, folded
from lineside.model.project import Project
from lineside.model.survey.import_account import FileChoice, Unread

BY_MILEAGE = ("mileage", "gradients", "speeds", "cant", "objects", "dispensations")


@dataclass(frozen=True)
class WaitingTables:
    """The tables that an import held back. The project counts them as unread until they are loaded."""

    datasets: tuple[Dataset, ...]
    unread: tuple[Unread, ...]  # for each dataset
    choices: Mapping[Path, FileChoice]
    ignore: tuple[str, ...]
    tracks: tuple[str, ...]  # that they name

    @property
    def file_names(self) -> str:
        return ", ".join(dict.fromkeys(dataset.path.name for dataset in self.datasets))

    def missing_from(self, project: Project) -> list[str]:
        """Return the names that the tables use and no track has."""
        return [name for name in self.tracks if name not in project.tracks]

    def unread_in(self, project: Project) -> "WaitingTables | None":
        """Return the tables that are neither loaded nor left out, or None if there are none."""
        pairs = [pair for pair in zip(self.datasets, self.unread, strict=True) if pair[1] in project.unread]
        datasets, unread = tuple(dataset for dataset, _ in pairs), tuple(part for _, part in pairs)
        return replace(self, datasets=datasets, unread=unread) if pairs else None


def going_by_mileage(datasets: Sequence[Dataset]) -> list[Dataset]:
    """Return the datasets that rest on the tracks' names or mileage, but for those that come with the tracks."""
    with_tracks = {(dataset.path, dataset.layer) for dataset in datasets if dataset.kind == "tracks"}
    return [each for each in datasets if each.kind in BY_MILEAGE and (each.path, each.layer) not in with_tracks]


def waiting_tables(
    project: Project, datasets: Sequence[Dataset], context: ImportContext, choices: Mapping[Path, FileChoice]
) -> WaitingTables | None:
    """Return the datasets as waiting, if one of them names tracks and the project has none of those. Else None.

    They all wait, since the mileage that the others go by is not settled either.
    """
    named = [_tracks_named(project, dataset, choices) for dataset in datasets]
    if not any(names and project.tracks.keys().isdisjoint(names) for names in named):
        return None
    context = replace(context, file=None)
    unread = tuple(Unread(context.source_name(str(each.path), each.layer), each.kind) for each in datasets)
    names = sorted(set().union(*named), key=lambda name: (len(name), name))
    return WaitingTables(tuple(datasets), unread, choices, context.ignore, tuple(names))


def _tracks_named(project: Project, dataset: Dataset, choices: Mapping[Path, FileChoice]) -> set[str]:
    choice = choice_for(choices, dataset.path, dataset.layer)
    context = ImportContext(project.crs, project.crs, choice=replace(choice, layer=dataset.layer or choice.layer))
    with suppress(InputError):  # it is told when the table is loaded
        table = read_layer(dataset.path, dataset.kind, DATASET_COLUMNS[dataset.kind], context)
        cells = {row.text("track") for row in table}
        return {name for cell in cells if folded(cell) not in EVERY_TRACK for name in TRACK_LIST.split(cell) if name}
    return set()
