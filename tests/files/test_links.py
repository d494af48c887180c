"""Tables of links: their ends, their measures, and the lines above them."""

import pytest

import edgealloc as ea
from edgealloc.files import read_problem


@pytest.fixture
def paths(write):
    def paths(links, names="ABC", **options):
        """The delays from the first of three servers, which stand in one place."""
        sites = write("s.csv", "name,lat,lon\n" + "".join(f"{name},1,2\n" for name in names))
        problem = read_problem(
            terminals=sites, servers=sites, links=write("l", links), load=1, **options
        )
        return problem.server_delay[0].tolist()

    return paths


CHAINS = [
    "A,B,1\nB,C,2\n",
    "from,to,delay\na,Ｂ,1 ms\nB , c,2 ms\n",
    "id,a,b,delay\n1,A,B,1\n2,B,C,2\n",
    "circuit,one,other,km\nL1,A,B,200\nL2,B,C,400\n",
    "L1 A B 1\nL2 B C 2\n",
    "1,A,B,1\n2,B,C,2\n",
    "length_m,node_a,node_z\n200000,A,B\n400000,B,C\n",
    "from,to,length\n,,m\nA,B,200000\nB,C,400000\n",
    "from,to,length_km,latency_us\nA,B,9,1000\nB,C,400,\n",
    "from,to,delay,unit\nA,B,0.001,s\nB,C,0.002,s\n",
    "3 2\nA B 1\nB C 2\n",
    "3 2 1\nA B 1\nB C 2\n",
    "Backbone,,\nA,B,1\nB,C,2\n",
    "A B {'delay': 1, 'kind': 'x, y'}\nB C {'km': np.float64(400.0)}\n",
    '[{"source": "A", "target": "B", "rtt": 1}, {"source": "B", "target": "C", "rtt": 2}]',
]


@pytest.mark.parametrize("links", CHAINS)
def test_links_between_servers(paths, links):
    assert paths(links) == [0, 1, 3]


@pytest.mark.filterwarnings("ignore:.*taken as one node")
@pytest.mark.parametrize("links", CHAINS)
def test_the_same_as_a_topology(write, links):
    problem = read_problem(topology=write("l", links), load=1)
    assert problem.server_delay[0].tolist() == [0, 1, 3]


def test_a_header_may_look_like_the_nodes(paths):
    assert paths("id,a,b\n1,A,B\n") == [0, 0, float("inf")]
    assert paths("a,b,cost\nA,B,1\nB,C,2\n", columns={"value": "cost"}) == [0, 1, 3]


def test_ids_that_are_nodes_too(paths):
    assert paths("link_id,u,v,ms\n1,2,3,2\n2,1,2,1\n", "123") == [0, 1, 3]
    with pytest.raises(ea.InputError, match="may number the links or be their first ends"):
        paths("1,2,3,2\n2,1,2,1\n", "123")


def test_a_star_whose_delay_is_its_hubs_id(write):
    problem = read_problem(topology=write("l", "1 9 9\n2 9 3\n"), load=1)
    assert problem.server_delay[0].tolist() == [0, 9, 12]


def test_an_unknown_measure_is_not_guessed(paths):
    with pytest.warns(UserWarning, match="great circles; --value"):
        assert paths("from,to,weight\nA,B,1\nB,C,2\n") == [0, 0, 0]


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ("from,to\nA,B\nB,D\n", "line 3: 'D' is not in"),
        ("A,B,down\nB,C,2\n", "line 1, column 3: 'down' is not a delay"),
        ("from,to,km\nA,B,5 ms\n", "'5 ms' is not a length"),
        ("from,to,delay,unit\nA,B,1,s\nB,C,2,ms\n", "several units"),
        ("from,km\nA,5\n", "a link needs two columns of nodes"),
        ("A B {}\nB C\n", "line 2: this is not two nodes"),
    ],
)
def test_faulty_links(paths, links, cause):
    with pytest.raises(ea.InputError, match=cause):
        paths(links)


def test_a_blank_delay_is_said_to_be_a_great_circle(write, command):
    sites = write("s.csv", "name,lat,lon\nA,50,8\nB,51,9\nC,52,9\n")
    links = write("l.csv", "from,to,delay\nA,B,2\nB,C,n/a\n")
    files = "--terminals", sites, "--servers", sites, "--links", links
    status, _, said = command("solve", *files, "--capacity", 1)
    assert status == 0
    assert '"delay", and great circles for 1 link left blank' in " ".join(said.split())
