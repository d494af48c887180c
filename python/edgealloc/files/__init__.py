"""Problems from the files that planners have, and results to and from files.

It may use every package but the command. A reader, and its library, is loaded when first needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["read_problem", "read_result", "read_sites", "write_build_list", "write_result"]

if TYPE_CHECKING:
    from edgealloc.files._problem import read_problem
    from edgealloc.files._results.build_list import write_build_list
    from edgealloc.files._results.reading import read_result
    from edgealloc.files._results.writing import write_result
    from edgealloc.files._sites import read_sites
else:
    _HOMES = {
        "read_problem": "._problem",
        "read_result": "._results.reading",
        "read_sites": "._sites",
        "write_build_list": "._results.build_list",
        "write_result": "._results.writing",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
