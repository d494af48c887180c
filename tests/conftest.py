import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from edgealloc import _core
from edgealloc._cli import main

os.environ["MPLBACKEND"] = "agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=_core.kernels())
def kernel(request):
    _core.select_kernel(request.param)
    yield request.param
    _core.select_kernel(_core.kernels()[0])


@pytest.fixture
def data():
    """The folder of outside data, which is not part of the repository."""
    if not os.environ.get("EDGEALLOC_DATA"):
        pytest.skip("EDGEALLOC_DATA is not set")
    return Path(os.environ["EDGEALLOC_DATA"])


@pytest.fixture
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture
def write(tmp_path):
    def write(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def command(capsys):
    """Runs the command in this process, and returns its exit status, stdout and stderr."""

    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code or 0, *capsys.readouterr()

    return command
