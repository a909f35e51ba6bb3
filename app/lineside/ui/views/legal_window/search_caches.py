"""Keeps the caches of recent legal window searches through edits, within a limit on memory."""

from collections.abc import Sequence

from lineside.design.legal_window.search_cache import SearchCache
from lineside.rules.engine.report import Report

ROOM = 100_000  # runs of rules, of about 0.6 kB each


class SearchCaches:
    """The search caches of recent objects, by id.

    When they are full, the one with the lowest priority goes, and of equals the one that was stored longest ago.
    """

    def __init__(self) -> None:
        self._kept: dict[int, SearchCache] = {}
        self._dropped: set[int] = set()
        self._wanted: dict[int, int] = {}  # higher for the more wanted

    def of(self, identity: int) -> SearchCache | None:
        return self._kept.get(identity)

    def set_priorities(self, identities: Sequence[int]) -> None:
        """Set which objects' caches are kept longest, the most wanted first."""
        self._wanted = {identity: rank for rank, identity in enumerate(reversed(identities), 1)}
        self._dropped &= self._wanted.keys()

    def lacks_room_for(self, identity: int) -> bool:
        """Return whether an object's cache was dropped to make room."""
        return identity in self._dropped

    def keep(self, identity: int, cache: SearchCache, *, has_band: bool) -> None:
        """Store an object's cache. That of a search which has just begun does not displace one that knew more."""
        kept = self._kept
        earlier = kept.pop(identity, None)
        kept[identity] = earlier if earlier and not has_band and earlier.size > cache.size else cache
        self._dropped.discard(identity)
        while len(kept) > 1 and sum(cached.size for cached in kept.values()) > ROOM:
            least = min((each for each in kept if each != identity), key=lambda each: self._wanted.get(each, 0))
            del kept[least]
            self._dropped.add(least)

    def clear_if_stale(self, report: Report | None) -> None:
        """Drop all the caches, unless nothing but objects has changed on the way to a report."""
        if not (report and all(cache.is_valid_for(report) for cache in self._kept.values())):
            self._kept.clear()
            self._dropped.clear()
