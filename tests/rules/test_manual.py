import pytest

from building import ROOT
from lineside.rules.book import book_named, book_names
from lineside.rules.manual import updated_page


@pytest.mark.parametrize("name", book_names())
def test_the_manual_lists_the_rules_as_they_are(name):
    page = (ROOT / "docs" / "rules" / f"{name}.md").read_text("utf-8")
    assert page == updated_page(page, book_named(name)), f"run: python -m lineside.rules.manual docs/rules/{name}.md"
    assert all(f"| {identity} |" in page for identity in book_named(name).rules)
