"""Undo and redo, as a list of named snapshots."""

from typing import NamedTuple

from lineside.model.project import Project


class HistoryStep(NamedTuple):
    """A project as one edit left it, with the name that Undo shows for the edit."""

    name: str
    project: Project


class History:
    """The undo history: every state of the project, and which of them is current."""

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
    """Return which clouds are lost. One that is found again where it was compares equal, and yet is a change."""
    return [cloud.points is None for cloud in project.clouds]
