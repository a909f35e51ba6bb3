"""The checksum over a project file's values: SHA-256 of `[name, rows]` as JSON, table after table, blobs in hex."""

import hashlib
import json
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from lineside.formats.project_file.sqlite_rows import Columns

# JSON escapes a line break inside a text, so one can part the cells.
_lines = json.JSONEncoder(separators=("\n", ":"), default=bytes.hex, check_circular=False).encode


class Checksum:
    """A running checksum over the tables of a project file. `str` gives it in hex."""

    def __init__(self) -> None:
        self._digest = hashlib.sha256()

    def __str__(self) -> str:
        return self._digest.hexdigest()

    def passing(self, name: str, batches: Iterable[Columns]) -> Iterator[Columns]:
        """Yield a table's batches unchanged, and add each to the checksum."""
        self._digest.update(f"[{json.dumps(name)}, [".encode())
        for number, batch in enumerate(batches):
            rows = "], [".join(map(", ".join, zip(*map(_texts, batch.values()), strict=True)))
            self._digest.update(f"{', ' if number else ''}[{rows}]".encode())
            yield batch
        self._digest.update(b"]]")


def _texts(cells: Sequence[Any]) -> Sequence[str]:
    """Return each cell as JSON."""
    types = set(map(type, cells))
    if types == {bytes}:
        return [f'"{cell.hex()}"' for cell in cells]
    if len(types) == 1 and cells.count(cells[0]) == len(cells) and not _has_signed_zero(cells):
        return [_lines(cells[0])] * len(cells)
    return _lines(cells)[1:-1].split("\n")


def _has_signed_zero(equal: Sequence[Any]) -> bool:
    """Return whether equal cells include -0.0, which equals 0.0 but is written otherwise."""
    return type(equal[0]) is float and equal[0] == 0 and b"\x80" in array("d", equal).tobytes()
