"""`lineside issue` records a named revision, and `lineside compare` tells what differs between two designs."""

import argparse
import datetime
import json
from pathlib import Path

from lineside.atomic_files import is_same_file
from lineside.cli.console import DONE, PATH_HELP, AddCommand, check_target, open_project
from lineside.errors import InputError, located
from lineside.language import tr


def declare(command: AddCommand) -> None:
    parser = command("issue", issue, "issue a named revision, and save the project", "path", "rules", "force")
    parser.add_argument("--name", required=True, help="such as B")
    parser.add_argument("--date", metavar="YYYY-MM-DD", help="default: today")
    parser.add_argument("--note", default="")
    parser.add_argument("--out", type=Path, required=True, metavar="F.gpkg")
    parser = command("compare", compare, "tell what differs between two designs", "rules", "format", "edits")
    parser.add_argument("path", type=Path, metavar="OLD", help=PATH_HELP)
    parser.add_argument("new", type=Path, nargs="?", metavar="NEW", help="without it, OLD is compared with a revision")
    parser.add_argument("--revision", metavar="NAME", help="a revision in OLD (default without NEW: the last)")


def issue(options: argparse.Namespace) -> int:
    from lineside.design.revisions.issue import validate_revision
    from lineside.formats.point_cloud.clouds import cache_clouds
    from lineside.formats.project_file.store import is_project, save_project
    from lineside.reports.changes.issuing import issue_revision
    from lineside.reports.front_matter import verdict_line
    from lineside.reports.revision_changes import revision_text
    from lineside.rules.engine.checker import check

    # A project may be issued in place, since it only gains by it.
    in_place = is_project(options.path) and is_same_file(options.out, options.path)
    check_target(options.out, ".gpkg", [] if in_place else [options.path], force=options.force or in_place)
    project, date = open_project(options), options.date or datetime.date.today().isoformat()
    with located(str(options.path)):
        validate_revision(project, options.name, date)
    report = check(project)
    project = issue_revision(report, options.name, date, options.note)
    save_project(project, options.out, options.path)
    cache_clouds(project, options.out)
    print(revision_text(project), tr("Wrote {path}", path=options.out), verdict_line(report), sep="\n")
    return DONE


def compare(options: argparse.Namespace) -> int:
    from lineside.design.revisions import comparison
    from lineside.design.revisions.issue import design_of, revision_named
    from lineside.reports.comparison import comparison_json, comparison_lines
    from lineside.rules.engine.checker import check

    first = open_project(options)
    second = open_project(argparse.Namespace(**vars(options) | {"path": options.new})) if options.new else first
    with located(str(options.path)):
        if options.revision is not None:
            old = revision_named(first, options.revision).design
        elif options.new:
            old = design_of(first, check(first))
        elif first.revisions:
            old = first.revisions[-1].design
        else:
            raise InputError(tr("no revision is issued. Issue one first, or compare two files."))
    found = comparison.compare(old, check(second))
    if options.format == "json":
        print(json.dumps(comparison_json(found), indent=2))
    else:
        print(*comparison_lines(found), sep="\n")
    return DONE
