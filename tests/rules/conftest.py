import pytest


@pytest.fixture(autouse=True)
def no_rule_raises(caplog):
    """The engine turns a rule's exception into `not_checked`, which a test could mistake for the right answer."""
    yield
    assert [record.exc_info for record in caplog.get_records("call") if record.exc_info] == []
