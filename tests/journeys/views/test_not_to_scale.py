"""The line diagram's not-to-scale mode."""

import pytest

import building
from lineside.model.findings import Status
from lineside.model.kinds import Balise, CatenarySection, MarkerBoard


@pytest.mark.slow
def test_selecting_and_editing_in_the_schematic(user):
    project = building.add(building.project(building.straight()), CatenarySection, "CS", 1000.0, end=1060.0)
    user.start_with(building.add(project, MarkerBoard, "MB", 1100.0, direction="up"))
    window, session, view = user.window, user.session, user.window.schematic
    board = next(item.id for item in session.project.objects if item.name == "MB")
    assert view.plan is None

    window.commands.trigger("not_to_scale")
    user.qtbot.waitUntil(lambda: view.is_current)
    assert view.isVisible()
    assert not window.diagram.isVisible()
    marked = {member.identity: member.status for mark in view.status_marks() for member in mark.members}
    assert marked[board] is Status.FAIL
    unselected = view.grab().toImage()
    user.click(view, view.pixel_of(board))
    assert session.selection == (board,)
    assert view.grab().toImage() != unselected

    view.zoom(100)
    session.edit("Add", building.add(session.project, Balise, "far", 2900.0))
    balise = next(item.id for item in session.project.objects if item.name == "far")
    user.qtbot.waitUntil(lambda: view.is_current)
    assert not view.rect().contains(view.pixel_of(balise).toPoint())
    session.select([balise])
    assert view.rect().contains(view.pixel_of(balise).toPoint())

    window.commands.trigger("not_to_scale")
    session.undo()
    user.settle()
    assert window.diagram.isVisible()
    assert not view.is_current
