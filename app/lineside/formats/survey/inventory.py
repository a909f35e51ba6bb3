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
from lineside.formats.survey.folders import entries_of, files_under, is_deliverable, is_exported_layer, is_paper
from lineside.formats.survey.import_context import Reading
from lineside.formats.survey.inspection import Evidence, inspect
from lineside.formats.survey.layer_names import layers_called, listed, seems_outdated, stem_named, stem_suggested
from lineside.formats.survey.layers import Columns
from lineside.formats.survey.survey_toml import FILE_NAME
from lineside.formats.tabular.workbooks import hidden_sheets
from lineside.formats.text import unreadable
from lineside.formats.vector.gis_vetting import SHAPEFILE_PARTS
from lineside.language import tr
from lineside.model.survey.import_account import ANYTHING, FileChoice


class Dataset(NamedTuple):
    """A file, or one layer or sheet of it, and the kind of data that it holds."""

    stem: str
    path: Path
    layer: str = ""
    evidence: Evidence = Evidence.STATED
    reason: str = ""  # a sentence, if the stem is a guess
    is_optional: bool = False  # nobody asked for it, so it is reported if it cannot be read, and stops nothing


@dataclass
class Inventory:
    """The datasets of one import."""

    reading: Reading
    stems: Mapping[str, Columns]
    layers: Mapping[str, str] = field(default_factory=dict)  # that the user chose, by stem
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
            self.reading.folder = source
            self._found += self._in_folder(source)
        elif is_project(source):
            raise InputError(
                tr("{path}: a project cannot be merged with other files. Open it on its own.", path=source)
            )
        elif source.suffix.lower() == ".toml":
            self._found.append(Dataset(FILE_NAME, source))
        elif choice.holds or not self.reading.is_ignored(str(source)):
            self._found += self._in_loose_file(source, choice, only_tracks)

    def datasets(self) -> list[Dataset]:
        """Those to read, the surest first. A weak guess is followed only if nothing else can be meant."""
        found = sorted(self._found, key=lambda each: -each.evidence)
        named = {each.stem for each in found if each.evidence >= Evidence.NAME}
        tracks = [each for each in found if each.stem == "tracks" and each.evidence > Evidence.UNKNOWN_DATA]
        is_only = not self.has_tracks and len(tracks) == 1
        chosen = []
        for each in found:
            # More obstacles never give a better answer, but more of anything else may.
            is_told = each.evidence is Evidence.COLUMNS and (each.stem == "obstacles" or each.stem not in named)
            if is_only and each is tracks[0]:
                chosen.append(each._replace(is_optional=False))
            elif not each.is_optional or each.evidence >= Evidence.NAME or is_told:
                chosen.append(each)
            else:
                self._leave(each.path, each.layer, each.stem if each.evidence is Evidence.COLUMNS else ANYTHING)
        return chosen + self._beside_tracks(chosen)

    def _beside_tracks(self, chosen: list[Dataset]) -> list[Dataset]:
        """The datasets that come with a file of tracks, as the signals of OpenStreetMap do."""
        taken, found = {(each.stem, each.path) for each in chosen}, []
        for path in (each.path for each in chosen if each.stem == "tracks"):
            known = format_of(path)
            for stem in known.beside_tracks(path) if known and known.beside_tracks else ():
                if (stem, path) not in taken and not self.reading.is_ignored(str(path), stem):
                    found.append(Dataset(stem, path, is_optional=True))
        return found

    def _in_loose_file(self, path: Path, choice: FileChoice, only_tracks: bool) -> list[Dataset]:
        stem = choice.holds or stem_named(path.stem)
        if self._layers_of(path) and not choice.layer:
            return list(self._in_layers(path, stem, only=choice.holds))
        if (found := format_of(path)) and found.add and not choice.holds and found.holds != "tracks":
            stem = found.holds
        if not stem and only_tracks and not (found and found.layers and not found.is_drawing):
            stem = "tracks"
        if stem:
            return [Dataset(stem, path)]
        seen = inspect(path, self.stems, choice)
        if only_tracks and seen.evidence < Evidence.NAME:
            return [Dataset("tracks", path)]
        return [Dataset(seen.holds, path, "", max(seen.evidence, Evidence.NAME), seen.reason)]

    def _in_folder(self, folder: Path) -> Iterator[Dataset]:
        entries, leftovers = entries_of(folder, self.reading), []
        has_tracks = any(stem_suggested(path.stem) == "tracks" for path in entries)
        own = "" if has_tracks else stem_named(folder.name)
        for entry in entries:
            if entry.name.lower() == FILE_NAME:
                yield Dataset(FILE_NAME, entry)
            elif entry.is_dir() and not format_of(entry):  # a File Geodatabase is a folder
                yield from self._in_subfolder(entry)
            elif (found := self._in_file(entry, own, has_tracks=has_tracks)) is None:
                leftovers.append(entry.name)
            else:
                yield from found
        if leftovers:
            self.reading.note(
                str(folder), tr("these hold no survey, and are not read: {names}.", names=listed(leftovers))
            )

    def _in_subfolder(self, folder: Path) -> Iterator[Dataset]:
        """One that is named for a stem is read. Any other may be another survey, or an earlier one."""
        stem = "" if seems_outdated(folder.name) else stem_suggested(folder.name)
        is_survey = any(stem_named(path.stem) == "tracks" for path in entries_of(folder, self.reading))
        if stem and (stem == "tracks" or not is_survey):
            found = [self._in_file(path, stem) for path in files_under(folder, self.reading)]
            yield from (each for datasets in found for each in datasets or ())
            if not any(found) and not self.reading.is_ignored(str(folder / "*")):
                self.reading.warn(str(folder), tr("no {stem} are read from it.", stem=stem))
            return
        trial = Inventory(Reading(folder=self.reading.folder, ignore=self.reading.ignore), self.stems)
        held: set[str] = set()
        for path in files_under(folder, self.reading):
            datasets = trial._in_file(path, "") or ()
            held |= {each.stem if each.evidence >= Evidence.COLUMNS else ANYTHING for each in datasets}
            if held & {"tracks", "objects", ANYTHING} or trial.reading.unread:
                held = {ANYTHING}
                break
        for holds in sorted(held):
            self._leave(folder / "*", "", holds)

    def _in_file(self, path: Path, hint: str, *, has_tracks: bool = True) -> list[Dataset] | None:
        """None if it is no survey. `hint` is what the folder that it lies in is named for."""
        stem, found = self._stated(path) or stem_named(path.stem), format_of(path)
        if path.suffix.lower() in SHAPEFILE_PARTS:
            message = tr("{path}: its .shp file is missing. Copy all the parts of the Shapefile.", path=path)
            if stem:
                raise InputError(message)
            self.reading.leave_unread(str(path), "", stem_suggested(path.stem), message.removeprefix(f"{path}: "))
            return []
        if is_project(path) or is_paper(path):
            return None
        if found and found.add and found.holds != "tracks":
            return self._in_raster_or_cloud(path, found, hint)
        if not stem and is_deliverable(path) and (has_tracks or not _is_alignment(path)):
            return self._added_to_export(path, found)
        if stem and not self._layers_of(path):
            return [Dataset(stem, path)]
        hint = stem_suggested(path.stem) or hint
        if not stem and seems_outdated(path.stem) and (hint or self._guess(path, "", hint)):
            self._leave(path, "", hint)
            return []
        try:
            if self._layers_of(path):
                return list(self._in_layers(path, stem, hint))
        except InputError:
            if stem:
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
        added = [name for name in names if not (is_exported_layer(name) or self.reading.is_ignored(str(path), name))]
        return [guess for name in added if (guess := self._guess(path, name, ""))] or None

    def _in_raster_or_cloud(self, path: Path, found: Format, hint: str) -> list[Dataset] | None:
        from lineside.formats.raster.geotiff import is_picture

        is_named = found.holds in (stem_suggested(path.stem), hint)
        if found.holds == "terrain" and not is_named and is_picture(path):
            return None
        if seems_outdated(path.stem):
            self._leave(path, "", found.holds)
            return []
        is_stated = path.stem.lower().startswith(found.holds) or hint == found.holds
        return [Dataset(found.holds, path, is_optional=not is_stated)]

    def _in_layers(self, path: Path, stem: str, hint: str = "", only: str = "") -> Iterator[Dataset]:
        """The datasets of a GeoPackage, workbook or archive. `stem` is what the file is named, or said to hold."""
        names, found = self._layers_of(path), []
        for wanted, asked in self.layers.items():
            with located(str(path)), suppress(*(() if wanted == stem else (InputError,))):
                found += [Dataset(wanted, path, name) for name in layers_called(asked, names)]
        settled, taken = {each.stem for each in found}, {each.layer for each in found}
        for name in names:
            if name in taken or self.reading.is_ignored(str(path), name):
                continue
            if own := self._stated(path, name) or stem_named(name):
                dataset: Dataset | None = Dataset(own, path, name)
            else:
                dataset = None if stem in settled else self._guess(path, name, stem or hint)
            if dataset and not own and seems_outdated(name):
                self._leave(path, name, dataset.stem if dataset.evidence >= Evidence.COLUMNS else ANYTHING)
                taken.add(name)
            elif dataset and dataset.stem not in settled and only in ("", dataset.stem):
                found.append(dataset)
                taken.add(name)
        if stem and not any(each.stem == stem and each.evidence >= Evidence.NAME for each in found):
            message = tr(
                "{path}: none of its layers ({names}) is named {stem}. Rename one, or save it on its own.",
                path=path,
                names=listed(names),
                stem=stem,
            )
            raise InputError(message)
        if only:  # the user asked for these, so one that cannot be read is an error
            found = [each._replace(is_optional=each.evidence < Evidence.NAME) for each in found]
        others = [name for name in names if name not in taken and not self.reading.is_ignored(str(path), name)]
        if others:
            self.reading.note(str(path), tr("these layers are not read: {names}.", names=listed(others)))
        yield from found

    def _layers_of(self, path: Path) -> list[str]:
        """Empty if the file is read as one."""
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
            if holds := stem_suggested(sheet):
                self.reading.leave_unread(str(path), sheet, holds, message)
            elif not self.reading.is_ignored(str(path), sheet):
                self.reading.note(str(path), message)

    def _stated(self, path: Path, layer: str = "") -> str:
        """What the user says that a file or one of its layers holds, if anything."""
        return self.choices.get(layer_key(path, layer), FileChoice()).holds

    def _guess(self, path: Path, layer: str, hint: str) -> Dataset | None:
        seen = inspect(path, self.stems, replace(choice_for(self.choices, path, layer), layer=layer), hint)
        if seen.evidence is Evidence.NONE:
            return None
        return Dataset(seen.holds, path, layer, seen.evidence, seen.reason, is_optional=True)

    def _leave(self, path: Path, layer: str, holds: str) -> None:
        self.reading.file = path
        source = self.reading.source_name(str(path), layer)
        message = tr(
            "it looks like survey data, and is not read. Name it for what it holds, such as obstacles_2, "
            'or leave it out with ignore = ["{source}"] in survey.toml.',
            source=source,
        )
        self.reading.leave_unread(f"{path}, {layer}" if layer else str(path), layer, holds, message)


def is_project(path: Path) -> bool:
    if path.suffix.lower() != ".gpkg" or not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return False
    from lineside.formats.project_file import store

    return store.is_project(path)


def _is_alignment(path: Path) -> bool:
    found = format_of(path)
    return bool(found and found.add and found.holds == "tracks")
