"""The `lineside` command. Each command imports what it needs, so that only the window loads Qt."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from lineside import __version__
from lineside.cli import (
    as_built,
    check,
    derive,
    equip,
    export,
    import_surveys,
    locate,
    resurvey,
    revisions,
    rules,
)
from lineside.cli.console import (
    BAD_INPUT,
    FOUND_FAULTS,
    INTERRUPTED,
    PATH_HELP,
    refuse_overwriting_project,
)
from lineside.cli.self_test import command as self_test_command
from lineside.errors import InputError
from lineside.formats.network_hosts import allow_host
from lineside.language import LANGUAGES, for_programs, set_language, tr
from lineside.spare_cores import using_spare_cores

COMMANDS = (
    check,
    derive,
    locate,
    import_surveys,
    export,
    equip,
    resurvey,
    revisions,
    as_built,
    rules,
    self_test_command,
)
_FORCE_HELP = "replace a Lineside project that is not the input"


def main(arguments: Sequence[str] | None = None) -> int:
    # laspy loads `requests` if it is installed, and that opens a socket. Lineside never uses the network.
    sys.modules.setdefault("requests", None)  # type: ignore[arg-type]
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console that lacks ø must not stop a check
            if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # a file would get Windows-1252
    parser, commands = _command_parser()
    if not (words and words[0] in {*commands, "-h", "--help", "--version"}):
        parser = _window_parser()
    options = parser.parse_args(words)
    set_language(options.language or "en")
    for host in getattr(options, "allow_host", None) or ():
        allow_host(host)
    try:
        workers = None if arguments is None else 0  # a script that calls this would be run again in each worker
        with for_programs(getattr(options, "format", "") == "json"), using_spare_cores(workers):
            status: int = options.run(options)
        if sys.stdout:  # the Windows program with no console has none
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


def _add_host_option(parser: argparse.ArgumentParser) -> None:
    summary = "read the files that the input refers to on HOST's network shares; may be repeated"
    parser.add_argument("--allow-host", action="append", metavar="HOST", help=summary)


def _window_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="lineside")
    parser.add_argument("path", nargs="?", type=Path, metavar="PATH", help=PATH_HELP)
    parser.add_argument("--screenshot", type=Path, metavar="F.png", help="save a picture once checked, and exit")
    parser.add_argument("--force", action="store_true", help=_FORCE_HELP)
    parser.add_argument("--language", choices=list(LANGUAGES), help="instead of the one chosen under View")
    _add_host_option(parser)
    parser.set_defaults(run=_window)
    return parser


def _command_parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser(
        prog="lineside",
        usage="lineside [PATH] [--screenshot F.png] [--language {en,da,nb}]\n       lineside COMMAND ...",
        description=f"Place lineside equipment and check it. With no command, opens the window on PATH: {PATH_HELP}.",
    )
    parser.add_argument("--version", action="version", version=f"lineside {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, prog="lineside")

    def command(
        name: str, run: Callable[[argparse.Namespace], int], summary: str, *shared: str
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run, rules=None)
        sub.add_argument("--language", choices=list(LANGUAGES), help="of messages and reports (default: en)")
        if "path" in shared:
            sub.add_argument("path", type=Path, metavar="PATH", help=PATH_HELP)
        if "path" in shared or "edits" in shared:
            sub.add_argument("--discard-gis-edits", action="store_true", help="give up those that cannot be applied")
        if {"path", "edits", "force"} & set(shared):
            _add_host_option(sub)
        if "force" in shared:
            sub.add_argument("--force", action="store_true", help=_FORCE_HELP)
        if "rules" in shared:
            sub.add_argument("--rules", metavar="BOOK", help="the rule book, instead of the project's")
        if "format" in shared:
            sub.add_argument("--format", choices=["text", "json"], default="text")
        return sub

    for module in COMMANDS:
        module.declare(command)
    return parser, list(commands.choices)


def _window(options: argparse.Namespace) -> int:
    if options.screenshot:
        refuse_overwriting_project(options.screenshot, [options.path] if options.path else [], force=options.force)
    try:
        from lineside.ui.application import run
    except ImportError as error:  # Qt's wheel needs a few of the system's libraries
        message = tr(
            "the window cannot start: {error}. Install the libraries that docs/guide/getting-started.md lists.",
            error=error,
        )
        raise InputError(message) from error
    return run(options.path, options.screenshot, options.language)
