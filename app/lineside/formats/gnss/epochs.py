"""Gathers the sentences of each instant, an *epoch*, into one fix, and judges its accuracy."""

import datetime
from collections import deque
from dataclasses import dataclass, field

from lineside.formats.gnss.sentences import (
    POSITION_KINDS,
    Sentence,
    StatedErrors,
    StatedPosition,
    stated_errors,
    stated_position,
)
from lineside.model.survey.gnss_fix import FixQuality, GnssFix

# Metres at about 95 %: the best that a kind of fix can be, and a cautious figure for it at an HDOP of 1.
_ACCURACIES = {
    FixQuality.RTK_FIXED: (0.02, 0.05),
    FixQuality.RTK_FLOAT: (0.3, 1.0),
    FixQuality.DIFFERENTIAL: (0.6, 2.5),
    FixQuality.STANDALONE: (2.0, 5.0),
}
_UNSTATED_HDOP = 5.0
_STALE_CORRECTIONS = 30.0  # seconds; an RTK fix on older ones drifts
_GST_LASTS = 10.0  # seconds; some receivers send GST less often than positions
GEOID_DOUBT = 5.0  # metres between a receiver's coarse geoid and a national height system
_FEWEST_SATELLITES = 3  # with fewer, a receiver only carries its last position forward
_DAY = 86400.0


@dataclass
class _Epoch:
    time: datetime.time | None
    sentences: dict[str, Sentence] = field(default_factory=dict)  # those with a position, by address
    hdop: float | None = None  # from GSA
    is_flat: bool = False  # a 2D fix, whose height is assumed
    has_gsa: bool = False
    is_delivered: bool = False


class EpochCollector:
    """Takes sentences in their order, and gives a result for each epoch: a fix, or None if the receiver had none."""

    def __init__(self) -> None:
        self._epoch = _Epoch(None)
        self._errors: deque[tuple[datetime.time | None, StatedErrors]] = deque(maxlen=8)
        self._moment: datetime.datetime | None = None  # the latest known, from which an epoch takes its date
        self._addresses: set[str] = set()  # of the position sentences in earlier epochs
        self._sends_gsa = False
        self._garmin_error = 0.0  # the latest PGRME, which has no time and so can only make a fix worse

    def add(self, sentence: Sentence) -> list[GnssFix | None]:
        """Take a sentence. If it begins an epoch, return the result of the one before."""
        results = []
        if sentence.kind in POSITION_KINDS:
            if self._begins_epoch(sentence):
                results = self.deliver()
                self._addresses.update(self._epoch.sentences)
                self._epoch = _Epoch(sentence.time)
            self._epoch.sentences[sentence.address] = sentence
        elif sentence.kind == "GST":
            self._errors.append((sentence.time, stated_errors(sentence)))
        elif sentence.address == "PGRME":
            self._garmin_error = 2 * (sentence.positive(1) or 0.0)
        elif sentence.kind == "GSA":
            self._sends_gsa = True
            # There is one for each system of satellites, and the height is assumed only if none has a 3D fix.
            if sentence.text(2) == "3" or (sentence.text(2) == "2" and not self._epoch.has_gsa):
                self._epoch.has_gsa, self._epoch.is_flat = True, sentence.text(2) == "2"
                self._epoch.hdop = sentence.positive(16)
        self._moment = sentence.moment or self._moment
        return results

    @property
    def is_complete(self) -> bool:
        """Whether the epoch has all that the receiver has sent in earlier ones, so that it need not wait."""
        epoch = self._epoch
        has_errors = not self._errors or self._errors[-1][0] == epoch.time
        has_positions = bool(self._addresses) and self._addresses <= epoch.sentences.keys()
        return has_positions and has_errors and epoch.has_gsa == self._sends_gsa

    def deliver(self) -> list[GnssFix | None]:
        """Return the result of the current epoch, unless it has been given."""
        if self._epoch.is_delivered or not self._epoch.sentences:
            return []
        self._epoch.is_delivered = True
        return [self._fix()]

    def _begins_epoch(self, sentence: Sentence) -> bool:
        epoch = self._epoch
        if sentence.time is not None and sentence.time != epoch.time:
            return True
        earlier = epoch.sentences.get(sentence.address)
        return earlier is not None and (sentence.time is None or earlier.content != sentence.content)

    def _fix(self) -> GnssFix | None:
        epoch = self._epoch
        # The most telling kind of sentence decides, and of its talkers GN, which combines all systems.
        sentences = sorted(
            epoch.sentences.values(), key=lambda each: (POSITION_KINDS.index(each.kind), each.address[:2] != "GN")
        )
        stated = [(each.kind, position) for each in sentences if (position := stated_position(each))]
        if not stated or stated[0][0] != sentences[0].kind:
            return None
        position = stated[0][1]
        quality = _agreed_quality([each for _, each in stated], sentences)
        accuracy, vertical = self._accuracies(position, quality) if quality in _ACCURACIES else (None, None)
        is_flat = epoch.is_flat or (position.satellites or 4) < 4
        altitude = None if is_flat else position.altitude
        return GnssFix(
            position.latitude,
            position.longitude,
            quality,
            accuracy,
            altitude,
            None if altitude is None else vertical,
            position.satellites,
            epoch.time,
            self._date(),
        )

    def _accuracies(self, position: StatedPosition, quality: FixQuality) -> tuple[float, float]:
        """Return the horizontal and vertical accuracy: the receiver's own for this epoch, else a cautious figure."""
        if quality is FixQuality.RTK_FIXED and (position.correction_age or 0) > _STALE_CORRECTIONS:
            quality = FixQuality.RTK_FLOAT
        best, usual = _ACCURACIES[quality]
        time = self._epoch.time
        own = [errors for at, errors in self._errors if at == time and time is not None and errors.horizontal]
        if not own:
            hdop = position.hdop or self._epoch.hdop or _UNSTATED_HDOP
            own = [StatedErrors(usual * max(hdop, 1.0), None)]
            # The estimate of another epoch can only make this one worse.
            own += [errors for at, errors in list(self._errors)[-1:] if abs(_seconds_between(at, time)) <= _GST_LASTS]
        horizontal = max(best, position.rounding, self._garmin_error, *(errors.horizontal or 0.0 for errors in own))
        vertical = max(1.5 * best, *(errors.vertical or 2 * horizontal for errors in own))
        return horizontal, vertical + GEOID_DOUBT

    def _date(self) -> datetime.date | None:
        if self._moment is None or self._epoch.time is None:
            return None
        self._moment += datetime.timedelta(seconds=_seconds_between(self._moment.time(), self._epoch.time))
        return self._moment.date()


def _agreed_quality(positions: list[StatedPosition], sentences: list[Sentence]) -> FixQuality:
    """Return the kind of an epoch's fix: that of its first position, unless something else in it speaks against that.

    RMC and GLL often call an RTK fix just valid or differential, which is no contradiction.
    """
    first, talker = positions[0], sentences[0].address[:2]
    if unmeasured := [each.quality for each in positions if each.quality not in _ACCURACIES]:
        return unmeasured[0]
    is_void = any(each.address == f"{talker}RMC" and each.text(2) == "V" for each in sentences)
    if is_void or (first.satellites or _FEWEST_SATELLITES) < _FEWEST_SATELLITES:
        return FixQuality.UNKNOWN
    is_float = any(each.quality is FixQuality.RTK_FLOAT for each in positions)
    return FixQuality.RTK_FLOAT if is_float and first.quality is FixQuality.RTK_FIXED else first.quality


def _seconds_between(earlier: datetime.time | None, later: datetime.time | None) -> float:
    """Return the seconds from one time of day to another, the short way round midnight; 0 if either is unknown."""
    if earlier is None or later is None:
        return 0.0
    first, second = (datetime.datetime.combine(datetime.date.min, time) for time in (earlier, later))
    return ((second - first).total_seconds() + _DAY / 2) % _DAY - _DAY / 2
