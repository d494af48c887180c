"""Tables of delays that have a row for each pair."""

from functools import partial

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem

OPTIONS = "--source-column, --target-column and --value"


@pytest.fixture
def read(write):
    def read(content, **options):
        path = write("a.csv", content)
        problem = read_problem(terminal_delay=path, no_database=True, load=1, **options)
        delays = np.asarray(problem.terminal_delay).tolist()
        return problem.terminal_names, problem.server_names, delays

    return read


@pytest.mark.parametrize(
    "content",
    [
        "from,to,delay\n1,7,3.5\n1,8,2\n",
        "rtt,dst,src\n3.5,7,1\n2,8,1\n",
        "server,device,delay\n7,1,3.5\n8,1,2\n",
        "InputID,TargetID,Distance\n1,7,3.5\n1,8,2\n",
        ",a,b,ms\n0,1,7,3.5\n1,1,8,2\n",
        "from,to,delay\n,,ms\n1,7,3.5\n1,8,2\n",
        "2\nfrom,to,delay\n1,7,3.5\n1,8,2\n",
    ],
)
def test_headings(read, content):
    assert read(content) == (("1",), ("7", "8"), [[3.5, 2]])


@pytest.mark.parametrize(
    "rows", ["p,A,3.5,9\np,B,2,9\nq,A,1,9\nq,B,4,9\n", "1,7,3.5,9\n1,8,2,9\n2,7,1,9\n2,8,4,9\n"]
)
def test_unknown_headings_are_listed_with_the_options(read, rows):
    content = "probe,anchor,p50,n\n" + rows
    with pytest.raises(ea.InputError, match=f"'probe', 'anchor', 'p50' and 'n'.*{OPTIONS}"):
        read(content)
    columns = {"source": "probe", "target": 2, "value": "p50"}
    assert read(content, columns=columns)[2] == [[3.5, 2], [1, 4]]


def test_ids_that_pass_for_delays_are_doubted(read):
    with pytest.raises(ea.InputError, match=f"each row may be a pair.*{OPTIONS}"):
        read("probe,anchor,took\n1,7,3.5\n1,8,2\n2,7,1\n2,9,4\n")


@pytest.mark.parametrize("how", ["min", "median", "mean", "p95", "max"])
def test_aggregates_are_numpys(read, how):
    rng = np.random.default_rng(0)
    samples = {(t, s): rng.uniform(1, 9, rng.integers(1, 30)) for t in "tuv" for s in "AB"}
    rows = [f"{t},{s},{value}\n" for (t, s), values in samples.items() for value in values]
    rows = [*rng.permutation(rows), "t,A,\n"]
    terminals, servers, delays = read("from,to,rtt\n" + "".join(rows), aggregate=how)
    combine = partial(np.percentile, q=95) if how == "p95" else getattr(np, how)
    np.testing.assert_allclose(
        delays, [[combine(samples[t, s]) for s in servers] for t in terminals]
    )


def test_repeats_name_the_remedy(read):
    content = "from,to,rtt\nt,A,1\nt,A,inf\nt,A,2\n"
    with pytest.raises(ea.InputError, match=r"line 3 repeats .* line 2.*--aggregate"):
        read(content)
    assert read(content, aggregate="median")[2] == [[2]]
    assert read(content, aggregate="p95")[2] == [[np.inf]]


@pytest.mark.parametrize("slip", ["PARIS", "Ｐａｒｉｓ", "Pa ris"])
def test_another_spelling_is_no_new_node(read, slip):
    with pytest.warns(UserWarning, match="taken as one node"):
        found = read(f"from,to,rtt\nt,Paris,1\nu,{slip},2\n")
    assert found == (("t", "u"), ("Paris",), [[1], [2]])


def test_ids_that_differ_in_case_stay_apart(read):
    with pytest.warns(UserWarning, match="different nodes"):
        found = read("from,to,rtt\naB,X,1\naB,Y,2\nAb,X,3\nAb,Y,4\n")
    assert found == (("aB", "Ab"), ("X", "Y"), [[1, 2], [3, 4]])


def test_two_tables_are_brought_to_one_unit(write):
    access = write("a.csv", "from,to,delay_ms\nt,A,1\nt,B,2\n")
    backbone = write("b.csv", "from,to,delay (s)\nA,B,0.5\nB,A,0.25\n")
    problem = read_problem(terminal_delay=access, server_delay=backbone, load=1)
    assert problem.server_delay.tolist() == [[0, 500], [250, 0]]
    with pytest.raises(ea.InputError, match=r"is in ms, but .* is in km"):
        read_problem(terminal_delay=access, server_delay=write("c", "from,to,km\nA,B,1\n"), load=1)


@pytest.mark.parametrize("count", ["2 2\n", "2 2 1\n", "2\n"])
def test_a_count_line_is_no_pair(write, count):
    path = write("a", count + "A B 5\nB A 6\n")
    problem = read_problem(delay=path, servers=write("s", "A\n"), load=1)
    assert (problem.terminal_names, np.asarray(problem.terminal_delay).tolist()) == (("B",), [[6]])


@pytest.mark.parametrize(
    "content",
    [
        "distance,name,DestinationName,demand\n6.5,a,07.01,6\n3.25,a,07.02,3\n",
        "distance,shop,area\n6,a,701\n3,a,702\n",
        "cost,shop,area\n6.5,a,701\n3.25,a,702\n",
        "probe,anchor,min,avg\n1,7,1,2\n1,8,4,5\n2,7,1,2\n",
        "id,tract,cost,people\na,x,6,7\na,y,3,8\n",
    ],
)
def test_measures_are_not_taken_for_nodes(read, content):
    with pytest.raises(ea.InputError, match=f"'{content.split(',')[0]}'.*{OPTIONS}"):
        read(content)


@pytest.mark.parametrize("header", ["destination,probe,ms", "mirror,client,ms"])
def test_one_headed_end_gives_the_direction(read, header):
    assert read(f"{header}\nA,t,1\nB,t,2\n") == (("t",), ("A", "B"), [[1, 2]])


@pytest.mark.parametrize(
    ("header", "moments"),
    [
        ("timestamp,probe,delay\n", ["1700000000", "1700000060"]),
        ("when,probe,rtt\n", ["2024-05-01T10:00:00Z", "2024-05-01T10:01:00Z"]),
        ("", ["2024-05-01 10:00", "2024-05-01 10:01"]),
    ],
)
def test_the_times_of_a_log_are_no_terminals(write, header, moments):
    log = write("log.csv", header + "".join(f"{t},{p},1.5\n" for t in moments for p in "ab"))
    given = {"terminal_delay": log, "no_database": True, "capacity": 9}
    with pytest.raises(ea.InputError, match=f"holds times, not nodes.*{OPTIONS}"):
        read_problem(**given)
    chosen = read_problem(**given, columns={"source": 1, "target": 2, "value": 3})
    assert chosen.terminal_names == tuple(moments)
