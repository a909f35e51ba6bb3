"""Which searches are kept when there is no room for all."""

import pytest

from lineside.design.legal_window.search_cache import SearchCache
from lineside.ui.views.legal_window.search_caches import ROOM, SearchCaches


def memory(share):
    return SearchCache(*[None] * (len(SearchCache._fields) - 1), size=int(share * ROOM))


@pytest.fixture
def memories():
    memories = SearchCaches()
    memories.want([1, 2, 3])
    for identity in 1, 9, 2:
        memories.keep(identity, memory(0.3), has_band=True)
    return memories


def kept(memories):
    return [identity for identity in range(10) if memories.of(identity)]


def test_those_that_are_not_wanted_go_first_and_then_the_furthest(memories):
    memories.keep(3, memory(0.3), has_band=True)
    assert kept(memories) == [1, 2, 3]
    memories.keep(1, memory(0.6), has_band=True)
    assert kept(memories) == [1, 2]
    assert memories.lacks_room_for(3)


def test_one_that_was_dropped_gets_another_chance_once_the_view_has_been_elsewhere(memories):
    memories.keep(1, memory(0.9), has_band=True)
    memories.want([1, 2])
    assert memories.lacks_room_for(2)
    memories.want([7])
    assert not memories.lacks_room_for(2)


def test_a_search_that_is_broken_off_does_not_displace_a_whole_one(memories):
    whole = memories.of(1)
    memories.keep(1, memory(0.01), has_band=False)
    assert memories.of(1) is whole
