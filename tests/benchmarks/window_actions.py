"""Times every action of the window, from the user's act until the window is at rest."""

import importlib
import pkgutil
from dataclasses import replace
from functools import partial

from inputs import GROUND, HKT, POLYLINE, SHORT_TRACKS, SIZES, THROAT, YARD, Inputs
from measuring import Task
from PIL import Image
from PySide6.QtCore import Qt
from table import SMALL
from window import driver

import lineside
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Position
from lineside.ui.on_site.preferences import store

EVERY_SHAPE = POLYLINE, YARD, THROAT, SHORT_TRACKS, GROUND
ONE_SHAPE = (POLYLINE,)  # for an action whose work is that of a command, which is timed on every shape
# For an edit of the survey. Most of its time is a full check, which `check_again` times on every shape.
THREE_SHAPES = POLYLINE, THROAT, SHORT_TRACKS
NO_WORK = {  # none of these costs more in a larger project
    *("select", "snap", "rigid_move", "link_views", "next_pane", "fast_replay", "quit"),
    *("connect_receiver", "receiver_settings", "manual", "shortcuts", "log", "about"),
}
# One of each family stands for the others, which run the same code.
ALIKE = {"place.": "place.marker_board", "theme.": "theme.dark", "language.": "language.da", "state_": "state_existing"}
ALIKE["obstacle."] = "obstacle.outline"
NOT_IN_A_MENU = {"select a board", "legal window", "nudge", "fixes for a misplaced board"}
ACTIONS = {}  # by name, in the order of their running: the function that times it, and its shapes


def action(*names, on=EVERY_SHAPE):
    """Returns a decorator that registers a function of the driver and a name. It prepares, and returns seconds."""

    def register(function):
        ACTIONS.update(dict.fromkeys(names, (function, on)))
        return function

    return register


def tasks():
    for shape in (*EVERY_SHAPE, HKT):
        for size in SIZES:
            task = partial(Task, shape=shape, group=f"window, {shape}", size=size)
            names = [name for name, (_, shapes) in ACTIONS.items() if shape in shapes]
            yield task("prepare", run=partial(_prepare, shape, size), prepares=True, patience=2)
            for name in names:
                yield task(f"window: {name}", run=partial(_run, name, shape, size))


def _prepare(shape, size, scratch):
    Inputs(shape, size, scratch).prepare()
    if size == SMALL:
        _import_everything()


def _import_everything():
    """So that the small size does not pay for the imports, which would hide the growth."""
    for module in pkgutil.walk_packages(lineside.__path__, "lineside."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)


def _run(name, shape, size, scratch):
    driver().start_on(Inputs(shape, size, scratch))
    return ACTIONS[name][0](driver(), name)


def _trigger(user, name, **how):
    return user.time(partial(user.trigger, name), **how)


def _typing(**texts):
    """A `fill` that enters texts in a dialog's editors or line edits."""

    def fill(dialog):
        for name, text in texts.items():
            (dialog.editors[name].input if hasattr(dialog, "editors") else getattr(dialog, name)).setText(text)

    return fill


def _mileage(user, ahead):
    return user.session.project.mileage(user.place(ahead)).text()


# Looking


action("zoom_in", "zoom_out", "zoom_all", "next_finding", "previous_finding", "check_again", "select_all")(_trigger)
action("object_table", "track_tables", "setup", "derived", "show_changes", "dispensations", "register")(_trigger)
action("document_control")(_trigger)
action("scheme", on=[HKT])(_trigger)


@action("zoom_selection", "next_object", "previous_object", "fields", "note", "sighting", "board_routes")
def _with_a_board(user, name, **how):
    user.session.select([user.board.id])
    return _trigger(user, name, **how)


@action("not_to_scale", "rule_rows", "all_dimensions")
def _switch(user, name):
    seconds = _with_a_board(user, name)
    user.trigger(name)
    return seconds


@action("theme.dark", "language.da")
def _look_and_language(user, name):
    seconds = _trigger(user, name)
    user.trigger("theme.light" if name == "theme.dark" else "language.en")
    user.settle()
    return seconds


@action("reset_layout")
def _reset_layout(user, name):
    return user.time(lambda: (user.trigger(name), user.window.workspace.show_layer("window", False)))


@action("go_to")
def _go_to(user, name):
    return _trigger(user, name, fill=lambda dialog: dialog.editor.input.setText(user.board.name))


@action("select a board")
def _select(user, _name):
    return user.time(partial(user.session.select, [user.board.id]))


@action("legal window")
def _legal_window(user, _name):
    user.session.select([user.board.id])
    return user.time(partial(user.window.workspace.show_layer, "window", True))


@action("measure")
def _two_clicks(user, name, first=None, last=None, **how):
    points = first or user.point(-40), last or user.point(-10)
    return user.time(lambda: (user.trigger(name), *map(user.click, points)), **how)


# On site


def _standing_log(user):
    return user.inputs.log([user.point(-5, 3)] * 600)


@action("replay_log")
def _replay(user, name):
    def replay():
        user.trigger(name)
        user.wait(lambda: user.window.on_site.work.receiver.current)

    return user.time(replay, paths=[_standing_log(user)])


@action("follow", "may_it_stand", "stake_out", "record_position", "disconnect_receiver")
def _with_a_fix(user, name):
    def record(dialog):
        dialog.as_built.click()
        user.wait(dialog.buttons.buttons()[0].isEnabled)

    store("averaging_time", 1)
    user.window.on_site.work.receiver.replay_speed = 10.0
    _replay(user, "replay_log")
    return _with_a_board(user, name, fill=record, edits=name == "record_position")


# Files that are written, or compared with


@action("save", "save_as", "export.quick_route_book", "export.quick_vtd", "export", on=ONE_SHAPE)
def _write(user, name):
    ending = ".gpkg" if "save" in name else ".xlsx" if "vtd" in name else ".pdf"
    fill = (lambda dialog: dialog.save_button.click()) if name == "export" else None
    return _trigger(user, name, paths=[user.inputs.out(f"{name}{ending}")], fill=fill)


@action("compare_file", "compare_folder", on=ONE_SHAPE)
def _compare(user, name):
    return _trigger(user, name, paths=[user.inputs.file if "file" in name else user.inputs.survey])


@action("as_built", on=ONE_SHAPE)
def _as_built(user, name):
    def from_the_file(dialog):
        offered = [each for each in dialog.findChildren(type(dialog.close_button)) if "file instead" in each.text()]
        offered[0].click() if offered else dialog.reject()

    return _trigger(user, name, paths=[user.inputs.measured()], fill=from_the_file)


# Edits of objects


@action("nudge")
def _nudge(user, _name):
    user.session.select([user.board.id])
    return user.time(partial(user.press, Qt.Key.Key_Left), edits=True)


@action("undo", "redo")
def _history(user, name):
    _nudge(user, name)
    if name == "redo":
        user.trigger("undo")
    return _trigger(user, name, edits=True)


@action("state_existing", "copy_to_track", "delete")
def _edit_a_board(user, name):
    return _with_a_board(user, name, edits=True)


@action("copy_to_direction", on=[POLYLINE, GROUND])
def _mirror(user, name):
    """The first board of a line has room after it for the copy's count-down boards."""
    user.session.select([min(board.id for board in user.session.project.objects.every(MarkerBoard))])
    return _trigger(user, name, edits=True)


@action("pin", on=[POLYLINE, YARD, SHORT_TRACKS, GROUND])
def _pin(user, name):
    user.session.select([item.id for item in user.session.project.objects if item.value("serves")][:1])
    return _trigger(user, name, edits=True)


@action("record_measurement", "record_decision")
def _record(user, name):
    def fill(dialog):
        dialog.names.setText("A. B.")
        dialog.distance.setText("200") if name == "record_measurement" else dialog.outcome.setCurrentIndex(0)

    return _with_a_board(user, name, fill=fill, edits=True)


@action("add_photos")
def _photo(user, name):
    Image.new("RGB", (1600, 1200), "grey").save(path := user.inputs.out("photo.jpg"))
    return _with_a_board(user, name, paths=[path], edits=True)


@action("place.marker_board")
def _place(user, name):
    point = user.point(-35, 1)
    return user.time(lambda: (user.trigger(name), user.click(point)), edits=True)


@action("place_at")
def _place_at(user, name):
    user.session.select([user.board.id])
    return _trigger(user, name, fill=_typing(mileage=_mileage(user, -12)), edits=True)


@action("fixes for a misplaced board")
def _fixes(user, _name):
    """The search is on only once the new board stands, so that none runs unmeasured for the board beside it."""

    def place():
        user.trigger("place_at")
        user.seeks_fixes = True

    user.session.select([user.board.id])
    return user.time(place, fill=_typing(mileage=_mileage(user, -20)), edits=True)


@action("obstacle_at")
def _obstacle_at(user, name):
    user.session.select([user.board.id])
    return _trigger(user, name, fill=_typing(mileage=_mileage(user, -5), offset="3"), edits=True)


@action("obstacle.outline")
def _draw_obstacle(user, name):
    points = [user.point(-30, 12), user.point(-10, 12), user.point(-10, 30)]
    return user.time(lambda: (user.trigger(name), *map(user.click, points), user.press(Qt.Key.Key_Return)), edits=True)


action("name_points", "name_sections", "settings")(_trigger)
action("issue_revision", "equip", on=ONE_SHAPE)(_trigger)


# Edits of the survey


@action("load.speeds", "load.cant", "load.objects", "load.dispensations", on=THREE_SHAPES)
@action("load.gradients", "load.obstacles")
def _load(user, name):
    return _trigger(user, name, paths=user.inputs.layer(name.removeprefix("load.")), edits=True)


@action("load.braking", on=[HKT])
def _load_braking(user, name):
    user.session.edit("Remove", replace(user.session.project, braking=()))
    return _load(user, name)


@action("track.crossover", on=[POLYLINE])
def _crossover(user, name):
    user.window.plan.look_at(*user.point(-5), 0.2)
    right = -4.5 if user.board.direction == "up" else 4.5
    return _two_clicks(user, name, user.point(-40), user.point(30, right), edits=True)


@action("track.siding", on=[POLYLINE])
def _siding(user, name):
    return _two_clicks(user, name, user.point(-60), user.point(-250, 12), edits=True)


@action("track.extension", on=[POLYLINE])
def _extension(user, name):
    track = user.session.project.tracks[user.place().track]
    x, y = track.line.point(track.length)
    user.window.plan.look_at(x, y, 0.5)
    return _two_clicks(user, name, (x, y), (x + 60, y), edits=True)


@action("track.mileage", "track.level", "track.reverse", on=THREE_SHAPES)
@action("track.split")
def _edit_a_track(user, name):
    text = {"track.mileage": "900+000", "track.level": "10.05"}.get(name)
    user.window.workspace.choose_track(user.place(-7))
    return _trigger(user, name, fill=lambda dialog: text and dialog.inputs[0].setText(text), edits=True)


@action("resurvey_folder", "resurvey_files", on=ONE_SHAPE)
def _resurvey(user, name):
    survey = user.inputs.survey
    _edit_a_track(user, "track.reverse")  # so that there is something to replace
    return _trigger(user, name, paths=[survey] if "folder" in name else [survey / "tracks.csv"], edits=True)


@action("track.join", on=[SHORT_TRACKS])
def _join(user, name):
    def click_track(track):
        user.window.plan.look_at(*(point := track.line.point(track.length / 2)), 0.2)
        user.click(point)

    tracks = [track for track in user.session.project.tracks.values() if track.name[1:].isdigit()]
    first, *_, last = [track for track in tracks if int(track.name[1:]) % 2 == 0][:-1]
    return user.time(lambda: (user.trigger(name), click_track(first), click_track(last)), edits=True)


@action("track.delete", on=THREE_SHAPES)
def _delete_a_track(user, name):
    user.window.workspace.choose_track(Position(next(reversed(list(user.session.project.tracks))), 0.0))
    return _trigger(user, name, edits=True)


action("load.tracks", on=THREE_SHAPES)(_load)
action("load.terrain", "load.cloud", on=[POLYLINE])(_load)


@action("add_underlay", on=[POLYLINE])
def _underlay(user, name):
    return _trigger(user, name, paths=user.inputs.layer("obstacles"), edits=True)


@action("open", "close")
@action("open_folder", "import", on=ONE_SHAPE)
def _open(user, name):
    user.forget_changes()
    if name != "close":
        user.trigger("close")
        user.settle()
    return _trigger(user, name, paths=[user.inputs.file if name == "open" else user.inputs.survey])
