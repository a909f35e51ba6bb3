"""Survey data that an import came across and did not read."""

from dataclasses import dataclass

ANYTHING = ""  # what data of an unknown kind may hold


@dataclass(frozen=True)
class Unread:
    """A file, layer, sheet, column or element that looks like survey data. The checks that it bears on do not pass."""

    source: str  # as `ignore` names it: `old.csv`, `survey.gpkg:walls`, `tracks.csv:level`
    holds: str = ANYTHING  # the kind of data that it may hold: a stem, such as obstacles or gradients
    area: tuple[float, float, float, float] | None = None  # west, south, east and north, if it is known to lie there
