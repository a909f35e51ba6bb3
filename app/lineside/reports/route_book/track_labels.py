"""Short labels for tracks whose names are too long for a column."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import count

_LONGEST = 6  # letters of a name that is printed as it is


def track_labels(names: Collection[str]) -> dict[str, str]:
    """Return each track's label, which is its name if that is short. No label is another track's name or label."""
    labels = {name: name for name in names if len(name) <= _LONGEST}
    wanted = {name: _shortened(name) for name in sorted(names) if name not in labels}
    taken, uses = set(labels), Counter([*labels, *wanted.values()])
    for name, label in wanted.items():
        if uses[label] > 1:
            numbered = (f"{label}.{number}" for number in count(1))
            label = next(other for other in numbered if other not in taken and other not in uses)
        labels[name] = label
        taken.add(label)
    return labels


def _shortened(name: str) -> str:
    """Return the last short part of a name that holds a digit, or else the name's first letters."""
    parts = re.findall(r"[^\W_]+", name) or ["T"]
    numbered = [part for part in parts if len(part) <= 4 and re.search(r"\d", part)]
    if numbered:
        return str(numbered[-1])
    return str(parts[-1][-4:] if parts[-1][-1].isdigit() else parts[0][:3])


def key_text(labels: dict[str, str], tracks: Iterable[str]) -> str:
    """Return what the labels of some tracks stand for. It is empty if all go by their names."""
    pairs = sorted({(labels[name], name) for name in tracks if labels[name] != name}, key=lambda p: natural(p[0]))
    return "; ".join(f"{label} = {name}" for label, name in pairs)


def natural(name: str) -> str:
    """Return a key by which MB_2 is sorted before MB_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.casefold())
