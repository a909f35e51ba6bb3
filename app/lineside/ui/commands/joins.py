"""Accepts or refuses a join that the tracks only nearly make, from a finding that waits for the answer."""

from collections.abc import Iterator
from functools import partial

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.network.joins import Join
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.session import Session
from lineside.ui.shell import Shell
from lineside.ui.tables.join_sheet import corrected


def install(shell: Shell) -> None:
    shell.side_panel.button_sources.append(partial(_card_buttons, shell))


def _card_buttons(shell: Shell, finding: Finding) -> Iterator[CardButton]:
    session = shell.session
    for join in session.network.undecided if finding.missing is Missing.JOIN else ():
        if finding.along[0].holds(join.link.source):
            for text, joined in (tr("Accept the join"), True), (tr("Refuse the join"), False):
                yield CardButton(text, partial(shell.commands.run, partial(_decide, session, text, join, joined)))


def _decide(session: Session, step: str, join: Join, joined: bool) -> None:
    session.edit(step, corrected(session.project, join, joined))
