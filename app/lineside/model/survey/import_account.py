"""What a project remembers of its imports: how the user chose to read each file, and what was not read."""

from dataclasses import dataclass

METRES_IN = {"m": 1.0, "mm": 0.001, "cm": 0.01, "ft": 0.3048, "us-ft": 1200 / 3937}


@dataclass(frozen=True)
class FileChoice:
    """The user's corrections to how one survey file is read. An empty field leaves the matter to the file."""

    name: str = ""  # of the file, without its folder
    holds: str = ""  # a stem, such as tracks
    layer: str = ""  # or sheet
    columns: tuple[tuple[str, str], ...] = ()  # a column of the file, and the name that it is read under
    crs: str = ""  # overrides the one that the file states
    swapped: bool = False  # what is read as the easting is the northing
    unit: str = ""  # of coordinates and lengths; a key of METRES_IN
    filled: tuple[tuple[str, str], ...] = ()  # a column, and the value of its empty cells


ANYTHING = ""  # what data of an unknown kind may hold


@dataclass(frozen=True)
class Unread:
    """A file, layer, sheet, column or element that looks like survey data. The checks that it bears on do not pass."""

    source: str  # as `ignore` names it: `old.csv`, `survey.gpkg:walls`, `tracks.csv:level`
    holds: str = ANYTHING  # the kind of data that it may hold: a stem, such as obstacles or gradients
    area: tuple[float, float, float, float] | None = None  # west, south, east and north, if it is known to lie there
