"""What follows from the one declaration of a problem's options."""

import inspect
import subprocess
import sys
import typing

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._cli.arguments import command_parser
from edgealloc._model.options import OPTIONS, Flag

SITES = ea.Sites(lat=[1, 2], lon=[3, 4])
PROBLEM = ea.Problem(np.ones((2, 2)), np.eye(2), 2)
TAKERS = {
    "Problem": (ea.Problem, (np.ones((2, 2)), np.eye(2), 2)),
    "from_coordinates": (ea.Problem.from_coordinates, (SITES, SITES, 2)),
    "replace": (PROBLEM.replace, ()),
    "read_problem": (ea.files.read_problem, ("small.txt",)),
}


@pytest.fixture(params=TAKERS)
def taker(request, examples, monkeypatch):
    monkeypatch.chdir(examples)
    return TAKERS[request.param]


def test_help_shows_every_option(taker):
    function, _ = taker
    parameters, text = inspect.signature(function).parameters, inspect.getdoc(function)
    assert "options" not in parameters and "{option" not in text
    for name in OPTIONS:
        assert parameters[name].kind is inspect.Parameter.KEYWORD_ONLY
        assert name in text


def test_the_defaults_that_are_shown_change_nothing(taker):
    function, arguments = taker
    bound = inspect.signature(function).bind(*arguments)
    bound.apply_defaults()
    plain, spelled_out = function(*arguments), function(*bound.args, **bound.kwargs)
    for name in OPTIONS:
        assert np.array_equal(getattr(plain, name), getattr(spelled_out, name)), name


def test_an_unknown_keyword_is_a_type_error(taker):
    function, arguments = taker
    with pytest.raises(TypeError, match="unexpected keyword argument 'outlier'"):
        function(*arguments, outlier=None)


def test_the_command_has_a_flag_for_each():
    flags = command_parser("solve").takes_value
    assert [name for name, option in OPTIONS.items() if option.flag.spelling not in flags] == []


@pytest.mark.parametrize(
    ("takes", "words", "value"),
    [("integer", ["--new", "2.0"], 2), ("amount", ["--new=2.5"], 2.5), ("switch", ["--new"], True)],
)
def test_a_declaration_alone_takes_a_flag_to_its_check(
    monkeypatch, command, examples, takes, words, value
):
    checked = []

    def check(given, model):
        checked.append(given)
        return {}

    new = OPTIONS["outliers"]._replace(check=check, flag=Flag("--new", takes, "X", "A new one."))
    monkeypatch.setitem(OPTIONS, "new", new)
    assert command("solve", examples / "small.txt")[0] == 0
    assert checked == []
    assert command("solve", examples / "small.txt", *words)[0] == 0
    assert checked == [value]


def test_type_hints_can_be_evaluated():
    assert typing.get_type_hints(ea.Problem.replace)["return"] is ea.Problem


def test_it_works_without_docstrings():
    code = "import edgealloc as ea; print(ea.Problem([[1]], None, 1, outliers=1).outliers)"
    assert subprocess.check_output([sys.executable, "-OO", "-c", code], text=True).strip() == "1"
