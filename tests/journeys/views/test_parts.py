"""Findings on turnouts, diamonds and tracks that have no row, in the real window."""

from building import add, project, straight, track
from lineside.model.findings import Missing, Status
from lineside.model.kinds import Balise, CatenarySection, MarkerBoard, Station


def branch(gap=0.0):
    made = project(straight(), track("2", [(220, 40 + gap), (620, gap)]), settings={"no_catenary_sections": True})
    return add(made, Station, "Lindevig", 2500, end=2900, short_name="Li", number="101")


def choose(user, wanted):
    """Click a row of the findings list, and give its card in the side panel."""
    panel = user.window.side_panel
    user.click_finding(wanted)
    card = next(card for card in panel.cards if wanted(card.finding))
    assert card.isVisible()
    return card


def test_a_bare_track_is_listed_shown_and_cured_by_its_fix(user):
    user.start_with(branch())
    card = choose(user, lambda found: found.rule == "2.5.2-1")
    assert user.window.side_panel.title.text() == "Track 1"
    assert not user.window.side_panel.form.isVisible()
    user.qtbot.waitUntil(lambda: bool(card.fixes.buttons), timeout=60_000)
    user.click(card.fixes.buttons[0])
    user.settle()
    assert user.session.project.objects.has(Balise)
    assert not [each for each in user.session.problems() if each.rule == "2.5.2-1" and each.status is Status.FAIL]


def test_a_turnout_with_no_row_is_marked_and_can_be_clicked(user):
    user.start_with(branch())
    plan = user.window.plan
    (worst,) = [each for each in user.session.marked_parts() if each.object == "P 1/0+620"]
    user.click(plan.viewport(), plan.pixel_of(worst.place).toPoint())
    assert user.window.side_panel.title.text() == "Points P 1/0+620"


def test_no_track_name_covers_a_mark(user):
    loop = track("2", [(1000, 0), (1060, 4.5), (2000, 4.5), (2060, 0)])
    user.start_with(project(straight(), loop))
    user.settle()
    diagram = user.window.diagram
    diagram.grab()
    marks = [mark.box for mark in diagram.status_marks]
    names = [box for box, text, *_ in diagram.labels.placed if text == "Track 2"]
    assert marks and names
    assert not [mark for mark in marks for box in names if box.intersects(mark)]


def test_a_near_miss_is_accepted_from_its_finding_in_one_undo_step(user):
    made = add(branch(0.3), CatenarySection, "CS", 330, "2", end=360)
    user.start_with(add(made, MarkerBoard, "MB_Li01", 700, direction="up", side="right"))

    def status():
        user.settle()
        return next(each.status for each in user.session.problems() if each.rule == "2.3.3-2")

    user.push(choose(user, lambda found: found.rule == "2.3.3-2" and found.missing is Missing.JOIN), "Accept the join")
    assert status() is Status.FAIL
    user.choose("undo")
    assert status() is Status.NOT_CHECKED
