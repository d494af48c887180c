"""Damaged files, such as the fuzzer makes. None may raise anything but one of our own errors."""

import random

import pytest

from readers import READERS, SEEDS, damaged, read_and_solve


@pytest.mark.parametrize("reader", READERS)
def test_damage_is_survived(write, reader):
    rng = random.Random(reader)
    for seed in SEEDS[reader]:
        assert read_and_solve(reader, write("whole", seed)), seed
        for _ in range(25):
            read_and_solve(reader, write("damaged", damaged(seed, rng)))
