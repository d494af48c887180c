"""The examples in the docstrings, the README and the manual."""

import doctest
import inspect
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest

import edgealloc as ea
from edgealloc._cli.arguments import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = ea, ea.files, ea.networks
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
MEMBERS = {
    f"{name}.{key}": getattr(value, key)
    for name, value in PUBLIC.items()
    if inspect.isclass(value)
    for key in vars(value)
    if not key.startswith("_")
}
DOCSTRINGS = {name: inspect.getdoc(value) or "" for name, value in (PUBLIC | MEMBERS).items()}


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text_of(page))


def run(text, name, names):
    test = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_docstrings(name):
    run(DOCSTRINGS[name], name, dict(PUBLIC))


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.name)
def test_python_examples(page):
    text = "".join(blocks(page, "pycon")).replace("\n\n", "\n<BLANKLINE>\n")
    run(text, page.name, {})


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_command_examples(page, command):
    text = "".join(blocks(page, "console")).replace("\\\n", " ")
    examples = re.findall(r"(?m)^\$ edgealloc (.*)\n((?:(?!\$ ).*\n)*)", text)
    assert examples
    for line, shown in examples:
        status, out, _ = command(*shlex.split(line))
        assert status == 0
        assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out


def test_every_example_is_of_a_kind_that_is_run():
    """Shell blocks install, build or profile, and text blocks show no call."""
    for page in PAGES:
        assert set(re.findall(r"(?m)^```(\w+)", text_of(page))) <= {
            "pycon",
            "console",
            "sh",
            "text",
        }
        assert not any(re.search(r"(?m)^(\$ )?edgealloc ", shell) for shell in blocks(page, "sh"))


def test_the_links_of_the_readme_lead_somewhere():
    """The manual's are checked as it is built."""
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text_of(ROOT / "README.md")):
        assert (ROOT / target).exists(), target


def test_all_that_is_public_is_in_the_reference():
    listed = re.findall(r"(?m)^::: .*\.(\w+)$", text_of(ROOT / "docs/reference/api.md"))
    assert sorted(listed) == sorted(PUBLIC.keys() - {"files", "networks"})


def test_each_question_leads_to_its_function_and_command():
    rows = re.findall(r"(?m)^\| \[.*?\|(.*?)\|(.*?)\|", text_of(ROOT / "docs/index.md"))
    functions, commands = (
        set(re.findall(r"`(\w+)", "".join(cells))) for cells in zip(*rows, strict=True)
    )
    assert functions >= {name for name in ea.__all__ if inspect.isfunction(PUBLIC[name])}
    assert commands == COMMANDS.keys() - {"demo"}


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_nothing_else_of_ours_looks_public(module):
    """By `vars`, since a package's `dir` only repeats its `__all__`."""
    names = {found.name for found in pkgutil.iter_modules(getattr(module, "__path__", []))}
    for name, value in vars(module).items():
        home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
        if (home or "edgealloc").startswith("edgealloc") and name != "TYPE_CHECKING":
            names.add(name)
    assert {name for name in names if not name.startswith("_")} - PUBLIC.keys() == set()
