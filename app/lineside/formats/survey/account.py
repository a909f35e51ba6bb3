"""Lists what becomes of each file, layer and sheet in a source of an import, and what in it is unread."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

from lineside.errors import InputError
from lineside.formats.registry import format_of
from lineside.formats.survey.file_choices import layer_key
from lineside.formats.survey.folders import entries_of, without_parts
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.inventory import Dataset, is_project
from lineside.formats.survey.survey_toml import FILE_NAME


class EntryStatus(Enum):
    """The fate of a file, layer or column in an import."""

    READ = auto()
    UNREAD = auto()  # it looks like survey data, so the checks that it bears on will not pass
    LEFT_OUT = auto()  # by the user
    UNUSED = auto()  # nothing speaks for reading it


@dataclass(frozen=True)
class AccountEntry:
    """A file in a folder, a layer or sheet of a file, or a column or element that is not read."""

    name: str  # as `ignore` knows it
    label: str  # within its source
    state: EntryStatus
    dataset_kinds: tuple[str, ...] = ()  # what it is read as
    path: Path | None = None  # None for a column or an element
    layer: str = ""

    @property
    def key(self) -> Path | None:
        """The key under which the entry's `FileChoice` is filed."""
        return self.path and layer_key(self.path, self.layer)


def account_of(source: Path, datasets: Sequence[Dataset], ignore: Sequence[str]) -> list[AccountEntry]:
    """The files of a folder, and the layers of a file. Nothing is marked as unread yet."""
    is_folder = source.is_dir()
    context = ImportContext(folder=source if is_folder else None, ignore=tuple(ignore))
    files = (
        [path for path in without_parts(entries_of(source, ImportContext())) if path.is_file()]
        if is_folder
        else [source]
    )
    dataset_kinds: dict[tuple[Path, str], list[str]] = {}
    for dataset in datasets:
        dataset_kinds.setdefault((dataset.path, dataset.layer), []).append(dataset.kind)
    entries = []
    for path in dict.fromkeys([*files, *(dataset.path for dataset in datasets)]):
        if path.name.lower() == FILE_NAME or is_project(path):
            continue
        layers = _layers(path) if (path, "") not in dataset_kinds else []
        for layer in layers or [""] * is_folder:
            name, read = context.source_name(str(path), layer), tuple(dataset_kinds.get((path, layer), ()))
            is_left = context.is_ignored(str(path), layer) or context.is_ignored(str(path))
            state = EntryStatus.READ if read else EntryStatus.LEFT_OUT if is_left else EntryStatus.UNUSED
            entries.append(AccountEntry(name, name if is_folder else layer, state, read, path, layer))
    return entries


def with_unread(
    source: Path, entries: Sequence[AccountEntry], unread: Iterable[str], left_out: Iterable[str]
) -> list[AccountEntry]:
    """The entries of a source, and those of the names in `unread` and `left_out` that lie in it."""
    listed = {entry.name: entry for entry in entries}
    for state, names in (EntryStatus.LEFT_OUT, left_out), (EntryStatus.UNREAD, unread):
        for name in _within(source, names):
            if name not in listed:
                listed[name] = AccountEntry(name, name.removeprefix(f"{source.name}:"), state)
            elif state is EntryStatus.UNREAD:
                listed[name] = replace(listed[name], state=state)
    return list(listed.values())


def _within(source: Path, names: Iterable[str]) -> Iterator[str]:
    is_folder = source.is_dir()
    for name in names:
        file = name.partition(":")[0]
        if (source / file.removesuffix("*")).exists() if is_folder else file == source.name:
            yield name


def _layers(path: Path) -> list[str]:
    """Return the layers or sheets of a file. Empty if the file is read as one."""
    found = format_of(path)
    with suppress(InputError):
        names = found.layers(path) if found and found.layers and not found.is_drawing else []
        return list(names) if names[1:] else []
    return []
