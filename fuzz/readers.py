"""Fuzz the file readers with atheris. An input's first byte chooses the reader."""

import importlib
import pkgutil
import random
import sys
import tempfile
from pathlib import Path

import atheris

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))

with atheris.instrument_imports(include=["edgealloc"]):
    import edgealloc
    from readers import READERS, SEEDS, damaged, read_and_solve

    # The parsers are loaded on demand, which would be too late for their coverage to count.
    for module in pkgutil.walk_packages(edgealloc.__path__, "edgealloc."):
        if module.name.split(".")[1] in ("files", "_tables"):
            importlib.import_module(module.name)


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Mostly swap whole words, since a changed byte seldom gets past the decoder."""
    rng = random.Random(seed)
    if rng.random() < 0.25:
        return atheris.Mutate(data, most)
    return (data[:1] + damaged(data[1:], rng))[:most]


def main() -> None:
    names = list(READERS)
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for name, seeds in SEEDS.items():
        for k, seed in enumerate(seeds):
            (corpus / f"{name}-{k}").write_bytes(bytes([names.index(name)]) + seed)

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
