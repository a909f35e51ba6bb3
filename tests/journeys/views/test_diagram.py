"""The line diagram: its ruler, bands, cursor, dimension lines and forbidden stretches."""

import building
from lineside.model.kinds import Balise, CatenarySection, CountDownBoard, MarkerBoard, State
from lineside.model.mileage import Mileage, MileageBreak


def texts(view):
    view.picture()
    return [label[1] for label in view.labels.placed]


def test_one_cursor_and_its_readout(user):
    user.start_with(building.project(building.straight(gradient=5.0)))
    for view, mileage in (user.window.diagram, 1000), (user.window.plan, 2000):
        user.hover(view, user.at(view, "1", Mileage(mileage)))
        distance, readout = user.session.cursor.distance, user.window.status_bar.readout.text()
        assert abs(distance - mileage) <= view.resolution
        for part in f"{distance % 1000:05.1f}", "E ", f"level {10 + distance / 200:.2f} m", "+5.0 ‰":
            assert part in readout


def test_bands_and_breaks(user):
    user.start_with(building.project(building.straight(gradient=5.0, breaks=[MileageBreak(1200.0, Mileage(1300.0))])))
    assert {"1+200 = 1+300", "↗ 5.0", "90", "highest 25.00", "lowest 10.00"} <= {*texts(user.window.diagram)}


def test_the_ruler_follows_the_selected_track(user):
    project = building.project(building.straight("A"), building.straight("B", 2900.0, 4.5, start=50_000.0))
    user.start_with(building.add(building.add(project, Balise, "a", 700.0, "A"), Balise, "b", 2000.0, "B"))
    diagram = user.window.diagram
    diagram.zoom(2)
    for name, track, shown, absent in ("b", "B", "51+000", "1+000"), ("a", "A", "1+000", "51+000"):
        user.go_to(name)
        diagram.show_corridor(diagram.corridor) if track == "A" else diagram.look_at(1500, 0, 3.0)
        assert {track, shown} <= {*texts(diagram)}
        assert absent not in texts(diagram)


def test_dimension_lines_and_forbidden_stretches(user):
    project = building.add(building.project(building.straight()), CatenarySection, "CS", 1000.0, end=1060.0)
    user.start_with(building.add(project, MarkerBoard, "MB", 1100.0, direction="up"))
    diagram = user.window.diagram
    user.click(diagram, user.symbol(diagram, "MB"))
    user.settle()
    assert "catenary 40 m < 190" in texts(diagram)
    user.window.workspace.show_layer("window", False)
    user.hover(diagram, user.at(diagram, "1", "1+200"))
    assert "Catenary section CS forbids a marker board here for trains running up" in diagram.viewport().toolTip()
    hatched = diagram.picture().toImage()
    user.window.docks["layers"].raise_()
    user.window.layers.boxes["forbidden"].setFocus()
    user.press("Space")
    assert diagram.picture().toImage() != hatched


def test_an_object_shows_the_length_by_which_it_fails_another(user):
    project = building.add(building.project(building.straight(speed=120)), MarkerBoard, "MB", 2000.0, direction="up")
    user.start_with(building.add(project, CountDownBoard, "CD", 1615.0, direction="up", serves="MB", bars=3))
    user.go_to("CD")
    user.settle()
    assert "spacing 385 m < 400" in texts(user.window.diagram)


def test_states_are_marked_only_where_they_differ(user):
    project = building.add(building.project(building.straight()), Balise, "a", 700.0)
    user.start_with(building.add(project, Balise, "b", 2000.0))
    workspace = user.window.workspace
    assert not workspace.marks_states
    for state in State.EXISTING, State.REMOVE:
        user.session.edit("State", building.change(user.session.project, "b", state=state))
        assert workspace.marks_states
        user.press("Ctrl+Z")
        assert not workspace.marks_states
