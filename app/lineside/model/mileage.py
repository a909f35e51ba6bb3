"""Mileage labels, and how they map to distances along a track."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lineside.errors import InputError
from lineside.language import local_number, tr
from lineside.model.house_style import house_style
from lineside.model.quantities import MILLIMETRE, millimetres, parse_number

_EDGE = MILLIMETRE + 1e-7
_DECIMAL = r"\d{1,9}(?:[.,]\d*)?"
_IN_FILES = re.compile(r"-?\d{1,9}\+\d{3}\.\d{3}(#[1-9]\d{0,2})?", re.ASCII)
_BARE_DECIMAL = re.compile(r"[-−]?\d{1,9}[.,]\d+( *#[1-9]\d{0,2})?", re.ASCII)
_ROUNDING = 0.0501  # of a label that is shown in kilometres
_LABEL = re.compile(
    rf"(?P<unit>km\.?)? *(?P<minus>-)? *(?P<first>{_DECIMAL})"
    rf"(?: *\+ *(?P<metres>{_DECIMAL})| *(?P<suffix>km|m))?(?: *#(?P<occurrence>[1-9]\d{{0,2}}))?",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Mileage:
    """A label such as 12+345.678. It has no arithmetic: distances come from the track."""

    metres: float
    occurrence: int | None = None  # inside an overlap, which of the places that share the label, from 1

    def __str__(self) -> str:
        """Return the label as files hold it, under any rule book."""
        return self._plain(3)

    def __format__(self, spec: str) -> str:
        """Return the label in the house style, since a formatted sentence is read by people."""
        return format(self.text(), spec)

    def text(self, decimals: int = 3) -> str:
        """Return the label in the house style, to so many decimals of a metre. As kilometres, to one at most."""
        if not house_style().kilometres:
            return local_number(self._plain(decimals))
        label, mark, occurrence = self._plain(min(decimals, 1)).partition("#")
        whole, _, fraction = label.partition(".")
        return f"km {whole.replace('+', ',')}{fraction.rstrip('0')}{mark}{occurrence}"

    def _plain(self, decimals: int) -> str:
        scale = 10**decimals
        kilometres, rest = divmod(round(abs(self.metres) * scale), 1000 * scale)
        sign = "-" if self.metres < 0 and (kilometres or rest) else ""
        digits = str(rest).zfill(3 + decimals)
        metres = f"{digits[:3]}.{digits[3:]}" if decimals else digits
        return f"{sign}{kilometres}+{metres}" + (f"#{self.occurrence}" if self.occurrence else "")


def possible_mileages(text: str) -> list[Mileage]:
    """Return what a written label may mean: one mileage, or for a bare number kilometres and then metres."""
    match = _LABEL.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match:
        raise InputError(tr("'{text}' is not a mileage. Write it like 12+345.678 or km 12,345.", text=text))
    first = parse_number(match["first"])
    unit = (match["suffix"] or match["unit"] or "").lower()
    if match["metres"]:
        values = [first * 1000 + parse_number(match["metres"])]
    elif unit or first == 0:
        values = [first if unit == "m" else first * 1000]
    else:
        values = [first * 1000, first]
    occurrence = int(match["occurrence"]) if match["occurrence"] else None
    return [Mileage(round(-value if match["minus"] else value, 9), occurrence) for value in values]


def in_house_style(cell: str) -> str:
    """A table's cell as people are shown it. Only a mileage in the form of files changes."""
    return parse_mileage(cell).text() if _IN_FILES.fullmatch(cell) else cell


def with_local_mark(cell: str) -> str:
    """A table's cell with the user's decimal mark if it is a mileage in the form of files. It keeps its millimetres."""
    return local_number(cell) if _IN_FILES.fullmatch(cell) else cell


def as_typed(text: str, *scales: "MileageScale") -> str:
    """Return a typed mileage with its unit settled: 7,050 or 7.050 is kilometres if that lies on one of the tracks.

    With no track it always is. Any other text is returned as it is.
    """
    if not _BARE_DECIMAL.fullmatch(text.strip()):
        return text
    metres = possible_mileages(text)[0].metres
    reached = (scale.extent[0] - _ROUNDING <= metres <= scale.extent[1] + _ROUNDING for scale in scales)
    return f"km {text.strip()}" if not scales or any(reached) else text


def parse_mileage(text: str) -> Mileage:
    """A label with no track to settle its unit, such as the start of one."""
    first, *others = possible_mileages(text)
    if others:
        raise _either_unit(text, first, others[0])
    return first


def _either_unit(text: str, kilometres: Mileage, metres: Mileage) -> InputError:
    message = tr(
        "mileage '{text}' may be kilometres or metres. Write {kilometres} or {metres}.",
        text=text,
        kilometres=kilometres,
        metres=metres,
    )
    return InputError(message)


class MileageBreak(NamedTuple):
    """A jump in a track's mileage. At `distance` along the track, the labels go on from `ahead`."""

    distance: float
    ahead: Mileage


class MileageRun(NamedTuple):
    """A part of a track whose labels rise evenly from `first`, in metres."""

    start: float
    end: float
    first: float

    @property
    def last(self) -> float:
        return self.first + self.end - self.start


@dataclass(frozen=True)
class MileageScale:
    """The mapping between distances along one track and its mileage labels."""

    length: float
    start: Mileage
    breaks: tuple[MileageBreak, ...] = ()

    def __post_init__(self) -> None:
        if any(run.end < run.start for run in self.runs):
            raise InputError(tr("a mileage break lies outside the track or out of order. Correct it."))

    @cached_property
    def runs(self) -> tuple[MileageRun, ...]:
        starts = [MileageBreak(0.0, self.start), *self.breaks]
        ends = [*(item.distance for item in self.breaks), self.length]
        return tuple(MileageRun(item.distance, end, item.ahead.metres) for item, end in zip(starts, ends, strict=True))

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The lowest and the highest label, in metres."""
        return min(run.first for run in self.runs), max(run.last for run in self.runs)

    def label(self, distance: float, *, back: bool = False) -> Mileage:
        """The label at a distance. On a break it is the one ahead, unless `back` is asked for."""
        if not self.breaks:
            return Mileage(self.start.metres + distance)
        if back:
            run = next((run for run in self.runs if distance <= run.end), self.runs[-1])
        else:
            run = next((run for run in reversed(self.runs) if distance >= run.start), self.runs[0])
        metres = run.first + distance - run.start
        places = self._places(millimetres(metres) / 1000)
        if len(places) < 2:
            return Mileage(metres)
        return Mileage(metres, 1 + min(range(len(places)), key=lambda index: abs(places[index] - distance)))

    def distance(self, label: Mileage | str) -> float:
        """Return the distance at which a label lies. Text may be in any form that `possible_mileages` knows."""
        options = possible_mileages(label) if isinstance(label, str) else [label]
        on_track = [option for option in options if self._places(option.metres)]
        if len(on_track) > 1:
            raise _either_unit(str(label), *on_track)
        if not on_track:
            raise self._absent(str(label), options)
        mileage = on_track[0]
        places = self._places(mileage.metres)
        if mileage.occurrence is None and len(places) > 1:
            message = tr(
                "mileage {label} lies in the overlap of a mileage break, so {count} places have it. "
                "Write {label}#1 for the first, or {label}#2 for the second.",
                label=mileage,
                count=len(places),
            )
            raise InputError(message)
        if (mileage.occurrence or 1) > len(places):
            raise InputError(tr("there is no place {label} on the track. Check the number after #.", label=mileage))
        return places[(mileage.occurrence or 1) - 1]

    def typed_distance(self, text: str) -> float:
        """Return the distance of a mileage that a person typed; see `as_typed`.

        A label in kilometres is shown rounded, so one that overshoots an end by no more than that means the end.
        """
        text = as_typed(text, self)
        label = possible_mileages(text)[0]
        if text.lower().startswith("km") and not self._places(label.metres):
            for run in self.runs:
                for distance, metres in (run.start, run.first), (run.end, run.last):
                    if abs(label.metres - metres) <= _ROUNDING:
                        return distance
        return self.distance(text)

    def ticks(self, step: float, start: float = 0.0, end: float | None = None) -> Iterator[tuple[float, Mileage]]:
        """The distance and label of each multiple of `step` between two distances."""
        for run in self.runs:
            low, high = max(start, run.start), min(self.length if end is None else end, run.end)
            count = -int(-(run.first + low - run.start - 1e-6) // step)
            while (distance := run.start + count * step - run.first) <= high + 1e-6 and low <= high:
                yield min(max(distance, run.start), run.end), Mileage(count * step)
                count += 1

    def _places(self, metres: float) -> list[float]:
        places: list[float] = []
        for run in self.runs:
            if run.first - _EDGE <= metres <= run.last + _EDGE:
                place = min(max(run.start + metres - run.first, run.start), run.end)
                if not places or place - places[-1] > 2 * _EDGE:
                    places.append(place)
        return places

    def _absent(self, text: str, options: list[Mileage]) -> InputError:
        for before, after in zip(self.runs, self.runs[1:], strict=False):
            if any(before.last < option.metres < after.first for option in options):
                message = tr(
                    "mileage {text} lies in the gap of the break {back} = {ahead}. Give one outside the gap.",
                    text=text,
                    back=Mileage(before.last),
                    ahead=Mileage(after.first),
                )
                return InputError(message)
        first, last = self.label(0.0), self.label(self.length)
        if len(options) > 1:
            message = tr(
                "mileage {text} is not on the track as kilometres or as metres. Give one from {first} to {last}.",
                text=text,
                first=first,
                last=last,
            )
        else:
            message = tr(
                "mileage {text} is not on the track. Give one from {first} to {last}.",
                text=text,
                first=first,
                last=last,
            )
        return InputError(message)
