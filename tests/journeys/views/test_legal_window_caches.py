"""Which searches are kept when there is no room for all."""

import pytest

from lineside.design.legal_window.search_cache import SearchCache
from lineside.ui.views.legal_window.search_caches import ROOM, SearchCaches


def cache_filling(share):
    return SearchCache(*[None] * (len(SearchCache._fields) - 1), size=int(share * ROOM))


@pytest.fixture
def caches():
    caches = SearchCaches()
    caches.set_priorities([1, 2, 3])
    for identity in 1, 9, 2:
        caches.keep(identity, cache_filling(0.3), has_band=True)
    return caches


def kept(caches):
    return [identity for identity in range(10) if caches.of(identity)]


def test_those_that_are_not_wanted_go_first_and_then_the_furthest(caches):
    caches.keep(3, cache_filling(0.3), has_band=True)
    assert kept(caches) == [1, 2, 3]
    caches.keep(1, cache_filling(0.6), has_band=True)
    assert kept(caches) == [1, 2]
    assert caches.lacks_room_for(3)


def test_one_that_was_dropped_gets_another_chance_once_the_view_has_been_elsewhere(caches):
    caches.keep(1, cache_filling(0.9), has_band=True)
    caches.set_priorities([1, 2])
    assert caches.lacks_room_for(2)
    caches.set_priorities([7])
    assert not caches.lacks_room_for(2)


def test_a_search_that_is_broken_off_does_not_displace_a_whole_one(caches):
    whole = caches.of(1)
    caches.keep(1, cache_filling(0.01), has_band=False)
    assert caches.of(1) is whole
