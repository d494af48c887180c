"""Networks in each format."""

import json

import networkx as nx
import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem
from oracles import dense

SERVERS = "name,lat,lon\nA,0,0\nB,0,1\nC,0,3\n"
DEGREE = 6378.137 * np.pi / 180 / 200


def network():
    graph = nx.Graph()
    for name, lon in ("A", 0), ("B", 1), ("Zürich", 3), ("D", 4):
        graph.add_node(name, Latitude=0.0, Longitude=float(lon))
    graph.add_edge("A", "B", delay=2.0, dist=9999.0)
    graph.add_edge("B", "Zürich", length=600.0)
    graph.add_edge("Zürich", "D")
    return graph


FORMS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}


def topology(write, content, **options):
    sites = write("t.csv", SERVERS)
    return read_problem(terminals=sites, topology=write("n", content), capacity=1, **options)


@pytest.mark.parametrize("form", FORMS)
def test_topologies(write, form):
    graph = network()
    problem = topology(write, FORMS[form](graph))
    assert problem.server_names == ("A", "B", "Zürich", "D")
    assert problem.server_delay[0] == pytest.approx([0, 2, 5, 5 + DEGREE])

    graph.add_edges_from([("A", "hub", {"delay": 1.0}), ("hub", "D", {"delay": 1.0}), ("B", "hub")])
    with pytest.warns(UserWarning, match="no coordinates for 'hub'.*not servers.*1 link"):
        problem = topology(write, FORMS[form](graph), servers=write("s", "D\nA\n"))
    assert (problem.server_names, problem.server_delay.tolist()) == (("D", "A"), [[0, 2], [2, 0]])


def test_pos_parallel_links_and_equal_labels(write):
    nodes = [{"id": k, "name": "twin", "pos": [100 + k, 0]} for k in range(2)]
    edges = [{"source": 0, "target": 1, "dist": km} for km in (200, 800)]
    problem = topology(write, json.dumps({"multigraph": False, "nodes": nodes, "edges": edges}))
    assert (problem.server_names, problem.server_delay[0, 1]) == (("twin (0)", "twin (1)"), 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph [ node [ id 0 ] ]", "no node has a latitude"),
        ("graph [ node [", "cannot read this as GML"),
        ("<graphml>", "cannot read this as GraphML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "links end at 2"),
        (FORMS["gml"](network()).replace("2.0", "-2.0"), "link from 'A' to 'B'.*negative"),
    ],
)
def test_bad_topologies(write, content, message):
    with pytest.raises(ea.InputError, match=message):
        topology(write, content)


def test_pos_wins_over_a_layout_and_a_value_over_a_null(write):
    nodes = [{"id": k, "x": 5, "y": 5, "pos": [k, 0]} for k in range(2)]
    edges = [{"source": 0, "target": 1, "delay": None, "latency": 5}]
    problem = topology(write, json.dumps({"nodes": nodes, "edges": edges}))
    assert (problem.server_delay[0, 1], dense(problem)[0, 0]) == (5, 0)
