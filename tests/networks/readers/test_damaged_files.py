import gzip
import os
import random
from contextlib import suppress
from pathlib import Path

import pytest
from reader_samples import ARCS, WRITERS, read, table

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.instance_file import load_instance
from interdiction_gym.networks.readers import ReadOptions, load_network, read_network
from interdiction_gym.runtime import limits

SCRAPS = [
    *(bytes([byte]) for byte in b'\0\xff\n\t ,;"[]{}<>~#&-.\\'),
    *(b"null", b"true", b"[]", b"{}", b"NaN", b"inf", b"1e999", b"9" * 5000, b"\\ud800", b"&#0;", b'""'),
    *(word.encode() for word in ("\u00b2", "\u0663", "\u2028", "\ufeff")),
]
OPTIONS = [{}, {}, {"drop_empty": True, "undirected": True}, {"cost": "hops"}, {"tail": "2", "head": "1"}]


def damage(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 4, 30, 1000])
        elsewhere = rng.randrange(len(data) + 1)
        scrap = rng.choice([b"", rng.choice(SCRAPS), rng.choice(SCRAPS), data[elsewhere : elsewhere + 25]])
        data = data[:start] + scrap + data[end:]
    return data


@pytest.mark.filterwarnings("ignore::interdiction_gym.errors.InputWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_damaged_files_only_raise_input_error(tmp_path, name):
    rng = random.Random(name)
    text = WRITERS[name](ARCS)
    for _ in range(400):
        clean = rng.choice(
            [*[text.encode()] * 8, text.encode("utf-16"), gzip.compress(text.encode(), mtime=0)]
        )
        with suppress(InputError):
            read(tmp_path, damage(clean, rng), **rng.choice(OPTIONS))
        if name == "instance":
            with suppress(InputError):
                load_instance(tmp_path / "network.txt")


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"csv"}))
def test_a_file_cut_short_is_refused(tmp_path, name):
    lines = WRITERS[name](ARCS).splitlines(keepends=True)
    for kept in range(len(lines)):
        with pytest.raises(InputError):
            read(tmp_path, "".join(lines[:kept]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "is empty"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
        (b"from,to,cost\n1,\x002,3", "Line 2 holds a zero byte"),
        (gzip.compress(b"from,to,cost\n1,2,3")[:-6], "gzip data is damaged"),
        (b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", "Matrix Market"),
        (b"*Vertices 2\n*Arcs\n1 2 5\n", "Pajek"),
        (b"<html><body>Not found</body></html>", "not GraphML"),
        (b"[" * 100_000, "nested too deeply"),
        (b"graph [" + b" a [" * 200, "100 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_are_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_bad_paths(tmp_path):
    for path, message in [(tmp_path, "folder"), (tmp_path / "no.csv", "no.csv: Cannot read"), (3, "path")]:
        with pytest.raises(InputError, match=message):
            read_network(path)


@pytest.mark.parametrize(
    "options",
    [{"decimal": ";"}, {"encoding": "zlib"}, {"cost": 3}, {"undirected": "no"}, {"skip_lines": 10**9}],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        ReadOptions(**options)


def test_a_huge_file_is_refused_unread(tmp_path):
    path = tmp_path / "sparse.csv"
    path.touch()
    os.truncate(path, limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="512 MiB"):
        read_network(path)


def test_the_size_limit_applies_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="more than 1 MiB"):
        read(tmp_path, gzip.compress(table(ARCS).encode() + b"\n" * 2**20))


@pytest.mark.parametrize("name", WRITERS)
def test_too_many_arcs_are_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_ARCS", 10)
    assert read(tmp_path, WRITERS[name](ARCS * 2)).network.arc_count == 10
    for arcs in (ARCS * 2 + ARCS[:1], ARCS * 300):
        with pytest.raises(InputError, match="more than 10 arcs"):
            read(tmp_path, WRITERS[name](arcs))


def test_xml_entities_are_never_expanded(tmp_path):
    (tmp_path / "cost.txt").write_text("5")
    for entity in ('"5"', f'SYSTEM "{(tmp_path / "cost.txt").as_uri()}"'):
        document = WRITERS["graphml"]([(1, 2, "&cost;")])
        document = document.replace("<graphml", f"<!DOCTYPE graphml [<!ENTITY cost {entity}>]><graphml", 1)
        with pytest.raises(InputError, match="never expanded"):
            read(tmp_path, document)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"1," * (limits.MAX_LINE_BYTES // 2 + 2**20), "longer than 4 MiB"),
        (b"u,v,cost\n" + b"1," * 6000, "Line 2 has 6,001 cells"),
        (b"u,v,cost\n1,2,3" + b"\n" * 5 * limits.MAX_ARCS, "more than 8,010,000 lines"),
    ],
    ids=["line", "columns", "lines"],
)
def test_oversized_tables_are_refused(tmp_path, pack, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, pack(content))


@pytest.mark.parametrize("name", ["node-link", "graphml"])
def test_json_and_xml_may_be_one_long_line(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 1000)
    assert read(tmp_path, WRITERS[name](ARCS * 20).replace("\n", "")).network.arc_count == 100
    with pytest.raises(InputError, match="a value is longer"):
        read(tmp_path, WRITERS[name](ARCS)[:-30] + "a" * 2000)


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parent / "files").iterdir()), ids=lambda path: path.name
)
def test_damaged_files_of_the_field_give_a_network_or_an_input_error(tmp_path, path):
    rng = random.Random(path.name)
    for _ in range(100):
        options = rng.choice([*OPTIONS, {"matrix": True, "missing_arc": 0}, {"skip_lines": 1}, {"cost": "3"}])
        with suppress(InputError):
            assert read(tmp_path, damage(path.read_bytes(), rng), **options).network.cost.min() >= 0


@pytest.mark.parametrize(
    "content",
    [
        "~ init_node\tterm_node\t\x1b[2Jtime\t;\n1\t2\t3\t4\t;\n",
        "from,to,cost\x1b\n1,2,x\n",
        "from,to,cost\x1b\n1,2,inf\n1,2,3\n",
        [{"from": 1, "to": 2, "cost\x1b": -1}],
        [{"from": 1, "to": 2, "cost\x1b": cost} for cost in (1, float("inf"))],
    ],
    ids=["tntp", "error", "notice", "object's error", "object's notice"],
)
@pytest.mark.filterwarnings("error::interdiction_gym.errors.InputWarning")
def test_no_message_passes_on_a_control_character(tmp_path, content):
    source = tmp_path / "network.tntp"
    if isinstance(content, str):
        source = source if content.startswith("~") else source.with_suffix(".csv")
        source.write_text(content)
    with pytest.raises((InputError, InputWarning)) as told:
        load_network(source if isinstance(content, str) else content)
    assert str(told.value).isprintable() and r"\x1b" in str(told.value)
