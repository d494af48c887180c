"""For the API reference: the docstrings into which the options of a problem go on import."""

from __future__ import annotations

import inspect
from typing import Any

import griffe


class ProblemOptions(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring is not None and "{option" in obj.docstring.value and not obj.is_private:
            obj.docstring.value = inspect.getdoc(griffe.dynamic_import(obj.path)) or ""
