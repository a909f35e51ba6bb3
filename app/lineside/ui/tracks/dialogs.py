"""The dialogs that finish a track edit. Each shows what was clicked as figures that can be retyped."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from lineside.design.tracks import chain, draw, edit, levels, mileage
from lineside.design.tracks.rearrange import free_track_name
from lineside.design.typed_places import place_on_track
from lineside.formats.survey.loader import reload_terrain_and_clouds
from lineside.language import local_number, tr
from lineside.model.kinds import TrackObject
from lineside.model.mileage import as_typed, parse_mileage
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import parse_number
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.session import Session
from lineside.ui.value_text import place_text

Point = tuple[float, float]
_NEIGHBOURS = 60.0  # metres from the clicked place


class TrackDialog(FormDialog):
    """Asks for a few texts, from which `make` builds the edited project and names the track to select."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        about: str,
        fields: Sequence[tuple[str, str]],
        make: Callable[..., tuple[Project, str]],
    ) -> None:
        super().__init__(parent, title, tr("OK"))
        self._make, self.form = make, QFormLayout()
        self.inputs = [QLineEdit(text) for _, text in fields]
        self.body.addWidget(plain_label(about, wrap=True))
        self.body.addLayout(self.form)
        for (label, _), box in zip(fields, self.inputs, strict=True):
            self.form.addRow(label, box)
        self.inputs[0].selectAll()
        self.inputs[0].setFocus()

    def reading_places(self, project: Project, clicked: Mapping[int, Position]) -> "TrackDialog":
        """Return the dialog, in which the inputs with these numbers show how a place on a clicked track is read."""
        for number, place in clicked.items():
            MileageHint.attach(self.inputs[number], partial(_reading, project, place))
        return self

    def apply(self) -> None:
        self.project, self.track = self._make(*(box.text().strip() for box in self.inputs))


def join_dialog(parent: QWidget, session: Session, first: Position, last: Position) -> TrackDialog:
    """Suggests a name that waiting tables lack, or else that of the longest piece."""
    project = session.project
    parts = chain.parts_between(project, first, last, session.network)
    lacking = session.waiting.missing_from(project) if session.waiting else []
    name = lacking[0] if lacking else max(parts, key=lambda part: part.length).track
    length = local_number(f"{sum(part.length + part.gap for part in parts):.1f}")
    about = tr("Pieces: {count}. Length: {length} m.", count=len(parts), length=length) + "\n"
    if any(project.tracks[part.track].has_mileage for part in parts):
        about += tr("The mileage that the pieces have is kept.")
    else:
        about += tr("The mileage starts at 0+000, at the end that you clicked first.")
    return TrackDialog(
        parent,
        tr("Join into one track"),
        about,
        [(tr("Name"), name)],
        lambda name: (chain.join_tracks(project, first, last, name), name),
    )


def split_dialog(parent: QWidget, project: Project, at: Position) -> TrackDialog:
    return TrackDialog(
        parent,
        tr("Split track {name}", name=at.track),
        tr("The part with the higher mileage gets the new name. No mileage changes."),
        [(tr("Mileage"), _label(project, at)), (tr("Name"), free_track_name(project, at.track))],
        lambda label, name: (edit.split_track(project, _place(project, at, label), name), at.track),
    ).reading_places(project, {0: at})


def mileage_dialog(parent: QWidget, session: Session, at: Position) -> TrackDialog:
    """Sets the mileage by one known place, or from a track near the clicked place."""
    project, source = session.project, ChoiceBox()
    near = session.network.near(*project.tracks[at.track].line.point(at.distance), _NEIGHBOURS)
    names = dict.fromkeys(track.name for track, _ in sorted(near, key=lambda each: each[1].gap))
    others = [(tr("Track {name}", name=name), name) for name in names if name != at.track]
    source.offer([(tr("One known place"), ""), *others])

    def make(known: str, place: str) -> tuple[Project, str]:
        if neighbour := source.currentData():
            return mileage.mileage_from_neighbour(project, at.track, neighbour), at.track
        true = project.mileage(at) if known == _label(project, at) else as_typed(known)  # the label is rounded
        return mileage.set_mileage(project, _place(project, at, place), true), at.track

    dialog = TrackDialog(
        parent,
        tr("Set the mileage of track {name}", name=at.track),
        tr("Everything keeps its place on the ground. The known place is a present mileage, or an object's name."),
        [(tr("Its true mileage"), _label(project, at)), (tr("The known place"), _label(project, at))],
        make,
    ).reading_places(project, {1: at})
    MileageHint.attach(dialog.inputs[0], lambda text: parse_mileage(as_typed(text)).text())
    dialog.form.insertRow(0, tr("Take it from"), source)
    for box in dialog.inputs:
        source.currentIndexChanged.connect(lambda row, box=box: box.setEnabled(row == 0))
    return dialog


def level_dialog(parent: QWidget, project: Project, at: Position) -> TrackDialog:
    return TrackDialog(
        parent,
        tr("Set the level of track {name}", name=at.track),
        tr("The track follows its gradients from there. If it has none, it is taken to be level."),
        [(tr("Rail level (m)"), ""), (tr("The known place"), _label(project, at))],
        lambda level, place: (levels.set_level(project, _place(project, at, place), parse_number(level)), at.track),
    ).reading_places(project, {1: at})


def crossover_dialog(parent: QWidget, session: Session, first: Position, last: Position) -> TrackDialog:
    project = session.project

    def make(name: str, start: str, end: str) -> tuple[Project, str]:
        return draw.draw_crossover(project, _place(project, first, start), _place(project, last, end), name), name

    toes = [(tr("Points on track {name}", name=toe.track), _label(project, toe)) for toe in (first, last)]
    dialog = _drawing(parent, tr("Draw a crossover"), [(tr("Name"), _name_beside(project, first)), *toes], make)
    return dialog.reading_places(project, {1: first, 2: last})


def siding_dialog(parent: QWidget, session: Session, toe: Position, end: Point) -> TrackDialog:
    project = session.project
    line = project.tracks[toe.track].line
    foot = line.project(*end)

    def make(name: str, start: str, end: str, spacing: str) -> tuple[Project, str]:
        abreast = _place(project, toe, end).distance
        x, y = line.points([abreast], math.copysign(parse_number(spacing), foot.offset))[0].tolist()
        return draw.draw_siding(project, _place(project, toe, start), x, y, name), name

    fields = [
        (tr("Name"), _name_beside(project, toe)),
        (tr("Points on track {name}", name=toe.track), _label(project, toe)),
        (tr("Ends abreast of"), project.mileage(Position(toe.track, foot.distance)).text(0)),
        (tr("Track spacing (m)"), local_number(f"{abs(foot.offset):.1f}")),
    ]
    return _drawing(parent, tr("Draw a siding"), fields, make).reading_places(project, {1: toe, 2: toe})


def extension_dialog(parent: QWidget, session: Session, end: Position, to: Point) -> TrackDialog:
    project = session.project
    length = math.dist(project.tracks[end.track].line.point(end.distance), to)
    return _drawing(
        parent,
        tr("Extend track {name}", name=end.track),
        [(tr("Length (m)"), f"{length:.0f}")],
        lambda length: (draw.extend_track(project, end, parse_number(length)), end.track),
    )


def _drawing(
    parent: QWidget, title: str, fields: Sequence[tuple[str, str]], make: Callable[..., tuple[Project, str]]
) -> TrackDialog:
    def with_ground(*texts: str) -> tuple[Project, str]:
        project, name = make(*texts)
        return reload_terrain_and_clouds(project).project, name

    return TrackDialog(parent, title, tr("It is marked as drawn, and not surveyed."), fields, with_ground)


def _name_beside(project: Project, place: Position) -> str:
    return free_track_name(project, place.track)


def _label(project: Project, place: Position) -> str:
    return project.mileage(place).text()


def _reading(project: Project, clicked: Position, text: str) -> str:
    return place_text(project, _place(project, clicked, text.strip()))


def _place(project: Project, clicked: Position, text: str) -> Position:
    """The place of a mileage, coordinates or a name on the clicked track. Unchanged text is the click itself."""
    if text == _label(project, clicked):
        return clicked
    named = (item.position for item in project.objects.on(clicked.track, TrackObject) if item.name == text)
    return next(named, None) or place_on_track(project, clicked.track, text)
