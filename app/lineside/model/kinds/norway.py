"""The signs of a Norwegian line, and the places that they warn of."""

from lineside.language import phrase
from lineside.model.fields import flag, reference, words
from lineside.model.kinds.base import DIRECTION_FIELD, Board, Extent, TrackObject, entry, kind
from lineside.model.position import Direction


@kind("shunting_signal", phrase("Shunting signal"), phrase("Shunting signals"), "R")
class ShuntingSignal(Board):
    """A signal for shunting movements."""

    only_starts: bool = entry(flag(phrase("Only starts routes, outside shunting areas")))
    arrow_board: bool = entry(flag(phrase("Arrow board (signal 102)")))


@kind("stop_for_shunting_board", phrase("Stop-for-shunting board"), phrase("Stop-for-shunting boards"), "SH_")
class StopForShuntingBoard(Board):
    """The board that ends shunting, signal 106. It faces the movements that run out of the station."""


@kind("non_interlocked_sign", phrase("Non-interlocked area sign"), phrase("Non-interlocked area signs"), "NIA_")
class NonInterlockedSign(Board):
    """The sign at which the interlocking ends, signal 107. It faces the movements into a shunting area."""


@kind("interlocked_sign", phrase("Interlocked area sign"), phrase("Interlocked area signs"), "IA_")
class InterlockedSign(Board):
    """The sign at which the interlocking begins, signal 108. It faces the movements out of a shunting area."""


@kind("train_length_board", phrase("Train length board"), phrase("Train length boards"), "TL_")
class TrainLengthBoard(Board):
    """A board that shows where trains of a given length stop."""


@kind("other_sign", phrase("Other sign"), phrase("Other signs"), "SG_")
class OtherSign(Board):
    """A sign that has no kind of its own, known by its signal number, such as 75A."""

    signal_number: str = entry(words(phrase("Signal number")))


@kind("avalanche_area", phrase("Avalanche area"), phrase("Avalanche areas"), "AVA_")
class AvalancheArea(Extent):
    """A stretch that a fence guards against avalanches."""


@kind("avalanche_pole", phrase("Avalanche pole"), phrase("Avalanche poles"), "AV_")
class AvalanchePole(TrackObject):
    """A pole at the start of a stretch that is guarded against avalanches. It faces the trains that run in."""

    direction: Direction = entry(DIRECTION_FIELD)


@kind("avalanche_sign", phrase("Avalanche sign"), phrase("Avalanche signs"), "AVS_")
class AvalancheSign(Board):
    """A sign that warns of the avalanche pole which it serves."""

    serves: str | None = entry(reference(phrase("Serves"), "avalanche_pole"))


@kind("tunnel_gate", phrase("Tunnel gate"), phrase("Tunnel gates"), "TG_")
class TunnelGate(TrackObject):
    """A gate that closes a tunnel."""


@kind("gate_sign", phrase("Gate sign"), phrase("Gate signs"), "GS_")
class GateSign(Board):
    """A sign that warns of the tunnel gate which it serves."""

    serves: str | None = entry(reference(phrase("Serves"), "tunnel_gate"))


@kind("derailment_indicator", phrase("Derailment indicator"), phrase("Derailment indicators"), "DI_")
class DerailmentIndicator(TrackObject):
    """A detector of derailed vehicles. It lies in the track, and watches the trains that run in its direction."""

    direction: Direction = entry(DIRECTION_FIELD)


@kind("bridge", phrase("Bridge"), phrase("Bridges"), "BR_")
class Bridge(Extent):
    """A bridge that carries the track."""

    movable: bool = entry(flag(phrase("Movable")))


@kind("booster_transformer", phrase("Booster transformer"), phrase("Booster transformers"), "BT_")
class BoosterTransformer(Extent):
    """A booster transformer in the catenary. It reaches over its break in the catenary."""
