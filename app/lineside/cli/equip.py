"""`lineside equip`: add what the rule book needs, and save the project."""

import argparse
from pathlib import Path

from lineside.cli.console import (
    DONE,
    AddCommand,
    check_target,
    open_project,
    print_remarks,
)
from lineside.errors import InputError
from lineside.language import tr


def declare(command: AddCommand) -> None:
    parser = command("equip", run, "add what the rule book needs, and save the project", "path", "rules", "force")
    parser.add_argument("--out", type=Path, required=True, metavar="F.gpkg")
    parser.add_argument("--boards", action="store_true", help="propose marker boards too")
    parser.add_argument("--block-length", type=float, metavar="M", help="with --boards (default: the rule book's)")


def run(options: argparse.Namespace) -> int:
    from lineside.design.board_proposal.proposal import BoardProposal, propose_boards
    from lineside.design.equipping.rounds import equip
    from lineside.formats.point_cloud.clouds import cache_clouds
    from lineside.formats.project_file.store import save_project
    from lineside.reports.equipped import equipped_lines

    if options.block_length is not None and not options.boards:
        raise InputError(tr("--block-length is for proposing marker boards. Add --boards, or leave it out."))
    check_target(options.out, ".gpkg", [options.path], force=options.force)
    project = open_project(options)
    proposed = propose_boards(project, options.block_length) if options.boards else BoardProposal(project, (), (), ())
    equipped = equip(proposed.project, proposed=proposed.added)
    print_remarks(equipped.report.network.remarks)
    save_project(equipped.project, options.out, options.path)
    cache_clouds(equipped.project, options.out)
    *lines, verdict = equipped_lines(proposed, equipped)
    print(*lines, tr("Wrote {path}", path=options.out), verdict, sep="\n")
    return DONE
