"""Random edits, undo, redo, save and reopen, held against lists and dictionaries."""

import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from building import project, straight
from lineside.errors import InputError
from lineside.formats.project_file.store import load_project, save_project
from lineside.model import edits
from lineside.model.kinds import AxleCounter, CountDownBoard, MarkerBoard
from lineside.model.position import Direction, Position
from lineside.ui.session import Session

LENGTHS = {"1": 900.0, "2": 400.0}
PLACES = st.tuples(st.sampled_from(list(LENGTHS)), st.floats(0, 1000) | st.sampled_from([400.0, 900.0]))
WORDS = st.sampled_from(["M", "007", "Køge", "=1+1", "a'; --", '"<b>'])
PICKS = st.integers(0, 50)


class Work(RuleBasedStateMachine):
    """The plain model is a dictionary of rows by id, with a stack of those before it and one of those after it."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name) / "work.gpkg"
        self.session = Session()
        self.session.open(project(straight("1", LENGTHS["1"]), straight("2", LENGTHS["2"], y=4.5)))
        self.rows, self.past, self.future, self.on_disk, self.names = {}, [], [], None, 0
        self.saved = self.rows

    def teardown(self):
        self.session.shut_down()
        self.folder.cleanup()

    def _record(self, edited, rows):
        self.session.edit("Edit", edited)
        if rows != self.rows:
            self.rows, self.past, self.future = rows, [*self.past, self.rows], []

    def _put(self, item, rows):
        track, distance = rows[item.id]["place"]
        if distance > LENGTHS[track]:
            with pytest.raises(InputError):
                edits.put(self.session.project, item)
        else:
            self._record(edits.put(self.session.project, item), rows)

    def _pick(self, pick):
        return self.session.project.objects[sorted(self.rows)[pick % len(self.rows)]]

    def _new_name(self, word):
        self.names += 1
        return f"{word}{self.names}"

    @rule(cls=st.sampled_from([MarkerBoard, AxleCounter, CountDownBoard]), place=PLACES, word=WORDS, pick=PICKS)
    def place(self, cls, place, word, pick):
        boards = [row["name"] for row in self.rows.values() if row["type"] is MarkerBoard] or [""]
        values = {} if cls is AxleCounter else {"direction": Direction.UP}
        if cls is CountDownBoard:
            values |= {"serves": boards[pick % len(boards)], "bars": 3}
        name = self._new_name(word)
        item = edits.new_object(self.session.project, cls.kind, Position(*place), name=name, **values)
        assert item.id not in self.rows
        row = {"type": cls, "name": name, "place": place, "serves": values.get("serves", "")}
        self._put(item, self.rows | {item.id: row})

    @precondition(lambda self: self.rows)
    @rule(pick=PICKS, place=PLACES)
    def move(self, pick, place):
        item = self._pick(pick)
        self._put(edits.moved(item, Position(*place)), self.rows | {item.id: self.rows[item.id] | {"place": place}})

    @precondition(lambda self: self.rows)
    @rule(pick=PICKS, word=WORDS)
    def rename(self, pick, word):
        item, name = self._pick(pick), self._new_name(word)
        rows = {key: row | {"serves": name} if row["serves"] == item.name else row for key, row in self.rows.items()}
        self._put(replace(item, name=name), rows | {item.id: rows[item.id] | {"name": name}})

    @precondition(lambda self: self.rows)
    @rule(pick=PICKS)
    def delete(self, pick):
        gone = self._pick(pick).id
        rows = {key: row for key, row in self.rows.items() if key != gone}
        self._record(edits.delete(self.session.project, [gone]), rows)

    @rule()
    def undo(self):
        self.session.undo()
        if self.past:
            self.future.append(self.rows)
            self.rows = self.past.pop()

    @rule()
    def redo(self):
        self.session.redo()
        if self.future:
            self.past.append(self.rows)
            self.rows = self.future.pop()

    @rule()
    def save(self):
        save_project(self.session.project, self.path)
        self.session.mark_saved(self.path, self.session.project)
        self.on_disk = self.saved = self.rows

    @precondition(lambda self: self.on_disk is not None)
    @rule()
    def reopen(self):
        self.session.open(load_project(self.path), self.path, path=self.path)
        self.rows, self.past, self.future = self.on_disk, [], []

    @invariant()
    def agrees_with_the_model(self):
        history, objects = self.session.history, self.session.project.objects
        assert self.rows == {
            item.id: {
                "type": type(item),
                "name": item.name,
                "place": (item.position.track, item.position.distance),
                "serves": getattr(item, "serves", "") or "",
            }
            for item in objects
        }
        assert all([item.id for item in objects.named(row["name"])] == [key] for key, row in self.rows.items())
        assert (history.undo_name is not None, history.redo_name is not None) == (bool(self.past), bool(self.future))
        assert self.session.is_modified == (self.rows is not self.saved)


def test_any_sequence_of_edits_undo_save_and_reopen_agrees_with_a_plain_model(qapp):
    seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(
        Work, settings=settings(seeded, max_examples=4, stateful_step_count=40, phases=[Phase.generate])
    )
