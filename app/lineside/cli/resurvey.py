"""`lineside resurvey`: put a project on a new survey of the same line."""

import argparse
from pathlib import Path

from lineside.cli.console import DONE, AddCommand, accept_project, check_target, open_project
from lineside.cli.surveyed_option import declare_surveyed, with_surveyed
from lineside.errors import InputError, located
from lineside.language import tr


def declare(command: AddCommand) -> None:
    parser = command("resurvey", run, "replace a project's survey by a new one", "path", "force")
    parser.add_argument("sources", nargs="+", type=Path, metavar="SOURCE")
    parser.add_argument("--keep", choices=["ground", "mileage"], required=True, help="what the objects keep")
    parser.add_argument("--out", type=Path, required=True, metavar="F.gpkg")
    parser.add_argument("--crs", help="that of the new files, if they state none")
    parser.add_argument("--drop-lost", action="store_true", help="delete what has lost its track")
    declare_surveyed(parser)


def run(options: argparse.Namespace) -> int:
    from lineside.design.resurvey.carry_objects import Keep
    from lineside.design.resurvey.replace_survey import resurveyed
    from lineside.formats.point_cloud.clouds import cache_clouds
    from lineside.formats.project_file.store import save_project
    from lineside.formats.survey.loader import import_sources, reload_terrain_and_clouds
    from lineside.reports.resurvey import rows, tally

    check_target(options.out, ".gpkg", [options.path, *options.sources], force=options.force)
    old, source = open_project(options), options.sources[0]
    survey = accept_project(import_sources(options.sources, crs=options.crs), source)
    with located(str(source)):
        result = resurveyed(old, survey, Keep(options.keep))
    print(*result.notes, *result.losses, *(row.line for row in rows(result)), tally(result), sep="\n")
    if result.loses and not options.drop_lost:
        raise InputError(
            tr(
                "{path}: some of the design has no place on it. Add the missing track, or give --drop-lost.",
                path=source,
            )
        )
    project = with_surveyed(accept_project(reload_terrain_and_clouds(result.project), source), options.surveyed)
    save_project(project, options.out, options.path)
    cache_clouds(project, options.out)
    print(tr("Wrote {path}", path=options.out))
    return DONE
