import openpyxl
import pytest

from planner.errors import InputError
from planner.inputs.tables.source import read_sheets
from planner.inputs.tables.table import find_table


@pytest.fixture
def path(tmp_path):
    return tmp_path / "prices"


def table(path, content=None):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return find_table(next(read_sheets(path, "prices")), lambda text: False)


@pytest.mark.parametrize(
    ("text", "first_row"),
    [
        ("name,cost,cores\nsmall,0.5,2\nlarge,2,8", 2),
        ("name;cost;cores\nsmall;0.5;2\nlarge;2;8\n;;\n", 2),
        ('sep=|\nname|cost|cores\n"small"|0.5|2\nlarge|2|8', 3),
        ("Prices, by size\nValid from:\t2026-01-01\n\nname\tcost\tcores\nsmall\t0.5\t2\nlarge\t2\t8", 5),
    ],
)
def test_a_table_with_unknown_headers(path, text, first_row):
    found = table(path, text)
    assert [column.name for column in found.columns] == ["name", "cost", "cores"]
    assert found.column("COST").texts()[:2].tolist() == ["0.5", "2"]
    assert found.column("c").where(0) == f"prices, row {first_row}, column C ('cores')"


def test_decimal_commas_are_not_separators(path):
    assert table(path, "a;b\n1,5;2,5\n3,5;4,5").column("b").texts().tolist() == ["2,5", "4,5"]


def test_units_below_the_header_join_it(path):
    assert table(path, "name,delay\n,(ms)\nsmall,5\nlarge,2").columns[1].name == "delay (ms)"


def test_a_wrong_column_name_gets_a_suggestion(path):
    found = table(path, "name,cost,n,n\nsmall,1,2,3")
    with pytest.raises(InputError, match="Did you mean 'cost'"):
        found.column("costs")
    with pytest.raises(InputError, match="C or D"):
        found.column("n")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('a,b\n1,2\n3,"4\n5,6', "row 3: a quotation mark is never closed"),
        ("a,b\n" + "1,2\n" * 2000 + "1,2,3,4\n" + "1,2\n" * 50, "row 2002: 4 cells"),
        ("a," * 3000, "past the limit"),
        (b"%PDF-1.7", "is a PDF"),
        ('[{"a": 1}]', "JSON or XML"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "damaged"),
    ],
    ids=range(7),
)
def test_unreadable_files(path, content, words):
    with pytest.raises(InputError, match=words):
        table(path, content)


def test_workbook_cells(path):
    book = openpyxl.Workbook()
    book.active.sheet_state = "hidden"
    sheet = book.create_sheet("Shown")
    book.active = sheet
    for row in (["name", "cores"], ["small", 1], ["odd", True], ["broken", "=1/0"]):
        sheet.append(row)
    sheet["XFD1048576"].number_format = "0.0"
    book.save(path)
    assert table(path).column("cores").texts().tolist() == ["1", "TRUE", ""]


def test_a_stray_cell_is_refused_before_it_takes_the_memory(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(path)
    with pytest.raises(InputError, match="sheet 'Sheet' reaches row 1,048,576 and column XFD"):
        table(path)
