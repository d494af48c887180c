"""Costs from a column of the servers, in each form of input."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import edgealloc as ea
from edgealloc._model.problem import model_of
from edgealloc.files import read_problem

TERMINALS = Path(__file__).parents[1] / "stored" / "terminals.csv"
SITES = {"name": ["A", "B"], "lat": [50.1, 50.0], "lon": [8.7, 8.3]}
TOWNS = ea.Sites(lat=[50.0], lon=[8.5])


@pytest.fixture
def read(write):
    def read(cells, heading="cost", separator=",", **options):
        rows = [[*SITES, heading], *zip(*SITES.values(), cells, strict=True)]
        text = "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)
        return read_problem(terminals=TERMINALS, servers=write("s.csv", text), load=1, **options)

    return read


@pytest.mark.parametrize(
    ("cells", "separator", "costs"),
    [
        (["$1,200.50", "$900"], ",", [1200.5, 900]),
        (["1.200,50 €", "3.400 €"], ";", [1200.5, 3400]),
        (["EUR 1 200", "€5"], ",", [1200, 5]),
        (["1\u202f200,5\xa0€", "7"], ";", [1200.5, 7]),
        (["1'200", "CHF 12\u2019000.-"], ",", [1200, 12000]),
        (["1,200", "3,400"], ",", [1200, 3400]),
        (["$1,200", "US$ 3,400"], "\t", [1200, 3400]),
        (["1.200", "950"], ";", [1200, 950]),
        (["1.200.000", "1.200"], ",", [1200000, 1200]),
        (["₹1,20,000", "Rs. 500"], ",", [120000, 500]),
        (["$0.096", "$1.248"], ",", [0.096, 1.248]),
        (["1.234", "2.5"], ",", [1.234, 2.5]),
        (["1.234", "2.567"], ",", [1.234, 2.567]),
        (["0.01", "1E+12"], ",", [0.01, 1e12]),
        (["0", "12,5"], ";", [0, 12.5]),
    ],
)
def test_amounts_as_people_write_them(read, cells, separator, costs):
    assert read(cells, separator=separator).cost.tolist() == costs


@pytest.mark.parametrize(
    ("cells", "separator", "message"),
    [
        (["5", ""], ",", "is missing"),
        (["5", "n/a"], ",", "is missing"),
        (["5", "-$3"], ",", "is negative"),
        (["5", "€-3"], ",", "is negative"),
        (["5", "(300)"], ",", "not an amount"),
        (["5", "1.2k"], ",", "not an amount"),
        (["5", "3 MIO"], ",", "not an amount"),
        (["5", "100-200"], ",", "not an amount"),
        (["5", "inf"], ",", "not an amount"),
        (["5", "1e999"], ",", "more than a float"),
        (["5", "1,2,3"], ",", "wrong places"),
        (["5", "12 34"], ",", "wrong places"),
        (["$5", "€5"], ",", "one currency"),
        (["USD 5", "5 CAD"], ",", "one currency"),
        (["1.5", "2,5"], ";", "another decimal mark"),
        (["5000", "1.200"], ",", "decimals or a mark for thousands"),
        (["5000", "1.234 €"], ",", "decimals or a mark for thousands"),
        (["5000", "1,234"], ";", "decimals or a mark for thousands"),
    ],
)
def test_a_fault_names_its_place_once_the_costs_are_needed(read, cells, separator, message):
    place = rf"s\.csv, line 3, column 'cost': the cost of server B .*{message}"
    for options in {"cost": "cost"}, {"budget": 9}:
        with pytest.raises(ea.InputError, match=place):
            read(cells, separator=separator, **options)
    problem = pickle.loads(pickle.dumps(read(cells, separator=separator)))
    with pytest.raises(ea.InputError, match=place):
        ea.cheapest(problem, np.inf)


def test_a_faulty_column_stands_in_the_way_of_nothing_else(read, tmp_path):
    problem = read(["ask", ""], max_servers=2)
    best = ea.solve(problem, refine="mean")
    assert "Cost" not in f"{best}{problem._repr_html_()}{ea.explain(best)}"
    assert ea.fewest_servers(problem, np.inf).problem.max_servers == 2
    for suffix in "json", "csv", "geojson":
        ea.files.write_result(best, path := tmp_path / f"plan.{suffix}")
        assert ea.files.read_result(path, problem).delay == best.delay
    assert ea.solve(problem.replace(cost=[1, 2], budget=3)).cost == 3
    assert read(["ask", ""], cost=[1, 2], budget=3).cost.tolist() == [1, 2]


@pytest.mark.parametrize(
    "heading", ["Price", "CAPEX", "Cost (EUR)", "Kosten in €", "fixed_cost", "Coût", "costUsd"]
)
def test_headings_that_say_so(read, heading):
    assert read([3, 4], heading).cost.tolist() == [3, 4]


@pytest.mark.parametrize("heading", ["cost center", "price per GB", "link cost", "rent"])
def test_other_headings_must_be_named(read, heading):
    with pytest.warns(UserWarning, match="each server costs 1"):
        assert read([3, 4], heading, budget=2).cost.tolist() == [1, 1]
    for options in {"cost": heading}, {"columns": {"cost": 4}}:
        assert read([3, 4], heading, **options).cost.tolist() == [3, 4]


def test_the_heading_has_a_currency_too(read):
    assert read(["$3", "4"], "Cost (CAD)").cost.tolist() == [3, 4]
    with pytest.raises(ea.InputError, match="is not in EUR"):
        read(["$3", "4"], "Cost (EUR)", budget=9)


def test_going_without_the_column(read):
    assert read([3, 4], cost="none").cost.tolist() == [1, 1]


def test_two_columns_leave_the_choice_to_the_user():
    servers = SITES | {"price": [1, 2], "capex": [3, 4]}
    with pytest.raises(ea.InputError, match="'price' and 'capex' could be the cost"):
        ea.Problem.from_coordinates(TOWNS, servers, 1, budget=5)
    assert ea.Problem.from_coordinates(TOWNS, servers, 1, cost="capex").cost.tolist() == [3, 4]


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("cells", [[0.1, 1200.0], ["$0.10", "$1,200"], np.float32([0.1, 1200])])
def test_frames(frame, cells):
    servers = frame(SITES | {"cost": cells})
    for problem in (
        ea.Problem.from_coordinates(TOWNS, servers, 1),
        read_problem(terminals=TERMINALS, servers=servers, capacity=2),
    ):
        assert problem.cost.tolist() == [0.1, 1200]


@pytest.mark.parametrize("cells", [[1, -2], [1, None], [1, np.inf], [1], [[1], [2]], [True, False]])
def test_a_frame_with_a_faulty_column(cells):
    problem = ea.Problem.from_coordinates(TOWNS, SITES | {"cost": cells}, 1)
    with pytest.raises(ea.InputError, match=r"servers.*cost"):
        problem.replace(budget=5)


def test_sites_have_no_columns():
    with pytest.raises(ea.InputError, match="servers is no table"):
        ea.Problem.from_coordinates(TOWNS, TOWNS, 1, cost="price")


@pytest.mark.parametrize("form", ["delay", "terminal_delay"])
@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("name,cost\nB,$7\nA,$5\n", None),
        ("Standort;Kosten\nB;7 €\nA;5 €\n", None),
        ("name cost\nB 7\nA 5\n", None),
        ("name,cost\n,EUR\nB,7\nA,5\n", None),
        ("Standort,Miete\nB,$7\nA,$5\n", "Miete"),
        ("B,7\nA,5\n", "2"),
    ],
)
def test_a_list_beside_delays(write, form, text, cost):
    delays = write("d.csv", "from,A,B\nx,1,2\nA,0,1\nB,1,0\n")
    inputs = {form: delays, "servers": write("s.csv", text), "no_database": True, "cost": cost}
    problem = read_problem(**inputs, capacity=5)
    assert dict(zip(problem.server_names, problem.cost, strict=True)) == {"A": 5, "B": 7}
    with pytest.raises(ea.InputError, match="has no capacity"):
        read_problem(**inputs)


def test_a_topology_has_its_nodes_costs_unless_the_list_has_any(write):
    nodes = [{"id": "A", "cost": 5}, {"id": "B", "cost": 7}, {"id": "router"}]
    links = [{"source": "router", "target": end, "delay": 1, "cost": 99} for end in "AB"]
    inputs = {"topology": write("t.json", json.dumps({"nodes": nodes, "links": links})), "load": 1}
    assert read_problem(**inputs, servers=write("a.csv", "B\nA\n")).cost.tolist() == [7, 5]
    priced = write("b.csv", "name,price\nB,1\nA,2\n")
    assert read_problem(**inputs, servers=priced).cost.tolist() == [1, 2]
    with pytest.raises(ea.InputError, match="server router is missing"):
        read_problem(**inputs, budget=12)


def test_what_a_link_costs_is_no_servers_cost(write):
    links = write("links.csv", "from,to,delay,cost\nA,B,1,99\n")
    sites = {"terminals": TERMINALS, "servers": pd.DataFrame(SITES), "links": links}
    for inputs in {"topology": links}, sites:
        assert read_problem(**inputs, load=1).cost.tolist() == [1, 1]


def test_npz(tmp_path):
    arrays = {"terminal_delay": [[1, 2]], "server_delay": np.zeros((2, 2)), "capacity": 1}
    np.savez(path := tmp_path / "a.npz", **arrays, cost=np.float32([0.1, 3]))
    assert read_problem(path).cost.tolist() == [0.1, 3]
    np.savez(path, **arrays, cost=[[1, 2]])
    assert ea.solve(read_problem(path)).delay == 1
    with pytest.raises(ea.InputError, match=r"a\.npz: cost has shape"):
        read_problem(path, budget=1)


@pytest.mark.parametrize(
    ("cells", "heading", "unit"),
    [
        ([5, 7], "cost", None),
        ([5, 7], "Cost (EUR)", "EUR"),
        ([5, 7], "site_cost_usd", "USD"),
        (["€5", "7"], "Price", "EUR"),
        (["$5", "$7"], "cost", "$"),
        ([5, 7], "Cost (zł)", "PLN"),
        ([5, 7], "Cost (R$)", "BRL"),
        ([5, 7], "費用(円)", "JPY"),
        ([5, 7], "Cost (kr)", "kr"),
        ([5, 7], "cost_keur", None),
        (["$5", "$7"], "Cost in CAD", "CAD"),
        (["€5", "€7"], "Cost in thousands", None),
        ([5, 7], "Cost (k€)", None),
        ([5, 7], "Cost (EUR millions)", None),
        ([5, 7], "Cost (EUR/month)", None),
    ],
)
def test_the_currency_is_kept_only_if_it_is_the_whole_unit(read, cells, heading, unit):
    problem = pickle.loads(pickle.dumps(read(cells, heading, cost=heading).replace(budget=9)))
    assert (problem.cost.tolist(), model_of(problem).costs.unit) == ([5, 7], unit)
    assert model_of(problem.replace(cost=[1, 2])).costs.unit is None


def test_a_heading_states_a_currency_only_in_a_word_of_its_own(read):
    assert read(["$5", "$7"], "cost_try2", cost="cost_try2").cost.tolist() == [5, 7]
    with pytest.raises(ea.InputError, match="is not in €"):
        read(["$5", "$7"], "Cost (k€)", budget=9)
