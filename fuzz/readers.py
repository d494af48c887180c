"""Fuzz the file readers with atheris. An input's first byte chooses the reader."""

import random
import re
import sys
import tempfile
from pathlib import Path

import atheris

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))

with atheris.instrument_imports(include=["edgealloc"]):
    from readers import READERS, STORED, read_and_solve

NODES = '[{"id": 0, "name": "a", "pos": [8, 50]}, {"id": 1, "lat": 49, "lon": 9}, {"id": 2}]'
SEEDS = {
    "instance": [(ROOT / "examples" / "small.txt").read_text()],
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
    "both": ["0 1\n2 0\n", ",0,1\n0,0,1\n1,2,0\n", "0,0,1\n0,1,2\n1,0,3\n1,1,0\n2,1,1\n"],
    "list": ["name,capacity\nMain,1\nRhine,2\n", "Main,2\n"],
    "result": [path.read_text() for path in STORED.glob("plan-*")],
}


WORDS = b"0 1 2 -1 1,5 1.000 1e308 1e999 inf NaN NA null true [] {}".split()
WORDS += b"lat lon name id from to delay Main Rhine".split()
WORDS += [b"", b",", b";", b"\t", b" ", b"\n", b'"', b"#", b"9" * 30, "\u0663".encode(), b"\\ud800"]


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Mostly swap whole words, since a changed byte seldom gets past the decoder."""
    rng = random.Random(seed)
    words = re.findall(rb"(?s)[\w.]+|.", data[1:])
    if not words or rng.random() < 0.25:
        return atheris.Mutate(data, most)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(words) + 1)
        words[at : at + rng.choice([0, 1, 1, 4])] = [
            rng.choice(rng.choice([WORDS, words or WORDS]))
        ]
    return (data[:1] + b"".join(words))[:most]


def main() -> None:
    names = list(READERS)
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for name, texts in SEEDS.items():
        for k, text in enumerate(texts):
            (corpus / f"{name}-{k}").write_bytes(bytes([names.index(name)]) + text.encode())

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"

        def try_one(data: bytes) -> None:
            if data:
                path.write_bytes(data[1:])
                read_and_solve(names[data[0] % len(names)], path)

        atheris.Setup(sys.argv, try_one, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
