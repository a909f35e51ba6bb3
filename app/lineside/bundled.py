"""Finds the files that ship with the program."""

from pathlib import Path


def bundled(*parts: str) -> Path:
    """Return the path of a file below `resources` or `sample_surveys`, in an installed wheel or in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled"
    return (installed if installed.is_dir() else package.parents[1]).joinpath(*parts)
