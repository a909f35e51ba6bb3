"""`lineside locate`: turn mileages into coordinates and back."""

import argparse
from pathlib import Path

from lineside.cli.console import (
    DONE,
    Declare,
    show,
    tell,
)


def declare(command: Declare) -> None:
    parser = command("locate", run, "turn mileages into coordinates and back", "path", "format")
    parser.add_argument("--points", type=Path, required=True, metavar="F.csv")


def run(options: argparse.Namespace) -> int:
    from lineside.formats.survey.locate_points import locate_points
    from lineside.formats.survey.opening import open_path
    from lineside.model.findings import Remark
    from lineside.reports.listings import table_lines

    loaded = open_path(options.path)
    points = locate_points(loaded.project, options.points)
    tell([*loaded.remarks, *(Remark(str(point["error"])) for point in points if "error" in point)])
    rows = [{key: value for key, value in point.items() if key != "error"} for point in points]
    show(options, {"points": points}, lambda: table_lines(rows))
    return DONE
