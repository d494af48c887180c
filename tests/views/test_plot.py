import io

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure

import edgealloc as ea
from edgealloc._base.units import scale_for
from edgealloc._model.problem import model_of, problem_of
from edgealloc._views.curves import CurveScene, Variable
from edgealloc._views.plot import charts, figures


def drawn(result):
    axes = ea.plot(result, Figure().add_subplot())
    axes.figure.draw_without_rendering()
    return axes, dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))


def test_the_map_marks_the_database_the_backbone_and_the_bottleneck():
    best = ea.solve(ea.networks.cost239(100, 0.91))
    servers = best.problem.terminal_delay.servers
    _, marks = drawn(best)
    where = [servers.lon[best.database], servers.lat[best.database]]
    assert marks["database"].get_offsets()[0].tolist() == pytest.approx(where)
    assert len(marks["backbone"].get_segments()) == 25
    assert best.max_database_delay == best.delay
    assert marks["bottleneck: database to server"].get_xydata()[-2] == pytest.approx(where)


def test_neither_the_date_line_nor_a_stray_stretches_the_map():
    terminals = ea.Sites(lat=[-17, -18, 40], lon=[179, -179, 100])
    problem = ea.Problem.from_coordinates(terminals, ea.Sites(lat=[-17], lon=[180]), 2, outliers=1)
    axes, _ = drawn(ea.solve(problem))
    assert np.ptp(axes.get_xlim()) < 5


def test_the_pictures_count_devices():
    towns = ea.Sites(lat=[0, 0, 0, 9], lon=[1, 3, 5, 9])
    servers = ea.Sites(lat=[0, 0], lon=[0, 4])
    problem = ea.Problem.from_coordinates(towns, servers, 50, demand=[60, 20, 0, 7], outliers=7)
    best = ea.solve(problem_of(model_of(problem).without_database()), refine="mean")
    _, marks = drawn(best)
    large, small = marks["terminal, area by devices"].get_sizes()
    assert large == pytest.approx(3 * small)
    assert marks["split terminal, to its servers"].get_xydata().tolist() == [[1, 0]]
    assert marks["bottleneck: terminal to server"].get_xdata()[[0, -2]] == pytest.approx([1, 4])
    assert "7 unserved devices, 7 off the map" in marks
    _, loads, spread = ea.plot(best).figure.axes
    assert (loads.get_xlabel(), spread.patches[0].get_data().values.sum()) == ("Devices", 80)


def test_without_coordinates_there_are_loads_and_delays():
    axes = ea.plot(ea.solve([[1, 4], [2, 9], [3, 3]], np.zeros((2, 2)), [3, 0]))
    assert [bar.get_width() for bar in axes.containers[1]] == [3, 0]
    assert [panel.get_title() for panel in axes.figure.axes][1:] == ["Spread of delays"]


def test_the_curve():
    curve = ea.capacity_curve(ea.networks.kanto(80), [5, 10, 20])
    axes, marks = drawn(curve)
    assert axes.lines[0].get_xydata().tolist() == [list(point) for point in curve[1:]]
    assert marks["too little"].get_xdata().tolist() == [5]


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
@pytest.mark.parametrize("terminals", [0, 50])
def test_the_demo_draws_each_format(command, tmp_path, suffix, mark, terminals):
    assert command("demo", "--terminals", terminals, "--plot", tmp_path / f"a.{suffix}")[0] == 0
    assert mark in (tmp_path / f"a.{suffix}").read_bytes()[:400]


@pytest.mark.parametrize("parse_math", [True, False])
@pytest.mark.parametrize("own_axes", [True, False])
@pytest.mark.parametrize("kind", ["loads", "map", "curve"])
def test_dollar_signs_are_no_formula(kind, own_axes, parse_math):
    names = ["$a_{$", r"\$b$^$"]
    sites = ea.Sites(lat=[0, 1], lon=[0, 1], names=names)
    problem = ea.Problem.from_coordinates(sites, sites, 1)
    if kind == "loads":
        problem = ea.Problem(np.eye(2), np.ones((2, 2)), 1, server_names=names)
    problem = problem_of(model_of(problem).with_unit("$_{$"))
    result = ea.capacity_curve(problem) if kind == "curve" else ea.solve(problem)
    with rc_context({"text.parse_math": parse_math, "svg.fonttype": "none"}):
        axes = ea.plot(result, Figure().add_subplot() if own_axes else None)
        axes.tick_params(reset=True)  # which makes the labels anew
        axes.figure.savefig(picture := io.StringIO(), format="svg")
    # On the map, names are drawn as outlines.
    for text in {"loads": names, "map": [], "curve": ["Delay, $_{$"]}[kind]:
        assert f">{text}<" in picture.getvalue()


def test_a_choice_shows_each_copy_and_leaves_closed_servers_out_of_the_loads():
    best = ea.solve(ea.networks.cost239(300).replace(capacity=90, max_servers=5, databases=3))
    used, parts = best.application_servers, drawn(best)[1]
    sites = np.asarray(parts["database"].get_offsets())
    assert len(sites) == len(best.databases) > 1
    assert len(parts["closed server"].get_offsets()) == 11 - len({*used, *best.databases})
    servers = best.problem.terminal_delay.servers
    fed = {path[-1, 1].round(6) for path in parts["path from a database"].get_segments()}
    assert fed >= set(servers.lat[np.setdiff1d(used, best.databases)])
    loads = figures.draw(best, Figure()).figure.axes[1]
    assert [label.get_text() for label in loads.get_yticklabels()] == [
        best.problem.server_names[i] for i in sorted(used, key=lambda i: -best.load[i])
    ]


def test_a_choice_of_no_server_at_all():
    best = ea.solve(np.empty((0, 3)), None, 1, max_servers=2)
    assert not drawn(best)[0].get_yticklabels()


def test_the_mean_curve():
    problem = ea.Problem([[1, 4], [1, 4], [7, 6], [1, 2]], None, capacity=4, max_servers=1)
    axes, parts = drawn(ea.mean_curve(problem, [np.inf, 5, 7, 6], gap=0))
    assert axes.lines[0].get_xydata().tolist() == [[6, 4], [7, 2.5]]
    assert list(parts["below the optimum"].get_xdata()) == [5]
    assert list(parts["with any delay"].get_ydata()) == [2.5, 2.5]


def test_the_server_curve():
    axes, parts = drawn(ea.server_curve(ea.Problem([[1, 4], [9, 2]], None, capacity=1)))
    assert axes.lines[0].get_xydata().tolist() == [[2, 2]]
    assert list(parts["too few"].get_xdata()) == [1]


def test_either_axis_of_a_curve_may_hold_delays_or_fractions():
    delays = Variable("Delay", np.array([0.002, 0.004]), scale_for("ms", [0.004]))
    costs, axes = Variable("Cost", np.array([0.75, 0.25])), Figure().add_subplot()
    charts.draw_curve(CurveScene("Cost by delay", delays, costs, "too low"), axes)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Delay, µs", "Cost")
    assert "3" in [tick.get_text() for tick in axes.get_xticklabels()]
    assert "0.4" in [tick.get_text() for tick in axes.get_yticklabels()]


def loaded(load, capacity):
    """A deployment without coordinates that has these loads."""
    assignment = np.repeat(np.arange(len(load)), load)
    problem = ea.Problem(np.ones((len(assignment), len(load))), np.eye(len(load)), capacity)
    return ea.evaluate(problem, 0, assignment)


def test_a_few_loads_are_given_in_figures():
    axes, _ = drawn(loaded([2, 5, 0, 1], [1_250_000, 5, 3, np.inf]))
    assert [text.get_text() for text in axes.texts] == ["5, full", "2 of 1.25M", "1", "0 of 3"]
    assert [name.get_text() for name in axes.get_yticklabels()][:2] == ["server 1", "server 0"]
    assert axes.get_xlim()[1] < 20


def test_a_thousand_loads_are_ranked():
    axes, parts = drawn(loaded([0, 1, 3, 2, 0] * 200, [4, 1, 4, 4, 0] * 200))
    assert parts["200 full"].get_data().values.tolist() == [1] * 200
    assert parts["400 with room"].get_data().values.tolist() == [3] * 200 + [2] * 200
    assert axes.get_xlabel().endswith("the last 400 idle")


def test_the_delays_of_a_few_streets_are_in_microseconds():
    terminals, servers = ea.Sites(lat=[0, 0], lon=[0.001, 0.006]), ea.Sites(lat=[0], lon=[0])
    best = ea.solve(ea.Problem.from_coordinates(terminals, servers, 2))
    figure = figures.draw(best, Figure()).figure
    spread = figure.axes[2].xaxis
    assert figure.texts[0].get_text().startswith("Delay 3.34 µs")
    assert spread.get_label_text().endswith("µs")
    assert spread.get_major_formatter()(0.003) == "3"
