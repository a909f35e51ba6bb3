"""The user's choices for a route book."""

from dataclasses import dataclass
from typing import Literal

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.position import Stretch

EDITIONS = "drivers", "maintenance"
PAPERS = "A4", "A5"


@dataclass(frozen=True)
class BookOptions:
    """The edition and paper of a route book, and the stretch to print if not the whole project."""

    edition: Literal["drivers", "maintenance"] = "maintenance"
    paper: Literal["A4", "A5"] = "A4"
    stretch: Stretch | None = None  # printed with the tracks beside it

    def __post_init__(self) -> None:
        for value, known in (self.edition, EDITIONS), (self.paper, PAPERS):
            if value not in known:
                raise InputError(
                    tr("a route book cannot be '{value}'. Give one of: {known}.", value=value, known=", ".join(known))
                )

    @property
    def for_drivers(self) -> bool:
        return self.edition == "drivers"

    @property
    def edition_name(self) -> str:
        return tr("Drivers’ edition") if self.for_drivers else tr("Maintenance edition")


EVERYTHING = BookOptions()
