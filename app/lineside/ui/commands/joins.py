"""Accepts or refuses a join that the tracks only nearly make, from a finding that waits for the answer."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.network.joins import Join
from lineside.ui.panels.finding_card import Offer
from lineside.ui.session import Session
from lineside.ui.tables.join_sheet import corrected

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    window.side_panel.offers.append(partial(_offers, window))


def _offers(window: "Window", finding: Finding) -> Iterator[Offer]:
    session = window.session
    for join in session.network.undecided if finding.missing is Missing.JOIN else ():
        if finding.along[0].holds(join.link.source):
            for text, joined in (tr("Accept the join"), True), (tr("Refuse the join"), False):
                yield Offer(text, partial(window.commands.run, partial(_decide, session, text, join, joined)))


def _decide(session: Session, step: str, join: Join, joined: bool) -> None:
    session.edit(step, corrected(session.project, join, joined))
