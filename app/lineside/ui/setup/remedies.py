"""The buttons that settle each gap in a project's data. Each makes one undo step."""

from collections.abc import Iterator
from functools import partial

from lineside.design.object_names import with_proper_names
from lineside.design.setup import answers
from lineside.design.setup.gaps import NO_OTHER_SECTIONS, SIZES, Gap
from lineside.formats.survey.datasets.speeds import SPEED
from lineside.language import phrase, tr
from lineside.model.fields import Field, FieldType, choice, number
from lineside.model.findings import Missing
from lineside.model.project import Project
from lineside.model.survey import coverage
from lineside.model.track import TrackRole
from lineside.rules.book import book_named
from lineside.ui.commands.file_menu.files import LAYER_FOR_MISSING, LAYERS, FileCommands
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.session import TrackLayout
from lineside.ui.setup.dialogs import SettingDialog, StationsDialog, TrackEdit, TracksDialog
from lineside.ui.shell import Shell
from lineside.ui.tables.docks import TableDocks
from lineside.ui.tables.join_sheet import corrected
from lineside.ui.workers import run_with_progress

_FOR_TRACKS: dict[Missing, tuple[Field, TrackEdit]] = {
    Missing.SPEEDS: (SPEED, lambda project, names, value: answers.with_speed(project, names, float(value or 0))),
    Missing.GRADIENTS: (
        number(phrase("Gradient"), "‰", -100, 100),
        lambda project, names, value: answers.with_gradient(project, names, float(value or 0)),
    ),
    Missing.TRACK_USE: (
        choice(phrase("Role"), *TrackRole),
        lambda project, names, value: answers.with_role(project, names, TrackRole(str(value))),
    ),
}
_SHEETS = {Missing.SPEEDS: "speeds", Missing.GRADIENTS: "gradients", Missing.TRACK_USE: "tracks", Missing.JOIN: "joins"}
_COMMANDS = {
    (Missing.FIELD, "points"): "name_points",
    (Missing.FIELD, "track_section"): "name_sections",
    (Missing.AREAS, ""): "equip",
}


class Remedies:
    """Offers the buttons for a gap, the most direct first, and carries them out."""

    def __init__(self, shell: Shell, files: FileCommands, tables: TableDocks) -> None:
        self._shell, self._session, self._files, self._tables = shell, shell.session, files, tables

    def buttons(self, gap: Gap) -> Iterator[CardButton]:
        commands = self._shell.commands
        yield from self._own_buttons(gap)
        if name := _COMMANDS.get((gap.missing, gap.name)):
            yield CardButton(commands[name].text().replace("&", ""), commands[name].trigger)
        if gap.tracks:
            yield CardButton(tr("Enter…"), partial(self._ask_for_tracks, gap))
        if (stem := LAYER_FOR_MISSING.get(gap.missing)) and gap.name != SIZES:
            yield CardButton(tr(LAYERS[stem]), partial(self._files.ask_layer, stem))
        if (sheet := _SHEETS.get(gap.missing)) and not (gap.tracks and stem):
            yield CardButton(tr("Track tables"), partial(self._tables.show_sheet, sheet))

    def _own_buttons(self, gap: Gap) -> Iterator[CardButton]:
        settings = book_named(self._session.project.rules).settings
        match gap.missing, gap.name:
            case Missing.UNREAD, source:
                yield CardButton(tr("Import it…"), partial(self._files.import_files, (), add=True))
                yield CardButton(tr("Leave it out"), partial(self._files.leave_out, source))
            case Missing.JOIN, _:
                yield CardButton(tr("Accept all"), self._accept_joins)
            case Missing.FIELD, "station":
                yield CardButton(tr("Enter…"), self._ask_for_stations)
            case Missing.FIELD, "name":
                yield CardButton(tr("Rename all"), self._rename)
                yield CardButton(tr("Stations…"), self._ask_for_stations)
            case Missing.FIELD, "":
                yield CardButton(tr("Fill it in"), partial(self._fill_in, gap))
                if any(each.needs for each in gap.findings):
                    yield CardButton(tr("Equip…"), self._shell.commands["equip"].trigger)
            case Missing.OBSTACLES, name if name == SIZES:
                yield CardButton(tr("Show the next"), partial(self.show_next, gap))
            case Missing.OBSTACLES, "" if self._session.project.surveyed != "all":
                yield CardButton(tr("All is surveyed"), self._state_surveyed)
            case Missing.CATENARY, _ if NO_OTHER_SECTIONS in settings:
                yield CardButton(tr("There are no others"), partial(self._switch_on, settings[NO_OTHER_SECTIONS]))
            case Missing.SETTING, name if name not in settings:
                yield CardButton(tr("Settings…"), self._shell.commands["settings"].trigger)
            case Missing.SETTING, name if settings[name].type is FieldType.FLAG:
                yield CardButton(tr("Confirm"), partial(self._switch_on, settings[name]))
            case Missing.SETTING, name:
                yield CardButton(tr("Enter…"), partial(self._ask_for_setting, settings[name]))

    def show_next(self, gap: Gap) -> None:
        """Choose the finding of a gap that comes after the chosen one, and bring it into view."""
        findings = {(each.object_id, each.rule, each.cause): each for each in gap.findings}
        keys, chosen = list(findings), self._session.finding
        found = findings[keys[(keys.index(chosen) + 1) % len(keys) if chosen and chosen in keys else 0]]
        self._session.select([found.object_id], found)
        self._shell.views.show_finding(found)

    def _fill_in(self, gap: Gap) -> None:
        self.show_next(gap)
        if self._session.subject:
            self._shell.side_panel.form.focus_missing()

    def _ask_for_tracks(self, gap: Gap) -> None:
        dialog = TracksDialog(self._shell, self._session.project, gap.tracks, *_FOR_TRACKS[gap.missing])
        if dialog.run():
            self._record(gap.title, dialog.project)

    def _ask_for_stations(self) -> None:
        dialog = StationsDialog(self._shell, self._session.project, self._shell.current_track)
        if dialog.run():
            self._record(tr("Stations"), dialog.project, rename=True)

    def _ask_for_setting(self, field: Field) -> None:
        dialog = SettingDialog(self._shell, self._session.project, field)
        if dialog.run():
            is_in_names = field.name in book_named(dialog.project.rules).naming.settings
            self._record(tr(field.label), dialog.project, rename=is_in_names)

    def _switch_on(self, field: Field) -> None:
        self._record(tr(field.label), answers.with_setting(self._session.project, field.name, "yes"))

    def _state_surveyed(self) -> None:
        self._record(tr("Survey coverage"), coverage.with_surveyed(self._session.project, "all"))

    def _accept_joins(self) -> None:
        project = self._session.project
        for join in self._session.network.undecided:
            project = corrected(project, join, True)
        self._record(tr("Joins in doubt"), project)

    def _rename(self) -> None:
        before = self._session.project
        self._record(tr("Stand-in names"), before, rename=True)
        if self._session.project is before:
            self._session.status_message.emit(tr("No proper name is free. Complete the stations, or renumber."))

    def _record(self, title: str, project: Project, *, rename: bool = False) -> None:
        """Make an edit, with the stand-in names replaced if it may allow that."""
        session = self._session
        earlier = session.layout

        def work() -> tuple[Project, TrackLayout]:
            edited = with_proper_names(project, earlier.network) if rename else project
            return edited, TrackLayout.of(edited, earlier)

        step = tr("Set-up: {what}", what=title)
        if (done := run_with_progress(self._shell, step, work)) and done[0] != session.project:
            session.edit(step, done[0], layout=done[1])
