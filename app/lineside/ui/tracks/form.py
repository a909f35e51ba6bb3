"""The side panel's form for the selected track."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from lineside.design.tracks.edit import rename_track
from lineside.errors import InputError
from lineside.language import local_number, phrase, tr
from lineside.model.fields import choice
from lineside.model.position import Position
from lineside.model.track import Track, TrackRole
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.object_form import NAME
from lineside.ui.views.workspace import Workspace

_ROLE = replace(choice(phrase("Role"), *TrackRole), name="role")


class TrackForm(QWidget):
    """The selected track's name and role, and a button for each action on it. It is hidden while there is none."""

    def __init__(self, workspace: Workspace, actions: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._shown: Track | None = None
        self.name, self.role = FieldEditor(NAME), FieldEditor(_ROLE)
        self.problem = plain_label(role="problem", wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for column, editor in enumerate((self.name, self.role)):
            grid.addWidget(editor, 0, column)
            grid.setColumnStretch(column, 1)
        grid.addWidget(self.problem, 1, 0, 1, 2)
        for cell, action in enumerate(actions, 4):
            button = QPushButton(action.text().replace("&", ""))
            button.clicked.connect(action.trigger)
            grid.addWidget(button, *divmod(cell, 2))
        self.hide()
        self.name.edited.connect(self.finish)
        self.role.edited.connect(self._set_role)
        workspace.track_name_wanted.connect(self._start_renaming)
        workspace.track_chosen.connect(self.refresh)
        self._session.history_changed.connect(self.refresh)

    def heading(self) -> tuple[str, str] | None:
        """The side panel's title, and the lines under it."""
        if (track := self._workspace.chosen_track) is None:
            return None
        lines = [
            tr(
                "{span}, {length} m long.",
                span=_span(track, 0.0, track.length),
                length=local_number(f"{track.length:.1f}"),
            )
        ]
        lines += [tr("Drawn, and not surveyed: {span}.", span=_span(track, *part)) for part in track.drawn]
        return tr("Track {name}", name=track.name), "\n".join(lines)

    def refresh(self) -> None:
        track = self._shown = self._workspace.chosen_track
        if track is not None:
            self.name.show_value(track.name)
            self.role.show_value(track.role)
            self.problem.hide()
        self.setVisible(track is not None)

    def finish(self) -> None:
        """Rename the track, if another name has been typed."""
        track, place, name = self._workspace.chosen_track, self._workspace.track_place, self.name.text().strip()
        if track is None or place is None or track is not self._shown or name == track.name:
            return
        try:
            project = rename_track(self._session.project, track.name, name)
        except InputError as error:
            self.name.show_value(track.name)
            self.problem.setText(sentence(str(error)))
            self.problem.show()
            return
        self._session.edit(tr("Rename track {name}", name=track.name), project)
        self._workspace.choose_track(Position(name, place.distance))

    def _start_renaming(self) -> None:
        self.name.setFocus(Qt.FocusReason.TabFocusReason)  # which selects the text

    def _set_role(self) -> None:
        role = TrackRole(self.role.text()) if self.role.text() else None
        if (track := self._workspace.chosen_track) and role is not track.role:
            project = self._session.project
            tracks = {**project.tracks, track.name: replace(track, role=role)}
            self._session.edit(tr("Change {name}", name=track.name), replace(project, tracks=tracks))


def _span(track: Track, start: float, end: float) -> str:
    return f"{track.scale.label(start).text(1)} – {track.scale.label(end, back=True).text(1)}"
