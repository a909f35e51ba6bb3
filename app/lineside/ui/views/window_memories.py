"""What the searches for legal windows have found, kept through edits."""

from lineside.design.windows.memory import Memory
from lineside.rules.report import Report

ROOM = 100_000  # runs of rules, of about 0.6 kB each


class Memories:
    """By object. Those that were used longest ago make room."""

    def __init__(self) -> None:
        self._kept: dict[int, Memory] = {}
        self._with_band: set[int] = set()

    def of(self, identity: int) -> Memory | None:
        return self._kept.get(identity)

    def knows_band(self, identity: int) -> bool:
        """Whether a search got so far, even if its runs have since had to make room."""
        return identity in self._with_band

    def keep(self, identity: int, memory: Memory, *, has_band: bool) -> None:
        """A search that has just begun does not displace one that knew more."""
        kept = self._kept
        earlier = kept.pop(identity, None)
        kept[identity] = earlier if earlier and not has_band and earlier.size > memory.size else memory
        if has_band:
            self._with_band.add(identity)
        while len(kept) > 1 and sum(each.size for each in kept.values()) > ROOM:
            del kept[next(iter(kept))]

    def review(self, report: Report | None) -> None:
        """Let go of all, unless nothing but objects has changed on the way to a report."""
        if not (report and all(memory.is_of(report) for memory in self._kept.values())):
            self._kept.clear()
            self._with_band.clear()
