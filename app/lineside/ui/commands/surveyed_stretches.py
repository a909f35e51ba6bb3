"""The buttons on a finding that state where obstacles were surveyed."""

from collections.abc import Iterator
from functools import partial

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.model.kinds import Board
from lineside.model.survey import coverage
from lineside.rules.common.sight.required_sight import required_sight
from lineside.rules.site import Site
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.session import Session
from lineside.ui.shell import Shell


def install(shell: Shell) -> None:
    shell.side_panel.button_sources.append(partial(_card_buttons, shell))


def _card_buttons(shell: Shell, finding: Finding) -> Iterator[CardButton]:
    session, run = shell.session, shell.commands.run
    # A finding that names a cause lacks that thing's size or kind, which no statement gives.
    if finding.missing is Missing.OBSTACLES and finding.cause is None and session.project.surveyed != "all":
        if finding.along:
            yield CardButton(tr("It is surveyed here"), partial(run, partial(_state_here, session, finding)))
        yield CardButton(tr("All is surveyed"), partial(run, partial(_state_all, session)))


def _state_here(session: Session, finding: Finding) -> None:
    """State as much as must be seen, on every approach of the board: one finding may stand for several."""
    project, stretches = session.project, list(finding.along)
    if finding.sight and isinstance(board := project.objects.get(finding.object_id), Board):
        asked = required_sight(project, board, Site(session.snapshot()))
        stretches += [stretch for path, required in asked for stretch in path.cut(required).stretches()]
    step = tr("State the approach to {name} as surveyed", name=finding.object)
    session.edit(step, coverage.with_surveyed(project, stretches))


def _state_all(session: Session) -> None:
    session.edit(tr("State all tracks as surveyed"), coverage.with_surveyed(session.project, "all"))
