"""Quadrature along the parts of members that lie between the sea bed and a water surface."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from betaframe_core.arrays import Bools, Floats, Ints, gauss_points, ranges
from betaframe_core.model.frame import Frame
from betaframe_core.model.patterns import CELLS


@dataclass(frozen=True)
class Quadrature:
    member: Ints
    position: Floats
    length: Floats  # of member that each point stands for


@dataclass(frozen=True)
class Cells:
    """Stretches of members, each from `start` to `end` as fractions of its member's length."""

    frame: Frame
    member: Ints
    start: Floats
    end: Floats

    @staticmethod
    def of(frame: Frame, longest: float = np.inf) -> "Cells":
        counts = CELLS * np.maximum(np.ceil(frame.lengths / (CELLS * longest)), 1).astype(np.int64)
        member, place = ranges(counts)
        return Cells(frame, member, place / counts[member], (place + 1) / counts[member])

    def where(self, inside: Callable[[Floats], Bools]) -> "Cells":
        """The parts whose points are `inside`. A cell that crosses the border is cut there, by bisection."""
        at_start, at_end = (inside(self.frame.point_at(self.member, end)) for end in (self.start, self.end))
        cut = np.flatnonzero(at_start != at_end)
        low, high = self.start[cut], self.end[cut]
        for _ in range(36):
            middle = (low + high) / 2
            like_start = inside(self.frame.point_at(self.member[cut], middle)) == at_start[cut]
            low, high = np.where(like_start, middle, low), np.where(like_start, high, middle)
        start, end = self.start.copy(), self.end.copy()
        start[cut], end[cut] = np.where(at_start[cut], start[cut], high), np.where(at_start[cut], low, end[cut])
        kept = at_start | at_end
        return Cells(self.frame, self.member[kept], start[kept], end[kept])

    def between(self, bottom: float, top: float) -> "Cells":
        return self.where(lambda points: points[:, 2] >= bottom).where(lambda points: points[:, 2] <= top)

    def quadrature(self, order: int) -> Quadrature:
        positions, weights = gauss_points(order)
        width = (self.end - self.start)[:, None]
        length = width * self.frame.lengths[self.member, None] * weights
        return Quadrature(
            np.repeat(self.member, order), (self.start[:, None] + width * positions).ravel(), length.ravel()
        )
