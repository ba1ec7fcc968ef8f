"""The natural forces that the kernels follow. Their self-stress matrix is dense, so they limit a model's size."""

import numpy as np

from betaframe_core.arrays import Bools, Ints, Sparse

MOST_WATCHED = 16_000
_FEW = 3000  # up to so many forces, all are watched


def watched_forces(equilibrium: Sparse, can_yield: Bools) -> Ints:
    """Those that can yield, and those that meet them at a node, so that equilibrium can be checked there. The inside of
    an elastic topside is left out: nothing that happens in it can change a result."""
    if len(can_yield) <= _FEW:
        return np.arange(len(can_yield))
    joined = abs(equilibrium)
    return np.flatnonzero(can_yield | (joined.T @ (joined @ can_yield.astype(float)) > 0))
