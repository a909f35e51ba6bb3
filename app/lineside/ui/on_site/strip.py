"""The strip in large type that tells the engineer where they are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QFont
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout

from lineside.design.on_site.whereabouts import Whereabouts
from lineside.language import local_number, tr
from lineside.model.findings import Status
from lineside.ui.messages import ElidedLabel, plain_label, tooltip
from lineside.ui.on_site.receiver import Receiver
from lineside.ui.theme import theme

_UNKNOWN = "–"
_LONGEST_CHOICE = 13  # letters; a list of tracks that is cut short could read as one track
_WIDTHS = {"track": 20, "mileage": 19, "offset": 21, "quality": 26, "accuracy": 14}


class Guidance(NamedTuple):
    """What the task in hand says: a few words in large type, a sentence, and the status that colours the words."""

    headline: str = ""
    note: str = ""
    status: Status | None = None


def decimals_for(accuracy: float | None) -> int:
    """Return how many decimals of a metre are worth showing."""
    return 0 if accuracy is None or accuracy >= 2 else 1 if accuracy >= 0.2 else 2


def metres(value: float, decimals: int) -> str:
    return local_number(f"{value:.{decimals}f}") + " m"


def accuracy_text(accuracy: float | None) -> str:
    """Return an accuracy, rounded up."""
    if accuracy is None:
        return tr("Unknown")
    decimals = 2 if accuracy < 1 else 1 if accuracy < 10 else 0
    return "±" + metres(math.ceil(round(accuracy * 10**decimals, 6)) / 10**decimals, decimals)


def _place_texts(here: Whereabouts | None) -> dict[str, str]:
    """Return the track, mileage and offset. Of an ambiguous fix, only what holds by each of its tracks."""
    if here is None:
        return dict.fromkeys(("track", "mileage", "offset"), _UNKNOWN)
    decimals = decimals_for(here.accuracy)
    if here.ambiguous:
        tracks = sorted({each.position.track for each in here.candidates})
        agree = all(abs(each.mileage.metres - here.mileage.metres) <= (here.accuracy or 0) for each in here.candidates)
        either = tr("{first} or {second}?", first=", ".join(tracks[:-1]), second=tracks[-1])
        return {
            "track": either if len(tracks) > 1 and len(either) <= _LONGEST_CHOICE else tr("Uncertain"),
            "mileage": "≈ " + here.mileage.text(0) if agree else "?",
            "offset": "?",
        }
    length = metres(abs(here.offset), decimals)
    offset = tr("{length} right", length=length) if here.offset > 0 else tr("{length} left", length=length)
    return {
        "track": here.track,
        "mileage": here.mileage.text(decimals),
        "offset": offset if round(here.offset, decimals) else length,
    }


def _doubt(here: Whereabouts | None) -> str:
    if here and here.ambiguous:
        tracks = ", ".join(sorted({each.position.track for each in here.candidates}))
        return tr("The fix cannot tell these tracks apart: {tracks}.", tracks=tracks)
    if here and here.beyond_end:
        return tr("You are {length} past the end of the track.", length=metres(here.beyond_end, 1))
    if here and here.accuracy is None:
        return tr("The receiver does not say how accurate this position is.")
    return ""


class Strip(QFrame):
    """Track, mileage, offset, fix quality and accuracy, over a line for the task in hand and the buttons.

    Its height never changes, so that the views stay still.
    """

    def __init__(self, actions: Sequence[QAction]) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.captions = {name: ElidedLabel() for name in _WIDTHS}
        self.values = {name: self._large(ElidedLabel(), 22) for name in _WIDTHS}
        self.headline, self.note = self._large(plain_label(), 18), self._large(plain_label(wrap=True), 10.5)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.note.setFixedHeight(2 * self.note.fontMetrics().lineSpacing() + 2)
        self.headline.setMinimumWidth(1)
        figures, task = QGridLayout(), QHBoxLayout()
        figures.setVerticalSpacing(0)
        figures.setHorizontalSpacing(12)
        task.setSpacing(4)
        for column, (name, width) in enumerate(_WIDTHS.items()):
            figures.addWidget(self.captions[name], 0, column)
            figures.addWidget(self.values[name], 1, column)
            figures.setColumnStretch(column, width)
        self.headline.setContentsMargins(0, 0, 10, 0)
        task.addWidget(self.headline)
        task.addWidget(self.note, 1)
        for action in actions:
            button = QToolButton()
            button.setDefaultAction(action)
            button.setProperty("role", "switch")
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setMinimumSize(64, 34)
            task.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 3, 6, 3)
        layout.setSpacing(0)
        layout.addLayout(figures)
        layout.addLayout(task)

    def _large(self, label: QLabel, points: float) -> QLabel:
        font = QFont(self.font())
        font.setPointSizeF(points)
        font.setBold(points > 12)
        label.setFont(font)
        return label

    def show_position(self, receiver: Receiver, guidance: Guidance) -> None:
        """Show the receiver's latest fix and trouble, and the guidance of the task in hand."""
        fix, here, colours = receiver.fix, receiver.here, theme()
        alarm, caution = colours.status(Status.FAIL), colours.status(Status.REVIEW)
        texts = _place_texts(here) | {"quality": fix.quality.label if fix else tr("No fix")}
        texts["accuracy"] = accuracy_text(here.accuracy) if here and not receiver.is_old else _UNKNOWN
        inks = dict.fromkeys(texts, colours.ink)
        if receiver.is_old:
            age = receiver.age
            texts["quality"] = tr("Old: {age}", age=f"{age:.0f} s" if age < 120 else f"{age / 60:.0f} min")
            inks = dict.fromkeys(texts, colours.siding) | {"quality": alarm}
        elif here and (here.ambiguous or here.accuracy is None):
            inks = dict.fromkeys(texts, caution)
        for name, caption in self._captions(receiver).items():
            _show(self.captions[name], caption, colours.ink)
            _show(self.values[name], texts[name], inks[name])
        _show(self.headline, guidance.headline, colours.status(guidance.status) if guidance.status else colours.ink)
        self.headline.setVisible(bool(guidance.headline))
        waiting = "" if fix else tr("Waiting for a position…")
        note = receiver.trouble or guidance.note or _doubt(here) or waiting
        _show(self.note, note, alarm if receiver.trouble else colours.ink)

    def _captions(self, receiver: Receiver) -> dict[str, str]:
        fix, here = receiver.fix, receiver.current
        source = [tr("Replay of {name}", name=receiver.source) if receiver.is_replay else receiver.source]
        if fix and fix.satellites and not receiver.is_old:
            source.insert(0, tr("{count} satellites", count=fix.satellites))
        mileage = [tr("Mileage")]
        if here and here.z is not None and here.vertical_accuracy is not None:
            level = metres(here.z, decimals_for(here.vertical_accuracy))
            mileage.append(tr("altitude {level}", level=f"{level} {accuracy_text(here.vertical_accuracy)}"))
        return {
            "track": tr("Track"),
            "mileage": " · ".join(mileage),
            "offset": tr("Offset, seen in rising mileage"),
            "quality": " · ".join(source),
            "accuracy": tr("Accuracy"),
        }


def _show(label: QLabel, text: str, colour: str) -> None:
    if text != label.text():
        label.setText(text)
        label.setToolTip(tooltip(text))
    if (style := f"QLabel {{ color: {colour}; }}") != label.styleSheet():
        label.setStyleSheet(style)
