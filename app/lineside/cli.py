"""The `lineside` command. Each command imports what it needs, so that only the window loads Qt."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lineside import __version__
from lineside.errors import InputError, located
from lineside.language import LANGUAGES, set_language, tr

if TYPE_CHECKING:
    from lineside.formats.opening import Loaded
    from lineside.model.findings import Remark
    from lineside.model.project import Project

DONE, FOUND_FAULTS, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_PATH_HELP = "a project file (.gpkg), a survey folder, or one alignment file"


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console that lacks ø must not stop a check
    parser, commands = _command_parser()
    if not (words and words[0] in {*commands, "-h", "--help", "--version"}):
        parser = _window_parser()
    options = parser.parse_args(words)
    set_language(options.language or "en")
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"lineside: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FOUND_FAULTS  # the reader left before the verdict, which must not read as a pass
    return status


def _window_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="lineside")
    parser.add_argument("path", nargs="?", type=Path, metavar="PATH", help=_PATH_HELP)
    parser.add_argument("--screenshot", type=Path, metavar="F.png", help="save a picture once checked, and exit")
    parser.add_argument("--language", choices=list(LANGUAGES), help="instead of the one chosen under View")
    parser.set_defaults(run=_window)
    return parser


def _command_parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser(
        prog="lineside",
        usage="lineside [PATH] [--screenshot F.png] [--language {en,da,nb}]\n       lineside COMMAND ...",
        description=f"Place lineside equipment and check it. With no command, opens the window on PATH: {_PATH_HELP}.",
    )
    parser.add_argument("--version", action="version", version=f"lineside {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, prog="lineside")

    def command(name: str, run: Callable[[argparse.Namespace], int], summary: str, *shared: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run, rules=None)
        sub.add_argument("--language", choices=list(LANGUAGES), help="of messages and reports (default: en)")
        if "path" in shared:
            sub.add_argument("path", type=Path, metavar="PATH", help=_PATH_HELP)
        if "rules" in shared:
            sub.add_argument("--rules", metavar="BOOK", help="the rule book, instead of the project's")
        if "format" in shared:
            sub.add_argument("--format", choices=["text", "json"], default="text")
        return sub

    check = command("check", _check, "print the findings and the verdict", "path", "rules", "format")
    check.add_argument("--strict", action="store_true", help="exit with 1 on an incomplete verdict too")
    check.add_argument("--all", action="store_true", help="list the passes too (JSON always does)")
    derive = command("derive", _derive, "print routes and the other derived tables", "path", "rules", "format")
    derive.add_argument("table", nargs="?", metavar="TABLE", help="such as routes (default: all)")
    locate = command("locate", _locate, "turn mileages into coordinates and back", "path", "format")
    locate.add_argument("--points", type=Path, required=True, metavar="F.csv")
    make = command("import", _import, "make a project file from surveys", "rules")
    make.add_argument("sources", nargs="+", type=Path, metavar="SOURCE")
    make.add_argument("--out", type=Path, required=True, metavar="F.gpkg")
    make.add_argument("--crs", help="the project's CRS, and that of files that state none, such as EPSG:2197")
    export = command("export", _export, "write deliverables", "path", "rules")
    export.add_argument("--route-book", type=Path, metavar="F.pdf")
    export.add_argument("--vtd", type=Path, metavar="F.xlsx", help="the track data tables")
    export.add_argument("--sighting", type=Path, metavar="F.pdf", help="a sighting form for each marker board")
    export.add_argument("--objects", type=Path, metavar="F.csv", help="the objects, as a survey folder holds them")
    equip = command("equip", _equip, "add what the rule book needs, and save the project", "path", "rules")
    equip.add_argument("--out", type=Path, required=True, metavar="F.gpkg")
    equip.add_argument("--boards", action="store_true", help="propose marker boards too")
    equip.add_argument("--block-length", type=float, metavar="M", help="with --boards (default: the rule book's)")
    rules = command("rules", _rules, "list the rules of a book", "format")
    rules.add_argument("book", nargs="?", default="s-bane", metavar="BOOK")
    return parser, list(commands.choices)


def _accepted(loaded: "Loaded", source: Path) -> "Project":
    from lineside.rules.book import book_of

    with located(str(source)):
        book_of(loaded.project)
    _tell(loaded.remarks)
    return loaded.project


def _opened(options: argparse.Namespace) -> "Project":
    from lineside.formats.opening import open_path

    return _accepted(open_path(options.path, rules=options.rules), options.path)


def _tell(remarks: Iterable["Remark"]) -> None:
    for remark in remarks:
        text = remark.message
        print(tr("warning: {text}", text=text) if remark.warning else tr("note: {text}", text=text), file=sys.stderr)


def _print(options: argparse.Namespace, data: object, lines: Callable[[], list[str]]) -> None:
    print(json.dumps(data, indent=1, allow_nan=False) if options.format == "json" else "\n".join(lines()))


def _check(options: argparse.Namespace) -> int:
    from lineside.model.findings import Verdict
    from lineside.reports import listings
    from lineside.rules.engine import check

    report = check(_opened(options))
    _tell(report.network.remarks)
    _print(options, listings.findings_data(report), lambda: listings.findings_lines(report, passes=options.all))
    faulty = report.verdict is Verdict.FAIL or (options.strict and report.verdict is Verdict.INCOMPLETE)
    return FOUND_FAULTS if faulty else DONE


def _derive(options: argparse.Namespace) -> int:
    from lineside.reports.derived_tables import derived_data, derived_lines, tables_named
    from lineside.rules.book import book_of
    from lineside.rules.site import Snapshot

    project = _opened(options)
    tables, snapshot = tables_named(book_of(project), options.table), Snapshot.of(project)
    _tell(snapshot.network.remarks)
    data = derived_data(tables, snapshot) if options.format == "json" else None
    _print(options, {"rules": project.rules, "tables": data}, lambda: list(derived_lines(tables, snapshot)))
    return DONE


def _locate(options: argparse.Namespace) -> int:
    from lineside.formats.locating import locate_points
    from lineside.formats.opening import open_path
    from lineside.reports.listings import table_lines

    loaded = open_path(options.path)
    points = locate_points(loaded.project, options.points)
    _tell(loaded.remarks)
    _print(options, {"points": points}, lambda: table_lines(points))
    return DONE


def _import(options: argparse.Namespace) -> int:
    from lineside.formats.clouds import keep_clouds
    from lineside.formats.opening import import_sources
    from lineside.formats.store import save_project

    _check_target(options.out, ".gpkg", options.sources)
    project = _accepted(import_sources(options.sources, crs=options.crs, rules=options.rules), options.sources[0])
    save_project(project, options.out)
    keep_clouds(project, options.out)
    print(tr("Wrote {path}", path=options.out))
    return DONE


def _export(options: argparse.Namespace) -> int:
    from lineside.formats.objects_table import write_objects
    from lineside.reports.listings import verdict_line
    from lineside.reports.route_book import write_route_book
    from lineside.reports.sighting_form import write_sighting_forms
    from lineside.reports.track_data import write_track_data
    from lineside.rules.engine import check
    from lineside.rules.report import Report

    writers: list[tuple[Path | None, str, Callable[[Report, Path], None]]] = [
        (options.route_book, ".pdf", write_route_book),
        (options.vtd, ".xlsx", write_track_data),
        (options.sighting, ".pdf", write_sighting_forms),
        (options.objects, ".csv", lambda report, path: write_objects(report.project, path)),
    ]
    wanted = [(path, suffix, write) for path, suffix, write in writers if path]
    if not wanted:
        options_known = "--route-book F.pdf, --vtd F.xlsx, --sighting F.pdf, --objects F.csv"
        raise InputError(tr("nothing to export. Give one of: {options}.", options=options_known))
    targets = [os.path.realpath(path) for path, _, _ in wanted]
    for path, suffix, _ in wanted:
        if targets.count(os.path.realpath(path)) > 1:
            raise InputError(tr("{path}: two deliverables would share this file. Give each its own.", path=path))
        _check_target(path, suffix, [options.path])
    report = check(_opened(options))
    for path, _, write in wanted:
        write(report, path)
        print(tr("Wrote {path}", path=path))
    print(verdict_line(report))
    return DONE


def _equip(options: argparse.Namespace) -> int:
    from lineside.design.equipping import equip
    from lineside.design.proposing import Proposed, propose_boards
    from lineside.formats.clouds import keep_clouds
    from lineside.formats.store import save_project
    from lineside.reports.equipped import equipped_lines

    if options.block_length is not None and not options.boards:
        raise InputError(tr("--block-length is for proposing marker boards. Add --boards, or leave it out."))
    _check_target(options.out, ".gpkg", [options.path])
    project = _opened(options)
    proposed = propose_boards(project, options.block_length) if options.boards else Proposed(project, (), (), ())
    equipped = equip(proposed.project)
    _tell(equipped.report.network.remarks)
    save_project(equipped.project, options.out)
    keep_clouds(equipped.project, options.out)
    *lines, verdict = equipped_lines(proposed, equipped)
    print(*lines, tr("Wrote {path}", path=options.out), verdict, sep="\n")
    return DONE


def _check_target(path: Path, suffix: str, sources: Sequence[Path]) -> None:
    from lineside.formats.opening import STEMS

    if path.suffix.lower() != suffix:
        raise InputError(tr("{path}: the name must end in {suffix}. Rename it.", path=path, suffix=suffix))
    inputs = {os.path.realpath(source) for source in sources}
    in_survey = os.path.realpath(path.parent) in inputs and path.stem.lower() in STEMS and os.path.lexists(path)
    if in_survey or os.path.realpath(path) in inputs:
        raise InputError(tr("{path}: this would overwrite the input. Choose another name.", path=path))


def _rules(options: argparse.Namespace) -> int:
    from lineside.reports.listings import register_data, table_lines
    from lineside.rules.book import book_named

    register = register_data(book_named(options.book))
    _print(options, {"rules": register}, lambda: table_lines(register))
    return DONE


def _window(options: argparse.Namespace) -> int:
    try:
        from lineside.ui.application import run
    except ImportError as error:  # Qt's wheel needs a few of the system's libraries
        message = tr("the window cannot start: {error}. Install the libraries that docs/install.md lists.", error=error)
        raise InputError(message) from error
    return run(options.path, options.screenshot, options.language)
