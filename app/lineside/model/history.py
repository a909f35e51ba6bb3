"""Undo and redo, as a list of named snapshots."""

from typing import NamedTuple

from lineside.model.project import Project


class HistoryStep(NamedTuple):
    name: str
    project: Project


class History:
    def __init__(self, project: Project) -> None:
        self._steps = [HistoryStep("", project)]
        self._current = 0

    @property
    def project(self) -> Project:
        return self._steps[self._current].project

    @property
    def undo_name(self) -> str | None:
        return self._steps[self._current].name if self._current else None

    @property
    def redo_name(self) -> str | None:
        return self._steps[self._current + 1].name if self._current + 1 < len(self._steps) else None

    def record(self, name: str, project: Project) -> None:
        """Make `project` current. An edit that changes nothing is no step."""
        if project != self.project or _lost_clouds(project) != _lost_clouds(self.project):
            self._current += 1
            self._steps[self._current :] = [HistoryStep(name, project)]

    def undo(self) -> None:
        self._current = max(self._current - 1, 0)

    def redo(self) -> None:
        self._current = min(self._current + 1, len(self._steps) - 1)


def _lost_clouds(project: Project) -> list[bool]:
    """A cloud that is found again where it was compares equal, and yet it is a change."""
    return [cloud.points is None for cloud in project.clouds]
