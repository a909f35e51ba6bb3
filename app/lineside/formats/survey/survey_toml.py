"""Reads survey.toml. A key that it does not know is an error, since a misspelt one would silently not apply."""

import math
import re
import tomllib
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal

from lineside.errors import InputError, located
from lineside.formats.logo import read_logo
from lineside.formats.network_hosts import host_of, require_allowed
from lineside.formats.tabular.tables import clean_cell
from lineside.formats.text import read_text
from lineside.geometry.crs import crs_name
from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.joins import JoinCorrection, end_at
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.quantities import parse_number
from lineside.model.records.document_control import CONTROL_LABELS, DocumentControl
from lineside.model.settings import GENERAL, LocalSetting

FILE_NAME = "survey.toml"
_TEXTS = ("name", "description", "crs", "rules")
_STRETCH = ("track", "from", "to")
_JOIN = ("track", "mileage", "other", "joined")
_JOIN_EXAMPLE = '[{track = "2", mileage = "0+430.899", other = "1", joined = true}]'


@dataclass(frozen=True)
class SurveyToml:
    """The contents of a survey.toml."""

    file: str = ""
    name: str = ""
    description: str = ""
    crs: str = ""
    rules: str = ""
    settings: Mapping[str, Value] = field(default_factory=dict)
    layers: Mapping[str, str] = field(default_factory=dict)  # by dataset kind
    matches: tuple[tuple[str, str], ...] = ()  # a surveyed track, and the track of a schematic that it is
    ignore: tuple[str, ...] = ()  # patterns for the files, layers, sheets and columns that are not to be read
    control: Mapping[str, str] = field(default_factory=dict)  # the keys of [document]
    surveyed: Any = None  # these four hold mileages, so they are read once the tracks are
    local_settings: Any = None
    joins: Any = None
    works: Any = None

    @property
    def logo_file(self) -> Path | None:
        name = self.control.get("logo", "").replace("\\", "/")
        if not host_of(name) or host_of(name) != host_of(self.file):
            require_allowed(name)
        return Path(self.file).parent / name if name else None

    def document_control(self) -> DocumentControl:
        """Return what [document] says, with the logo read from its file."""
        texts = {key: text for key, text in self.control.items() if key != "logo"}
        with located(self.file):
            logo = read_logo(self.logo_file) if self.logo_file else b""
        return DocumentControl(**texts, logo=logo)

    def stretches_added(self, project: Project) -> Project:
        """Return the project with the file's joins, limit of works, surveyed stretches and local settings."""
        with located(self.file):
            project = replace(project, join_corrections=project.join_corrections + self._joins(project))
            project = replace(project, works=self.limit_of_works(project))
            return replace(project, surveyed=self._surveyed(project), local_settings=self._local_settings(project))

    def _surveyed(self, project: Project) -> Literal["all"] | tuple[Stretch, ...] | None:
        if self.surveyed is None:
            return None
        if isinstance(self.surveyed, str) and self.surveyed.strip().lower() == "all":
            return "all"
        return _stretches(project, "surveyed", self.surveyed)

    def limit_of_works(self, project: Project) -> tuple[Stretch, ...]:
        """Return the project's limit of works, with the stretches that the file adds to it."""
        added = () if self.works is None else _stretches(project, "works", self.works)
        if any(stretch.start == stretch.end for stretch in added):
            with located("works"):
                raise InputError(tr("the stretch has no length. Give two different mileages."))
        return tuple(dict.fromkeys(project.works + added))

    def _joins(self, project: Project) -> tuple[JoinCorrection, ...]:
        found = []
        for place, entry in _entries("joins", self.joins or []):
            with located(place):
                _check_keys(entry, _JOIN)
                if entry.keys() != set(_JOIN) or not isinstance(entry["joined"], bool):
                    raise InputError(tr("it is not a whole join. Give one such as {example}.", example=_JOIN_EXAMPLE))
                track, other = (project.track(_text(key, entry[key])) for key in ("track", "other"))
                end = end_at(track, _text("mileage", entry["mileage"]))
                # A refused join is one that is added and switched off, as in the window's table.
                found += [JoinCorrection(end, other.name, each) for each in dict.fromkeys([True, entry["joined"]])]
        return tuple(found)

    def _local_settings(self, project: Project) -> tuple[LocalSetting, ...]:
        found = []
        for place, entry in _entries("local_settings", self.local_settings or []):
            with located(place):
                values = {key: value for key, value in entry.items() if key not in _STRETCH}
                if not values:
                    raise InputError(tr("it sets nothing. Add a line such as catenary_distance = 106."))
                stretch = _stretch(project, entry)
                found += [LocalSetting(stretch, key, _value(key, value)) for key, value in values.items()]
        return tuple(found)


def read_survey(path: Path) -> SurveyToml:
    text = re.sub("\r\n?", "\n", read_text(path)).replace("\xa0", " ")
    with located(str(path)):
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(tr("this is not valid TOML: {cause}. Correct it.", cause=error)) from error
        groups = {name.partition(".")[0] for name in GENERAL}
        _check_keys(
            document,
            [
                *_TEXTS,
                "document",
                "ignore",
                "layers",
                "matches",
                "surveyed",
                "works",
                "joins",
                "settings",
                "local_settings",
                *sorted(groups),
            ],
        )
        texts = {key: _text(key, document[key]) for key in _TEXTS if key in document}
        if texts.get("crs"):
            texts["crs"] = crs_name(texts["crs"])
        settings = {key: _value(key, value) for key, value in _section(document, "settings").items()}
        layers = {key: _text(key, value) for key, value in _section(document, "layers").items()}
        matches = tuple((key, _text(key, value)) for key, value in _section(document, "matches").items())
        ignore = document.get("ignore", [])
        patterns = tuple(_text("ignore", pattern) for pattern in (ignore if isinstance(ignore, list) else [ignore]))
        with located("[layers]"):
            _check_keys(layers, ("tracks", "obstacles", "objects", "mileage"))
        with located("[document]"):
            _check_keys(_section(document, "document"), [*CONTROL_LABELS, "logo"])
            control = {key: _text(key, value) for key, value in _section(document, "document").items()}
        for group in groups:
            known = {name.partition(".")[2]: GENERAL[name] for name in GENERAL if name.startswith(f"{group}.")}
            with located(f"[{group}]"):
                _check_keys(section := _section(document, group), known)
                if group == "sight" and isinstance(section.get("vehicles"), list):
                    section["vehicles"] = _vehicles(section)
                for key, value in section.items():
                    stated = _listed(value) if known[key].vet else _value(key, value)
                    settings[known[key].name] = known[key].checked(stated)
    stretches = {key: document.get(key) for key in ("surveyed", "local_settings", "joins", "works")}
    given = {"settings": settings, "layers": layers, "ignore": patterns, "matches": matches, "control": control}
    return SurveyToml(str(path), **given, **texts, **stretches)  # type: ignore[arg-type]


def _vehicles(sight: Mapping[str, Any]) -> str:
    """The entries of [[sight.vehicles]], as the setting's text. What one leaves out comes from [sight]."""
    entries = []
    for entry in sight["vehicles"]:
        if not isinstance(entry, dict) or ";" in str(entry.get("name", ";")):
            raise InputError(
                tr("a vehicle has no name, or a semicolon in it. Give it a name under [[sight.vehicles]].")
            )
        _check_keys(entry, ["name", "eye_height", "eye_offset"])
        eye = []
        for key in "eye_height", "eye_offset":
            field = GENERAL[f"sight.{key}"]
            eye.append(field.text(field.checked(_value(key, entry.get(key, sight.get(key, field.default))))))
        entries.append(f"{_text('name', entry['name'])}: {' '.join(eye)}")
    return "; ".join(entries)


def _check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key in known:
            continue
        if key in (*_TEXTS, "ignore", "surveyed", "joins", "works"):
            raise InputError(tr("'{key}' does not belong here. Move it to the top of the file.", key=key))
        homes = [name.partition(".")[0] for name in GENERAL if name.partition(".")[2] == key]
        homes += ["document"] * (key in (*CONTROL_LABELS, "logo"))
        if homes:
            raise InputError(tr("'{key}' does not belong here. Put it under [{home}].", key=key, home=homes[0]))
        if meant := get_close_matches(key.lower(), known, 1):
            raise InputError(tr("there is no key '{key}'. Did you mean {meant}?", key=key, meant=meant[0]))
        raise InputError(tr("there is no key '{key}'. Give one of: {known}.", key=key, known=", ".join(known)))


def _section(document: Mapping[str, Any], name: str) -> dict[str, Any]:
    section = document.get(name, {})
    if not isinstance(section, dict):
        raise InputError(tr("{name} must be a section. Write [{name}] with its keys under it.", name=name))
    return section


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(tr("{key} must be text. Put it in double quotes.", key=key))
    return clean_cell(str(value))


def _value(key: str, value: Any) -> Value:
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        with suppress(InputError):
            return parse_number(value)
        return value
    if isinstance(value, int | float) and abs(value) < 1e15 and math.isfinite(value):
        return float(value)
    raise InputError(tr("{key} cannot have this value. Give a number, true or false.", key=key))


def _listed(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _entries(key: str, value: Any) -> list[tuple[str, dict[str, Any]]]:
    entries = [value] if isinstance(value, dict) else value
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        example = '[{track = "1", from = "0+000", to = "3+000"}]'
        if key == "joins":
            raise InputError(tr("it is not a whole join. Give one such as {example}.", example=_JOIN_EXAMPLE))
        if key == "surveyed":
            raise InputError(tr('surveyed must be "all", or stretches such as {example}.', example=example))
        raise InputError(tr("{key} must be stretches such as {example}.", key=key, example=example))
    return [(tr("{key}, entry {number}", key=key, number=number), entry) for number, entry in enumerate(entries, 1)]


def _stretches(project: Project, key: str, value: Any) -> tuple[Stretch, ...]:
    stretches = []
    for place, entry in _entries(key, value):
        with located(place):
            _check_keys(entry, _STRETCH)
            stretches.append(_stretch(project, entry))
    return tuple(stretches)


def _stretch(project: Project, entry: Mapping[str, Any]) -> Stretch:
    """Return the stretch that an entry gives. With neither `from` nor `to`, that is the whole track."""
    if "track" not in entry or ("from" in entry) != ("to" in entry):
        raise InputError(tr("it is not a whole stretch. Give track, from and to."))
    track = project.track(_text("track", entry["track"]))
    ends = [track.scale.distance(_text(key, entry[key])) for key in ("from", "to") if key in entry]
    return Stretch(track.name, *sorted(ends or [0.0, track.length]))
