"""`lineside equip`: add what the rule book needs, and save the project."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from lineside.cli.console import (
    DONE,
    AddCommand,
    check_target,
    open_project,
    print_remarks,
)
from lineside.errors import InputError, located
from lineside.language import tr

if TYPE_CHECKING:
    from lineside.model.project import Project


def declare(command: AddCommand) -> None:
    parser = command("equip", run, "add what the rule book needs, and save the project", "path", "rules", "force")
    parser.add_argument("--out", type=Path, required=True, metavar="F.gpkg")
    parser.add_argument("--boards", action="store_true", help="propose marker boards too")
    parser.add_argument("--block-length", type=float, metavar="M", help="with --boards (default: the rule book's)")
    parser.add_argument(
        "--station",
        action="append",
        default=[],
        metavar="NAME:CODE[:NUMBER[:TRACK:FROM:TO]]",
        help="a station's short name and number, for names, and the place of a new one; may be repeated",
    )
    parser.add_argument("--line-number", metavar="N", help="the line's number, where the rule book has it in names")


def run(options: argparse.Namespace) -> int:
    from lineside.design.board_proposal.equipped_boards import propose_and_equip
    from lineside.design.board_proposal.proposal import BoardProposal
    from lineside.design.equipping.rounds import equip
    from lineside.design.setup.naming import lacking_for_names
    from lineside.formats.point_cloud.clouds import cache_clouds
    from lineside.formats.project_file.store import save_project
    from lineside.model.findings import Remark
    from lineside.reports.equipped import equipped_lines
    from lineside.rules.book import book_named

    if options.block_length is not None and not options.boards:
        raise InputError(tr("--block-length is for proposing marker boards. Add --boards, or leave it out."))
    check_target(options.out, ".gpkg", [options.path], force=options.force)
    project = _with_answers(open_project(options), options)
    if lacking := lacking_for_names(project):
        message = tr(
            "names need what the project lacks: {what}. Give it with {options}. Until then, the names "
            "that need it are stand-ins, and are not checked.",
            what="; ".join(lacking),
            options="--station, --line-number" if book_named(project.rules).naming.settings else "--station",
        )
        print_remarks([Remark(message, warning=False)])
    if options.boards:
        proposed, equipped = propose_and_equip(project, options.block_length)
    else:
        proposed, equipped = BoardProposal(project, (), (), ()), equip(project)
    print_remarks(equipped.report.network.remarks)
    save_project(equipped.project, options.out, options.path)
    cache_clouds(equipped.project, options.out)
    *lines, verdict = equipped_lines(proposed, equipped)
    print(*lines, tr("Wrote {path}", path=options.out), verdict, sep="\n")
    return DONE


def _with_answers(project: "Project", options: argparse.Namespace) -> "Project":
    """Return the project with the stations and the line number of the options, and its stand-in names replaced."""
    from lineside.design.object_names import with_proper_names
    from lineside.design.setup.answers import with_setting
    from lineside.design.setup.naming import StationAnswer, with_station

    answered = project
    for text in options.station:
        with located(f"--station {text}"):
            parts = [part.strip() for part in text.split(":")]
            if len(parts) not in (2, 3) and len(parts) < 6:
                raise InputError(tr("write NAME:CODE:NUMBER, and for a new station :TRACK:FROM:TO after that."))
            place = [":".join(parts[3:-2]), *parts[-2:]] if len(parts) > 3 else []
            answered = with_station(answered, StationAnswer(*parts[:3], *place))
    if options.line_number is not None:
        with located("--line-number"):
            answered = with_setting(answered, "line_number", options.line_number)
    return project if answered is project else with_proper_names(answered)
