"""The tolerances that installed objects are held to."""

from lineside.model.kinds import Balise, StoppingMarker
from lineside.rules.hooks.design_aids import Tolerance
from lineside.rules.s_bane import BOOK


@BOOK.tolerance("2.5.1-1", subject=Balise)
def balise_as_built(balise: Balise) -> Tolerance:
    """The standard names no axis, so it holds on both: a balise in the wrong track must not pass."""
    limit = BOOK.figures["as_built"]["precise_balise" if balise.precise else "balise"]
    return Tolerance(limit, limit)


@BOOK.tolerance("2.10.1-5", subject=StoppingMarker)
def stopping_marker_as_built(_marker: StoppingMarker) -> Tolerance:
    return Tolerance(BOOK.figures["stopping"]["from_nominal"])
