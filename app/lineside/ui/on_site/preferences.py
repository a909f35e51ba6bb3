"""The receiver's settings. They are the user's and not the project's, since they go with the equipment."""

from dataclasses import replace

from PySide6.QtCore import QSettings

from lineside.errors import InputError
from lineside.language import phrase
from lineside.model.fields import Field, number

ANTENNA_HEIGHT = replace(number(phrase("Antenna height"), "m", 0, 15, 2.0), name="antenna_height")
AVERAGING_TIME = replace(number(phrase("Average for"), "s", 1, 600, 10.0), name="averaging_time")
BAUD_RATES = 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600


def stored(name: str) -> str:
    """Return one of the settings as text; empty if it has never been set."""
    return str(QSettings().value(f"receiver/{name}", ""))


def store(name: str, value: object) -> None:
    QSettings().setValue(f"receiver/{name}", "" if value is None else str(value))


def stored_number(field: Field) -> float:
    """Return a setting that is a number, or its default if it is unset or spoilt."""
    try:
        value = field.parse(stored(field.name))
    except InputError:
        value = None
    return float(value if isinstance(value, float | int) else field.default or 0.0)


def antenna_height() -> float:
    """Return the metres from the foot of the pole up to the antenna."""
    return stored_number(ANTENNA_HEIGHT)
