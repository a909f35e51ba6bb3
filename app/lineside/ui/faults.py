"""Catches unexpected errors (faults) in any thread and logs them, so that the program can carry on."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from lineside import __version__
from lineside.ui.user_folders import data_folder

_LOG_SIZE = 500_000  # bytes in each of the log's three files
_LOGGED_REPEATS = 3  # an error in painting comes with every frame, and would push its own cause out of the log


def log_path() -> Path:
    return data_folder() / "lineside.log"


def report_fault(error: BaseException) -> None:
    """Log and report an error that was caught, in another thread perhaps, as if it had not been."""
    sys.excepthook(type(error), error, error.__traceback__)


class FaultLog(QObject):
    """Writes faults to the log file, and counts them by their place in the code so that repeats can be told apart."""

    caught = Signal(
        object, bool, bool
    )  # the error, whether it is the first from its place, and whether it is in the log

    def __init__(self) -> None:
        super().__init__()
        self._counts: dict[object, int] = {}
        self._lock = threading.RLock()

    def record(self, error: BaseException) -> None:
        """Log a fault and emit `caught`. Any thread may call it."""
        place = type(error), *((frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__))
        with self._lock:
            count = self._counts[place] = self._counts.get(place, 0) + 1
            logged = count > _LOGGED_REPEATS or _log(error)
        self.caught.emit(error, count == 1, logged)


def _log(error: BaseException) -> bool:
    text = "".join(traceback.format_exception(error))
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), "a", _LOG_SIZE, 2, "utf-8", errors="backslashreplace")
        handler.setFormatter(logging.Formatter(f"%(asctime)s Lineside {__version__} on {sys.platform}\n%(message)s"))
        handler.handle(logging.makeLogRecord({"msg": text}))
        handler.close()
    except OSError:
        if sys.stderr:
            with suppress(OSError):
                sys.stderr.write(text)
        return False
    return True


@contextmanager
def catching_faults(tell: Callable[[BaseException, bool, bool], None]) -> Iterator[None]:
    """Log every error that no code catches, and pass it to `tell` in the window's thread.

    `tell` also hears whether the error is the first from its place, and whether it is in the log.
    """
    faults = FaultLog()
    faults.caught.connect(tell, Qt.ConnectionType.QueuedConnection)  # never a dialog in the middle of painting

    def uncaught(_kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        faults.record(error)

    def in_thread(arguments: threading.ExceptHookArgs) -> None:
        if isinstance(arguments.exc_value, Exception):
            faults.record(arguments.exc_value)

    earlier = sys.excepthook, threading.excepthook
    sys.excepthook, threading.excepthook = uncaught, in_thread
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = earlier
