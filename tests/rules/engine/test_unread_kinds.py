"""A book's `unread_kinds` names exactly those of its kinds that its rules never look for."""

import pytest

from building import ROOT
from lineside.formats.survey.loader import open_path
from lineside.model.kinds import Board, TrackObject
from lineside.model.objects import kinds_of
from lineside.rules.book import book_named
from lineside.rules.engine.checker import check

ANY_OBJECT = TrackObject, Board  # any object needs a name, and any board may hide another: no particular kind is meant
# These are read only in layouts that the samples lack.
NOT_REACHED = {"fjernbane": {"unelectrified_track"}, "s-bane": {"sr_sign"}}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["s-bane", "bane-nor", "fjernbane", "hkt"])
def test_the_list_agrees_with_what_the_rules_look_for_in_the_sample(name, monkeypatch):
    book, looked_for = book_named(name), set(NOT_REACHED.get(name, ()))

    def noting(cls):
        classes = cls if isinstance(cls, tuple) else (cls,)
        looked_for.update(kinds_of(tuple(each for each in classes if each not in ANY_OBJECT)))
        return kinds_of(cls)

    for module in "site", "engine.read_tracker":
        monkeypatch.setattr(f"lineside.rules.{module}.kinds_of", noting)
    check(open_path(ROOT / "sample_surveys" / name).project)
    for rule in book.rules.values():
        looked_for.update(kinds_of(tuple(each for each in rule.subjects if each is not TrackObject)))
    assert {kind.name for kind in book.kinds} - looked_for == set(book.figures.get("unread_kinds", ()))
