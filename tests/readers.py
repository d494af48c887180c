"""Every reader of files, behind one function, for the fuzzer and for the inputs that it found."""

import contextlib
import re
import warnings
from functools import cache
from pathlib import Path

import edgealloc as ea
import seeds_networks
import seeds_open
import seeds_tables
from edgealloc._base.allowance import Allowance
from edgealloc._planning.rebalance import rebalanced
from edgealloc.files import read_problem, read_result
from edgealloc.files._results.changes import Changes
from edgealloc.files._results.current import read_current
from edgealloc.files._results.formats import as_json
from edgealloc.files._results.saved_file import SavedFile

STORED = Path(__file__).parent / "stored"
SITES = {"terminals": STORED / "terminals.csv", "servers": STORED / "servers.csv"}
DELAYS = STORED / "delays.csv"

READERS = {
    "instance": lambda path: read_problem(path),
    "terminals": lambda path: read_problem(**SITES | {"terminals": path}),
    "servers": lambda path: read_problem(**SITES | {"servers": path}),
    "links": lambda path: read_problem(**SITES, links=path),
    "topology": lambda path: read_problem(terminals=SITES["terminals"], topology=path, load=1),
    "alone": lambda path: read_problem(topology=path, load=1),
    "delays": lambda path: read_problem(delay=path, servers=SITES["servers"]),
    "tables": lambda path: read_problem(terminal_delay=path, server_delay=DELAYS, load=1),
    "both": lambda path: read_problem(terminal_delay=path, server_delay=path, load=1),
    "list": lambda path: read_problem(delay=DELAYS, servers=path, terminals=path),
    "skipping": lambda path: read_problem(
        **SITES | {"terminals": path}, skip_unlocated=True, crs="EPSG:25832"
    ),
    "sheet": lambda path: read_problem(**SITES | {"terminals": path}, sheet={"terminals": 2}),
    "measured": lambda path: read_problem(
        terminal_delay=path, no_database=True, aggregate="p95", load=1
    ),
    "result": lambda path: read_result(path, plain()),
    "demand": lambda path: read_problem(terminal_delay=path, no_database=True, load=1, demand="n"),
    "shares": lambda path: read_result(path, crowded()),
    "current": lambda path: rebalanced_from(path, crowded()),
}


@cache
def plain():
    return read_problem(**SITES)


@cache
def crowded():
    files = SITES | {"terminals": STORED / "crowded.csv"}
    return read_problem(**files, demand="devices", outliers=2)


def rebalanced_from(path, problem):
    current = read_current(SavedFile(path), problem, Allowance())
    allocation = rebalanced(problem, current.deployment, None, Allowance())
    as_json(Changes(current, allocation).record())
    return allocation


NODES = '[{"id": 0, "name": "a", "pos": [8, 50]}, {"id": 1, "lat": 49, "lon": 9}, {"id": 2}]'
_TEXTS = {
    "instance": [(STORED.parent.parent / "examples" / "small.txt").read_text()],
    "terminals": [
        (STORED / "plan-1.geojson").read_text(),
        "Title\nid;Lat;lng\na;1,5;2\n",
        "a 1.5 100.5\n",
    ],
    "servers": ['name,lat,lon,capacity\n"a, b",50,8,"1,000,000"\nc,51,9,inf\n'],
    "links": ["from,to,delay,km\nMain,Rhine,1 ms,\nRhine,Main,,20\n"],
    "topology": [
        f'{{"nodes": {NODES}, "links": [{{"source": 0, "target": 1, "dist": 5}}]}}',
        'graph [ node [ id 0 label "a" lat 1 lon 2 ] node [ id 1 ] edge [ source 0 target 1 ] ]',
    ],
    "delays": [
        "src,dst,rtt\nMain,Rhine,1\nRhine,Main,2\na,Main,3.5\n",
        ",Main,Rhine\nMain,,1\na,1,NA\n",
    ],
    "tables": ["Main\tRhine\n1\t2\n", "terminal,server,ms\n1,Main,2\n1,Rhine,4\n"],
    "both": ["0 1\n2 0\n", ",0,1\n0,0,1\n1,2,0\n", "from,to,ms\n0,0,1\n0,1,2\n1,0,3\n1,1,0\n"],
    "list": ["name,capacity\nMain,1\nRhine,2\n", "Main,2\n"],
    "result": [path.read_text() for path in sorted(STORED.glob("plan-1.*"))],
    "demand": ["terminal,n,Main\na,3,1\nb,0,2\n", "from,to,ms,n\na,Main,1,2\na,Rhine,2,2\n"],
    "shares": [path.read_text() for path in sorted(STORED.glob("plan-2.*"))],
    "current": [
        *(path.read_text() for path in sorted(STORED.glob("plan-*"))),
        "terminal,server,devices\n007,Main,2\n007,Oder,9\n007,Elbe,1\nd,Rhine,1\n",
    ],
}
_PAIRS = [(reader, text.encode()) for reader, texts in _TEXTS.items() for text in texts]
_PAIRS += seeds_networks.SEEDS + seeds_open.SEEDS + seeds_tables.SEEDS
SEEDS = {reader: [seed for name, seed in _PAIRS if name == reader] for reader in READERS}


WORDS = b"0 1 2 -1 1,5 1.000 1e308 1e999 inf NaN NA null true [] {}".split()
WORDS += b"lat lon name id from to delay Main Rhine".split()
WORDS += [b"", b",", b";", b"\t", b" ", b"\n", b'"', b"#", b"9" * 30, "\u0663".encode(), b"\\ud800"]


def damaged(data, rng):
    """With a few words added, lost or replaced."""
    words = re.findall(rb"(?s)[\w.]+|.", data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(words) + 1)
        words[at : at + rng.choice([0, 1, 1, 4])] = [
            rng.choice(rng.choice([WORDS, words or WORDS]))
        ]
    return b"".join(words)


def read_and_solve(reader, path):
    """Whether the file was accepted. Anything but one of our own errors is a fault."""
    with warnings.catch_warnings(), contextlib.suppress(ea.EdgeallocError):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        found = READERS[reader](path)
        if isinstance(found, ea.Allocation):
            ea.verify(found)
            return True
        best = ea.solve(found.replace(outliers=2), refine="mean")
        try:
            ea.verify(best)
        except ea.VerificationError as error:
            raise AssertionError(error) from None
        return True
    return False
