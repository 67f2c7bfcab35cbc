"""Invents a cohort of linked genotypes as PLINK 1 files, and reads them back for checking."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

Array = Any
LOW_BITS = np.uint64(0x5555555555555555)
LINKED_RUN = 25
HERITABILITY = 0.5
# The counts that each byte's four calls stand for. A missing call is NaN.
COUNTS = np.array([2, np.nan, 1, 0])[np.arange(256)[:, None] >> np.arange(0, 8, 2) & 3]


@dataclass
class Cohort:
    """`stem` is the three files' name without its ending."""

    stem: Path
    people: int
    variants: int

    def calls(self) -> Array:
        return np.memmap(self.stem.with_suffix(".bed"), np.uint8, "r", 3, (self.variants, (self.people + 3) // 4))

    def counts(self, chosen: Any) -> Array:
        """One row for each of the chosen variants."""
        packed = self.calls()[chosen]
        return COUNTS.take(packed, axis=0).reshape(len(packed), -1)[:, : self.people]

    def blocks(self) -> Iterator[Array]:
        step = max(1, 4_000_000 // self.people)
        return (self.counts(slice(first, first + step)) for first in range(0, self.variants, step))

    def times(self, coefficients: Array) -> Array:
        """The product with a column for each fit, of which only the rows that are not 0 are read."""
        used = np.flatnonzero(np.abs(coefficients).sum(axis=1))
        parts = np.array_split(used, 1 + len(used) // 200)
        return sum(self.counts(part).T @ coefficients[part] for part in parts)


def invent(stem: Path, people: int, variants: int, seed: int = 1) -> Cohort:
    """Each chromosome copies its last variant with a chance of 3/4, so neighbours are correlated 0.75."""
    random = np.random.default_rng(seed)
    words = (people + 31) // 32

    def bits(halvings: int) -> Array:
        return np.bitwise_and.reduce(random.bit_generator.random_raw((halvings, words)))

    with stem.with_suffix(".bed").open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        for variant in range(variants):
            if variant % LINKED_RUN == 0:
                rarity = int(random.integers(1, 5))
                alleles = bits(rarity)
            fresh = bits(2)
            alleles = alleles & ~fresh | bits(rarity) & fresh
            one, other = alleles & LOW_BITS, alleles >> np.uint64(1) & LOW_BITS
            codes = ~(one | other) & LOW_BITS | (~(one & other) & LOW_BITS) << np.uint64(1)
            bed.write(codes.tobytes()[: (people + 3) // 4])
    stem.with_suffix(".bim").write_text("".join(f"1\trs{j}\t0\t{j + 1}\tA\tG\n" for j in range(variants)))
    cohort = Cohort(stem, people, variants)
    effects = np.zeros((variants, 1))
    effects[random.choice(variants, variants // 100, replace=False), 0] = random.standard_normal(variants // 100)
    signal = cohort.times(effects)[:, 0]
    trait = signal / signal.std() * HERITABILITY**0.5 + random.standard_normal(people) * (1 - HERITABILITY) ** 0.5
    stem.with_suffix(".fam").write_text("".join(f"f{i} p{i} 0 0 1 {y:.17g}\n" for i, y in enumerate(trait)))
    return cohort
