"""An engineer walks the sample with a receiver. With LINESIDE_PICTURES set, the manual's picture is saved there."""

import json
import os
from pathlib import Path

import pytest
from PySide6.QtCore import QPointF

from driving import assert_visible
from lineside.cli import main
from lineside.model.position import Direction, Side

pytestmark = pytest.mark.slow

POOR = (1, 2.0)


def is_in_view(walker, view):
    return view.frame().contains(walker.work.follower.pixel_in(view, walker.work.receiver.here))


def record(walker, place, choose=lambda dialog: None):
    def answer(dialog):
        walker.user.press("Return")
        assert dialog.isVisible()  # nothing is recorded before the averaging is done
        walker.keep_sending(lambda: walker.epoch(*place), lambda: dialog.progress.value() == 100)
        choose(dialog)
        walker.user.push(dialog, "Record")

    with walker.user.answering(answer):
        walker.user.push(walker.work.strip, "Record")


def test_a_walk_that_ends_with_a_board_as_built(user, walker, tmp_path, capsys):
    window = user.window
    walker.plug_in()
    walker.connect()
    for track, mileage, offset, expected in [
        ("1", "3+500", 3.0, ["1", "3+500.00", "3.00 m right"]),
        ("1", "3+600", 0.2, ["1", "3+600.00", "0.20 m right"]),  # over the toe of a crossover
        ("2", "3+500", -2.5, ["2", "3+500.00", "2.50 m left"]),
        ("1", "5+099", 3.0, ["1", "5+099.00", "3.00 m right"]),
        ("1", "5+141", 3.0, ["1", "5+141.00", "3.00 m right"]),  # two metres on, past the break
    ]:
        walker.stand(track, mileage, offset)
        assert list(walker.read().values())[:5] == [*expected, "RTK fixed", "±0.02 m"]
        assert is_in_view(walker, window.plan) and is_in_view(walker, window.diagram)
    for label in walker.work.strip.values.values():
        assert_visible(label)
        assert label.fontMetrics().horizontalAdvance(label.text()) <= label.width()
    assert (window.width(), window.height()) == (1366, 768)

    walker.stand("1", "3+591", 0.0)  # on the switch, where both tracks are one
    assert walker.read()["track"].endswith("?")
    walker.stand("1", "5+200", 1.0, POOR)
    seen = walker.read()
    assert (seen["track"], seen["offset"], seen["quality"]) == ("1 or 2?", "?", "Uncorrected")
    assert "cannot tell" in seen["note"]

    user.go_to("MB_Mo11")
    assert not window.commands["follow"].isChecked()
    user.push(walker.work.strip, "Stake out")
    user.push(walker.work.strip, "Follow me")
    walker.stand("1", "5+090", 4.0)
    assert walker.read()["headline"] == "310.00 m on, 1.50 m in"
    assert walker.read()["note"].startswith("It fails a rule there.")  # its count-down board is too near
    assert is_in_view(walker, window.plan)

    walker.pull()
    walker.hear("unplugged")
    seen = walker.read()
    assert seen["quality"].startswith("Old") and (seen["headline"], seen["accuracy"]) == ("", "–")
    walker.plug_in()
    walker.stand("1", "5+443.5", 2.1)
    assert walker.read()["headline"] == "3.50 m back, 0.40 m out"
    if folder := os.environ.get("LINESIDE_PICTURES"):
        walker.work.receiver.source = "COM5"
        for _ in range(40):  # for the terrain and the legal window
            walker.stand("1", "5+427.6", 3.4)
        window.grab().save(str(Path(folder, "on-site.png")))

    record(walker, ("1", "5+440.01", 2.5))
    (point,) = user.session.project.as_built_points
    assert point.accuracy == pytest.approx(0.02, abs=0.002) and point.time.startswith("2031-05-06 09:")
    with user.answering(user.naming(tmp_path / "line.gpkg")):
        user.press("Ctrl+S")
    main(["as-built", str(tmp_path / "line.gpkg"), "--format", "json"])
    (row,) = [row for row in json.loads(capsys.readouterr().out)["objects"] if row["name"] == "MB_Mo11"]
    assert (row["along"], row["across"]) == pytest.approx((0.01, 0.0), abs=0.002)
    assert (row["accuracy"], row["time"]) == (point.accuracy, point.time)


def test_a_board_keeps_abreast_and_is_judged_there(user, walker):
    session, strip = user.session, walker.work.strip

    def says(words):
        return lambda: walker.read()["headline"] == words

    walker.plug_in()
    walker.connect()
    user.go_to("MB_Li10")  # it may stand at 1+594 or before
    user.push(strip, "May it stand here?")
    walker.stand("2", "1+597", -3.0, until=says("Outside the legal window"))
    walker.stand("2", "1+594", -3.0, until=says("Too near the edge to tell"))
    walker.stand("2", "1+592", -3.0, until=says("Inside the legal window"))
    assert user.mileage("MB_Li10") == "1+592.000" and not session.is_modified
    user.press("Return")
    assert user.mileage("MB_Li10") == "1+592.000" and session.is_modified

    user.push(strip, "May it stand here?")
    walker.stand("2", "2+000", -3.0)
    ghost = session.subject
    assert session.ghost and user.mileage(ghost.name) == "2+000.000"
    assert (ghost.position.track, ghost.direction, ghost.side) == ("2", Direction.DOWN, Side.RIGHT)
    for row in user.window.side_panel.answers.rows.values():
        assert_visible(row)
    walker.stand("2", "2+000", -1.0, POOR)
    assert session.ghost is None and walker.read()["headline"] == "Cannot tell"
    user.push(strip, "Follow me")
    user.click(user.window.plan, user.at(user.window.plan, "2", "2+000"))
    walker.stand("2", "2+000", -1.0, POOR)
    assert session.subject.position.track == "2"
    walker.pull()
    walker.hear("unplugged")
    assert session.shown is session.project


def test_an_obstacle_and_a_first_sight_are_recorded_and_panning_stops_the_following(user, walker):
    plan, before = user.window.plan, user.session.project
    walker.plug_in()
    walker.connect()
    walker.stand("1", "1+200", 6.0)
    record(walker, ("1", "1+200", 6.0, POOR))
    assert user.session.project.obstacles[-1].accuracy > 5
    user.press("Ctrl+Z")
    assert user.session.project is before

    user.drag(plan, QPointF(30, 30), QPointF(60, 30))
    middle = plan.middle
    walker.stand("1", "1+100", 1.5)
    assert plan.middle == middle and not user.window.commands["follow"].isChecked()

    user.go_to("MB_Li09")

    def first_seen(dialog):
        user.click(dialog.first_seen)
        user.click(dialog.editors["measured_by"].input)
        user.type("AB")

    record(walker, ("1", "1+100", 1.5), first_seen)
    measurement = user.item("MB_Li09").measurements[-1]
    assert (measurement.distance, measurement.names) == (pytest.approx(300, abs=0.01), "AB")
