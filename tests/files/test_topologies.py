"""Networks in each format, with terminals and alone."""

import gzip
import json
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import edgealloc as ea
from edgealloc._model.geography import junctions
from edgealloc.files import read_problem
from oracles import dense
from seeds_networks import NATIVE, SNDLIB_XML

INF = np.inf
DEGREE = 6378.137 * np.pi / 180 / 200
FORMS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


@pytest.fixture
def alone(write):
    def alone(content, **options):
        return read_problem(topology=write("n", content), **{"capacity": 1} | options)

    return alone


@pytest.fixture
def beside(alone, write):
    sites = write("t.csv", "name,lat,lon\nA,0,10\nB,0,11\n")
    return lambda content, **options: alone(content, terminals=sites, **options)


def on_equator(kind=nx.Graph, **longitudes):
    graph = kind()
    for name, lon in longitudes.items():
        graph.add_node(name, Latitude=0.0, Longitude=10.0 + lon)
    return graph


def network():
    graph = on_equator(A=0, B=1, Zürich=3, D=4)
    graph.add_edge("A", "B", delay=2.0, dist=9999.0)
    graph.add_edge("B", "Zürich", length=600.0)
    graph.add_edge("Zürich", "D")
    return graph


def node_link(nodes, links, **others):
    """The links are (source, target, delay)."""
    links = [dict(zip(("source", "target", "delay"), link, strict=False)) for link in links]
    return json.dumps({"nodes": nodes, "links": links, **others})


def graphml(keys, body, direction="undirected"):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">'
        f'{keys}<graph edgedefault="{direction}">{body}</graph></graphml>'
    )


def key(name, domain, default=""):
    default = f"<default>{default}</default>" if default else ""
    return f'<key id="{name}" {domain} attr.name="{name}" attr.type="double">{default}</key>'


ABC = '<node id="A"/><node id="B"/><node id="C"/>'
AB = '<edge source="A" target="B"/>'


@each_form
def test_a_delay_else_a_length_else_the_great_circle(alone, beside, form):
    for problem in alone(form(network())), beside(gzip.compress(form(network()).encode())):
        assert problem.server_names == ("A", "B", "Zürich", "D")
        assert problem.server_delay[0] == pytest.approx([0, 2, 5, 5 + DEGREE])
    assert dense(problem)[0] == pytest.approx(np.array([0, 1, 3, 4]) * DEGREE)
    slow = alone(form(network()), km_per_ms=100)
    assert dense(slow)[0] == pytest.approx([0, 2, 8, 8 + 2 * DEGREE])


@each_form
def test_alone_delays_are_directed_paths(alone, write, form):
    graph = nx.gnm_random_graph(12, 30, seed=1, directed=True)
    rng = random.Random(0)
    nx.set_edge_attributes(graph, {edge: rng.randint(0, 9) for edge in graph.edges}, "delay")
    paths = nx.floyd_warshall_numpy(graph, weight="delay")
    with pytest.warns(UserWarning, match="one way only"):
        problem = alone(form(graph), servers=write("s", "name,capacity\n7,2\n3,5\n"), capacity=None)
    assert (problem.terminal_names[:2], problem.server_names) == (("0", "1"), ("7", "3"))
    assert dense(problem).tolist() == paths[:, [7, 3]].tolist()
    assert problem.server_delay.tolist() == paths[np.ix_([7, 3], [7, 3])].tolist()
    assert problem.capacity.tolist() == [2, 5]


@each_form
def test_chosen_attributes(beside, write, form):
    graph = nx.Graph([("a", "b", {"weight": 3, "delay": 9})])
    graph.add_node("a", n=0, e=10, racks=4, capacity=1, town="Ulm")
    graph.add_node("b", n=0, e=12, racks=5, capacity=1, town="Bad Ems")
    columns = {"server_lat": "n", "server_lon": "e", "server_name": "town", "value": "weight"}
    problem = beside(form(graph), capacity=None, columns=columns | {"capacity": "racks"})
    assert (problem.server_names, problem.capacity.tolist()) == (("Ulm", "Bad Ems"), [4, 5])
    assert (problem.server_delay[0, 1], dense(problem)[0, 1]) == pytest.approx((3, 2 * DEGREE))
    assert beside(form(graph), capacity=None, columns=columns).capacity.tolist() == [1, 1]

    columns |= {"server_name": None, "capacity": "racks"}
    for listed, slots in ("B\n", 5), ("name,racks\nB,7\n", 7):
        problem = beside(form(graph), servers=write("s", listed), capacity=None, columns=columns)
        assert (problem.server_names, problem.capacity.tolist()) == (("b",), [slots])


def test_a_capacity_is_needed_at_every_server(alone):
    content = node_link([{"id": "a", "capacity": 2}, {"id": "b"}], [("a", "b", 1)])
    with pytest.raises(ea.InputError, match=r"no capacity for 'b'.*--capacity"):
        alone(content, capacity=None)


@pytest.mark.parametrize("domain", ['for="edge"', 'for="all"', ""])
def test_graphml_defaults(alone, domain):
    keys = key("delay", domain, 0.25) + key("capacity", 'for="node"', 7)
    body = ABC.replace('"C"/>', '"C"><data key="capacity">2</data></node>') + AB
    body += '<edge source="B" target="C"><data key="delay">4</data></edge>'
    problem = alone(graphml(keys, body), capacity=None)
    assert (dense(problem)[0].tolist(), problem.capacity.tolist()) == ([0, 0.25, 4.25], [7, 7, 2])


@each_form
def test_defaults_that_networkx_carried_over(alone, form):
    graph = nx.Graph([(0, 1, {"delay": 1}), (1, 2)], edge_default={"delay": 5})
    assert dense(alone(form(graph)))[0].tolist() == [0, 1, 6]


def test_graphml_with_links_of_both_kinds_and_a_group(alone):
    group = f'<node id="G" yfiles.foldertype="group"><graph>{ABC}{AB}</graph></node>'
    body = group + '<edge source="B" target="C" directed="true"/>'
    with pytest.warns(UserWarning, match="one way only"):
        problem = alone(graphml(key("delay", "", 1), body))
    assert dense(problem).tolist() == [[0, 1, 2], [1, 0, 1], [INF, INF, 0]]


@pytest.mark.parametrize(
    "text", ["5e-05", "1E3", "1e+2", "2.5E-1", ".5", "5.", "+3", "+INF", "Inf"]
)
@pytest.mark.parametrize("quote", ["", '"'])
def test_gml_numbers(alone, text, quote):
    link = f"edge [ source 0 target 1 delay {quote}{text}{quote} ]"
    assert dense(alone(f"graph [ node [ id 0 ] node [ id 1 ] {link} ]"))[0, 1] == float(text)


def test_gml_whose_nodes_come_late(alone):
    graph = nx.Graph([(0, 1, {"delay": 2})], demands={f"d{k}": k for k in range(9000)})
    assert dense(alone(FORMS["gml"](graph)))[0, 1] == 2


def test_gml_strings(alone):
    content = """Creator "graph [" # node [
    graph
    [ node[id 1 label "AT&T #1 [R&regional]"] node [ id b label "K&#246;ln &amp;
      Bonn" ] edge [ source "1" target b delay 1 ] ]"""
    assert alone(content).server_names == ("AT&T #1 [R&regional]", "Köln & Bonn")


@pytest.mark.parametrize("delays", [(1, 4), (4, 1)])
def test_no_parallel_link_hides_another(alone, delays):
    links = [{"source": 0, "target": 1, "key": 0, "id": "e", "delay": delay} for delay in delays]
    in_gml = " ".join(f"edge [ source 0 target 1 key 0 id 0 delay {d} ]" for d in delays)
    edge = '<edge id="e" source="A" target="B"><data key="delay">{}</data></edge>'
    for content in (
        json.dumps({"multigraph": False, "nodes": [{"id": 0}, {"id": 1}], "edges": links}),
        f"graph [ node [ id 0 ] node [ id 1 ] {in_gml} ]",
        graphml(key("delay", ""), ABC + "".join(map(edge.format, delays))),
    ):
        assert dense(alone(content))[0, 1] == 1


@pytest.mark.parametrize(
    ("nodes", "ends"),
    [
        ([{"id": 2}, {"id": 0}, {"id": 1}], (2, 0)),
        ([{"id": "a"}, {"id": "b"}, {"id": "c"}], (0, 1)),
        ([{"id": 10}, {"id": 20}, {"id": 30}], (0, 1)),
        ([{"id": "10"}, {"id": "20"}, {"id": "30"}], (10, 20)),
        ([{"name": "a"}, {"name": "b"}, {"name": "c"}], (0, 1)),
        ([{"name": "a"}, {"name": "b"}, {"name": "c"}], ("a", "b")),
        ([{"id": "a"}, {"id": "b"}, {"id": "c"}], ({"id": "a"}, {"id": "b"})),
        ([{"id": [0, 0]}, {"id": [0, 1]}, {"id": [1, 1]}], ([0, 0], [0, 1])),
    ],
)
def test_node_link_ends(alone, nodes, ends):
    assert dense(alone(node_link(nodes, [(*ends, 5)])))[0].tolist() == [0, 5, INF]


@pytest.mark.parametrize("pos", [[11, 0], [11, 0, 250], "(11, 0)", "11,0"])
def test_pos_and_equal_labels(beside, pos):
    nodes = [{"name": "twin", "pos": pos, "x": 5, "y": 5}, {"name": "twin", "lat": 0, "lon": 13}]
    problem = beside(node_link(nodes, [(0, 1)]))
    assert problem.server_names == ("twin (0)", "twin (1)")
    assert dense(problem)[0] == pytest.approx([DEGREE, 3 * DEGREE])


def test_a_value_wins_over_a_null(alone):
    links = [{"source": 0, "target": 1, "delay": None, "latency": 5}]
    links += [{"source": 1, "target": 2, "data": {"delay": "2 ms"}}]
    assert dense(alone(json.dumps({"nodes": [{}] * 3, "edges": links})))[0].tolist() == [0, 5, 7]


def drawn(form, *nodes):
    graph = nx.path_graph(len(nodes))
    nx.set_node_attributes(graph, dict(enumerate(nodes)))
    nx.set_edge_attributes(graph, 1, "delay")
    return FORMS[form](graph)


YED = '<node id="{0}"><data key="d"><y:ShapeNode><y:Geometry x="{1}" y="30.0"/>\
<y:NodeLabel>Hall {0}</y:NodeLabel></y:ShapeNode></data></node>'
YED = YED.format("A", 15.5) + YED.format("B", 60) + AB
DRAWINGS = {
    "yEd": graphml(key("delay", "", 1) + '<key id="d" yfiles.type="nodegraphics"/>', YED),
    "graphics": drawn("gml", *({"graphics": {"x": x, "y": 5.5}} for x in (3, 9))),
    "Gephi": drawn("graphml", *({"x": x, "y": 5.5, "r": 0, "g": 0, "b": 0} for x in (3, 9))),
    "D3": drawn("json", *({"x": x, "y": 5.5, "vx": 0, "vy": 0} for x in (3, 9))),
    "Graphviz": drawn("gml", *({"pos": f"{x},18", "width": 1, "height": 1} for x in (27, 99))),
    "spring": drawn("json", {"pos": [-1, 0.3]}, {"pos": [1, -0.3]}),
    "screen": drawn("json", {"x": 20.5, "y": 40}, {"x": 30, "y": 400}),
    "grid": drawn("gml", *({"pos": [k // 3, k % 3]} for k in range(9))),
}


@pytest.mark.parametrize("content", DRAWINGS.values(), ids=DRAWINGS)
def test_a_drawing_is_no_map(alone, beside, content):
    with pytest.raises(ea.InputError, match=r"no node has a latitude.*drawing"):
        beside(content)
    assert dense(alone(content))[0, 1] == 1


def test_yed_labels(alone):
    assert alone(DRAWINGS["yEd"]).server_names == ("Hall A", "Hall B")


def test_x_and_y_are_degrees_with_a_warning_or_by_choice(beside):
    with pytest.warns(UserWarning, match='"y" and "x" are taken for degrees'):
        problem = beside(drawn("graphml", {"x": -10.0, "y": 0.0}, {"x": 10.5, "y": 0.0}))
    assert dense(problem)[0] == pytest.approx([20 * DEGREE, DEGREE / 2])
    problem = beside(DRAWINGS["Gephi"], columns={"server_lat": "y", "server_lon": "x"})
    assert problem.terminal_delay.servers.lon.tolist() == [3, 9]


@pytest.mark.parametrize(
    ("crs", "x"), [("epsg:4326", ("10", "11")), ("EPSG:3857", ("1113194.908", "1224514.399"))]
)
def test_osmnx_has_metres_and_a_crs(beside, crs, x):
    graph = nx.MultiDiGraph(crs=crs, created_with="OSMnx 2.0.1")
    graph.add_nodes_from([(71, {"x": x[0], "y": "0"}), (72, {"x": x[1], "y": "0"})])
    graph.add_edges_from([(71, 72), (72, 71)], osmid="5", length="120000.5", name="High Street")
    problem = beside(FORMS["graphml"](graph))
    assert problem.server_delay[0, 1] == pytest.approx(120.0005 / 200)
    assert dense(problem)[0] == pytest.approx([0, DEGREE], abs=1e-6)


def test_the_crs_option_is_for_projected_nodes_but_no_drawing(alone):
    nodes = [{"x": 1113194.908, "y": 0}, {"x": 1224514.399, "y": 0}]
    assert dense(alone(node_link(nodes, [(0, 1)]), crs=3857))[0, 1] == pytest.approx(DEGREE)
    with pytest.raises(ea.InputError, match="drawing"):
        alone(node_link([{"x": 500, "y": 400}, {"x": 9, "y": 9}], [(0, 1)]), crs=3857)


def test_a_speed_needs_distances(alone):
    with pytest.raises(ea.InputError, match="--km-per-ms is for distances"):
        alone("a b 1\n", km_per_ms=100)


@each_form
def test_null_island(alone, form):
    with pytest.warns(UserWarning, match=r"'B'.*\(0, 0\)"):
        alone(form(on_equator(A=0, B=-10)))


@pytest.mark.parametrize("content", [NATIVE, SNDLIB_XML])
def test_sndlib_gives_neither_capacities_nor_delays(alone, content):
    sites = ea.Sites(lat=[50.1, 50.9], lon=[8.7, 6.9])
    circles = ea.Problem.from_coordinates(sites, sites, 1).server_delay
    problem = alone(content)
    assert (problem.server_names, dense(problem).tolist()) == (("Main", "Rhine"), circles.tolist())
    with pytest.raises(ea.InputError, match="no capacity"):
        alone(content, capacity=None)


@each_form
def test_paths_pass_through_junctions(alone, beside, form):
    graph = on_equator(A=0, B=1, C=3, D=7, E=8)
    graph.add_edges_from([("A", "x"), ("x", "y"), ("y", "B"), ("y", "C"), ("C", "leaf")])
    graph.add_edges_from([("C", "z", {"delay": 9.0}), ("z", "D")])
    graph.add_edges_from([("D", "w"), ("w", "E")], delay=0.125)
    expected = [0, DEGREE, 3 * DEGREE, 3 * DEGREE + 9, 3 * DEGREE + 9.25]
    for read, names in (beside, "ABCDE"), (alone, "ABCDEzw"):
        with pytest.warns(UserWarning, match="no coordinates for 'x', 'y'.*great circle") as caught:
            problem = read(form(graph))
        assert (len(caught), problem.server_names) == (1, tuple(names))
        assert problem.server_delay[0, :5] == pytest.approx(expected)
        assert (problem.server_delay == problem.server_delay.T).all()


def test_a_junction_keeps_directions_and_is_no_shortcut_past_a_located_node(beside):
    graph = on_equator(nx.DiGraph, A=0, B=5, C=1)
    nx.add_path(graph, "AxByC")
    with pytest.warns(UserWarning, match="no coordinates|one way only"):
        delays = beside(FORMS["json"](graph)).server_delay / DEGREE
    assert delays == pytest.approx(np.array([[0, 5, 9], [INF, 0, 4], [INF, INF, 0]]))


def test_a_junction_is_no_server_and_joins_only_so_many(beside, write, monkeypatch):
    graph = on_equator(A=0, B=1)
    nx.add_path(graph, "AxB")
    with pytest.warns(UserWarning), pytest.raises(ea.InputError, match="'x' has no coordinates"):
        beside(FORMS["gml"](graph), servers=write("s", "A\nx\n"))
    monkeypatch.setattr(junctions, "MAX_BYPASSES", 3)
    with pytest.warns(UserWarning), pytest.raises(ea.InputError, match="limit of 3 pairs"):
        beside(FORMS["gml"](graph))


@pytest.mark.parametrize(
    "content",
    [
        "a,+X1 b,+Y2 1\nb,+Y2 c,+Y3 2\n",
        "a b {'by': 'x, y', 'delay': np.float64(1.0)}\nb c {'dist': 4e2}\n",
        "a b 1\nb a 1\nb c 2\nc b 2\n",
        "3 2\n7 5 1\n5 6 2\n",
        "link,from,to,length_km\n7,Ulm,Bonn,200\n8,Bonn,Trier,400\n",
        '[{"source": "a", "target": "b", "delay": 1}, {"source": "c", "target": "b", "delay": 2}]',
    ],
)
def test_edge_lists(alone, content):
    assert dense(alone(content)).tolist() == [[0, 1, 3], [1, 0, 2], [3, 2, 0]]


@pytest.mark.filterwarnings("error")
def test_a_chain_of_numbered_nodes_raises_no_doubt(write):
    problem = read_problem(topology=write("a", "1 2 3\n2 3 4\n3 4 2\n"), load=1)
    assert problem.server_delay[0].tolist() == [0, 3, 7, 9]


def test_a_labelled_matrix_is_no_edge_list(alone):
    with pytest.raises(ea.InputError, match="is a matrix, not a list of links"):
        alone(",a,b,c\na,0,2,1\nb,2,0,3\nc,1,3,0\n")


def test_spellings_in_an_edge_list(alone):
    with pytest.warns(UserWarning, match="'BONN' and 'Bonn' are taken as one node"):
        assert dense(alone("Ulm Bonn 1\nBONN Trier 2\n"))[0].tolist() == [0, 1, 3]
    with pytest.warns(UserWarning, match="different nodes"):
        assert alone("a A 1\nA b 2\n").server_names == ("a", "A", "b")


def test_what_was_understood_is_told(command, write):
    path = write("n.gml", FORMS["gml"](network()))
    assert command("solve", "--topology", path, "--capacity", 1)[2].endswith(
        'n.gml: 4 nodes, 3 links; position from "Latitude" and "Longitude", '
        'delays from "delay" and "length", else great circles\n'
    )


def test_edge_lists_in_typed_files(tmp_path):
    frame = pd.DataFrame({"source": [5, 6], "target": [6, 7], "delay": [1.5, 2]})
    frame.to_parquet(tmp_path / "n.parquet")
    frame.to_excel(tmp_path / "n.xlsx", index=False)
    for path in tmp_path.iterdir():
        problem = read_problem(topology=path, load=1)
        assert (problem.server_names, dense(problem)[0, 2]) == (("5", "6", "7"), 3.5)


def test_an_edge_list_with_every_reverse_has_directions(alone):
    assert dense(alone("a b 1\nb a 2\n")).tolist() == [[0, 1], [2, 0]]
    with pytest.warns(UserWarning, match="'a' to 'b'.*both ways"):
        assert dense(alone("a b 1\nb a 2\nb c 4\n"))[1].tolist() == [1, 0, 4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph [ ]", "no nodes"),
        ("graph [ node [", "cannot read this as GML.*not closed"),
        ("graph [\nnode [ id 0 lat 5 N ] ]", "line 2.*'N' has no value"),
        ('graph [ node [ label "a ] ]', "quotation mark"),
        ("graph [ node [ id 0 ] ] graph [ ]", "2 graphs"),
        ("graph [ node [ id 0 ] node [ id 0 ] ]", "repeats '0'"),
        ('graph [ node [ label "a" ] ]', "node 1 has no id"),
        ("graph [ node [ id 0 ] edge [ source 0 ] ]", "link 1 lacks"),
        ("graph [ node [ id 0 ] edge [ source 0 target 0 delay 1 delay 2 ] ]", "not a delay"),
        ("graph [ node [ id 0 lat 95 lon 5 ] ]", "node '0'.*latitude 95"),
        (FORMS["gml"](network()).replace("2.0", "-2.0"), "link from 'A' to 'B'.*negative"),
        (FORMS["gml"](nx.Graph([(0, 1, {"weight": 2})])), "no delay.*--value.*'weight'"),
        ("<graphml>", "cannot read this as GraphML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + SNDLIB_XML, "entities"),
        (graphml("", ABC + ABC), "repeats 'A'"),
        (graphml("", AB), "no nodes"),
        (graphml("", ABC + "<hyperedge/>"), "hyperedge"),
        (graphml(key("a", "") + '<key id="a" attr.name="b"/>', ABC), "both 'a' and 'b'"),
        (node_link([{"id": 1}], [(1, 2)]), "links end at '2'"),
        (node_link([{"id": 1}, {"id": 2}], [(0, 1)]), "ids or places"),
        (node_link([{"id": "1"}, {"id": "0"}], [(0, 1)]), "ids or places"),
        (node_link([{}, {}], [(0, 1, True)]), "not a delay"),
        (node_link([1, 2], []), "list of objects"),
        ('{"nodes": [{"id": 1}], "adjacency": [[]]}', "needs nodes, and edges or links"),
        (SNDLIB_XML.replace("geographical", "pixel"), "no delay.*drawing"),
        (NATIVE.replace("50.10", "250.00"), "no delay.*drawing"),
        (NATIVE.replace("8.70 ", ""), "line 3.*longitude latitude"),
        (NATIVE.replace("network", "solution"), "SNDlib solution"),
        (NATIVE[:-2], "LINKS is not closed"),
        ("id,lat,lon\n1,50,8\n", "sites, not links"),
        ("a b {}\nb c {'old': {'delay': 1}}\n", "line 2.*dict of numbers"),
        ("a,b\nb,c\n", "no delay.*--links"),
        ("/* drawn */\ndigraph G {\n a -> b\n}", "Graphviz"),
        ('*Vertices 1\n1 "a"\n', "Pajek"),
        ("0 1 2\n1 0 3\n2 3 0\n", "matrix of delays"),
        ("from,to,delay\na,b,1\nb,c,\n", "line 3.*no delay"),
    ],
)
def test_refusals(alone, content, message):
    with pytest.raises(ea.InputError, match=message):
        alone(content)


def test_terminals_need_a_topology_with_coordinates(beside):
    for content in "graph [ node [ id 0 ] ]", "a b 1\n":
        with pytest.raises(ea.InputError, match=r"no node has a latitude.*without --terminals"):
            beside(content)


@pytest.mark.parametrize(("name", "nodes"), [("Cogentco.gml", 186), ("Geant2012.graphml", 37)])
def test_the_topology_zoo_stays_connected(data, name, nodes):
    with pytest.warns(UserWarning, match="no coordinates") as caught:
        problem = read_problem(topology=data / "topology" / name, load=0.5)
    assert (len(caught), dense(problem).shape) == (1, (nodes, nodes))
    assert np.isfinite(problem.server_delay).all()
