"""What equipping added, and what it could not meet, as lines of text."""

from collections import Counter
from collections.abc import Iterable, Iterator

from lineside.design.board_proposal.proposal import BoardProposal
from lineside.design.equipping.rounds import EquipResult
from lineside.language import tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.position import Position
from lineside.reports.front_matter import works_lines
from lineside.reports.listings import verdict_line


def _why_left(failure: Finding, new: set[int]) -> str:
    """Return why equipping left a failure that no further object would cure. `new` are the ids of what it added."""
    if not new & {failure.object_id, failure.cause_id}:
        if failure.topic is Topic.NAMES:
            return tr("It came with that name, and equipping renames nothing that was there.")
        return tr("It concerns what was there before, which equipping does not move or alter.")
    return tr("None of the other places tried left fewer failures.")


def failures_left(equipped: EquipResult, proposed: Iterable[TrackObject] = ()) -> list[tuple[Finding, str]]:
    """Return each failure that is left after equipping, with the reason. Those that lack an object come first."""
    new = {item.id for item in (*proposed, *equipped.added)}
    explained = {(problem.finding.object_id, problem.finding.rule) for problem in equipped.unmet}
    return [(problem.finding, problem.reason) for problem in equipped.unmet] + [
        (finding, _why_left(finding, new))
        for finding in equipped.report.findings
        if finding.status is Status.FAIL and (finding.object_id, finding.rule) not in explained
    ]


def equipped_lines(proposed: BoardProposal, equipped: EquipResult) -> Iterator[str]:
    """The verdict comes last."""

    def place(position: Position | None) -> str:
        if position is None:
            return ""
        return tr("track {track}, {mileage}", track=position.track, mileage=equipped.project.mileage(position))

    counts = Counter(item.kind.plural for item in (*proposed.added, *equipped.added))
    unmet = [f"{place(problem.position)}  {problem.message}" for problem in proposed.unmet]
    unmet += [
        f"{place(finding.position)}  {finding.object}, {finding.rule}: {finding.message} {reason}"
        for finding, reason in failures_left(equipped, proposed.added)
    ]
    names = {board.id: equipped.project.objects[board.id].name for board in proposed.added}  # as renumbered
    boards = [f"{names[board.id]}  {place(board.position)}  {board.direction.value}" for board in proposed.added]
    if not counts and not equipped.changed:
        yield tr("Nothing was added.")
    for title, lines in (
        (tr("Proposed marker boards"), boards + [note.message for note in proposed.notes]),
        (tr("Added"), [f"{tr(plural)}: {count}" for plural, count in counts.items()]),
        (tr("Changed"), [f"{item.name}  {place(item.position)}" for item in equipped.changed if item.id not in names]),
        (tr("Could not be met"), list(dict.fromkeys(unmet))),
    ):
        yield from [title, *(f"  {line}" for line in lines)] if lines else []
    yield from works_lines(equipped.report)
    yield verdict_line(equipped.report)
