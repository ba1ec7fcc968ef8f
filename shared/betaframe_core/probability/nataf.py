"""Nataf's model: the correlation of standard normal variables that gives a wanted Pearson correlation."""

from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from betaframe_core.probability.marginals import FAMILIES, Marginals

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(80)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_Shape = tuple[str, float]


class ImpossibleCorrelationError(ValueError):
    """No joint distribution has these marginals and this correlation."""


def normal_correlation(marginals: Marginals, first: int, second: int, rho: float) -> float:
    """The correlation in normal space. A `rho` of 1 means full dependence, whatever the two shapes."""
    if rho in (0, 1) or marginals.std[first] == 0 or marginals.std[second] == 0:
        return rho
    return _solve(_shape(marginals, first), _shape(marginals, second), rho)


def _shape(marginals: Marginals, index: int) -> _Shape:
    """Correlation ignores location and scale, so only a lognormal variable's cov matters."""
    name = FAMILIES[marginals.family[index]]
    return name, round(float(marginals.std[index] / marginals.mean[index]), 12) if name == "lognormal" else 1.0


@lru_cache(maxsize=4096)
def _solve(first: _Shape, second: _Shape, rho: float) -> float:
    if first[0] == second[0] == "normal":
        return rho
    lowest, highest = _pearson(first, second, -1.0), _pearson(first, second, 1.0)
    if not lowest - 1e-9 <= rho <= highest + 1e-9:
        limit = f"lowest possible is {lowest:.3g}" if rho < lowest else f"highest possible is {highest:.4g}"
        raise ImpossibleCorrelationError(f"for these two distributions the {limit}")
    if not lowest < rho < highest:
        return float(np.sign(rho))
    return float(brentq(lambda trial: _pearson(first, second, trial) - rho, -1, 1, xtol=1e-13))


def _pearson(first: _Shape, second: _Shape, normal_rho: float) -> float:
    """Pearson's correlation for a given correlation in normal space, by Gauss-Hermite quadrature."""
    z = np.broadcast_arrays(_NODES[:, None], normal_rho * _NODES[:, None] + (1 - normal_rho**2) ** 0.5 * _NODES)
    pair = Marginals.of([(name, 1.0, std) for name, std in (first, second)])
    scaled = (pair.value(np.stack(z, axis=-1)) - pair.mean) / pair.std
    return float(_WEIGHTS @ scaled.prod(axis=-1) @ _WEIGHTS)
