"""What the sampling methods have in common, and the plainest of them."""

from typing import Self

import numpy as np

from betaframe_core.arrays import Floats
from betaframe_reliability.limit_states.function import LimitState
from betaframe_reliability.limit_states.tally import Tally, sample

_KEPT = 2000


class Sampler:
    """A subclass gives `draw`: independent values whose mean is pf. It may keep failure points, with their weights,
    as a picture of where the probability lies."""

    method = ""
    least = 1000

    def __init__(self, g: LimitState, random: np.random.Generator) -> None:
        self.g, self.random, self.tally = g, random, Tally(self.method)
        self.chunk = max(2_000_000 // g.dimension // 4, 100)
        self.failures, self.weights = np.zeros((0, g.dimension)), np.zeros(0)

    def draw(self, count: int) -> Floats:
        raise NotImplementedError

    def run(self, target_cov: float, most: float = np.inf) -> Self:
        """Go on sampling to `target_cov`, within `most` evaluations in all."""
        sample(self.tally, self.draw, self.g.account, target_cov, self.least, most, self.chunk)
        return self

    def keep(self, failures: Floats, weights: Floats) -> None:
        if len(self.weights) < _KEPT:
            every = slice(None, None, len(weights) // _KEPT + 1)
            self.failures, self.weights = np.r_[self.failures, failures[every]], np.r_[self.weights, weights[every]]


class MonteCarlo(Sampler):
    method = "monte_carlo"
    least = 200

    def __init__(self, g: LimitState, random: np.random.Generator) -> None:
        super().__init__(g, random)
        self.tally.counts = True

    def draw(self, count: int) -> Floats:
        u = self.random.standard_normal((count, self.g.dimension))
        failed = self.g.failed(u)
        self.keep(u[failed], np.ones(failed.sum()))
        return failed.astype(float)
