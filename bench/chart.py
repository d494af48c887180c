"""Draw time against terminals from the JSON of test_peers: chart.py results.json chart.png."""

from __future__ import annotations

import json
import math
import sys
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure

TITLES = {"cost239": "COST 239 (roomy)", "towns": "Towns, 11 servers (tight)"}
STYLES = {"edgealloc": ("k-o", 2.5), "one read": ("k:", 1.5)}


def main(results: str, picture: str) -> None:
    curves: dict[str, dict[str, list[tuple[int, float]]]] = {f: defaultdict(list) for f in TITLES}
    for run in json.loads(Path(results).read_text())["benchmarks"]:
        if run["name"].startswith("test_peers"):
            for name, seconds in run["extra_info"].items():
                if name != "lead":
                    point = run["params"]["n"], seconds if seconds < math.inf else math.nan
                    curves[run["params"]["family"]][name].append(point)

    figure = Figure(figsize=(10, 4.4), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (family, lines) in zip(panels, curves.items(), strict=True):
        for name, points in lines.items():
            style, width = STYLES.get(name, ("-o", 1.2))
            axes.loglog(*zip(*sorted(points), strict=True), style, lw=width, ms=4, label=name)
        axes.set(title=TITLES[family], xlabel="Terminals")
        axes.grid(alpha=0.25)
    panels[0].set_ylabel("Seconds to the optimum")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
