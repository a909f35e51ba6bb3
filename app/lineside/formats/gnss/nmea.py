"""Reads NMEA 0183, from a port as it comes or from a log.

Sentences are picked out from whatever lies around them, such as a logger's time stamps or binary messages.
"""

import codecs
import re
from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from pynmeagps import calc_checksum

from lineside.errors import InputError
from lineside.formats.gnss.epochs import EpochCollector
from lineside.formats.gnss.sentences import USED_KINDS, Sentence, states_other_datum
from lineside.formats.text import unreadable
from lineside.language import phrase, tr
from lineside.model.survey.gnss_fix import GnssFix

_SENTENCE = re.compile(rb"\$([A-Z][A-Z0-9]{3,9},[^$*\r\n]{0,400})(?:\*([0-9A-Fa-f]{2}))?")
_LONGEST_ADDRESS = 12
_NOISE_AT_FIRST, _NOISE_LATER = 1024, 32768  # bytes with no sentence; binary messages may fill long gaps
_WITHOUT_POSITION = 100  # sentences


class NmeaProblem(StrEnum):
    """Something that keeps a stream from giving a fix."""

    BAD_CHECKSUM = "bad_checksum"
    NOT_NMEA = "not_nmea"
    NO_POSITIONS = "no_positions"
    NO_FIX = "no_fix"
    OTHER_DATUM = "other_datum"

    @property
    def message(self) -> str:
        return tr(_MESSAGES[self])


_MESSAGES = {
    NmeaProblem.BAD_CHECKSUM: phrase(
        "A sentence with a bad or missing checksum was skipped. If it goes on, check the cable and the baud rate."
    ),
    NmeaProblem.NOT_NMEA: phrase("The data is not NMEA 0183. Check the baud rate, and set the receiver to send NMEA."),
    NmeaProblem.NO_POSITIONS: phrase("The receiver sends NMEA, but no positions. Set it to send GGA and GST."),
    NmeaProblem.NO_FIX: phrase("The receiver has no fix. Give the antenna a clear view of the sky."),
    NmeaProblem.OTHER_DATUM: phrase("The receiver gives positions in a local datum. Set it to WGS 84."),
}


class NmeaReader:
    """Turns a stream of bytes, cut anywhere, into one fix for each epoch. Use a new one for each connection."""

    def __init__(self) -> None:
        self._rest = b""  # what may be the start of a sentence
        self._epochs = EpochCollector()
        self._noise = 0  # bytes since the last sentence
        self._without_position = 0  # sentences since the last epoch
        self._has_other_datum = False
        self.sentences = 0  # how many had the right checksum

    def feed(self, data: bytes) -> list[GnssFix | NmeaProblem]:
        """Return the fixes and problems that more bytes complete, in their order.

        A fix is given once its epoch has all the sentences that the receiver usually sends, or the next one begins.
        """
        found: list[GnssFix | NmeaProblem] = []
        stream, used = self._rest + data, 0
        keep_from = len(stream) - _LONGEST_ADDRESS
        self._noise += len(data)
        for match in _SENTENCE.finditer(stream):
            if match[2] is None and re.fullmatch(rb"(\*[0-9A-Fa-f]?)?", stream[match.end() : match.end() + 3]):
                keep_from = match.start()
                break
            used = match.end()
            sentence = Sentence(match[1].decode("latin-1"))
            if match[2] and match[2].decode().upper() == calc_checksum(sentence.content):
                self._noise = len(stream) - used
                found += self._take(sentence)
            elif sentence.kind in USED_KINDS:
                self._noise = len(stream) - used
                found.append(NmeaProblem.BAD_CHECKSUM)
        self._rest = stream[max(keep_from, used) :]
        if self._epochs.is_complete:
            found += self.flush()
        if self._noise > (_NOISE_LATER if self.sentences else _NOISE_AT_FIRST):
            self._noise = 0
            found.append(NmeaProblem.NOT_NMEA)
        return found

    def flush(self) -> list[GnssFix | NmeaProblem]:
        """Return the fix that waits for more sentences. Call it when the stream ends or falls silent."""
        return self._results(self._epochs.deliver())

    def _take(self, sentence: Sentence) -> list[GnssFix | NmeaProblem]:
        self.sentences += 1
        self._without_position += 1
        if (is_other := states_other_datum(sentence)) is not None:
            self._has_other_datum = is_other
        found = self._results(self._epochs.add(sentence))
        if self._without_position == _WITHOUT_POSITION:
            found.append(NmeaProblem.NO_POSITIONS)
        return found

    def _results(self, epochs: list[GnssFix | None]) -> list[GnssFix | NmeaProblem]:
        if epochs:
            self._without_position = 0
        if self._has_other_datum:
            return [NmeaProblem.OTHER_DATUM for _ in epochs]
        return [fix or NmeaProblem.NO_FIX for fix in epochs]


class NmeaLog(NamedTuple):
    """The fixes of a log, and a warning for each kind of thing that was skipped."""

    fixes: list[GnssFix]
    warnings: list[str]


def read_log(path: Path) -> NmeaLog:
    """Return the fixes in a receiver's log. One that has none is refused."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # as PowerShell saves a port's output
        data = data.decode("utf-16", "replace").encode()
    reader = NmeaReader()
    found = [*reader.feed(data + b"\n"), *reader.flush()]
    fixes = [each for each in found if isinstance(each, GnssFix)]
    counts = Counter(each for each in found if isinstance(each, NmeaProblem))
    warnings = []
    if count := counts[NmeaProblem.BAD_CHECKSUM]:
        text = tr("{path}: sentences skipped for a bad or missing checksum: {count}.", path=path, count=count)
        warnings.append(text)
    if count := counts[NmeaProblem.NO_FIX]:
        warnings.append(tr("{path}: times at which the receiver had no fix: {count}.", path=path, count=count))
    if counts[NmeaProblem.OTHER_DATUM]:
        warnings.append(f"{path}: {NmeaProblem.OTHER_DATUM.message}")
    if fixes:
        return NmeaLog(fixes, warnings)
    if warnings:
        raise InputError(" ".join([*warnings, tr("No position is left. Give another log.")]))
    if reader.sentences:
        raise InputError(f"{path}: {NmeaProblem.NO_POSITIONS.message}")
    raise InputError(tr("{path}: it is not NMEA 0183. Give a log with lines such as $GNGGA.", path=path))
