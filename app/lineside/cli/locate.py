"""`lineside locate`: turn mileages into coordinates and back."""

import argparse
from pathlib import Path

from lineside.cli.console import (
    DONE,
    AddCommand,
    print_remarks,
    print_result,
)


def declare(command: AddCommand) -> None:
    parser = command("locate", run, "turn mileages into coordinates and back", "path", "format")
    parser.add_argument("--points", type=Path, required=True, metavar="F.csv")


def run(options: argparse.Namespace) -> int:
    from lineside.formats.survey.loader import open_path
    from lineside.formats.survey.locate_points import locate_points
    from lineside.model.findings import Remark
    from lineside.reports.listings import table_lines

    loaded = open_path(options.path)
    points = locate_points(loaded.project, options.points)
    print_remarks([*loaded.remarks, *(Remark(str(point["error"])) for point in points if "error" in point)])
    rows = [{key: value for key, value in point.items() if key != "error"} for point in points]
    print_result(options, {"points": points}, lambda: table_lines(rows))
    return DONE
