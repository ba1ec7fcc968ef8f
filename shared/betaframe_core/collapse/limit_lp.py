"""Limit analysis by the static theorem: the largest load factor that forces in equilibrium can carry.

A tube's hinge has hundreds of planes and few of them matter, so the program starts with a few of each surface and
adds those that its solution violates, warm-started each time.
"""

import highspy
import numpy as np
from scipy import sparse

from betaframe_core.arrays import Bools, Floats, Ints, Sparse, best_of_each
from betaframe_core.collapse.model import Checks, Collapse, Mechanics
from betaframe_core.errors import AnalysisError

_VIOLATED = 1e-8


def limit_analysis(mechanics: Mechanics, limits: Floats, base: Floats, scaled: Floats) -> Collapse:
    """Collapse under the patterns times `base`, then times a growing multiple of `scaled`. It uses no stiffness."""
    factors = np.stack([base, scaled])
    return solve_lp(mechanics, limits, factors @ mechanics.particular, factors @ mechanics.loads, np.abs(factors @ mechanics.elastic).max(axis=1, initial=0))


def solve_lp(mechanics: Mechanics, limits: Floats, offsets: Floats, loads: Floats, sizes: Floats) -> Collapse:
    """Rows 0 and 1 of `offsets` (added to y), `loads` (on the equations) and `sizes` belong to the base and the scaled
    load. A size is about the reciprocal of the factor at first yield: it keeps the solver's tolerances relative."""
    sizes = np.where(sizes > 0, sizes, 1.0)
    program = _Program(mechanics, limits, offsets / sizes[:, None], loads / sizes[:, None])
    if program.maximise(0, lower=[0, 0], upper=[sizes[0], 0]) < sizes[0] * (1 - 1e-9):
        return program.collapse(0.0, under_base=True)
    carried = min(sizes[0], program.solution[-2])
    factor = program.maximise(1, lower=[carried, 0], upper=[carried, np.inf])
    return program.collapse(float(factor / sizes[1]), under_base=False)


class _Program:
    """The unknowns are the natural forces, then the factors on the base and the scaled load."""

    def __init__(self, mechanics: Mechanics, limits: Floats, offsets: Floats, loads: Floats) -> None:
        self.checks = checks = mechanics.checks
        self.plane_check, normal = checks.planes
        self.planes = checks.plane_matrix(self.plane_check, normal)
        self.limits = limits[self.plane_check]
        self.coordinates = sparse.hstack([mechanics.rows, sparse.csr_array(offsets.T)], format="csr")
        self.size = self.coordinates.shape[1]
        self.solution = np.zeros(self.size)
        self.used = np.zeros(0, dtype=np.int64)
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        self.highs.addVars(self.size, np.full(self.size, -np.inf), np.full(self.size, np.inf))
        self.equations = mechanics.equilibrium.shape[0]
        balance = sparse.hstack([mechanics.equilibrium, sparse.csr_array(-loads.T)], format="csr")
        self.add_rows(balance, np.zeros(self.equations), np.zeros(self.equations))
        self.add_planes(np.flatnonzero(_outline(checks)[normal]))

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        self.highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    def add_planes(self, planes: Ints) -> None:
        self.used = np.r_[self.used, planes]
        self.add_rows(self.planes[planes] @ self.coordinates, np.full(len(planes), -np.inf), self.limits[planes])

    def maximise(self, which: int, lower: list[float], upper: list[float]) -> float:
        columns = np.array([self.size - 2, self.size - 1])
        self.highs.changeColsBounds(2, columns, np.array(lower, float), np.array(upper, float))
        self.highs.changeColsCost(2, columns, -np.eye(2)[which])
        while self.run():
            self.solution = np.array(self.highs.getSolution().col_value)
            excess = self.planes @ (self.coordinates @ self.solution) - self.limits
            excess[self.used] = 0
            violated = np.flatnonzero(excess > _VIOLATED)
            if not len(violated):
                return max(float(self.solution[columns[which]]), 0.0)
            self.add_planes(violated[best_of_each(self.plane_check[violated], -excess[violated])])
        return np.inf

    def run(self) -> bool:
        """Whether the program has an optimum; False if it is unbounded. It is feasible by construction."""
        for _ in range(2):
            self.highs.run()
            status = self.highs.getModelStatus()
            if status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kUnbounded):
                return bool(status == highspy.HighsModelStatus.kOptimal)
            self.highs.clearSolver()  # once more from cold
            self.highs.setOptionValue("presolve", "off")
        raise AnalysisError(f"the limit-analysis program was not solved ({self.highs.modelStatusToString(status)})")

    def collapse(self, factor: float, under_base: bool) -> Collapse:
        multipliers = np.zeros(len(self.used))
        if np.isfinite(factor):
            multipliers = np.maximum(-np.array(self.highs.getSolution().row_dual)[self.equations :], 0)
        weights = np.bincount(self.plane_check[self.used], multipliers, len(self.checks)).astype(float)
        return Collapse(factor, under_base, weights, self.planes[self.used].T @ multipliers)


def _outline(checks: Checks) -> Bools:
    """For each surface, the planes that lean furthest towards each axis and diagonal. They bound what it bounds."""
    chosen = np.zeros(len(checks.normals), dtype=bool)
    directions = np.stack(np.meshgrid(*[[-1.0, 0.0, 1.0]] * checks.normals.shape[1]), axis=-1)
    for first, last in zip(checks.first_plane[:-1], checks.first_plane[1:], strict=True):
        leaning = checks.normals[first:last] @ directions.reshape(-1, checks.normals.shape[1]).T
        chosen[first + leaning.argmax(axis=0)] = True
    return chosen
