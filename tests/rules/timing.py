"""Prints the processor time of a full check and of single moves: `python tests/rules/timing.py PATH`."""

import sys
from pathlib import Path
from statistics import median
from time import process_time

from lineside.design.move_objects import Move
from lineside.formats.survey.loader import open_path
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard
from lineside.rules.engine.checker import Checker


def timed(checker, project, first=()):
    """Milliseconds until the findings of the `first` objects are ready, and until all are."""
    start = process_time()
    checker.set_project(project)
    checker.run_pending(only=first)
    own = process_time()
    checker.run_pending()
    checker.report()
    return 1000 * (own - start), 1000 * (process_time() - start)


def main(path):
    project, checker = open_path(path).project, Checker()
    print(f"{len(project.tracks)} tracks, {len(project.obstacles)} obstacles, {len(project.objects)} objects")
    print(f"full check: {median(timed(Checker(), project)[1] for _ in range(5)):.0f} ms")
    for cls in MarkerBoard, CountDownBoard, Balise:
        times = []
        for item in project.objects.every(cls):
            timed(checker, project)
            move = Move(project, checker.report().network, item)  # with what serves it
            times.append(timed(checker, move.by(-1 if item.position.distance > 1000 else 1), [item.id]))
        for what, column in zip(("its own findings", "all findings"), zip(*times, strict=True), strict=False):
            print(f"move a {cls.kind.name}, {what}: median {median(column):.0f} ms, most {max(column):.0f} ms")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
