"""The core's folders include only what their READMEs allow. import-linter holds the Python."""

import graphlib
import re
from pathlib import Path

CORE = Path(__file__).parent.parent / "cpp" / "core"


def test_the_core_includes_run_one_way():
    allowed = {}
    for folder in filter(Path.is_dir, CORE.iterdir()):
        stated = (folder / "README.md").read_text(encoding="utf-8").partition("May include:")[2]
        allowed[folder.name] = set(re.findall(r"`(\w+)`", stated))
        for file in folder.glob("*.[ch]pp"):
            included = set(re.findall(r'#include "(\w+)/', file.read_text(encoding="utf-8")))
            assert included - {folder.name} <= allowed[folder.name], file
    assert len(list(graphlib.TopologicalSorter(allowed).static_order())) == len(allowed) > 1
