"""Times the search for the sample's legal windows: `python tests/benchmarks/legal_windows.py`.

The baseline checks the edit again at every 0.1 m. It does a seeded few of the places, and its time is scaled up.
"""

import random
import statistics
import time
from contextlib import suppress
from dataclasses import replace

from lineside.bundled import bundled
from lineside.design.legal_window.search import REACH, WindowSearch
from lineside.design.move_objects import Move
from lineside.design.new_objects import new_object_at
from lineside.errors import InputError
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard
from lineside.model.position import Position
from lineside.rules.engine.checker import Checker, check

MOST, PLACES = 30, 5


def timed(report, item):
    """CPU seconds until the first stretch shows, until the band is known, and until every row is."""
    start, search, times = time.process_time(), WindowSearch(report, item), []
    for _ in search.run():
        if not times:
            times.append(time.process_time() - start)
        if search.has_band and len(times) < 2:
            times.append(time.process_time() - start)
    return *times, time.process_time() - start


def plain(report, item, choose):
    checker, move, times = Checker.resuming(report), Move(edits.put(report.project, item), report.network, item), []
    while len(times) < PLACES:
        with suppress(InputError):
            start = time.process_time()
            checker.set_project(move.by(choose.uniform(-REACH, REACH)))
            checker.run_pending()
            times.append(time.process_time() - start)
    return statistics.mean(times) * 2 * REACH * 10


def ghost(report, board):
    """A new board of the same side and direction, a little before it. Nothing serves that yet."""
    place = Position(board.position.track, max(board.position.distance - 30, 0))
    new = new_object_at(report.project, report.network, board.kind, place, direction=board.direction)
    return replace(new, side=board.side)


def said(times):
    return f"{statistics.median(times):.2f}, {max(times):.2f}"


def quick(times):
    return f"{sum(each <= 0.5 for each in times)} of {len(times)} bands within 0.5 s."


def main():
    report, choose = check(open_path(bundled("sample_surveys", "s-bane")).project), random.Random(1)
    print("CPU seconds: median and longest")
    groups = {cls.kind.plural: report.project.objects.every(cls) for cls in (Balise, CountDownBoard, MarkerBoard)}
    groups["New marker boards"] = [ghost(report, board) for board in groups[MarkerBoard.kind.plural]]
    for title, every in groups.items():
        items = choose.sample(every, min(len(every), MOST))
        first, band, whole = zip(*(timed(report, item) for item in items), strict=True)
        baseline = [plain(report, item, choose) for item in items]
        columns = {"first 40 m": first, "band": band, "every row": whole, "every 0.1 m": baseline}
        print(f"{title}: {'; '.join(f'{name} {said(each)}' for name, each in columns.items())}. {quick(band)}")


if __name__ == "__main__":
    main()
