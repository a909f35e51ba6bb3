"""`lineside self-test`: show that this installation is whole. It leaves nothing behind."""

import argparse
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from lineside.cli.console import DONE, FOUND_FAULTS, AddCommand
from lineside.language import language, set_language, tr

if TYPE_CHECKING:
    from lineside.cli.self_test.steps import Step

PARTS = ("read", "write", "samples", "languages", "window")


def declare(command: AddCommand) -> None:
    parser = command("self-test", run, "try every format, rule book and language, and the window")
    parser.add_argument("--only", action="append", choices=PARTS, help="this part; may be repeated (default: all)")


def run(options: argparse.Namespace) -> int:
    failed = total = 0
    with TemporaryDirectory(prefix="lineside-", ignore_cleanup_errors=True) as root:
        for part in dict.fromkeys(options.only or PARTS):
            for title, step in _steps(part):
                total += 1
                folder = Path(root, str(total))
                folder.mkdir()
                if fault := _fault(step, folder):
                    failed += 1
                    print(tr("FAILED  {step}: {fault}", step=title, fault=fault), flush=True)
                else:
                    print(tr("ok      {step}", step=title), flush=True)
    if failed:
        print(
            tr("Steps that failed: {failed} of {total}. Do not rely on this installation.", failed=failed, total=total)
        )
        return FOUND_FAULTS
    print(tr("Steps that passed: {total} of {total}.", total=total))
    return DONE


def _steps(part: str) -> list["Step"]:
    try:
        from lineside.cli.self_test import steps

        return list(steps.BY_PART[part]())
    except Exception as error:  # a broken installation may be unable even to list them

        def fail(_folder: Path, cause: Exception = error) -> None:
            raise cause

        return [(part, fail)]


def _fault(step: Callable[[Path], None], folder: Path) -> str:
    """Run a step, and return its error as one line. Empty if it passed."""
    spoken = language()
    try:
        step(folder)
    except Exception as error:  # whatever it is, the other steps still have something to tell
        return " ".join(f"{type(error).__name__}: {error}".split())
    finally:
        set_language(spoken)
    return ""
