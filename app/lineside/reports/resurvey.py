"""Words the list of what a new survey moves and loses."""

from typing import NamedTuple

from lineside.design.resurvey.replace_survey import Resurvey
from lineside.language import local_number, tr
from lineside.model.position import Position
from lineside.model.project import Project


class ResurveyRow(NamedTuple):
    """An object that a new survey moves, leaves without a track, or whose records from site it outdates."""

    cells: tuple[str, ...]  # change, name, old place, new place, metres on the ground and in mileage
    object_id: int
    point: tuple[float, float]
    lost: bool = False
    outdated: bool = False  # it stands for a board's records from site

    @property
    def line(self) -> str:
        _, name, old, new, ground, mileage = self.cells
        if self.outdated:
            return tr("{name} at {old}: what was measured or decided on site is out of date.", name=name, old=old)
        if self.lost:
            return tr("{name} at {old} has lost its track.", name=name, old=old)
        return tr(
            "{name}: {old} → {new}; {ground} m on the ground, {mileage} m in mileage.",
            name=name,
            old=old,
            new=new,
            ground=ground,
            mileage=mileage,
        )


def _place(project: Project, position: Position) -> str:
    return f"{position.track}: {project.mileage(position)}"


def rows(result: Resurvey) -> list[ResurveyRow]:
    """The lost first, then boards whose records from site are out of date, then those that moved farthest."""
    old, new = result.before, result.project
    found = [
        ResurveyRow(
            (tr(item.kind.label), item.name, _place(old, item.position), tr("Lost its track"), "", ""),
            item.id,
            old.place(item),
            True,
        )
        for item in result.lost
    ]
    for board in result.outdated:
        place = _place(old, old.objects[board.id].position)
        cells = tr(board.kind.label), board.name, place, tr("Record out of date"), "", ""
        found.append(ResurveyRow(cells, board.id, new.place(board), outdated=True))
    for each in sorted(result.moved, key=lambda each: -round(each.ground, 3)):
        item = each.item
        places = _place(old, old.objects[item.id].position), _place(new, item.position)
        figures = local_number(f"{each.ground:.3f}"), local_number(f"{round(each.mileage, 3) + 0.0:+.3f}")
        found.append(ResurveyRow((tr(item.kind.label), item.name, *places, *figures), item.id, new.place(item)))
    return found


def tally(result: Resurvey) -> str:
    outdated = tr("Boards whose records from site are out of date: {count}.", count=len(result.outdated))
    counts = tr(
        "Objects with a new place or mileage: {moved}. Objects that lost their track: {lost}.",
        moved=len(result.moved),
        lost=len(result.lost),
    )
    return f"{counts} {outdated}" if result.outdated else counts
