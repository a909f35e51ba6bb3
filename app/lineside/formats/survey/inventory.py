"""Decides what each file, layer and sheet of an import holds, and reports those that will not be read."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from lineside.errors import InputError, located
from lineside.formats.registry import Format, format_of
from lineside.formats.survey.file_choices import choice_for, layer_key
from lineside.formats.survey.folders import entries_of, files_under, is_deliverable, is_document, is_exported_layer
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.inspection import GuessBasis, inspect
from lineside.formats.survey.layer_names import kind_named, kind_suggested, layers_called, names_text, seems_outdated
from lineside.formats.survey.survey_toml import FILE_NAME
from lineside.formats.tabular.headings import Columns
from lineside.formats.tabular.workbooks import hidden_sheets
from lineside.formats.text import unreadable
from lineside.formats.vector.gis_file_checks import SHAPEFILE_PARTS
from lineside.language import tr
from lineside.model.survey.import_account import ANYTHING, FileChoice


class Dataset(NamedTuple):
    """A file, or one layer or sheet of it, and the kind of data that it holds."""

    kind: str
    path: Path
    layer: str = ""
    evidence: GuessBasis = GuessBasis.STATED
    reason: str = ""  # a sentence, if the dataset kind is a guess
    is_optional: bool = False  # nobody asked for it, so it is reported if it cannot be read, and stops nothing


@dataclass
class Inventory:
    """The datasets of one import."""

    context: ImportContext
    dataset_kinds: Mapping[str, Columns]
    layers: Mapping[str, str] = field(default_factory=dict)  # that the user chose, by dataset kind
    has_tracks: bool = False  # before the import
    choices: Mapping[Path, FileChoice] = field(default_factory=dict)  # also for files in a folder, and for layers
    _found: list[Dataset] = field(default_factory=list)
    _known_layers: dict[Path, list[str]] = field(default_factory=dict)

    def add(self, source: Path, choice: FileChoice, *, only_tracks: bool = False) -> None:
        """Take in a folder or file that the user named. `only_tracks` says that a single table can be nothing else."""
        try:
            source.stat()
        except OSError as error:
            raise unreadable(source, error) from error
        if source.is_dir():
            self.context.folder = source
            self._found += self._in_folder(source)
        elif is_project(source):
            raise InputError(
                tr("{path}: a project cannot be merged with other files. Open it on its own.", path=source)
            )
        elif source.suffix.lower() == ".toml":
            self._found.append(Dataset(FILE_NAME, source))
        elif choice.holds or not self.context.is_ignored(str(source)):
            self._found += self._in_loose_file(source, choice, only_tracks)

    def datasets(self) -> list[Dataset]:
        """Return the datasets to read, the surest first. A weak guess is followed only if nothing else can be meant."""
        found = sorted(self._found, key=lambda each: -each.evidence)
        named = {dataset.kind for dataset in found if dataset.evidence >= GuessBasis.NAME}
        tracks = [
            dataset for dataset in found if dataset.kind == "tracks" and dataset.evidence > GuessBasis.UNKNOWN_DATA
        ]
        is_only = not self.has_tracks and len(tracks) == 1
        chosen = []
        for dataset in found:
            # More obstacles never give a better answer, but more of anything else may.
            is_told = dataset.evidence is GuessBasis.COLUMNS and (
                dataset.kind == "obstacles" or dataset.kind not in named
            )
            if is_only and dataset is tracks[0]:
                chosen.append(dataset._replace(is_optional=False))
            elif not dataset.is_optional or dataset.evidence >= GuessBasis.NAME or is_told:
                chosen.append(dataset)
            else:
                self._leave(
                    dataset.path, dataset.layer, dataset.kind if dataset.evidence is GuessBasis.COLUMNS else ANYTHING
                )
        return chosen + self._beside_tracks(chosen)

    def _beside_tracks(self, chosen: list[Dataset]) -> list[Dataset]:
        """The datasets that come with a file of tracks, as the signals of OpenStreetMap do."""
        taken, found = {(dataset.kind, dataset.path) for dataset in chosen}, []
        for path in (dataset.path for dataset in chosen if dataset.kind == "tracks"):
            known = format_of(path)
            for dataset_kind in known.beside_tracks(path) if known and known.beside_tracks else ():
                if (dataset_kind, path) not in taken and not self.context.is_ignored(str(path), dataset_kind):
                    found.append(Dataset(dataset_kind, path, is_optional=True))
        return found

    def _in_loose_file(self, path: Path, choice: FileChoice, only_tracks: bool) -> list[Dataset]:
        dataset_kind = choice.holds or kind_named(path.stem)
        if self._layers_of(path) and not choice.layer:
            return list(self._in_layers(path, dataset_kind, only=choice.holds))
        if (found := format_of(path)) and found.add and not choice.holds and found.holds != "tracks":
            dataset_kind = found.holds
        if not dataset_kind and only_tracks and not (found and found.layers and not found.is_drawing):
            dataset_kind = "tracks"
        if dataset_kind:
            return [Dataset(dataset_kind, path)]
        seen = inspect(path, self.dataset_kinds, choice)
        if only_tracks and seen.evidence < GuessBasis.NAME:
            return [Dataset("tracks", path)]
        return [Dataset(seen.holds, path, "", max(seen.evidence, GuessBasis.NAME), seen.reason)]

    def _in_folder(self, folder: Path) -> Iterator[Dataset]:
        entries, leftovers = entries_of(folder, self.context), []
        has_tracks = any(kind_suggested(path.stem) == "tracks" for path in entries)
        own = "" if has_tracks else kind_named(folder.name)
        for entry in (entry for entry in entries if entry != self.context.logo_file):
            if entry.name.lower() == FILE_NAME:
                yield Dataset(FILE_NAME, entry)
            elif entry.is_dir() and not format_of(entry):  # a File Geodatabase is a folder
                yield from self._in_subfolder(entry)
            elif (found := self._in_file(entry, own, has_tracks=has_tracks)) is None:
                leftovers.append(entry.name)
            else:
                yield from found
        if leftovers:
            self.context.note(
                str(folder), tr("these hold no survey, and are not read: {names}.", names=names_text(leftovers))
            )

    def _in_subfolder(self, folder: Path) -> Iterator[Dataset]:
        """Yield the datasets of a subfolder that is named for a dataset kind.

        Any other is reported as unread if it holds data, since it may be another survey, or an earlier one.
        """
        dataset_kind = "" if seems_outdated(folder.name) else kind_suggested(folder.name)
        is_survey = any(kind_named(path.stem) == "tracks" for path in entries_of(folder, self.context))
        if dataset_kind and (dataset_kind == "tracks" or not is_survey):
            found = [self._in_file(path, dataset_kind) for path in files_under(folder, self.context)]
            yield from (dataset for datasets in found for dataset in datasets or ())
            if not any(found) and not self.context.is_ignored(str(folder / "*")):
                self.context.warn(str(folder), tr("no {stem} are read from it.", stem=dataset_kind))
            return
        trial = Inventory(ImportContext(folder=self.context.folder, ignore=self.context.ignore), self.dataset_kinds)
        held: set[str] = set()
        for path in files_under(folder, self.context):
            datasets = trial._in_file(path, "") or ()
            held |= {dataset.kind if dataset.evidence >= GuessBasis.COLUMNS else ANYTHING for dataset in datasets}
            if held & {"tracks", "objects", ANYTHING} or trial.context.unread:
                held = {ANYTHING}
                break
        for holds in sorted(held):
            self._leave(folder / "*", "", holds)

    def _in_file(self, path: Path, hint: str, *, has_tracks: bool = True) -> list[Dataset] | None:
        """Return the datasets of a file in a folder, or None if it is no survey.

        `hint` is what that folder is named for.
        """
        dataset_kind, found = self._stated(path) or kind_named(path.stem), format_of(path)
        if path.suffix.lower() in SHAPEFILE_PARTS:
            message = tr("{path}: its .shp file is missing. Copy all the parts of the Shapefile.", path=path)
            if dataset_kind:
                raise InputError(message)
            self.context.leave_unread(str(path), "", kind_suggested(path.stem), message.removeprefix(f"{path}: "))
            return []
        if is_project(path) or is_document(path):
            return None
        if found and found.add and found.holds != "tracks":
            return self._in_raster_or_cloud(path, found, hint)
        if not dataset_kind and is_deliverable(path) and (has_tracks or not _is_alignment(path)):
            return self._added_to_export(path, found)
        if dataset_kind and not self._layers_of(path):
            return [Dataset(dataset_kind, path)]
        hint = kind_suggested(path.stem) or hint
        if not dataset_kind and seems_outdated(path.stem) and (hint or self._guess(path, "", hint)):
            self._leave(path, "", hint)
            return []
        try:
            if self._layers_of(path):
                return list(self._in_layers(path, dataset_kind, hint))
        except InputError:
            if dataset_kind:
                raise
        return [guess] if (guess := self._guess(path, "", hint)) else None

    def _added_to_export(self, path: Path, found: Format | None) -> list[Dataset] | None:
        """Return the datasets on layers that someone has added to an export of Lineside's. None if there are none."""
        if not (found and found.layers and found.name in ("GeoPackage", "DXF")):
            return None
        try:
            names = found.layers(path)
        except InputError:
            self._leave(path, "", ANYTHING)
            return []
        added = [name for name in names if not (is_exported_layer(name) or self.context.is_ignored(str(path), name))]
        return [guess for name in added if (guess := self._guess(path, name, ""))] or None

    def _in_raster_or_cloud(self, path: Path, found: Format, hint: str) -> list[Dataset] | None:
        from lineside.formats.raster.geotiff import is_picture

        is_named = found.holds in (kind_suggested(path.stem), hint)
        if found.holds == "terrain" and not is_named and is_picture(path):
            return None
        if seems_outdated(path.stem):
            self._leave(path, "", found.holds)
            return []
        is_stated = path.stem.lower().startswith(found.holds) or hint == found.holds
        return [Dataset(found.holds, path, is_optional=not is_stated)]

    def _in_layers(self, path: Path, dataset_kind: str, hint: str = "", only: str = "") -> Iterator[Dataset]:
        """Yield the datasets of a GeoPackage, workbook or archive.

        `dataset_kind` is what the file is named, or said to hold.
        """
        names, found = self._layers_of(path), []
        for wanted, asked in self.layers.items():
            with located(str(path)), suppress(*(() if wanted == dataset_kind else (InputError,))):
                found += [Dataset(wanted, path, name) for name in layers_called(asked, names)]
        settled, taken = {dataset.kind for dataset in found}, {dataset.layer for dataset in found}
        for name in names:
            if name in taken or self.context.is_ignored(str(path), name):
                continue
            if own := self._stated(path, name) or kind_named(name):
                dataset: Dataset | None = Dataset(own, path, name)
            else:
                dataset = None if dataset_kind in settled else self._guess(path, name, dataset_kind or hint)
            if dataset and not own and seems_outdated(name):
                self._leave(path, name, dataset.kind if dataset.evidence >= GuessBasis.COLUMNS else ANYTHING)
                taken.add(name)
            elif dataset and dataset.kind not in settled and only in ("", dataset.kind):
                found.append(dataset)
                taken.add(name)
        if dataset_kind and not any(
            dataset.kind == dataset_kind and dataset.evidence >= GuessBasis.NAME for dataset in found
        ):
            message = tr(
                "{path}: none of its layers ({names}) is named {stem}. Rename one, or save it on its own.",
                path=path,
                names=names_text(names),
                stem=dataset_kind,
            )
            raise InputError(message)
        if only:  # the user asked for these, so one that cannot be read is an error
            found = [dataset._replace(is_optional=dataset.evidence < GuessBasis.NAME) for dataset in found]
        others = [name for name in names if name not in taken and not self.context.is_ignored(str(path), name)]
        if others:
            self.context.note(str(path), tr("these layers are not read: {names}.", names=names_text(others)))
        yield from found

    def _layers_of(self, path: Path) -> list[str]:
        """Return the layers or sheets of a file. Empty if the file is read as one."""
        if path not in self._known_layers:
            found = format_of(path)
            names = found.layers(path) if found and found.layers and not found.is_drawing else []
            if found and found.name == "XLSX":
                self._account_for_hidden(path)
            self._known_layers[path] = names if names[1:] else []
        return self._known_layers[path]

    def _account_for_hidden(self, path: Path) -> None:
        for sheet in hidden_sheets(path):
            message = tr("its sheet {sheet} is hidden, and is not read. Show it, or leave it out.", sheet=sheet)
            if holds := kind_suggested(sheet):
                self.context.leave_unread(str(path), sheet, holds, message)
            elif not self.context.is_ignored(str(path), sheet):
                self.context.note(str(path), message)

    def _stated(self, path: Path, layer: str = "") -> str:
        """Return the dataset kind that the user says a file or one of its layers holds. Empty if none is stated."""
        return self.choices.get(layer_key(path, layer), FileChoice()).holds

    def _guess(self, path: Path, layer: str, hint: str) -> Dataset | None:
        seen = inspect(path, self.dataset_kinds, replace(choice_for(self.choices, path, layer), layer=layer), hint)
        if seen.evidence is GuessBasis.NONE:
            return None
        return Dataset(seen.holds, path, layer, seen.evidence, seen.reason, is_optional=True)

    def _leave(self, path: Path, layer: str, holds: str) -> None:
        self.context.file = path
        source = self.context.source_name(str(path), layer)
        message = tr(
            "it looks like survey data, and is not read. Name it for what it holds, such as obstacles_2, "
            'or leave it out with ignore = ["{source}"] in survey.toml.',
            source=source,
        )
        self.context.leave_unread(f"{path}, {layer}" if layer else str(path), layer, holds, message)


def is_project(path: Path) -> bool:
    """Return whether a path is a Lineside project file. The project store is imported only for a `.gpkg`."""
    if path.suffix.lower() != ".gpkg" or not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return False
    from lineside.formats.project_file import store

    return store.is_project(path)


def _is_alignment(path: Path) -> bool:
    found = format_of(path)
    return bool(found and found.add and found.holds == "tracks")
