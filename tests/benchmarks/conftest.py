"""Counting the steps of some work, which holds a gain in speed without timing it."""

import pytest


@pytest.fixture
def calls(monkeypatch):
    """Counts the calls of a method while some work runs."""

    def count(owner, name, work):
        seen, method = [], getattr(owner, name)
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, lambda *given, **named: seen.append(1) or method(*given, **named))
            work()
        return len(seen)

    return count
