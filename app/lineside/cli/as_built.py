"""`lineside as-built`: hold measured points against the design."""

import argparse
from pathlib import Path

from lineside.cli.console import DONE, FOUND_FAULTS, AddCommand, check_target, open_project, print_remarks, print_result


def declare(command: AddCommand) -> None:
    parser = command("as-built", run, "hold measured points against the design", "path", "rules", "format", "force")
    parser.add_argument(
        "measured",
        type=Path,
        nargs="?",
        metavar="MEASURED",
        help="a table, GIS file, GPX or KOF of points (default: those recorded on site)",
    )
    parser.add_argument("--strict", action="store_true", help="exit with 1 on an incomplete verdict too")
    parser.add_argument("--report", type=Path, metavar="F.xlsx|F.csv", help="write the comparison to a file too")
    parser.add_argument("--radius", type=float, metavar="M", help="how far to look for an unnamed point (default: 3)")


def run(options: argparse.Namespace) -> int:
    from lineside.design.as_built.comparison import as_built, recorded_points
    from lineside.design.as_built.point_matches import RADIUS
    from lineside.formats.survey.measured_points import read_measured
    from lineside.model.findings import Verdict
    from lineside.reports.as_built import as_built_data, as_built_lines, write_as_built

    if report := options.report:
        ending = ".csv" if report.suffix.lower() == ".csv" else ".xlsx"
        check_target(report, ending, [*filter(None, [options.path, options.measured])], force=options.force)
    project = open_project(options)
    points, remarks = read_measured(project, options.measured) if options.measured else (recorded_points(project), [])
    print_remarks(remarks)
    result = as_built(project, points, RADIUS if options.radius is None else options.radius)
    print_remarks(result.built.network.remarks)
    if report:
        write_as_built(result, report, options.measured, remarks)
    print_result(options, as_built_data(result), lambda: as_built_lines(result))
    faulty = result.verdict is Verdict.FAIL or (options.strict and result.verdict is Verdict.INCOMPLETE)
    return FOUND_FAULTS if faulty else DONE
