"""The option `--surveyed`, by which a command that writes a project states where obstacles were surveyed."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lineside.errors import located

if TYPE_CHECKING:
    from lineside.model.project import Project


def declare_surveyed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--surveyed",
        action="append",
        default=[],
        metavar="all|TRACK[:FROM:TO]",
        help="state that all that may hide a board there is in the data; may be repeated",
    )


def with_surveyed(project: "Project", texts: Sequence[str]) -> "Project":
    """Return the project with the stretches in the `--surveyed` arguments marked as surveyed for obstacles."""
    from lineside.model.position import Stretch
    from lineside.model.survey import coverage

    for text in texts:
        if text == "all":
            project = coverage.with_surveyed(project, "all")
            continue
        with located(f"--surveyed {text}"):
            name, *ends = [text] if text in project.tracks or text.count(":") < 2 else text.rsplit(":", 2)
            track = project.track(name)
            distances = sorted(map(track.scale.distance, ends)) or [0.0, track.length]
            project = coverage.with_surveyed(project, [Stretch(name, *distances)])
    return project
