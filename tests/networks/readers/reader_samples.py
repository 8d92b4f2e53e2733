"""Sample files of each format for the readers' tests. An arc is (tail, head, cost)."""

import io
import json
from pathlib import Path

import networkx as nx
import pytest

from interdiction_gym.networks.readers import ReadOptions, read_network

FILES = Path(__file__).parent / "files"
ARCS = [(1, 2, 1250.5), (2, 30, 0.25), (1, 30, 7.0), (2, 30, 0.0), (30, 30, 3.0)]
TNTP_HEADER = (
    "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n"
)


def arcs_of(network):
    return [(*network.ends(arc), network.cost[arc]) for arc in range(network.arc_count)]


def shortest(network, source, target):
    source, target = network.find(source), network.find(target)
    graph = nx.MultiDiGraph()
    for tail, head, cost in zip(network.tail.tolist(), network.head.tolist(), network.cost, strict=True):
        if network.zones is None or not network.zones[tail] or tail == source:
            graph.add_edge(tail, head, weight=cost)
    return nx.dijkstra_path_length(graph, source, target)


def nodes_of(arcs):
    return list(dict.fromkeys(node for arc in arcs for node in arc[:2]))


def table(arcs, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in [("from", "to", "cost"), *arcs])


def tntp(arcs, first_thru_node=1):
    metadata = f"<FIRST THRU NODE> {first_thru_node}\n<NUMBER OF LINKS> {len(arcs)}\n<END OF METADATA>\n\n"
    rows = [f"\t{tail}\t{head}\t900\t5\t{cost}\t0.15\t4\t0\t0\t1\t;\n" for tail, head, cost in arcs]
    return metadata + TNTP_HEADER + "".join(rows)


def dimacs(arcs):
    rows = [f"a {tail} {head} {cost}\n" for tail, head, cost in arcs]
    return f"c A sample\np sp {len(nodes_of(arcs))} {len(arcs)}\n" + "".join(rows)


def graphml(arcs):
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        '<key id="d0" for="edge" attr.name="cost" attr.type="string"/>',
        '<graph edgedefault="directed">',
        *(f'<node id="{node}"/>' for node in nodes_of(arcs)),
        *(f'<edge source="{a}" target="{b}"><data key="d0">{cost}</data></edge>' for a, b, cost in arcs),
        "</graph></graphml>\n",
    ]
    return "\n".join(lines)


def gml(arcs):
    nodes = [f'node [ id {node} label "town" ]\n' for node in nodes_of(arcs)]
    edges = [f'edge [ source {tail} target {head} cost "{cost}" ]\n' for tail, head, cost in arcs]
    return "graph [\ndirected 1\n" + "".join(nodes + edges) + "]\n"


def node_link(arcs):
    nodes = [{"id": node} for node in nodes_of(arcs)]
    links = [{"source": tail, "target": head, "cost": cost} for tail, head, cost in arcs]
    return json.dumps({"directed": True, "nodes": nodes, "links": links}, indent=1, ensure_ascii=False)


def instance(arcs):
    records = [{"tail": tail, "head": head, "cost": cost} for tail, head, cost in arcs]
    game = {"format": 1, "source": arcs[0][0], "target": arcs[0][1], "budget": 0, "horizon": 2}
    return json.dumps(game | {"arcs": records}, indent=1, ensure_ascii=False)


WRITERS = {
    "csv": table,
    "tntp": tntp,
    "dimacs": dimacs,
    "graphml": graphml,
    "gml": gml,
    "node-link": node_link,
    "instance": instance,
}


def read(folder, content, name="network.txt", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_network(path, ReadOptions(**options))


def workbook(**sheets):
    """The bytes of an .xlsx file with these rows in each sheet."""
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()
