import datetime
import io
import math
import zipfile

import pytest
from reader_samples import ARCS, FILES, arcs_of, read, workbook

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.tables import workbook as workbook_module
from interdiction_gym.runtime import limits

ROWS = [("From", "To", "Cost"), *ARCS]


def edited(data, old, new):
    source = zipfile.ZipFile(io.BytesIO(data))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new))
    assert any(old in source.read(name) for name in source.namelist())
    return stream.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [("Roads",), (), *((None, *row) for row in ROWS)],
        [*ROWS[:2], (*ROWS[2], None, "checked"), (), *ROWS[3:]],
        [[str(cell).replace(".", ",") for cell in row] for row in ROWS],
    ],
)
def test_untidy_sheets_read_alike(tmp_path, rows):
    reading = read(tmp_path, workbook(links=rows))
    assert (reading.format, arcs_of(reading.network), reading.notices) == ("xlsx", ARCS, ())


def test_rows_past_the_declared_size_are_read(tmp_path):
    data = edited(workbook(links=ROWS), b'ref="A1:C6"', b'ref="A1:C2"')
    assert arcs_of(read(tmp_path, data).network) == ARCS


def test_the_sheet_of_links_is_found_or_named(tmp_path):
    data = workbook(About=[("A sample",)], Nodes=[("id", "x", "y"), (1, 0.5, 2)], Roads=ROWS)
    reading = read(tmp_path, data)
    assert "'Roads'" in reading.notices[0] and reading.network.positions[0].tolist() == [0.5, 2]
    data = workbook(Roads=ROWS, Rails=ROWS[:2])
    assert arcs_of(read(tmp_path, data, sheet="rails").network) == ARCS[:1]
    for sheet, message in [(None, "Roads, Rails. Name one with --sheet"), ("Raisl", "Did you mean 'Rails'")]:
        with pytest.raises(InputError, match=message):
            read(tmp_path, data, sheet=sheet)


@pytest.mark.parametrize(
    ("cost", "message"),
    [("=1+1", "C7 is a formula"), ("#DIV/0!", "not a number"), (datetime.date(2024, 5, 1), "not a number")],
)
def test_a_cell_without_a_number_is_refused(tmp_path, cost, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, workbook(links=[*ROWS, (1, 2, cost)]))


def test_damaged_and_oversized_workbooks(tmp_path, monkeypatch):
    data = workbook(links=ROWS)
    for broken, message in [
        (data[:-40], "no whole .xlsx"),
        (edited(data, b"</sheetData>", b""), "damaged"),
        (edited(data, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "1">]><worksheet'), "damaged"),
        (edited(data, b'<row r="6"', b'<row r="6000000000"'), "limit"),
    ]:
        with pytest.raises(InputError, match=message):
            read(tmp_path, broken)
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(tmp_path, data)


def test_the_extra_is_named_if_it_is_missing(tmp_path, monkeypatch):
    data = workbook(links=ROWS)
    monkeypatch.setattr(workbook_module, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "\.\[excel\]"'):
        read(tmp_path, data)


def sample(name):
    pytest.importorskip("openpyxl")
    return (FILES / name).read_bytes()


@pytest.mark.parametrize(
    "column", ["from", "cost", "block_delay", "block_cost", "protected", "known", "directed", "reverse_cost"]
)
def test_a_formula_without_a_result_is_refused_in_any_column_that_is_used(tmp_path, column):
    link = {"from": 1, "to": 2, "cost": 3, "length": 4} | {column: 1}
    rows = [list(link), list(link.values()), list((link | {column: "=1"}).values())]
    cell = "ABCDE"[list(link).index(column)] + "3"
    with pytest.raises(InputError, match=f"cell {cell} is a formula with no saved result.*recalculate"):
        read(tmp_path, workbook(links=rows), drop_empty=True)


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([(None, "a", "b"), ("a", 0, "=1"), ("b", 2, 0)], "C2"),
        ([("from", "to", "cost", '="block_delay"'), (1, 2, 3, 4)], "D1"),
        ([*ROWS, ("=1", "=2", "=3")], "A7"),
    ],
    ids=["matrix", "header", "whole row"],
)
def test_a_formula_without_a_result_is_never_a_blank(tmp_path, rows, cell):
    with pytest.raises(InputError, match=f"cell {cell} is a formula"):
        read(tmp_path, workbook(links=rows))


def test_unsaved_formulas_do_no_harm_where_they_are_not_used(tmp_path):
    rows = [("from", "to", "cost", "length", "note"), (1, 2, 3, "=1", "=2")]
    reading = read(tmp_path, workbook(links=rows, nodes=[("id", "x", "y"), (1, 0, 0), (2, "=1", 1)]))
    assert arcs_of(reading.network) == [(1, 2, 3)] and "B3 of the sheet 'nodes'" in reading.notices[1]


def test_what_a_formula_has_saved_decides(tmp_path):
    unsaved = sample("unsaved_formulas.xlsx")
    as_text = edited(unsaved, b'"><f>', b'" t="str"><f>')
    for data in (unsaved, edited(as_text, b"<v />", b"")):
        with pytest.raises(InputError, match="cell D2 is a formula"):
            read(tmp_path, data)
    zeros = read(tmp_path, edited(unsaved, b"<v />", b"<v>0</v>"))
    assert zeros.network.block_delay.tolist() == [0, 0, 0] and "such as D2, has 0" in zeros.notices[0]
    one_blank = edited(edited(unsaved, b'"D2"', b'"D2" t="str"'), b"C3*2</f><v />", b"C3*2</f><v>2</v>")
    saved = read(tmp_path, edited(one_blank, b"C4*2</f><v />", b"C4*2</f><v>0</v>"))
    assert saved.network.block_delay.tolist() == pytest.approx([math.nan, 2, 0], nan_ok=True)
    assert saved.notices == ()


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_typed_number_is_not_parsed_again(tmp_path, decimal):
    assert read(tmp_path, sample("typed_numbers.xlsx"), decimal=decimal).network.cost.tolist() == [
        1.125,
        2,
        4.5,
    ]
    matrix = [(None, "a", "b", "c"), ("a", 0, 1.125, "1.125"), ("b", "4,5", 0, None), ("c", None, None, 0)]
    assert read(tmp_path, workbook(costs=matrix), decimal=decimal).network.cost.tolist() == [1.125, 1125, 4.5]


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    data = sample("hidden_sheet.xlsx")
    assert arcs_of(read(tmp_path, data).network) == [("s", "t", 1)]
    assert arcs_of(read(tmp_path, data, sheet="backup").network) == [("s", "t", 99)]
    data = workbook(About=[("A sample",)], Roads=ROWS)
    with pytest.raises(InputError, match=r"'Roads' is hidden.*--sheet"):
        read(tmp_path, edited(data, b'sheetId="2" state="visible"', b'sheetId="2" state="veryHidden"'))


def merged(data, cells):
    return edited(
        data, b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="%b"/></mergeCells>' % cells.encode()
    )


OPTIONAL = [
    *("block_delay", "block_cost", "observed_cost", "upper_cost"),
    *("protected", "known", "directed", "reverse_cost"),
]


@pytest.mark.parametrize("column", OPTIONAL)
@pytest.mark.parametrize("form", ["#N/A", "#REF!", "csv", "D2:D3", "C3:D3"])
def test_an_error_value_or_a_merged_cell_is_never_a_blank(tmp_path, column, form):
    rows = [("from", "to", "cost", column), (1, 2, 1, 1), (2, 3, 1)]
    if form == "csv":
        content, message = f"from,to,cost,{column}\n1,2,1,1\n2,3,1, #N/A\n", f"Line 3 has {column} '#N/A'"
    elif form.startswith("#"):
        content, message = workbook(links=[*rows[:2], (*rows[2], form)]), f"Row 3 has {column} '{form}'"
    else:
        content, message = merged(workbook(links=rows), form), f"Row 3 has {column} in .* {form}.* Unmerge"
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **({"observed_cost": column} if column == "observed_cost" else {}))


def test_error_values_and_merged_cells_do_no_harm_where_they_are_not_used(tmp_path):
    header = ("from", "to", "cost", "block_delay", "directed", "note")
    rows = [
        ("Roads",),
        header,
        (1, 2, 3, 4, 1, "#N/A"),
        (2, 3, 5),
        (3, 4, 6),
        (None, None, None, 9),
        (4, 5, *["#N/A"] * 3),
    ]
    data = workbook(links=rows)
    for cells in ("A1:F1", "F3:F5", "D4:D5", "D6:E6"):  # a title, a note, a blank and a row that is left out
        reading = read(tmp_path, merged(data, cells), drop_empty=True)
        assert arcs_of(reading.network) == [(1, 2, 3), (2, 3, 5), (3, 4, 6)]
        assert reading.network.block_delay.tolist() == pytest.approx([4, math.nan, math.nan], nan_ok=True)


def test_a_matrix_says_when_such_a_cell_is_read_as_no_arc(tmp_path):
    rows = [(None, "a", "b", "c"), ("a", 0, 1, None), ("b", 2, 0, 3), ("c", None, 4, 0)]
    assert read(tmp_path, workbook(costs=rows)).notices == ()
    (notice,) = read(tmp_path, merged(workbook(costs=rows), "C2:D2")).notices
    assert "Row 2, under 'c', has the cost in the merged cells C2:D2" in notice
    (notice,) = read(tmp_path, workbook(costs=[*rows[:3], ("c", "#N/A", 4, 0)])).notices
    assert "Row 4, under 'a', has the cost '#N/A'" in notice and "no arc" in notice
