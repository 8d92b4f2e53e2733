import io

import numpy as np
import pytest
from reader_samples import arcs_of, read, workbook
from scipy import sparse
from scipy.sparse.csgraph import csgraph_from_dense

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.readers import ReadOptions, load_network

ARCS = [("A", "B", 4.5), ("B", "A", 3), ("B", "C", 2), ("C", "B", 1)]
NUMBERED = [(0, 1, 4.5), (1, 0, 3), (1, 2, 2), (2, 1, 1)]
ZEROS = np.array([[0, 4.5, 0], [3, 0, 2], [0, 1, 0]])
INFINITE = np.where(ZEROS == 0, np.inf, ZEROS)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (",A,B,C\nA,0,4.5,\nB,3,0,2\nC,,1,0\n", {}),
        ("Travel times\nfrom/to;A;B;C\nA;-;4,5;-\nB;3;-;2\nC;-;1;-\n", {}),
        ("\tA\tB\tC\nA\t\t4.5\nB\t3\t\t2\nC\t\t1\n", {}),
        ("    A    B    C\nA   0  4.5  inf\nB   3    0    2\nC  NaN   1    0\n", {}),
        (",C,A,B,\nA,,0,4.5,\nB,2,3,0,\nC,0,,1,\n", {}),
        (",A,B,C\nA,0,4.5,0\nB,3,0,2\nC,0,1,0\n", {"missing_arc": "0"}),
        (",A,B,C\nA,0,4.5,-1\nB,3,0,2\nC,-1,1,0\n", {"missing_arc": -1}),
        ("A,B,C\n0,4.5,9999\n3,0,2\n9999,1,0\n", {"missing_arc": "9999", "matrix": True}),
    ],
)
def test_labelled_matrices_read_alike(tmp_path, content, options):
    reading = read(tmp_path, content, **options)
    assert (reading.format, sorted(arcs_of(reading.network)), reading.notices) == ("matrix", ARCS, ())


def test_a_sheet_may_hold_a_matrix(tmp_path):
    rows = [[], [None, None, *"ABC"], [None, "A", 0, 4.5], [None, "B", 3, 0, 2], [None, "C", None, 1, 0]]
    assert arcs_of(read(tmp_path, workbook(costs=rows)).network) == ARCS


@pytest.mark.parametrize("side", [4, 99, 100, 150])
@pytest.mark.parametrize("labelled", [False, True])
def test_a_random_matrix_has_the_arcs_that_scipy_finds(tmp_path, side, labelled):
    rng = np.random.default_rng(side)
    costs = np.where(rng.random((side, side)) < 0.3, rng.integers(1, 9, (side, side)), np.inf)
    np.fill_diagonal(costs, np.inf)
    rows = [[node, *row] for node, row in enumerate(costs)] if labelled else costs
    content = "".join(",".join(map(str, row)) + "\n" for row in [["", *range(side)]] * labelled + list(rows))
    if not labelled:
        with pytest.raises(InputError, match="--matrix"):
            read(tmp_path, content)
    entries = csgraph_from_dense(costs, null_value=np.inf).tocoo()
    network = read(tmp_path, content, matrix=not labelled).network
    assert arcs_of(network) == list(zip(entries.row, entries.col, entries.data, strict=True))
    assert network.nodes == tuple(range(side))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            ",A,B,C\nA,0,4,0\nB,3,0,2\nC,1,1,0\n",
            {},
            "0 from 'A' to 'C'.*--missing-arc 0.*--missing-arc blank",
        ),
        (",A,B,C\nA,0,4,0\nB,,0,2\nC,,,0\n", {}, "--missing-arc 0"),
        (",A,B\nA,0,-1\nB,3,0\n", {}, "--missing-arc=-1"),
        (",A,B\nA,0,far\nB,3,0\n", {}, "Line 2, under 'B', has the cost 'far'"),
        (",A,B\nA,0,1,7\nB,3,0\n", {}, "Line 2 has 3 costs"),
        (",A,b\nA,0,1\nB,3,0\n", {}, "'B' labels only a row or only a column"),
        (",A,B\nA,0,1\nB,3,0\nTotal,3,1\n", {}, "'Total' labels only"),
        (",A,A\nA,0,1\nB,3,0\n", {"matrix": True}, "of one name"),
        ("A B C\nA 0 4\nB 3 0 2\nC 1 1 0\n", {}, "Line 2 has 2 costs"),
        ("0,1,2\n0,4,9\n4,0,2\n9,2,0\n", {}, "--matrix"),
        ("1,2,5\n2,3,4\n3,4,4\n4,5,1\n", {"matrix": True}, "4 rows but 3 columns"),
        ("u,v,cost\n1,2,0\n", {"missing_arc": 0}, "--missing-arc is for cost matrices"),
    ],
)
def test_matrices_that_could_be_misread_are_refused(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **options)


@pytest.mark.parametrize("content", ["0,1,2\n1,2,5\n2,3,4\n", "s,1,2\n1,2,5\n2,3,4\n"])
def test_three_links_are_no_labelled_matrix(tmp_path, content):
    assert read(tmp_path, content).network.cost.tolist() == [2, 5, 4]


def test_zero_is_a_cost_where_something_else_marks_missing_arcs(tmp_path):
    reading = read(tmp_path, ",A,B,C\nA,0,0,inf\nB,3,0,2\nC,1,1,0\n")
    assert arcs_of(reading.network)[0] == ("A", "B", 0) and "cost nothing" in reading.notices[0]
    assert arcs_of(read(tmp_path, ",A,B\nA,0,0\nB,3,0\n", missing_arc="blank").network)[0] == ("A", "B", 0)


def test_half_a_matrix_is_noticed(tmp_path):
    content = ",A,B,C\nA,0\nB,3,0\nC,1,2,0\n"
    assert "--undirected" in read(tmp_path, content).notices[0]
    assert read(tmp_path, content, undirected=True).network.arc_count == 6


@pytest.mark.parametrize(
    ("matrix", "options"),
    [
        (INFINITE, {}),
        (np.ma.masked_equal(ZEROS, 0), {}),
        (ZEROS, {"missing_arc": 0}),
        (INFINITE.tolist(), {"matrix": True}),
        ([[None, 4.5, None], [3, None, 2], [None, 1, None]], {"matrix": True}),
        *(
            (kind(ZEROS), {})
            for kind in (sparse.csr_array, sparse.csc_matrix, sparse.lil_array, sparse.dia_array)
        ),
        (sparse.coo_array(([1, 2, 3, 4, 0.5], ([2, 1, 1, 0, 0], [1, 2, 0, 1, 1]))), {}),
    ],
)
def test_matrices_in_memory(matrix, options):
    assert arcs_of(load_network(matrix, ReadOptions(**options))) == NUMBERED


def test_a_data_frame_labelled_alike_on_both_sides_is_a_matrix():
    pandas = pytest.importorskip("pandas")
    assert arcs_of(load_network(pandas.DataFrame(INFINITE, list("ABC"), list("ABC")))) == ARCS
    assert arcs_of(load_network(pandas.DataFrame(INFINITE, columns=["0", "1", "2"]))) == NUMBERED
    assert arcs_of(load_network(pandas.DataFrame(INFINITE))) == NUMBERED
    saved = pandas.DataFrame(INFINITE, list("ABC"), list("ABC")).to_csv()
    assert arcs_of(load_network(pandas.read_csv(io.StringIO(saved)))) == ARCS
    printed = io.StringIO(pandas.DataFrame(ZEROS).to_string())
    assert arcs_of(load_network(printed, ReadOptions(matrix=True, missing_arc=0))) == NUMBERED
    unindexed = pandas.DataFrame(INFINITE, columns=list("ABC"))
    assert arcs_of(load_network(unindexed, ReadOptions(matrix=True))) == ARCS


def test_a_matrix_of_yes_and_no_needs_hops():
    with pytest.raises(InputError, match="--cost hops"):
        load_network(ZEROS > 0)
    assert arcs_of(load_network(ZEROS > 0, ReadOptions(cost="hops"))) == [(*arc[:2], 1) for arc in NUMBERED]


def test_an_acyclic_matrix_is_read_as_directed_with_a_notice():
    with pytest.warns(InputWarning, match="one triangle"):
        assert load_network(sparse.csr_array(np.triu(ZEROS))).arc_count == 2


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (ZEROS, "--missing-arc 0"),
        (sparse.coo_array(([0, 2], ([0, 1], [1, 0]))), "--missing-arc 0"),
        (INFINITE.tolist(), "--matrix"),
        (np.array([[1, 2, 5], [2, 3, 5], [1, 3, 20]]), "--matrix.*--cost 3"),
        (sparse.csr_array((2, 3)), "square"),
        (sparse.coo_array((10**9, 10**9)), "2,000,000"),
        (np.broadcast_to(1.0, (10**5, 10**5)), "limit is 5,000"),
        (np.ones((2, 2), complex), "more than numbers"),
        (np.ones(4), "shape"),
    ],
)
def test_matrices_in_memory_that_could_be_misread_are_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        load_network(matrix)
