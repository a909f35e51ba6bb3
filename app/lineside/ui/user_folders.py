"""Where the window keeps the user's settings and its own data."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

HOME = "LINESIDE_HOME"  # names one folder for both, as on a memory stick


def data_folder() -> Path:
    usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Path(os.environ.get(HOME) or usual)


def place_settings() -> None:
    """Keep the settings in an INI file, under `LINESIDE_HOME` if that is set."""
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    if home := os.environ.get(HOME):
        for scope in QSettings.Scope:
            QSettings.setPath(QSettings.Format.IniFormat, scope, home)


def stored_list(key: str) -> list[str]:
    """Return a list of texts from the settings.

    An INI file reads a list of one back as plain text, and an empty one as nothing.
    """
    value = QSettings().value(key)
    return [entry for entry in (value if isinstance(value, list) else [value]) if isinstance(entry, str) and entry]
