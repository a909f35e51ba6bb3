"""`lineside locate`: turn mileages into coordinates and back, or place the fixes of a receiver's log."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from lineside.cli.console import (
    DONE,
    AddCommand,
    print_remarks,
    print_result,
)
from lineside.errors import InputError
from lineside.language import tr

if TYPE_CHECKING:
    from lineside.model.project import Project
    from lineside.model.survey.gnss_fix import GnssFix
    from lineside.network.network import Network


def declare(command: AddCommand) -> None:
    parser = command("locate", run, "turn mileages into coordinates and back", "path", "format")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--points", type=Path, metavar="F.csv")
    source.add_argument("--nmea", type=Path, metavar="FILE", help="a GNSS receiver's log")
    parser.add_argument("--antenna-height", type=float, default=0.0, metavar="M", help="above the ground, for --nmea")


def run(options: argparse.Namespace) -> int:
    from lineside.formats.survey.loader import open_path
    from lineside.formats.survey.locate_points import locate_points
    from lineside.model.findings import Remark
    from lineside.reports.listings import table_lines

    loaded = open_path(options.path)
    if options.nmea:
        points, warnings = _locate_log(loaded.project, options.nmea, options.antenna_height)
    else:
        points = [{**point} for point in locate_points(loaded.project, options.points)]
        warnings = [str(point["error"]) for point in points if "error" in point]
    print_remarks([*loaded.remarks, *map(Remark, warnings)])
    rows = [{key: value for key, value in point.items() if key != "error"} for point in points]
    print_result(options, {"points": points}, lambda: table_lines(rows))
    return DONE


def _locate_log(project: "Project", path: Path, antenna_height: float) -> tuple[list[dict[str, object]], list[str]]:
    """Return a point for each fix in a log, and the warnings. If no fix has a mileage, the log is refused."""
    from lineside.design.on_site.whereabouts import require_place_on_earth
    from lineside.formats.gnss.nmea import read_log
    from lineside.network.network import Network

    if not 0 <= antenna_height <= 10:
        raise InputError(tr("--antenna-height must be from 0 to 10 m."))
    require_place_on_earth(project)
    fixes, warnings = read_log(path)
    network = Network.of(project)
    points = [_fix_point(project, network, str(number), fix, antenna_height) for number, fix in enumerate(fixes, 1)]
    if errors := [point["error"] for point in points if "error" in point]:
        message = tr("{path}: fixes with no mileage: {count}. {reason}", path=path, count=len(errors), reason=errors[0])
        if len(errors) == len(points):
            raise InputError(message)
        warnings.append(message)
    return points, warnings


def _fix_point(
    project: "Project", network: "Network", name: str, fix: "GnssFix", antenna_height: float
) -> dict[str, object]:
    from lineside.design.on_site.whereabouts import whereabouts
    from lineside.formats.survey.locate_points import RESULTS, described

    when = fix.moment or fix.time
    point: dict[str, object] = {
        "name": name,
        **dict.fromkeys((*RESULTS, "altitude", "accuracy", "ambiguous", "other_tracks")),
        "quality": fix.quality.value,
        "time": when.isoformat() if when else None,
    }
    try:
        here = whereabouts(project, network, fix, antenna_height)
    except InputError as error:
        return point | {"error": str(error)}
    figures = {"x": here.x, "y": here.y, "altitude": here.z, "accuracy": here.accuracy}
    point |= {key: None if value is None else round(value, 4) for key, value in figures.items()}
    point["ambiguous"] = here.ambiguous
    point["other_tracks"] = ", ".join(each.position.track for each in here.candidates[1:]) or None
    if here.beyond_end:
        return point | {"error": tr("That point lies beyond the end of track {track}.", track=here.track)}
    return point | described(name, project.tracks[here.track], here.position.distance, here.offset, (here.x, here.y))
