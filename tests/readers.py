"""Every reader of files, behind one function, for the fuzzer and for the inputs that it found."""

import contextlib
import warnings
from pathlib import Path

import edgealloc as ea
from edgealloc._cli.saved import read_saved
from edgealloc.files import read_problem

STORED = Path(__file__).parent / "stored"
SITES = {"terminals": STORED / "terminals.csv", "servers": STORED / "servers.csv"}
DELAYS = STORED / "delays.csv"

READERS = {
    "instance": lambda path: read_problem(path),
    "terminals": lambda path: read_problem(**SITES | {"terminals": path}),
    "servers": lambda path: read_problem(**SITES | {"servers": path}),
    "links": lambda path: read_problem(**SITES, links=path),
    "topology": lambda path: read_problem(terminals=SITES["terminals"], topology=path, load=1),
    "delays": lambda path: read_problem(delay=path, servers=SITES["servers"]),
    "tables": lambda path: read_problem(terminal_delay=path, server_delay=DELAYS, load=1),
    "both": lambda path: read_problem(terminal_delay=path, server_delay=path, load=1),
    "list": lambda path: read_problem(delay=DELAYS, servers=path, terminals=path),
    "result": lambda path: read_saved(path, read_problem(**SITES)),
}


def read_and_solve(reader, path):
    """Whether the file was accepted. Anything but one of our own errors is a fault."""
    with warnings.catch_warnings(), contextlib.suppress(ea.EdgeallocError):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        found = READERS[reader](path)
        if isinstance(found, ea.Allocation):
            ea.verify(found)
            return True
        best = ea.solve(found, refine="mean")
        try:
            ea.verify(best)
        except ea.VerificationError as error:
            raise AssertionError(error) from None
        return True
    return False
