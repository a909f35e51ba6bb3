"""Times the deliverables of a long double line: `python tests/benchmarks/exports.py [KM]`."""

import argparse
import datetime
import tempfile
import time
from pathlib import Path

from networks import double_line

from lineside.reports.route_book import write_route_book
from lineside.reports.route_book.options import BookOptions
from lineside.reports.track_data import write_track_data
from lineside.rules.engine.checker import check

TARGET = 20.0  # seconds, for the check, both route books and the workbook of 170 km
DATE = datetime.date(2031, 3, 4)


def timed(label, work, *arguments, **options):
    cpu, clock = time.process_time(), time.perf_counter()
    result = work(*arguments, **options)
    cpu, clock = time.process_time() - cpu, time.perf_counter() - clock
    print(f"{label:<28}{cpu:7.1f} s CPU{clock:7.1f} s on the clock", flush=True)
    return result, cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("km", nargs="?", type=float, default=170.0)
    project = double_line(parser.parse_args().km)
    print(f"{project.name}: {len(project.objects)} objects, {len(project.obstacles)} obstacles")
    report, checking = timed("check", check, project)
    print(", ".join(f"{status.label}: {count}" for status, count in report.counts.items()))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _, writing = timed("track data, XLSX", write_track_data, report, folder / "data.xlsx", date=DATE)
        for edition in "drivers", "maintenance":
            options = {"date": DATE, "options": BookOptions(edition=edition)}
            writing += timed(f"route book, {edition}", write_route_book, report, folder / "book.pdf", **options)[1]
        print(f"Writing: {writing:.1f} s CPU. With the check: {checking + writing:.1f} s. Target: {TARGET:g} s.")
        for suffix in "csv", "pdf":
            timed(f"track data, {suffix.upper()}", write_track_data, report, folder / f"data.{suffix}", date=DATE)


if __name__ == "__main__":
    main()
