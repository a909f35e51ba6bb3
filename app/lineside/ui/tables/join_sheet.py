"""The joins as rows: those that the geometry gives, and those that the user has added."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lineside.errors import InputError, located
from lineside.formats.tabular.sheets.sheet import TRACK, EditableSheet, SheetColumn
from lineside.formats.tabular.tables import TextRow
from lineside.language import phrase, tr
from lineside.model.fields import flag
from lineside.model.joins import JoinCorrection, end_at
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import file_figure
from lineside.model.settings import JOIN_ANGLE
from lineside.network.joins import ADDED_GAP, Join
from lineside.network.network import Network

_UNDECIDED = "?"
_JOINED = replace(flag(phrase("Joined"), default=True), name="joined")


class JoinSheet(EditableSheet[int]):
    """The table of joins between tracks. A row's key is its index in the network's joins."""

    title = phrase("Joins")
    hint = phrase(
        "A track's end joins another track. Set Joined to No where trains cannot pass, and decide each near miss (?)."
    )
    columns = (
        TRACK,
        SheetColumn("mileage", phrase("Ends at"), numeric=True, fixed=True),
        SheetColumn("other", phrase("Other track"), fixed=True),
        SheetColumn("joined", _JOINED.label, choices=("yes", "no")),
        SheetColumn("other_mileage", phrase("Mileage there"), numeric=True, derived=True),
        SheetColumn("gap", phrase("Gap"), "m", numeric=True, derived=True),
        SheetColumn("angle", phrase("Angle"), "°", numeric=True, derived=True),
        SheetColumn("added", phrase("Added by hand"), choices=("yes", "no"), derived=True),
    )
    identity = ("track", "mileage", "other")

    def __init__(self, network: Callable[[Project], Network] = Network.of) -> None:
        self._network = network

    def keys(self, project: Project) -> range:
        return range(len(self._network(project).joins))

    def cells(self, project: Project, key: int) -> dict[str, str]:
        join = self._network(project).joins[key]
        return {
            "track": join.link.source.track,
            "mileage": str(project.mileage(join.link.source)),
            "other": join.link.target.track,
            "joined": _UNDECIDED if join.joined is None else _JOINED.text(join.joined),
            "other_mileage": str(project.mileage(join.link.target)),
            "gap": file_figure(join.gap, 3),
            "angle": f"{join.angle:.1f}",
            "added": _JOINED.text(join.added and join.joined is not None),
        }

    def place(self, project: Project, key: int) -> Position:
        return self._network(project).joins[key].link.source

    def matches(self, project: Project, rows: Sequence[TextRow]) -> list[int | None]:
        return [None] * len(rows)  # adding a join that is there already corrects that one

    def without(self, project: Project, keys: Sequence[int]) -> Project:
        """Return the project without these joins.

        One that the geometry gives would be found again, so it is switched off.
        """
        joins = self._network(project).joins
        for join in (joins[key] for key in keys):
            project = corrected(project, join, None if join.added and join.joined is not None else False)
        return project

    def _changed(self, project: Project, changes: Sequence[tuple[int | None, TextRow]]) -> Project:
        joins, result = self._network(project).joins, project
        for key, row in changes:
            if row.text("joined") == _UNDECIDED:
                continue
            with located(row.place):
                joined = bool(_JOINED.parse(row.text("joined")))
                if key is None:
                    end = end_at(project.track(row.required("track")), row.required("mileage"))
                    wanted = JoinCorrection(end, project.track(row.required("other")).name, True)
                    join = next((join for join in joins if join.is_about(wanted)), None) or _added(result, wanted)
                    if join in joins and "joined" in row.cells and not row.text("joined") and join.joined:
                        raise InputError(tr("the table has this join already."))
                    result = corrected(result, join, joined) if join not in joins or join.joined != joined else result
                elif "joined" in row.cells and joins[key].joined != joined:
                    result = corrected(result, joins[key], joined)
        return result


def corrected(project: Project, join: Join, joined: bool | None) -> Project:
    """The project with the user's word on a join. None forgets what was said about it."""
    corrections = [each for each in project.join_corrections if not join.is_about(each)]
    end, other = join.link.source, join.link.target.track
    if join.added and joined is not None:
        corrections.append(JoinCorrection(end, other, joined=True))
    if joined is False:
        corrections.append(JoinCorrection(end, other, joined=False))
    return replace(project, join_corrections=tuple(corrections))


def _added(project: Project, wanted: JoinCorrection) -> Join:
    pair = {name: project.tracks[name] for name in (wanted.end.track, wanted.other)}
    for join in Network.of(replace(project, tracks=pair, join_corrections=(wanted,))).joins:
        if join.is_about(wanted):
            return join
    message = tr(
        "track {other} does not run on from within {gap:g} m of that end, at {angle:g}° or less. Correct the survey.",
        other=wanted.other,
        gap=ADDED_GAP,
        angle=JOIN_ANGLE.maximum,
    )
    raise InputError(message)
