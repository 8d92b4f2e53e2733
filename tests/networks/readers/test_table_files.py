import pytest
from reader_samples import arcs_of, read, table

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.readers import ReadOptions, load_network

CLEAN = [(1, 2, 1250.5), (2, 3, 4.0)]


@pytest.mark.parametrize(
    "content",
    [
        "FROM,To,Cost (EUR)\n1,2,1250.5\n2,3,4",
        "id,EndNode,StartNode,weight\n7,2,1,1250.5\n8,3,2,4\n",
        "FROM_NODE_,TO_NODE_ID,LENGTH\n1,2,1250.5\n2,3,4\n",
        "u,v,length,cost\n1,2,9,1250.5\n2,3,9,4\n",
        "from;to;cost\n1;2;1250,5\n2;3;4\n",
        "sep=;\nfrom;to;cost\n1;2;1.250,50\n2;3;4\n",
        "from\tto\tcost\n1\t2\t1\u00a0250,5\n2\t3\t4\n",
        'from,to,cost\n1,2,"1,250.5"\n2,3,4\n',
        "from,to,cost\n\uff11,2,1250.5\n2,3,\uff14\n",
        "Roads from A to B, 2024\n\nfrom,to,cost\n\n1,2,1250.5\n,,\n2,3,4\n\n",
        "Roads from A to B\nfrom  to  cost\n1  2  1250.5\n2  3  4\n",
        "# A sample\n# FromNodeId\tToNodeId\tWeight\n1\t2\t1250.5\n# 1\t3\t9\n2\t3\t4\n",
        ' from , to , cost \n "1" , 2 , 1250.5 \n2\u00a0, 3,4\n',
        "from,to,cost,,\n1,2,1250.5,,\n2,3,4,\n",
        "from,to,cost\n1,2,1250.5\n\ufefffrom,to,cost\n2,3,4\n\x1a",
        "from,to,cost\n1,2.0,1250.5\n2.000000e+00,3E+00,4\n",
        'from,to,note,cost\n1,2,"two, or\nthree lines",1250.5\n2,3,5" pipe,4\n',
        f'from,to,geometry,cost\n1,2,"{"0 0," * 40_000}",1250.5\n2,3,,4\n',
        "from,to,street,cost\n1,2,Straße,1250.5\n2,3,,4\n".encode("cp1252"),
    ],
    ids=lambda content: ascii(content[:40]),
)
def test_untidy_tables_read_like_the_clean_one(tmp_path, content):
    reading = read(tmp_path, content)
    assert (arcs_of(reading.network), reading.notices) == (CLEAN, ())


@pytest.mark.parametrize(
    "content",
    ["1,2,1250.5\n2,3,4\n", "1, 2, 1250.5\n2, 3, 4\n", "Roads\n1;2;1250,5\n2;3;4\n", "1 2 1250.5\n2 3 4"],
)
def test_a_missing_header_is_noticed(tmp_path, content):
    reading = read(tmp_path, content)
    assert arcs_of(reading.network) == CLEAN
    assert "no header" in reading.notices[0]


def test_nodes_named_like_columns_are_no_header(tmp_path):
    arcs = [("Start", "End", 9.0), ("Start", "B", 1.0)]
    assert arcs_of(read(tmp_path, "Start,End,9\nStart,B,1\n").network) == arcs


@pytest.mark.parametrize(
    ("content", "message", "remedy"),
    [
        ("A,B,c\n1,2,1250.5\n2,3,4\n", "--tail and --head.*A, B, c", {"tail": "a", "head": "b", "cost": "C"}),
        ("u,v,time,length\n1,2,9,1250.5\n2,3,9,4\n", "time or length", {"cost": "length"}),
        ("u,v,toll\n1,2,1250.5\n2,3,4\n", "--cost hops.*u, v, toll", {"cost": "toll"}),
        ("u,v,cost,cost\n1,2,9,1250.5\n2,3,9,4\n", "could be", {"cost": "4"}),
        ("1,2,9,1250.5\n2,3,9,4\n", "--cost NAME", {"cost": "4"}),
        ("u,v,cost\n1,2,1250.5\n\n1,3,\n2,3,4\n", "Line 4 has no cost.*--drop-empty", {"drop_empty": True}),
        ("u,v,cost\n1,2,1250.5\nNA,3,1\n2,3,4\n", "Line 3 has no tail", {"drop_empty": True}),
        ("u,v,cost\n1,2,1250.5\n#REF!,3,1\n2,3,4\n", "Line 3 has no tail", {"drop_empty": True}),
    ],
)
def test_the_flag_in_the_message_mends_the_reading(tmp_path, content, message, remedy):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
    assert arcs_of(read(tmp_path, content, **remedy).network) == CLEAN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("u,v,cost\n1,2,3,5\n", "Line 2 has 4 cells.*decimal comma"),
        ("u,v,cost,note\n1,2,3,5,\n2,3,4,\n3,4,4,\n", "Line 2 has 5 cells"),
        ("u v toll cost note\n1 2 0 5 a\n2 3 4 7\n3 4 0 1 b\n", "Line 3 has 4 cells"),
        ("u,v,cost\n1,2,5 km\n", "Line 2 has cost '5 km'"),
        ("u,v,cost\n1,2,1_0\n", "not a number"),
        ("u,v,cost\n1,2,-1\n", "Line 2.*negative"),
        ("u,v,cost\n1,2,inf\n", "No link has"),
        ("u;v;cost\n1;2;1,5\n2;3;2.5\n", "one decimal mark"),
        ('u,v,cost,note\n1,2,3,"open\n2,3,4,x\n', "Line 2 has a quote"),
        ("u,v,cost\n1.23457E+11,2,3\n", "spreadsheet has rounded"),
        ("u,v,cost,protected\n1,2,3,maybe\n", "neither yes nor no"),
        ("1,2,3\nu,v,cost\n2,3,4\n", "header is below"),
        ("1,2\n2,3,4\n3,4,5\n", "Line 1 has no"),
        ("0,1,2\n1,1,3\n2,2,3\n3,2,4\n4,3,4\n", "--tail and --head"),
        ("u,v,from,to,cost\n1,2,3,4,5\n", "--tail and --head"),
        ("u,v,cost\n", "no links"),
    ],
)
def test_tables_that_could_be_misread_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(("cell", "point", "comma"), [("1.500", 1.5, 1500), ("1,500", 1500, 1.5)])
@pytest.mark.parametrize("separator", ";\t")
def test_a_mark_before_three_digits_needs_the_decimal_flag(tmp_path, separator, cell, point, comma):
    content = table([(1, 2, cell), (2, 3, 4)], separator)
    with pytest.raises(InputError, match=r"Line 2.*--decimal"):
        read(tmp_path, content)
    assert [read(tmp_path, content, decimal=mark).network.cost[0] for mark in ".,"] == [point, comma]


def test_a_code_page_must_be_named_only_if_it_touches_a_node(tmp_path):
    content = table([("Bern", "Zürich", 1)]).encode("cp1252")
    with pytest.raises(InputError, match=r"Line 2.*Z\?rich.*--encoding"):
        read(tmp_path, content)
    assert read(tmp_path, content, encoding="cp1252").network.nodes == ("Bern", "Zürich")


def test_a_misspelt_or_misplaced_column_flag(tmp_path):
    content = "u,v,length_m\n1,2,3\n"
    for cost, message in [
        ("lenght_m", "Did you mean 'length_m'"),
        ("length_km", "is none"),
        ("v", "of nodes"),
    ]:
        with pytest.raises(InputError, match=message):
            read(tmp_path, content, cost=cost)


def test_hops_ignore_the_costs(tmp_path):
    reading = read(tmp_path, "u,v,cost\n1,2,\n2,3,x\n", cost="hops")
    assert (reading.cost_column, reading.network.cost.tolist()) == ("hops", [1, 1])


@pytest.mark.parametrize(
    ("column", "options", "protected"),
    [
        ("Protected", {}, [True, False, False]),
        ("Attackable", {}, [False, True, False]),
        ("bridge", {"protected": "bridge"}, [True, False, False]),
        ("bridge", {}, [False, False, False]),
    ],
)
def test_protected_columns(tmp_path, column, options, protected):
    content = f"u,v,cost,{column}\n1,2,1,TRUE\n2,3,1,0\n3,4,1,\n"
    assert read(tmp_path, content, **options).network.protected.tolist() == protected


@pytest.mark.parametrize(("column", "no", "yes"), [("directed", 0, 1), ("Type", "Undirected", "Directed")])
def test_direction_may_vary_by_row(tmp_path, column, no, yes):
    content = f"link_id,from_node_id,to_node_id,{column},length\n1,1,2,{no},5\n2,2,3,{yes},6\n3,3,4,,7\n"
    reading = read(tmp_path, content)
    assert (reading.format, arcs_of(reading.network)) == (
        "gmns",
        [(1, 2, 5), (2, 1, 5), (2, 3, 6), (3, 4, 7)],
    )
    assert read(tmp_path, content, undirected=True).network.arc_count == 6


@pytest.mark.parametrize(
    ("content", "options", "notice"),
    [
        ("u,v,cost\n1,2,inf\n2,3,4\n", {}, "1 link with infinite cost, as closed. Line 2"),
        ("u,v,cost\n1,2,3\n2,1,3\n", {"undirected": True}, "already listed in both directions"),
        ("u,v,cost\nA,Bern,3\nbern,C,3\n", {}, "'Bern' and 'bern'"),
        ("u,v,cost\nA,Bern,3\nBern.,C,3\n", {}, "'Bern' and 'Bern.'"),
        ("u,v,cost\n1,007,3\n7,2,3\n", {}, "'007' and '7'"),
        ("u,v,cost\n1,2,3\n2?,3,3\n", {}, "but '2?'"),
        ("u,v,cost,oneway\n1,2,3,no\n", {}, "'oneway' is not used"),
        (
            "id,u,v,cost\n1,1,2,3\n2,2,3,4\nTotal,3,5,7\n",
            {},
            "Line 4 is read as a link, but looks like a row",
        ),
        ("u,v,cost,note\n1,2,3\n", {}, "Line 2 has fewer than 4 cells"),
    ],
)
def test_doubtful_readings_come_with_a_notice(tmp_path, content, options, notice):
    (found,) = read(tmp_path, content, **options).notices
    assert notice in found
    with pytest.warns(InputWarning) as warned:
        load_network(tmp_path / "network.txt", ReadOptions(**options))
    assert str(warned[0].message).endswith(found)


def test_names_are_kept_apart_or_merged_as_their_owner_means(tmp_path):
    content = table([("NA", "Z\u00fcrich", 1), ("Zu\u0308rich ", "10", 1)])
    network = read(tmp_path, content).network
    assert network.nodes == ("NA", "Z\u00fcrich", "10")
    assert network.find(10) == network.find("10")


def test_columns_are_listed_when_the_cost_is_ambiguous(tmp_path):
    (tmp_path / "roads.csv").write_text("Title\nu,v,time,length\n1,2,3,4\n")
    with pytest.raises(InputError, match="u, v, time, length"):
        load_network(tmp_path / "roads.csv")
