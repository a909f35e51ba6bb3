"""Light signals."""

from lineside.language import phrase
from lineside.model.kinds.base import (
    Board,
    kind,
)


@kind("signal", phrase("Signal"), phrase("Signals"), "S_")
class Signal(Board):
    pass
