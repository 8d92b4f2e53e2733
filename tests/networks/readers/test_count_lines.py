import pytest
from reader_samples import arcs_of, read, workbook

from interdiction_gym.errors import InputError

SMALL = [(1, 2, 5), (2, 4, 5), (1, 3, 7), (3, 4, 7), (2, 3, 1)]
LARGE = [(tail, head, tail + head) for tail in range(5) for head in range(tail + 1, 5)]


def text(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("separator", [" ", ",", ";", "\t", "xlsx"])
@pytest.mark.parametrize(
    ("top", "arcs"),
    [
        ([(4, 5)], SMALL),
        ([(5, 4)], SMALL),
        ([(4, 5, 1, 4)], SMALL),
        ([(4, 5), (1, 4)], SMALL),
        ([(4,), (5,)], SMALL),
        ([(5, 10, 2)], LARGE),
        ([(5, 10, 2)], LARGE + [(head, tail, cost) for tail, head, cost in LARGE]),
        ([(3, 3)], [("s", "a", 1), ("a", "t", 1), ("s", "t", 3)]),
    ],
)
def test_counts_are_skipped_with_a_notice(tmp_path, top, arcs, separator):
    reading = read(
        tmp_path, workbook(links=top + arcs) if separator == "xlsx" else text(top + arcs, separator)
    )
    assert arcs_of(reading.network) == arcs
    assert any("so it is skipped" in notice for notice in reading.notices)


@pytest.mark.parametrize(("top", "arcs"), [((4, 5, 2), SMALL), ((5, 11, 2), LARGE)])
def test_doubtful_counts_stay_a_link_until_the_flag_skips_them(tmp_path, top, arcs):
    reading = read(tmp_path, text([top, *arcs]))
    assert arcs_of(reading.network) == [top, *arcs] and "--skip-lines 1" in reading.notices[-1]
    assert arcs_of(read(tmp_path, text([top, *arcs]), skip_lines=1).network) == arcs


def test_a_link_that_looks_like_counts_can_be_kept(tmp_path):
    arcs = [(5, 10, 2), *LARGE]
    assert arcs_of(read(tmp_path, text(arcs), skip_lines=0).network) == arcs


@pytest.mark.parametrize("top", [(1, 4), ("s", "t"), (1, 4, 2, 9)])
@pytest.mark.parametrize("options", [{}, {"cost": "hops"}])
def test_endpoints_are_never_a_link(tmp_path, top, options):
    with pytest.raises(InputError, match=r"Line 1 .*--skip-lines 1"):
        read(tmp_path, text([top, *SMALL, ("s", "t", 9)], ","), **options)


@pytest.mark.parametrize("arcs", [SMALL, LARGE, SMALL[::-1], LARGE[::-1]])
def test_a_plain_list_gets_no_notice_of_counts(tmp_path, arcs):
    reading = read(tmp_path, text(arcs))
    assert (arcs_of(reading.network), len(reading.notices)) == (arcs, 1)
