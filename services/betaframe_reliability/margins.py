"""Safety margins that are linear in the variables: those of yield planes, and those of mechanisms."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from betaframe_core.arrays import Floats, Ints, Sparse, ranges
from betaframe_core.collapse.model import CollapseModel
from betaframe_core.probability.marginals import Marginals


@dataclass(frozen=True)
class Margins:
    """g = coefficients x + constant, which fails below zero. The variables from `first_resistance` on are
    resistances, and count as zero where they are negative."""

    coefficients: Sparse
    constant: Floats
    first_resistance: int

    @staticmethod
    def of(model: CollapseModel, weights: Sparse, work: Floats) -> "Margins":
        """From the weight on each check's limit (margins, checks), and each pattern's work (margins, patterns)."""
        component = model.mechanics.checks.component
        to_components = sparse.csr_array(
            (np.ones(len(component)), (np.arange(len(component)), component)), (len(component), len(model.components))
        )
        parts = [sparse.csr_array(-work @ model.factors.selector), weights @ to_components]
        return Margins(sparse.hstack(parts, format="csr"), -work @ model.factors.constant, model.variable_count)

    @staticmethod
    def stack(parts: list["Margins"]) -> "Margins":
        coefficients = sparse.vstack([part.coefficients for part in parts], format="csr")
        return Margins(coefficients, np.concatenate([part.constant for part in parts]), parts[0].first_resistance)

    def __len__(self) -> int:
        return len(self.constant)

    def take(self, rows: Ints) -> "Margins":
        return Margins(self.coefficients[rows], self.constant[rows], self.first_resistance)

    @property
    def terms(self) -> tuple[Ints, Ints, Floats]:
        """Each non-zero coefficient: its margin, its variable and its value."""
        matrix = self.coefficients
        return ranges(np.diff(matrix.indptr))[0], matrix.indices, matrix.data

    def values(self, x: Floats) -> Floats:
        """(points, margins)."""
        counted = x.T.copy()
        np.maximum(counted[self.first_resistance :], 0, out=counted[self.first_resistance :])
        return np.asarray((self.coefficients @ counted).T + self.constant)

    def extreme(self, marginals: Marginals, reach: float) -> Floats:
        """The lowest value with each variable within `reach` of its median in normal space; the highest if `reach` is
        negative. No point nearer than |reach| to the origin does worse, so this screens margins safely."""
        low, high = (marginals.value(np.full(len(marginals), z)) for z in (-reach, reach))
        for bound in (low, high):
            np.maximum(bound[self.first_resistance :], 0, out=bound[self.first_resistance :])
        margin, variable, value = self.terms
        return (
            np.bincount(margin, value * np.where(value > 0, low[variable], high[variable]), len(self)) + self.constant
        )
