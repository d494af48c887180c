"""Tables of delays, lists, links and NumPy's files."""

import numpy as np
import pandas as pd
import pytest

import edgealloc as ea
from edgealloc.files import read_problem
from oracles import dense

INF = np.inf
ALL = "x,A,B,C\nA,0,1.5,2\nB,3,0,4\nC,5,6.25,0\n"
PAIRS = [
    ("A", "B", 1.5),
    ("A", "C", 2),
    ("B", "A", 3),
    ("B", "C", 4),
    ("C", "A", 5),
    ("C", "B", 6.25),
]
LONG = "".join(f"{a},{b},{delay}\n" for a, b, delay in PAIRS)


def numbered(content):
    return content.translate(str.maketrans("ABC", "012"))


def one_table(write, content, servers="name\nB\nA\n", **options):
    return read_problem(
        delay=write("d.csv", content), servers=write("s.csv", servers), capacity=1, **options
    )


def assert_all(problem):
    assert dense(problem).tolist() == [[6.25, 5]]
    assert problem.server_delay.tolist() == [[0, 3], [1.5, 0]]


@pytest.mark.parametrize(
    "content",
    [
        ALL,
        ALL[1:],
        ALL[2:],
        ALL.replace(",0", ","),
        ALL.replace(",0", ",-"),
        ALL.replace(",", ";").replace(".", ","),
        ALL[2:].replace(",", "  "),
        ALL.replace("5,", "5 ms,").replace("4", "4ms"),
        ALL.replace("5,", "5 ms,").replace(",", " "),
        "Round trips, May\n\n" + ALL,
        "Round trips,,,\n" + ALL,
        "x,C,A,B\nB,4,3,0\nC,0,5,6.25\nA,2,0,1.5\n",
        "A,B,C\n0,1.5,2\n3,0,4\n5,6.25,0\n",
        ALL[8:],
        ALL.replace("x,A,B,C", "X, a,b ,c"),
        f"```csv\n{ALL}```\n",
        LONG,
        "from,to,rtt\n" + LONG,
        "Pings\nhere,there,median\n" + LONG,
        "Latency (ms),Destination,Source\n" + "".join(f"{d},{b},{a}\n" for a, b, d in PAIRS),
    ],
)
def test_layouts_with_names(write, content):
    problem = one_table(write, content)
    assert_all(problem)
    assert (problem.terminal_names, problem.server_names) == (("C",), ("B", "A"))


@pytest.mark.parametrize(
    "content",
    [
        "0,1.5,2\n3,0,4\n5,6.25,0\n",
        ",1.5,2\n3,,4\n5,6.25,\n",
        "0,1,2\n0,1.5,2\n3,0,4\n5,6.25,0\n",
        numbered(ALL),
        numbered(ALL[1:]),
        numbered(LONG),
        numbered("i,j,delay\n" + LONG),
    ],
)
def test_layouts_with_numbers(write, content):
    assert_all(one_table(write, content, "1\n0\n"))


def test_frames_that_pandas_saved(write, tmp_path):
    frame = pd.read_csv(write("d.csv", ALL), index_col=0).rename_axis(None)
    frame.to_excel(tmp_path / "d.xlsx")
    np.save(tmp_path / "d.npy", frame.to_numpy())
    assert_all(read_problem(delay=tmp_path / "d.xlsx", servers=write("s", "B\nA"), load=1))
    assert_all(read_problem(delay=tmp_path / "d.npy", servers=write("s", "1\n0"), load=1))


def test_value_chooses_among_several_columns(write):
    content = "src,dst,min,avg\n" + "".join(f"{a},{b},0.1,{d}\n" for a, b, d in PAIRS)
    with pytest.raises(ea.InputError, match="--value from 'min' and 'avg'"):
        one_table(write, content)
    assert_all(one_table(write, content, columns={"value": "AVG"}))


def test_blanks_are_forbidden_with_one_warning(write):
    with pytest.warns(UserWarning, match="2 pairs blank or missing") as caught:
        problem = one_table(write, ALL.replace("6.25", "").replace("4", "NA"))
    assert (len(caught), dense(problem).tolist()) == (1, [[INF, 5]])


def test_zeros_are_warned_of(write):
    with pytest.warns(UserWarning, match="zero in column 'C'"):
        one_table(write, ALL.replace(",2", ",0").replace("4", "0"))


@pytest.mark.parametrize(
    ("cells", "values"),
    [("1,234\t0,5", [0.5, 1.234]), ("1,234\t0.5", [0.5, 1234]), ("1.234,5\t2.000", [2000, 1234.5])],
)
def test_the_other_numbers_tell_what_a_mark_means(write, cells, values):
    content = f"x\tA\tB\nA\t0\t1\nB\t1\t0\nC\t{cells}\n"
    assert dense(one_table(write, content)).tolist() == [values]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ALL.replace("x,A,B,C", "x,A,B,A"), "the header repeats 'A'"),
        (ALL.replace("\nC", "\nA"), "line 4 repeats the name 'A' from line 2"),
        (LONG + "B,C,9\n", "line 7 repeats the pair 'B' to 'C' from line 4"),
        (ALL.replace("4", "-4"), "line 3, column 'C': '-4' is negative"),
        (ALL.replace("4", "4 s"), "line 3, column 'C': '4 s' is not a delay"),
        (ALL.replace("4", "1e999"), "line 3.*more than a float can hold"),
        (ALL.replace("4", "9007199254740993"), "line 3.*more than a float can hold"),
        (ALL.replace("4", '"4,5"'), "line 3.*another decimal mark"),
        ('x,A,B\nA,0,"1,234"\nB,1,0\n', "line 2.*may have decimals or a mark for thousands"),
        (ALL.replace(",4", "").replace(",", " "), "line 3 has 3 cells"),
        (",7,9\n7,,4\n9,4,\n", "line 1: these numbers may be labels or delays"),
        ("1,2\n3,4\n5,6\n", "3 rows and 2 columns"),
        (ALL.replace("B", "Bee"), "s.csv, line 2: 'B' is not in"),
    ],
)
def test_refusals(write, content, message):
    with pytest.raises(ea.InputError, match=message):
        one_table(write, content)


@pytest.mark.parametrize(
    "servers",
    [
        "East US,2\nWest US 2,3",
        "Our servers\ncapacity;region\n2;East US\n3;West US 2",
        "where,slots\nEast US,2\nWest US 2,3",
    ],
)
def test_lists_of_servers_and_of_terminals(write, servers):
    content = "x,West US 2,East US\nEast US,7,\nWest US 2,,8\nOhio,1,2\nIowa,3,4\n"
    files = {"delay": write("d.csv", content), "servers": write("s.csv", servers)}
    problem = read_problem(**files, terminals=write("t.txt", "Iowa\nWest US 2\n"))
    assert (dense(problem).tolist(), problem.capacity.tolist()) == ([[4, 3], [8, 0]], [2, 3])


def test_two_tables_are_aligned_by_label(write):
    access = write("t.csv", "terminal,B,A\n007,1,2\n8,3,4\n")
    backbone = write("b.csv", "from,to,ms\nA,B,5\nB,A,6\n")
    problem = read_problem(terminal_delay=access, server_delay=backbone, load=0.5)
    assert (problem.terminal_names, problem.server_names) == (("007", "8"), ("B", "A"))
    assert (problem.server_delay.tolist(), problem.capacity.tolist()) == ([[0, 6], [5, 0]], [2, 2])
    with pytest.raises(ea.InputError, match="missing 'B'; unknown 'C'"):
        read_problem(terminal_delay=access, server_delay=write("c", ",A,C\nA,0,1\nC,1,0"), load=1)


def test_some_columns_of_a_mapped_array(write, tmp_path):
    np.save(tmp_path / "t.npy", np.array([[1, 2, 3], [4, 5, 6]], np.float32))
    files = {"server_delay": write("b", numbered(ALL)), "servers": write("s", "2,1\n0,5")}
    problem = read_problem(terminal_delay=tmp_path / "t.npy", **files)
    assert (dense(problem).tolist(), problem.capacity.tolist()) == ([[3, 1], [6, 4]], [1, 5])


def test_npz(tmp_path):
    arrays = {"terminal_delay": [[1, 4], [2, 9]], "server_delay": np.eye(2), "capacity": 1}
    np.savez_compressed(tmp_path / "a.npz", **arrays, server_names=["a", "b"], outliers=1)
    problem = read_problem(tmp_path / "a.npz")
    assert (problem.server_names, problem.outliers, ea.solve(problem).delay) == (("a", "b"), 1, 1)
    np.savez(tmp_path / "b.npz", delays=np.eye(2), x=1)
    with pytest.raises(ea.InputError, match="lacks terminal_delay and server_delay; it has delays"):
        read_problem(tmp_path / "b.npz", capacity=1)


def test_npz_without_a_database(tmp_path):
    np.savez(tmp_path / "a.npz", terminal_delay=[[1, 4], [2, 9]], capacity=1)
    assert ea.solve(read_problem(tmp_path / "a.npz", no_database=True)).delay == 4


SERVERS = "name,lat,lon\nA,0,0\nB,0,1\nC,0,3\n"
DEGREE = 6378.137 * np.pi / 180 / 200


@pytest.mark.parametrize(
    ("links", "delays"),
    [
        ("A,B\nC,B\n", [DEGREE, 3 * DEGREE]),
        ("A B 2\nC B 5 ms\n", [2, 7]),
        ("Length (km),to,from\n400,A,B\n,C,B\n", [2, 2 + 2 * DEGREE]),
        ("a;b;delay\nA;B;0,5\n", [0.5, INF]),
    ],
)
def test_links(write, links, delays):
    sites = write("s.csv", SERVERS)
    problem = read_problem(terminals=sites, servers=sites, links=write("l.csv", links), capacity=1)
    assert problem.server_delay[0, 1:] == pytest.approx(delays)


CITIES = "x,A,Kansas City,C,D\nA,0,1,2,3\nKansas City,1,0,2,3\nC,1,2,0,3\nD,1,2,3,0\n"


@pytest.mark.parametrize(
    ("servers", "names"),
    [
        ("A\nC,5\nD,5\n", "A C D"),
        ("a,\nc,5\nd,5\n", "A C D"),
        ("A\nkansas city\nC\n", "A Kansas City C"),
        ("A 5\nC 6\n", "A C"),
        ("Our list\nservers\nA\n", "A"),
    ],
)
def test_no_name_of_a_list_is_taken_for_a_title(write, servers, names):
    assert " ".join(one_table(write, CITIES, servers).server_names) == names


@pytest.mark.parametrize(
    ("servers", "message"),
    [
        ("A\nMexico City\nC\n", "line 2: 'Mexico City' is not in"),
        ("Ax,\nC,6\n", "line 1: 'Ax' is not in"),
        ("A,C,D\n", "several names"),
    ],
)
def test_nor_is_a_wrong_one(write, servers, message):
    with pytest.raises(ea.InputError, match=message):
        one_table(write, CITIES, servers)


def test_a_list_may_number_its_rows(write):
    problem = one_table(write, numbered(ALL), "id,node\n0,2\n1,1\n")
    assert problem.server_names == ("2", "1")


def two_tables(write, access, backbone="0,1\n1,0\n"):
    return read_problem(
        terminal_delay=write("t", access), server_delay=write("b", backbone), load=1
    )


@pytest.mark.parametrize(
    ("access", "backbone"),
    [
        ("Kansas City,120,130\nLima,800,9.5\n", "0,0,0\n0,1,3\n1,0,3\n1,1,0\n"),
        ("A  120 130\nB  800 9.5\n", "0 1\n1 0\n"),
        ("t1,0,120\nt1,1,130\nt2,0,800\nt2,1,9.5\n", "0 1\n1 0\n"),
        ("1,A,120\n1,B,130\n2,A,800\n2,B,9.5\n", "A,B\n0,1\n1,0\n"),
        ("Date:,2024-03-01\nterminal,A,B\nt,120,130\nu,800,9.5\n", "A,B\n0,1\n1,0\n"),
        ("Measured delay table\nid A B\nt 120 130\nu 800 9.5\n", "A,B\n0,1\n1,0\n"),
        ("Kansas City,Lima\n120,130\n800,9.5\n", "Kansas City,Lima\n0,1\n1,0\n"),
        (",10.0.0.1,10.0.0.2\nt,120,130\nu,800,9.5\n", "10.0.0.1,10.0.0.2\n0,1\n1,0\n"),
    ],
)
def test_small_tables_that_look_like_others(write, access, backbone):
    assert dense(two_tables(write, access, backbone)).tolist() == [[120, 130], [800, 9.5]]


@pytest.mark.parametrize(
    ("access", "backbone", "message", "terminals"),
    [
        ("t1,,\nt2,7,8\nt3,7,8\n", "0,1\n1,0\n", "2 pairs blank", 3),
        ("A,B\n1,2\n", "from,to,delay\nA,B,1\n", "1 pair blank", 1),
        ("0,1\n5,6\n", "0,1\n1,0\n", "line 1 is read as a terminal's delays", 2),
        ("from,to,delay_s\nt,0,1\nt,1,2\n", "0,1\n1,0\n", "not in ms", 1),
    ],
)
def test_what_may_surprise_is_warned_of(write, access, backbone, message, terminals):
    with pytest.warns(UserWarning, match=message):
        assert len(two_tables(write, access, backbone).terminal_delay) == terminals


def test_a_sheet_with_a_margin(write, tmp_path):
    frame = pd.read_csv(write("d.csv", ALL), index_col=0)
    frame.to_excel(tmp_path / "d.xlsx", startcol=2, startrow=1)
    assert_all(read_problem(delay=tmp_path / "d.xlsx", servers=write("s", "B\nA"), load=1))


def test_a_parquet_index_comes_first(write, tmp_path):
    pd.read_csv(write("d.csv", ALL), index_col=0).to_parquet(tmp_path / "d.parquet")
    assert_all(read_problem(delay=tmp_path / "d.parquet", servers=write("s", "B\nA"), load=1))


@pytest.mark.parametrize("heading", ["hops", "delay_jitter", "weight,cost"])
def test_a_link_takes_no_other_quantity_for_its_delay(write, heading):
    sites, links = write("s.csv", SERVERS), write("l.csv", f"from,to,{heading}\nA,B,500\n")
    with pytest.warns(UserWarning, match="links are great circles"):
        problem = read_problem(terminals=sites, servers=sites, links=links, capacity=1)
    assert problem.server_delay[0, 1] == pytest.approx(DEGREE)


@pytest.mark.parametrize("dtype", ["f2", ">f2", ">f4", ">f8", "g", "u1", ">i2"])
def test_a_npy_file_of_any_type_with_reordered_servers(tmp_path, write, dtype):
    np.save(tmp_path / "access.npy", np.array([[1, 7], [2, 9]], dtype))
    np.save(tmp_path / "backbone.npy", np.array([[0, 3], [4, 0]], dtype))
    problem = read_problem(
        terminal_delay=tmp_path / "access.npy",
        server_delay=tmp_path / "backbone.npy",
        servers=write("servers.csv", "name,capacity\n1,1\n0,1\n"),
    )
    best = ea.solve(problem)
    assert (best.delay, best.assignment.tolist()) == (7, [0, 1])


def test_rows_of_units_in_a_matrix_and_a_list(write):
    problem = read_problem(
        terminal_delay=write("a", "terminal,A,B\n,ms,ms\nt,1,2\n"),
        server_delay=write("b", "server,A,B\n,s,s\nA,0,1\nB,2,0\n"),
        servers=write("c", "name,capacity\n,-\nA,3\nB,4\n"),
    )
    assert problem.server_delay.tolist() == [[0, 1000], [2000, 0]]
    assert list(problem.capacity) == [3, 4]


@pytest.mark.parametrize("units", [",-", "-,-"])
def test_dashes_for_units_name_no_terminal(write, units):
    problem = read_problem(
        terminal_delay=write("a", f"zone,A\n{units}\n7,1\n9,2\n"), no_database=True, capacity=9
    )
    assert problem.terminal_names == ("7", "9")
    problem = read_problem(
        terminal_delay=write("a", "zone,A\n7,1\n9,2\n"),
        terminals=write("b", f"name,devices\n{units}\n7,3\n9,4\n"),
        demand="devices",
        no_database=True,
        capacity=9,
    )
    assert problem.demand.tolist() == [3, 4]


def test_dashes_without_a_label_are_a_terminal_that_reaches_nothing(write):
    with pytest.warns(UserWarning, match="2 pairs blank or missing"):
        problem = read_problem(
            terminal_delay=write("a", "A,B\n-,-\n1,2\n"), no_database=True, capacity=9
        )
    assert np.asarray(problem.terminal_delay).tolist() == [[INF, INF], [1, 2]]


def test_columns_beside_a_matrix(write):
    options = {"no_database": True, "load": 1}
    with pytest.raises(ea.InputError, match="a latitude and a longitude, which are no delays"):
        read_problem(terminal_delay=write("a", "name,lat,lon,A\nt,50,8,2\n"), **options)
    with pytest.warns(UserWarning, match="no delays are read from column 'Average'"):
        read_problem(terminal_delay=write("b", "name,A,B,Average\nt,2,4,3\n"), **options)


def test_a_stated_unit_is_shown_in_the_result(write):
    table = write("a", "from,to,delay_ms\nA,A,0\nt,A,2000\n")
    for files in {"terminal_delay": table}, {"delay": table, "servers": write("s", "A\n")}:
        assert "2 s" in ea.solve(read_problem(**files, no_database=True, capacity=9)).summary()


def test_a_server_may_be_called_miles(write):
    path = write("a", "town,Miles,Austin\nt,5,7\nu,6,8\n")
    problem = read_problem(terminal_delay=path, no_database=True, capacity=9)
    assert problem.server_names == ("Miles", "Austin")
