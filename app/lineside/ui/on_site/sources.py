"""Reads fixes from a receiver's port or from a log. Both run on a worker's thread until they are cancelled."""

import datetime
import errno
import os
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import serial
from serial.tools import list_ports

from lineside.formats.gnss.nmea import NmeaProblem, NmeaReader
from lineside.language import tr
from lineside.model.survey.gnss_fix import GnssFix
from lineside.progress import checkpoint

RETRY_AFTER = 1.0  # seconds between two tries to open a port
SILENT_AFTER = 5.0  # seconds with no sentence, after which the user is told
_REOPEN_AFTER = 15.0  # seconds with no byte; a Bluetooth port that has lost its link may just fall silent
_POLL = 0.1  # seconds
_LONGEST_PAUSE = 5.0  # seconds to which a gap in a log is cut; long enough for the fix to be shown as old
_DAY = 86400.0


class Trouble(NamedTuple):
    """A message for the user. Unless it `is_passing`, there is no position until the next fix."""

    text: str
    is_passing: bool = False


Tell = Callable[[GnssFix | Trouble], None]


def port_names() -> dict[str, str]:
    """Return the description of each serial, USB and Bluetooth port, by its name. No port is opened."""
    return {
        port.device: "" if port.description == "n/a" else port.description for port in sorted(list_ports.comports())
    }


def read_port(name: str, baud_rate: int, tell: Tell) -> None:
    """Tell each fix and trouble from a port, and open the port again whenever it fails. Nothing is written to it."""
    was_open = False
    while True:
        try:
            port = serial.Serial(name, baud_rate, timeout=_POLL, exclusive=True)
        except (OSError, ValueError) as error:
            tell(Trouble(_why_closed(name, error, was_open)))
        else:
            was_open = True
            try:
                with port:
                    _listen(port, name, tell)
            except OSError:
                tell(Trouble(_unplugged(name)))
        _pause(RETRY_AFTER)


def _listen(port: serial.Serial, name: str, tell: Tell) -> None:
    reader, sentences = NmeaReader(), 0
    last_byte = last_sentence = time.monotonic()
    while time.monotonic() - last_byte < _REOPEN_AFTER:
        checkpoint()
        data, now = port.read(max(port.in_waiting, 1)), time.monotonic()
        last_byte = now if data else last_byte
        # A fix that still waits for the rest of its epoch is given before it is old, and not when the next one comes.
        found = reader.feed(data) if data else reader.flush() if now - last_byte > 5 * _POLL else []
        _tell_all(found, tell)
        if reader.sentences > sentences or NmeaProblem.BAD_CHECKSUM in found:
            sentences, last_sentence = reader.sentences, now
        elif now - last_sentence > SILENT_AFTER:
            silent = tr("Nothing comes from {port}. Is the receiver on, and is this its port?", port=name)
            tell(Trouble(NmeaProblem.NOT_NMEA.message if now - last_byte < SILENT_AFTER / 2 else silent))
            last_sentence = now


def _tell_all(found: Iterable[GnssFix | NmeaProblem], tell: Tell) -> None:
    for each in found:
        tell(each if isinstance(each, GnssFix) else Trouble(each.message, each is NmeaProblem.BAD_CHECKSUM))


def _unplugged(name: str) -> str:
    return tr("The receiver on {port} is unplugged or switched off. Lineside carries on when it is back.", port=name)


def _why_closed(name: str, error: Exception, was_open: bool) -> str:
    """Return why a port did not open. On Windows pyserial gives no number, only the name of the error in its text."""
    code, text = getattr(error, "errno", None), str(error)
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return tr("The port {port} is busy. Close the other program that uses it.", port=name)
    if code == errno.EACCES:
        return tr("You have no permission to use the port {port}. Ask your administrator.", port=name)
    if was_open:
        return _unplugged(name)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return tr("There is no port {port}. Plug in or pair the receiver, or choose another port.", port=name)
    reason = os.strerror(code) if isinstance(code, int) else text
    return tr("The port {port} cannot be opened. Is the receiver on? ({reason})", port=name, reason=reason)


def replay(fixes: list[GnssFix], speed: Callable[[], float], tell: Tell) -> None:
    """Tell the fixes of a log, `speed()` times as fast as they were taken."""
    for earlier, fix in zip([None, *fixes], fixes, strict=False):
        if earlier:
            gap = seconds_between(earlier, fix)
            _pause(min(1.0 if gap is None else gap, _LONGEST_PAUSE) / speed())
        tell(fix)
    tell(Trouble(tr("The log has ended.")))


def seconds_between(earlier: GnssFix, later: GnssFix) -> float | None:
    """Return the seconds from one fix to a later one by the receiver's clock, or None if one of them has no time."""
    if earlier.time is None or later.time is None:
        return None
    first, second = (datetime.datetime.combine(datetime.date.min, fix.time) for fix in (earlier, later) if fix.time)
    return (second - first).total_seconds() % _DAY


def _pause(seconds: float) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, _POLL))
        checkpoint()
