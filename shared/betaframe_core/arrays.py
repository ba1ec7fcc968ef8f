"""Array types and the few array helpers that several services use."""

from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = sparse.csr_array


@cache
def gauss_points(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre positions and weights on [0, 1]. They are shared, so not to be changed."""
    positions, weights = np.polynomial.legendre.leggauss(count)
    return (positions + 1) / 2, weights / 2


def ranges(counts: Ints) -> tuple[Ints, Ints]:
    """For consecutive groups of the given sizes: each item's group, and its place in that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def best_of_each(groups: Ints, score: Floats) -> Ints:
    """The index of the item with the lowest score in each group, in the order of the groups, which count from 0."""
    score, lowest = np.fmin(score, np.inf), np.full(groups.max(initial=-1) + 1, np.inf)
    np.minimum.at(lowest, groups, score)
    best = np.flatnonzero(score == lowest[groups])
    return best[np.unique(groups[best], return_index=True)[1]]
