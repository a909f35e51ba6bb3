"""An entry of the limit tables in `limits/<book>/<topic>.py`, each of which lists its own as LIMITS."""

from collections.abc import Callable
from dataclasses import dataclass

from rules.layout import SUBJECT, Layout

# The worst status just under, on and just over a limit. "none" is no finding.
LEAST = ("fail", "pass", "pass")
MOST = ("pass", "pass", "fail")


@dataclass(frozen=True)
class Limit:
    """Write its figures as the standard gives them, and never read them from `resources`."""

    rule: str
    what: str
    value: float
    layout: Callable[[float], Layout]  # with the quantity at the given value
    statuses: tuple[str, str, str]
    step: float = 0.001
    reported: bool = True  # the finding gives the quantity as `measured`, and the limit as `required`
    resolution: float = 0.0  # `measured` may be this much short
    subject: str = SUBJECT  # for a rule about names
