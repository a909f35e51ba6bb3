"""The File menu's commands that open, import, save and close a project, and add data to it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QKeySequence

from lineside.atomic_files import is_same_file, overwrite_error
from lineside.errors import InputError, located
from lineside.formats.point_cloud.clouds import cache_clouds
from lineside.formats.project_file.gis_places import UnclearEditsError
from lineside.formats.project_file.store import fingerprint, is_project, save_project
from lineside.formats.registry import formats_for, names_of, patterns_of
from lineside.formats.survey.loader import LoadedProject, add_layers, add_waiting, open_path
from lineside.formats.survey.overwrite_guard import refuse_overwriting_survey
from lineside.formats.survey.trial_import import addable_files, has_waiting_tables
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing
from lineside.rules.book import book_of
from lineside.ui.commands.file_menu.file_claim import FileClaim
from lineside.ui.commands.file_menu.host_consent import ask_about_hosts
from lineside.ui.dialogs.file_pickers import ask_file, ask_files, ask_folder, ask_save_path
from lineside.ui.icons import tool_icon
from lineside.ui.messages import caption, choose, confirm
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.recent_files import forget_recent, recent_paths, remember
from lineside.ui.session import TrackLayout
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress

LAYERS = {
    "tracks": phrase("Load tracks…"),
    "gradients": phrase("Load gradients…"),
    "speeds": phrase("Load speeds…"),
    "cant": phrase("Load cant…"),
    "obstacles": phrase("Load obstacles…"),
    "terrain": phrase("Load terrain…"),
    "cloud": phrase("Load a point cloud…"),
    "objects": phrase("Load objects…"),
    "braking": phrase("Load braking tables…"),
    "dispensations": phrase("Load dispensations…"),
}
LAYER_FOR_MISSING = {
    Missing.TRACKS: "tracks",
    Missing.GRADIENTS: "gradients",
    Missing.SPEEDS: "speeds",
    Missing.CANT: "cant",
    Missing.OBSTACLES: "obstacles",
    Missing.TERRAIN: "terrain",
    Missing.CLOUD: "cloud",
    Missing.CATENARY: "objects",
    Missing.BRAKING: "braking",
}


def load_with_layout(source: Path, read: Callable[[], LoadedProject]) -> tuple[LoadedProject, TrackLayout]:
    """Read a project and build its track layout.

    This is all that is slow about opening, or can fail, so that the open project is given up only for a good one.
    """
    loaded = read()
    with located(str(source)):
        book_of(loaded.project)
    layout = TrackLayout.of(loaded.project)
    _ = layout.network.subjects  # the first view and the check both start from these
    return loaded, layout


class FileCommands(QObject):
    """Opens, imports, saves and closes projects, and adds survey files to the open one."""

    recent_cleared = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._session = shell, shell.session
        self.file_claim = FileClaim(shell, shell.session)
        add, key, menu = shell.commands.add, QKeySequence.StandardKey, shell.commands.menus["file"]
        opening, saving = partial(tool_icon, "open"), partial(tool_icon, "save")
        add("file", "open", tr("&Open…"), self._ask_open, keys=[key.Open], icon=opening, always=True)
        add("file", "open_folder", tr("Open a survey &folder…"), self._ask_folder, keys=["Ctrl+Shift+O"], always=True)
        shell.commands.submenu("file", "recent", tr("Open &recent")).aboutToShow.connect(self._list_recent)
        add("file", "import", tr("&Import survey files…"), self._ask_import, keys=["Ctrl+I"], always=True)
        for stem, text in LAYERS.items():
            add("load", f"load.{stem}", tr(text), partial(self.ask_layer, stem))
        menu.addSeparator()
        add("file", "save", tr("&Save"), self.save, keys=[key.Save], icon=saving)
        add("file", "save_as", tr("Save &as…"), self.save_as, keys=["Ctrl+Shift+S"])
        add("file", "close", tr("&Close"), self.close, keys=["Ctrl+W"])
        menu.addSeparator()
        shell.side_panel.button_sources.append(self._card_buttons)

    def _ask_open(self) -> None:
        patterns = tr("Projects and alignments") + f" ({patterns_of(formats_for('tracks'))} survey.toml);;*"
        if path := ask_file(self._shell, tr("Open"), patterns):
            self.open(path)

    def _ask_folder(self) -> None:
        if path := ask_folder(self._shell, tr("Open a survey folder")):
            self.open(path)

    def _list_recent(self) -> None:
        commands = self._shell.commands
        menu = commands.menus["recent"]
        menu.clear()
        for number, path in enumerate(paths := recent_paths(), 1):
            action = menu.addAction(f"&{number}  {caption(str(path))}")
            action.triggered.connect(lambda _=False, path=path: commands.run(partial(self.open, path)))
        menu.addSeparator()
        clear = menu.addAction(tr("&Clear the list"))
        clear.setEnabled(bool(paths))
        clear.triggered.connect(self._forget_recent)

    def _forget_recent(self) -> None:
        forget_recent()
        self.recent_cleared.emit()

    def _ask_import(self) -> None:
        if paths := ask_files(self._shell, tr("Import")):
            self.import_files(paths)

    def import_files(self, paths: Sequence[Path], *, add: bool = True) -> None:
        """Import files through the wizard, which comes back as it was if the import is given up.

        `add` suggests the open project as the target.
        """
        session = self._session
        from lineside.ui.dialogs.import_wizard.dialog import ImportDialog  # not needed at the start

        dialog = ImportDialog(self._shell, paths, session.project if session.is_open else None, add=add)
        while dialog.exec():
            request, outcome = dialog.request, dialog.outcome
            sources, layers = list(request.choices), list(chain(*outcome.dataset_kinds.values()))
            read = dialog.reader
            if request.into is not None:
                self._load([path for path, _ in addable_files(layers)] or sources, read)
                done = session.project is not request.into
            else:
                done = self.open(sources[0], read)
            if done and self._shell.remarks.has_any and not session.waiting:
                self._shell.show_dock("remarks")
            if done or request.into is not None:
                break
        dialog.deleteLater()

    def close(self) -> None:
        if self.may_close():
            self._shell.workspace.finished.emit()  # back to the select tool
            self._session.close_project()
            self.file_claim.release()

    def open(self, path: Path, read: Callable[[], LoadedProject] | None = None) -> bool:
        """Open a project, a survey folder or an alignment, or else whatever `read` makes of it.

        Return whether it opened.
        """
        source = path.parent if path.name == "survey.toml" else path
        if not self.may_close():
            return False
        return self._open(source, read or partial(open_path, source), saved=read is None)

    def _open(self, source: Path, read: Callable[[], LoadedProject], *, saved: bool) -> bool:
        def work() -> tuple[str, tuple[LoadedProject, TrackLayout]] | InputError:
            try:
                # The fingerprint comes first, so that a change during the reading counts as a change.
                return fingerprint(source), load_with_layout(source, read)
            except UnclearEditsError as error:
                return error
            except InputError as error:
                if saved and source.is_dir() and has_waiting_tables(source):
                    return error
                raise

        result = run_with_progress(self._shell, tr("Opening {name}", name=source.name), work)
        if isinstance(result, UnclearEditsError):
            text = f"{result}\n\n" + tr("Correct them in the GIS, or open it without them. Saving then discards them.")
            without = partial(open_path, source, discard_gis_edits=True)
            return confirm(self._shell, text, tr("&Open without them")) and self._open(source, without, saved=saved)
        if isinstance(result, InputError):  # a raw delivery, which the wizard can take in steps
            self.import_files([source], add=False)
            return False
        if result and ask_about_hosts(self._shell, result[1][0].project):
            return self._open(source, read, saved=saved)
        if result:
            self.adopt(source, *result[1], saved=saved, seen=result[0])
        return bool(result)

    def adopt(
        self, source: Path, loaded: LoadedProject, layout: TrackLayout, *, saved: bool = True, seen: str = ""
    ) -> None:
        """Make a loaded project the open one.

        `saved` is false for an import, which no file holds yet. `seen` is the file's fingerprint from before the
        reading.
        """
        source = source.resolve()
        path = source if saved and source.is_file() and is_project(source) else None
        self._session.open(
            loaded.project, source, path=path, remarks=loaded.remarks, layout=layout, waiting=loaded.waiting
        )
        self._session.fingerprint = (seen or fingerprint(path)) if path else None
        if saved:
            remember(source)
        self.file_claim.claim()

    def ask_layer(self, stem: str) -> None:
        formats, title = formats_for(stem), tr(LAYERS[stem]).rstrip("…")
        patterns = f"{tr('Survey files') if formats[1:] else names_of(formats)} ({patterns_of(formats)});;*"
        if stem in ("terrain", "cloud"):
            if paths := ask_files(self._shell, title, patterns):
                self.load_layers([(path, stem) for path in paths])
        elif path := ask_file(self._shell, title, patterns):
            self.load_layer(path, stem)

    def load_layer(self, path: Path, stem: str) -> None:
        self.load_layers([(path, stem)])

    def load_layers(self, layers: Sequence[tuple[Path, str]]) -> None:
        """Add files, each with the kind of data that it holds, in one undo step. If one is refused, none is added."""
        self._load([path for path, _ in layers], partial(add_layers, self._session.project, layers))

    def load_waiting(self) -> None:
        """Add the tables that the import held back, in one undo step."""
        if waiting := self._session.waiting:
            paths = list(dict.fromkeys(dataset.path for dataset in waiting.datasets))
            self._load(paths, partial(add_waiting, self._session.project, waiting))

    def _load(self, paths: Sequence[Path], read: Callable[[], LoadedProject]) -> None:
        names, work = ", ".join(path.name for path in paths), partial(load_with_layout, paths[0], read)
        if result := run_with_progress(self._shell, tr("Opening {name}", name=names), work):
            self._session.remarks += tuple(result[0].remarks)
            self._session.edit(tr("Load {name}", name=names), result[0].project, layout=result[1])

    def _card_buttons(self, finding: Finding) -> Iterator[CardButton]:
        if finding.missing in LAYER_FOR_MISSING:
            stem = LAYER_FOR_MISSING[finding.missing]
            yield CardButton(tr(LAYERS[stem]), self._shell.commands[f"load.{stem}"].trigger)
        elif finding.missing is Missing.UNREAD:
            commands = self._shell.commands
            yield CardButton(tr("Import it…"), partial(commands.run, partial(self.import_files, (), add=True)))
            yield CardButton(tr("Leave it out"), partial(commands.run, partial(self.leave_out, str(finding.cause))))
        elif finding.missing is Missing.FIELD:
            yield CardButton(tr("Fill it in"), self._shell.side_panel.form.focus_missing)

    def leave_out(self, source: str) -> None:
        project = self._session.project
        unread = tuple(each for each in project.unread if each.source != source)
        self._session.edit(
            tr("Leave out {name}", name=source), replace(project, unread=unread, left_out=(*project.left_out, source))
        )

    def save(self) -> bool:
        return self._save(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        stem = self._session.path.stem if self._session.path else self._session.project.name
        path = ask_save_path(self._shell, tr("Save the project"), stem, ".gpkg", own=self._session.path)
        return self._save(path) if path else False

    def _save(self, path: Path) -> bool:
        if (how := self.file_claim.how_to_save(path)) != "here":
            return how == "elsewhere" and self.save_as()
        project, source, origin = self._session.project, self._session.source, self._session.path

        def write() -> str:
            if source and is_same_file(path, source) and origin != source and not is_project(source):
                raise overwrite_error(path)
            refuse_overwriting_survey(path, [source], project)
            save_project(project, path, origin)
            written = fingerprint(path)
            cache_clouds(project, path)
            return written

        if (written := run_with_progress(self._shell, tr("Saving {name}", name=path.name), write)) is None:
            return False
        self._session.fingerprint = written
        self._session.mark_saved(path.resolve(), project)
        remember(path.resolve())
        self._session.status_message.emit(tr("Wrote {path}", path=path))
        self.file_claim.claim()
        return True

    def may_close(self) -> bool:
        """Offer to save what has changed, and return whether the project may be closed."""
        self._shell.finish_input()
        if not self._session.is_modified:
            return True
        text = tr("{name} has changes that are not saved.", name=self._session.project.name)
        answer = choose(self._shell, text, tr("&Save"), tr("&Discard"), tr("Cancel"))
        return self.save() if answer == "keep" else answer == "lose"
