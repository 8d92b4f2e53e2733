import datetime
import io
import zipfile

import pytest
from reader_samples import ARCS, arcs_of, read, workbook

from interdiction_gym import limits
from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import workbook as workbook_module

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
    [("=1+1", "Row 7 has no Cost"), ("#DIV/0!", "not a number"), (datetime.date(2024, 5, 1), "not a number")],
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
