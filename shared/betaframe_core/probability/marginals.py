"""Marginal distributions, as maps x(z) from a standard normal variable that stay accurate in the far tails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from betaframe_core.arrays import Bools, Floats, Ints

Z_LIMIT = 37.0  # Phi(-37) is near the smallest double
_Map = Callable[[Floats, Floats, Floats], Floats]


def log_density(z: Floats) -> Floats:
    """The logarithm of the standard normal density."""
    return -0.5 * z * z - 0.5 * float(np.log(2 * np.pi))


@dataclass(frozen=True)
class _Family:
    """Each map takes the point and the two parameters that `parameters` gives from the mean and deviation."""

    parameters: Callable[[Floats, Floats], tuple[Floats, Floats]]
    value: _Map
    slope: _Map
    standard: _Map


def _lognormal(mean: Floats, std: Floats) -> tuple[Floats, Floats]:
    variance = np.log1p((std / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def _gumbel(mean: Floats, std: Floats) -> tuple[Floats, Floats]:
    scale = std * 6**0.5 / np.pi
    return mean - np.euler_gamma * scale, scale


_FAMILIES = {
    "normal": _Family(
        lambda mean, std: (mean, std), lambda z, a, b: a + b * z, lambda z, a, b: b + 0 * z, lambda x, a, b: (x - a) / b
    ),
    "lognormal": _Family(
        _lognormal,
        lambda z, a, b: np.exp(a + b * z),
        lambda z, a, b: b * np.exp(a + b * z),
        lambda x, a, b: (np.log(np.maximum(x, 0)) - a) / b,
    ),
    "gumbel": _Family(
        _gumbel,
        lambda z, a, b: a - b * np.log(-log_ndtr(z)),
        lambda z, a, b: b * np.exp(log_density(z) - log_ndtr(z)) / -log_ndtr(z),
        lambda x, a, b: ndtri_exp(-np.exp((a - x) / b)),
    ),
    "uniform": _Family(
        lambda mean, std: (mean - 3**0.5 * std, 12**0.5 * std),
        lambda z, a, b: a + b * ndtr(z),
        lambda z, a, b: b * np.exp(log_density(z)),
        lambda x, a, b: ndtri(np.clip((x - a) / b, 0, 1)),
    ),
    "exponential": _Family(
        lambda mean, std: (mean - std, std),
        lambda z, a, b: a - b * log_ndtr(-z),
        lambda z, a, b: b * np.exp(log_density(z) - log_ndtr(-z)),
        lambda x, a, b: -ndtri_exp(-np.maximum(x - a, 0) / b),
    ),
}
FAMILIES = tuple(_FAMILIES)


@dataclass(frozen=True)
class Marginals:
    """Any number of variables. Every method works along the last axis of its argument."""

    family: Ints
    mean: Floats
    std: Floats

    @classmethod
    def of(cls, variables: Sequence[tuple[str, float, float]]) -> Self:
        """From (distribution, mean, standard deviation). A variable with no scatter counts as normal."""
        family = np.array([FAMILIES.index(name) if std > 0 else 0 for name, _, std in variables], dtype=np.int64)
        return cls(family, np.array([v[1] for v in variables], float), np.array([v[2] for v in variables], float))

    def __len__(self) -> int:
        return len(self.family)

    def take(self, indices: Ints | Sequence[int]) -> "Marginals":
        return Marginals(self.family[indices], self.mean[indices], self.std[indices])

    @property
    def is_normal(self) -> Bools:
        return np.asarray(self.family == 0)

    def value(self, z: Floats) -> Floats:
        return self._apply("value", np.clip(z, -Z_LIMIT, Z_LIMIT))

    def slope(self, z: Floats) -> Floats:
        """dx/dz."""
        return self._apply("slope", np.clip(z, -Z_LIMIT, Z_LIMIT))

    def standard(self, x: Floats) -> Floats:
        """The inverse of `value`: infinite outside a variable's range."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return self._apply("standard", x)

    def _apply(self, method: str, points: Floats) -> Floats:
        result = np.empty_like(points)
        for index, family in enumerate(_FAMILIES.values()):
            chosen = self.family == index
            if chosen.any():
                where = slice(None) if chosen.all() else chosen
                parameters = family.parameters(self.mean[where], self.std[where])
                result[..., where] = getattr(family, method)(points[..., where], *parameters)
        return result
