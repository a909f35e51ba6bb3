import pytest

from lineside.errors import InputError
from lineside.formats.tabular.delimited import read_table, table_from_text
from lineside.formats.tabular.tables import escape_formula

PLAIN = "track,start mileage,x\n007,0+100,1234.5\nSø 2,,-2.25\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((PLAIN, encoding) for encoding in ("utf-8", "utf-8-sig", "cp1252", "utf-16")),
        (PLAIN.replace("\n", "\r\n"), "utf-8"),
        (PLAIN.replace("\n", "\r"), "utf-8"),
        (PLAIN.replace(",", ";").replace(".", ","), "utf-8"),
        (PLAIN.replace(",", "\t").replace("1234.5", "1\xa0234,5"), "utf-8"),
        ("sep=;\n" + PLAIN.replace(",", ";").replace("1234.5", "1.234,5"), "utf-8"),
        ("Survey of 2024, east\n\n" + PLAIN.replace("\n", ",,\n") + ",,,,\n", "utf-8"),
        (' Track , "Start-Mileage",X\n"007", 0+100 ,"1,234.5"\n\n Track ,Start mileage,x\nSø 2,,−2.25', "utf-8"),
    ],
)
def test_every_spelling_gives_the_same_table(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    table = read_table(tmp_path / "t.csv", "track", "x")
    assert table.columns == ("track", "start_mileage", "x")
    assert [(row.text("track"), row.text("start_mileage"), row.number("x")) for row in table] == [
        ("007", "0+100", 1234.5),
        ("Sø 2", "", -2.25),
    ]


def test_rows_are_numbered_as_an_editor_shows_them():
    table = table_from_text('Title\n\ntrack,name\n1,"two\nlines"\n\n2,b\n', "t.csv")
    assert [row.place for row in table] == ["t.csv, row 4", "t.csv, row 7"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "t.csv: it is empty"),
        ("track,y\n1,2\n", "no column 'x'; it has track, y"),
        ("track,x,X\n1,2,3\n", "two columns are named 'x'"),
        ("track,x\n1,2\n1,2,5\n", "row 3: a cell has no column name"),
        ('track,x\n"1,2\n2,3\n', "row 2: its double quotes"),
    ],
)
def test_a_broken_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        table_from_text(text, "t.csv", "x")


@pytest.mark.parametrize("cell", ["NaN", "inf", "n/a", "1e999", "1,2,3"])
def test_only_numbers_are_numbers(cell):
    (row,) = table_from_text(f"x;y\n{cell};1\n", "t.csv")
    with pytest.raises(InputError, match=r"x: .* is not a number"):
        row.number("x")


def test_a_lone_mark_is_not_guessed_beside_a_thousands_separator():
    sure, doubtful = table_from_text("x;y\n500,125;6169000,5\n500,125;6,169,000\n", "t.csv")
    assert sure.number("x") == 500.125
    with pytest.raises(InputError, match="two ways"):
        doubtful.number("x")


@pytest.mark.parametrize("cell", ["=A1", "+x", "-0+153.100", "@a", "'=b"])
def test_formulas_are_written_as_text_and_read_back(cell):
    assert escape_formula(cell).startswith("'")
    assert table_from_text(f"name\n{escape_formula(cell)}\n", "t").rows[0].text("name") == cell


def test_a_missing_or_binary_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_table(tmp_path / "t.csv")
    (tmp_path / "t.csv").write_bytes(b"PK\x03\x04\0\0\x08")
    with pytest.raises(InputError, match="not a text file"):
        read_table(tmp_path / "t.csv")
