"""Averages a run of fixes into one place that can be recorded."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from lineside.design.on_site.whereabouts import Whereabouts
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.survey.gnss_fix import FixQuality, GnssFix

OLDEST = 3.0  # seconds after which a fix no longer says where the engineer is
_SAME_CLOCK = datetime.timedelta(minutes=10)


@dataclass(frozen=True)
class RecordedPlace:
    """The average of a run of fixes, in the project's CRS."""

    x: float
    y: float
    z: float | None  # None unless every fix had an altitude
    accuracy: float  # in plan, in metres at about 95 %
    quality: FixQuality  # the worst of the run
    date: str = ""  # of the last fix; empty if unknown
    clock: str = ""  # 13:20:05 UTC

    @property
    def time(self) -> str:
        return f"{self.date} {self.clock}".strip()


def averaged(run: Sequence[Whereabouts], age: float = 0.0) -> RecordedPlace:
    """Return the average of a run whose last fix is `age` seconds old. Raises InputError if it cannot be recorded.

    A receiver's errors last for minutes, so averaging does not shrink them. The accuracy is that of the worst fix,
    widened by how far the run wanders.
    """
    if not run or age > OLDEST:
        raise InputError(tr("There is no fresh position to record. Wait for a fix, and try again."))
    accuracies = [each.accuracy for each in run if each.accuracy is not None]
    if len(accuracies) < len(run):
        raise InputError(tr("The accuracy of a fix is unknown, so it cannot be recorded. Wait for a better one."))
    x, y = fmean(each.x for each in run), fmean(each.y for each in run)
    wander = max(math.dist((x, y), (each.x, each.y)) for each in run)
    accuracy = math.ceil(math.hypot(max(accuracies), wander) * 1000 - 1e-6) / 1000
    levels = [each.z for each in run if each.z is not None]
    quality = max((each.fix.quality for each in run), key=lambda quality: quality.rank)
    last = run[-1].fix
    clock = f"{last.time:%H:%M:%S} UTC" if last.time else ""
    return RecordedPlace(
        x, y, fmean(levels) if len(levels) == len(run) else None, accuracy, quality, _date(last), clock
    )


def _date(fix: GnssFix) -> str:
    """Return a fix's date. Where the receiver sends none, it is the computer's if their clocks agree."""
    if fix.date or not fix.time:
        return fix.date.isoformat() if fix.date else ""
    now = datetime.datetime.now(datetime.UTC)
    is_live = abs(datetime.datetime.combine(now, fix.time, datetime.UTC) - now) < _SAME_CLOCK
    return now.date().isoformat() if is_live else ""
