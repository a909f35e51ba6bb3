"""The benchmark's rows, their order, and the table that they make."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from measuring import Failure

SMALL, LARGE = "small", "large"
LINEAR = 12  # times as long, at most, for ten times the size
QUICK = 0.25  # seconds; the growth of work that stays under this is noise
_HEADINGS = "work", "on", "figure", "baseline", "target"


@dataclass(frozen=True)
class Row:
    """A line of the table. `excess` is the figure over what its target allows, so over 1 is a miss."""

    work: str
    shape: str
    figure: str
    baseline: str = ""
    target: str = ""
    excess: float = 0.0
    seconds: float | None = None  # at the large size, in a row on growth

    @property
    def is_quick(self):
        return self.seconds is not None and self.seconds < QUICK

    def cells(self):
        figure = f"**{self.figure}**" if self.excess > 1 else self.figure
        return [text.replace("|", "/") for text in (self.work, self.shape, figure, self.baseline, self.target)]


def duration(seconds):
    return f"{seconds * 1000:.0f} ms" if seconds < 0.9995 else f"{seconds:.1f} s"


def within(work, shape, seconds, allowed, baseline=""):
    """The row of work that may take so many seconds."""
    return Row(work, shape, duration(seconds), baseline, duration(allowed), seconds / allowed)


def beside(work, shape, seconds, other, name, times):
    """The row of work that may take so many `times` the seconds of the `other` work, which has this `name`."""
    ratio = seconds / max(other, 0.001)
    figure = f"{duration(seconds)}, {ratio:.1f} times"
    return Row(work, shape, figure, f"{name}: {duration(other)}", f"{times} times", ratio / times)


def growth(work, shape, small, large):
    row = beside(work, shape, large, small, "a tenth of the size", LINEAR)
    return Row(work, shape, row.figure, row.baseline, row.target, row.excess if large >= QUICK else 0.0, large)


def rows_of(results):
    """The rows of some tasks, each with its result, the worst first: failures, then misses, then the slowest.

    Of a task that was run several times, the median counts.
    """
    rows, sizes = [], defaultdict(lambda: defaultdict(list))
    for task, result in results:
        if isinstance(result, Failure):
            rows.append(Row(task.work, task.shape, f"failed, {task.size or 'run'}: {result.reason}", excess=math.inf))
        elif isinstance(result, list):
            rows += result
        elif task.size and not task.prepares:
            sizes[task.work, task.shape][task.size].append(result)
    both = {key: each for key, each in sizes.items() if {SMALL, LARGE} <= set(each)}
    rows += [growth(*key, median(each[SMALL]), median(each[LARGE])) for key, each in both.items()]
    return sorted(rows, key=lambda row: (-max(row.excess, 1), row.seconds is not None, -(row.seconds or 0)))


def shortened(rows):
    """The rows with a target of their own, and the worst shape of each other work. The quick ones become one row."""
    kept, worst = [], set()
    for row in rows:
        if row.seconds is None or row.excess > 1 or not (row.is_quick or row.work in worst):
            kept.append(row)
            worst.add(row.work)
    if quick := {row.work for row in rows} - worst:
        kept.append(Row(f"{len(quick)} other commands and actions", "every shape", f"under {duration(QUICK)}"))
    return kept


def markdown(rows):
    lines = [_HEADINGS, ["---"] * len(_HEADINGS), *(row.cells() for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
