from lineside.reports.pdf.pen import TextStyle

STYLE = TextStyle(8)


def test_a_unit_stays_with_its_figure():
    assert STYLE.wrap("From track 1, +1.0 ‰", STYLE.width("From track 1, +1.0 ")) == ["From track 1,", "+1.0 ‰"]


def test_a_name_is_broken_only_if_it_is_wider_than_the_line():
    assert STYLE.wrap("for MB_Mo01", STYLE.width("for MB_Mo")) == ["for", "MB_Mo01"]
    assert STYLE.wrap("MB_Mo01", STYLE.width("MB_Mo")) == ["MB_", "Mo01"]


def test_text_that_is_cut_says_so():
    assert STYLE.wrap("word " * 50, 60, most=2)[1].endswith("…")
