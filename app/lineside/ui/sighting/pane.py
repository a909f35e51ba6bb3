"""The Sighting panel. It works only while it is on show."""

import time
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.findings import worst_status
from lineside.model.kinds import Board
from lineside.model.position import Position
from lineside.model.quantities import figure
from lineside.rules.common.sight.cures import Cure, CureKind
from lineside.rules.common.sight.sighting_study import ApproachStudy
from lineside.ui.messages import caption, plain_label, tooltip
from lineside.ui.panels.finding_card import StatusLabel
from lineside.ui.session import Session
from lineside.ui.sighting.approach_figures import ApproachFigures
from lineside.ui.sighting.approach_slider import ApproachSlider
from lineside.ui.sighting.cab_picture import CabPictureWidget
from lineside.ui.sighting.loader import FrameRequest, SightingLoader

_REST = 150  # milliseconds without a move, after which the picture is drawn smooth
_MOVING_PIXELS = 300_000  # a larger picture is drawn coarser while the train moves


class SightingPane(QWidget):
    """The Sighting panel: the driver's view of the selected board, a slider along the approach, figures and cures."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._on_show = session, False
        self._driven: tuple[int, tuple[str, ...]] | None = None  # the board's id, and the tracks of its approach
        self._clock = self._left = 0.0  # while it runs: when it last moved, and the distance then
        self.loader = SightingLoader(session, self)
        self.windscreen, self.strip, self.figures = CabPictureWidget(), ApproachSlider(), ApproachFigures()
        self.paths, self.status = QComboBox(), StatusLabel()
        self.paths.setAccessibleName(tr("Approach"))
        self.paths.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.play = QPushButton(tr("Drive"))
        self.play.setCheckable(True)
        self.cure_note = plain_label(role="muted", wrap=True)
        self.cure_buttons: list[QPushButton] = []
        self._resting, self._running = QTimer(self, singleShot=True, interval=_REST), QTimer(self, interval=40)
        self._lay_out()
        self._resting.timeout.connect(partial(self._request_frame, smooth=True))
        self._running.timeout.connect(self._run)
        self.play.toggled.connect(self._set_running)
        self.paths.activated.connect(self._show_approach)
        self.strip.valueChanged.connect(self._moved)
        self.strip.sliderPressed.connect(self._stop)
        self.strip.actionTriggered.connect(self._stop)
        self.figures.place_wanted.connect(self._stop)
        self.figures.place_wanted.connect(self.strip.go_to)
        self.windscreen.resized.connect(self._request_frame)
        self.loader.studied.connect(self._show_study)
        self.loader.cured.connect(self._show_cures)
        self.loader.drawn.connect(self._show_frame)
        self.loader.failed.connect(session.failed)
        for signal in session.changed, session.selection_changed, session.closed:
            signal.connect(self._follow)
        self._show_study()

    @property
    def approach(self) -> ApproachStudy | None:
        return self.loader.study.approaches[max(self.paths.currentIndex(), 0)] if self.loader.study else None

    @property
    def is_settled(self) -> bool:
        return not (self.loader.is_busy or self._resting.isActive())

    def set_on_show(self, on_show: bool) -> None:
        self._on_show = on_show
        self._follow()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self.play.click()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        controls, head, left, right = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(), QVBoxLayout()
        controls.addWidget(self.play, 0, Qt.AlignmentFlag.AlignTop)
        controls.addWidget(self.strip, 1)
        left.addWidget(self.windscreen, 1)
        left.addLayout(controls)
        head.addWidget(self.paths, 1)
        head.addWidget(self.status)
        right.addLayout(head)
        right.addWidget(self.figures, 1)
        self._cures = QVBoxLayout()
        right.addLayout(self._cures)
        right.addWidget(self.cure_note)
        right.setSpacing(3)
        answer = QWidget()
        answer.setLayout(right)
        answer.setFixedWidth(self.fontMetrics().averageCharWidth() * 50)
        right.setContentsMargins(0, 0, 0, 0)
        whole = QHBoxLayout(self)
        whole.setContentsMargins(4, 2, 4, 2)
        whole.addLayout(left, 1)
        whole.addWidget(answer)

    @property
    def _board(self) -> Board | None:
        subject = self._session.subject if self._session.is_open and self._on_show else None
        return subject if isinstance(subject, Board) else None

    def _follow(self) -> None:
        board = self._board
        self.loader.follow(
            board if board and board.side and self._session.shown.has_geometry(board.position.track) else None
        )

    def _show_study(self) -> None:
        found, board = self.loader.study, self._board
        self._stop()
        self.paths.clear()
        self.figures.clear()
        self.strip.show_approach(None)
        self.play.setEnabled(False)
        self.paths.setEnabled(found is not None)
        self.status.setVisible(bool(found and found.findings))
        self._show_cures()
        if found is None:
            if board is None:
                self.windscreen.say(tr("Select a board to see it from the cab."))
            elif not self._session.shown.has_geometry(board.position.track):
                text = tr("It rests on the tracks' geometry, which is schematic here. Import surveyed tracks.")
                self.windscreen.say(text)
            elif board.side is None:
                self.windscreen.say(tr("The board's side is not given. Give left or right."))
            else:
                self.windscreen.say(tr("Checking…"), keep_picture=bool(self._driven and self._driven[0] == board.id))
            return
        self.status.show_status(worst_status(found.findings))
        keys = [(found.board.id, _tracks(approach)) for approach in found.approaches]
        for approach in found.approaches:
            tracks, distance = " → ".join(_tracks(approach)), figure(round(approach.distance, 1), 1)
            self.paths.addItem(tr("Track {tracks}: {distance} m", tracks=tracks, distance=distance))
        self.paths.setCurrentIndex(keys.index(self._driven) if self._driven in keys else 0)
        self._show_approach()

    def _show_approach(self) -> None:
        approach, found = self.approach, self.loader.study
        if approach is None or found is None:
            return
        self._stop()
        self.windscreen.say(tr("Checking…"), keep_picture=True)
        self.loader.frame = None
        self.figures.show_approach(approach)
        self.play.setEnabled(bool(approach.speed))
        self.play.setToolTip(
            tooltip(tr("Run at line speed (Space).") if approach.speed else tr("The track has no line speed here."))
        )
        self.strip.blockSignals(True)
        self.strip.show_approach(approach)
        if self._driven is None or self._driven[0] != found.board.id:
            self.strip.go_to(approach.required or approach.distance)
        self.strip.blockSignals(False)
        self._driven = found.board.id, _tracks(approach)
        self._request_frame()

    def _show_cures(self) -> None:
        for button in self.cure_buttons:
            button.hide()
            button.deleteLater()
        self.cure_buttons = []
        found, cures = self.loader.study, self.loader.cures
        notes = [cure.text for cure in cures or () if cure.remedy is CureKind.REMOVE]
        for cure in cures or ():
            if cure.remedy is not CureKind.REMOVE and not self._session.ghost:
                button = QPushButton(caption(cure.text))
                button.clicked.connect(partial(self._apply, cure))
                self._cures.addWidget(button)
                self.cure_buttons.append(button)
        if found and not cures and any(gap.counts for approach in found.approaches for gap in approach.gaps):
            notes = [tr("Looking for cures…") if cures is None else tr("No other side, height or offset cures it.")]
        self.cure_note.setText(" ".join(notes))
        self.cure_note.setVisible(bool(notes))

    def _apply(self, cure: Cure) -> None:
        if self.loader.study and self.loader.study.project is self._session.project:
            self.strip.setFocus()
            self._session.edit(tr("Cure the sight of {name}", name=cure.board.name), cure.project)

    def _moved(self) -> None:
        if approach := self.approach:
            for leg, _, distance in approach.path.split(np.array([self.strip.distance])):
                if len(distance):
                    self._session.point_at(Position(leg.track.name, float(distance[0])))
            self._request_frame()

    def _request_frame(self, *, smooth: bool = False) -> None:
        if self.approach is None:
            return
        width, height = self.windscreen.width(), self.windscreen.height()
        scale = self.devicePixelRatioF() if smooth else min((_MOVING_PIXELS / max(width * height, 1)) ** 0.5, 1)
        size = max(round(width * scale), 60), max(round(height * scale), 40)
        self.loader.show(FrameRequest(self.paths.currentIndex(), self.strip.distance, size, smooth))
        if not smooth:
            self._resting.start()

    def _show_frame(self) -> None:
        if self.loader.has_failed:
            self.windscreen.say(tr("The view could not be worked out."))
        elif self.loader.frame:
            self.windscreen.show_picture(self.loader.frame[1])

    def _stop(self) -> None:
        self.play.setChecked(False)

    def _set_running(self, running: bool) -> None:
        self._running.stop()
        if running:
            if self.strip.value() == self.strip.maximum():
                self.strip.setValue(self.strip.minimum())
            self._clock, self._left = time.monotonic(), self.strip.distance
            self._running.start()

    def _run(self) -> None:
        approach, now = self.approach, time.monotonic()
        if approach and approach.speed:
            self._left, self._clock = self._left - approach.speed / 3.6 * (now - self._clock), now
            self.strip.go_to(self._left)
        if self.strip.value() == self.strip.maximum():
            self._stop()


def _tracks(approach: ApproachStudy) -> tuple[str, ...]:
    """Return the names of an approach's tracks, in the order in which the train runs them."""
    return tuple(dict.fromkeys(leg.track.name for leg in reversed(approach.path.legs)))
