"""The projects and surveys that were opened last, and the samples."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSettings

from lineside.bundled import bundled
from lineside.errors import InputError
from lineside.formats.survey.survey_toml import FILE_NAME, SurveyToml, read_survey
from lineside.ui.user_folders import stored_list

_KEPT = 8
_FIRST_SAMPLE = "s-bane"


def recent_paths() -> list[Path]:
    """Return the paths that were opened last, newest first.

    Their existence is not tested: a network drive that is out of reach would hold up the window.
    """
    return [Path(text) for text in stored_list("recent")]


def remember(path: Path) -> None:
    """Put a path first among the recent ones, unless it is a sample."""
    if not path.is_relative_to(bundled("sample_surveys")):
        paths = list(dict.fromkeys([path, *recent_paths()]))
        QSettings().setValue("recent", [str(recent) for recent in paths[:_KEPT]])


def forget_recent() -> None:
    QSettings().remove("recent")


def samples() -> Iterator[tuple[Path, SurveyToml]]:
    """Yield the folder and the description of each bundled sample survey, the tutorial's first."""
    for file in sorted(
        bundled("sample_surveys").glob(f"*/{FILE_NAME}"), key=lambda path: (path.parent.name != _FIRST_SAMPLE, path)
    ):
        with suppress(InputError):
            yield file.parent, read_survey(file)
