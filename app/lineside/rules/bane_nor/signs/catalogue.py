"""The numbers of signs, and the older signs that ERTMS does away with (32.2)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.norway import OtherSign
from lineside.rules.bane_nor import BOOK, SHOULD, rule
from lineside.rules.limits import finding, not_checked
from lineside.rules.site import Site

_SIGNS = BOOK.figures["signs"]


def number_of(sign: TrackObject) -> str | None:
    """Return a sign's signal number, such as E35. None if the standard gives it none, or it is not stated."""
    stated = str(sign.value("signal_number") or sign.value("signal") or "")
    return "".join(stated.upper().removeprefix("SIGNAL").split()) or _SIGNS["numbers"].get(sign.kind.name)


@rule("ENG-354", SHOULD, phrase("Signs to be removed"), subject=OtherSign, topic=Topic.EQUIPMENT, also=("ENG-355",))
def is_current(sign: OtherSign, _site: Site) -> Iterator[Finding]:
    """The position lamp, the line signal and the other signs that section 32.2 lists go when ERTMS comes."""
    number = number_of(sign)
    if number is None:
        yield not_checked(Missing.FIELD, tr("State its signal number."))
    elif number in _SIGNS["obsolete"]:
        yield finding(Status.REVIEW, tr("ERTMS does away with signal {number}. Mark it to be removed.", number=number))
    else:
        yield finding(Status.PASS, tr("Signal {number} is not among those to be removed.", number=number))
