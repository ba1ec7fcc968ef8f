"""Limit analysis as a linear program, with HiGHS.

The static theorem asks for the largest factor that forces in equilibrium carry inside every yield plane. HiGHS is given
the dual, the mechanism of least work, whose basis is only as large as the number of natural forces. A tube's hinge has
hundreds of planes and few of them matter, so the program starts with a few of each surface and adds those that its
forces violate. The simplex method is warm-started each time. Its forces are a corner of all that would do, and in a
large frame each corner violates hundreds of new planes, so a large program is solved by interior points instead.
"""

import highspy
import numpy as np
from scipy import sparse

from betaframe_core.arrays import Bools, Floats, Ints, Sparse, best_of_each
from betaframe_core.collapse.model import Checks, Collapse, Mechanics
from betaframe_core.errors import AnalysisError

_VIOLATED = 1e-6
_PRIMAL_SIMPLEX = 4
_LARGE = 20_000  # planes at the start


def limit_analysis(mechanics: Mechanics, limits: Floats, base: Floats, scaled: Floats) -> Collapse:
    """Collapse under the patterns times `base`, then times a growing multiple of `scaled`."""
    factors = np.stack([base, scaled])
    return solve_lp(
        mechanics, limits, factors @ mechanics.elastic, factors @ mechanics.particular, factors @ mechanics.loads
    )


def solve_lp(mechanics: Mechanics, limits: Floats, elastic: Floats, offsets: Floats, loads: Floats) -> Collapse:
    """Each array has a row for the base load and one for the scaled load: `offsets` on y and `loads` on the equations.

    `elastic` only sets the scale of the program, and spares it a base load that is carried without yielding.
    """
    check, normal = mechanics.checks.planes
    planes = mechanics.checks.plane_matrix(check, normal)
    sizes = np.abs(elastic).max(axis=1)
    if (planes @ elastic[0] > limits[check]).any():
        alone = _Program(mechanics, planes, limits[check], 0 * loads[0], offsets[0] / sizes[0], loads[0] / sizes[0])
        if alone.solve() < sizes[0]:
            return Collapse(0.0, True, *alone.mechanism())
    if sizes[1] > 0:
        room = limits[check] - planes @ offsets[0]
        program = _Program(mechanics, planes, room, loads[0], offsets[1] / sizes[1], loads[1] / sizes[1])
        if np.isfinite(factor := program.solve()):
            return Collapse(max(factor, 0.0) / float(sizes[1]), False, *program.mechanism())
    return Collapse(np.inf, False, np.zeros(len(limits)), np.zeros(elastic.shape[1]))


class _Program:
    """The dual of: maximise f, with A q = base + f loads and planes (rows q + f offsets) <= room.

    Its columns are the nodes' velocities, then the planes' multipliers. The duals of its rows are q and f.
    """

    def __init__(
        self, mechanics: Mechanics, planes: Sparse, room: Floats, base: Floats, offsets: Floats, loads: Floats
    ) -> None:
        self.checks, self.planes, self.room = mechanics.checks, planes, room
        equilibrium, rows, weights = mechanics.condensed
        base, loads = weights @ base, weights @ loads
        self.coordinates = sparse.hstack([rows, sparse.csr_array(offsets[:, None])], format="csr")
        self.used = np.zeros(0, dtype=np.int64)
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        unit_work = np.eye(1, self.coordinates.shape[1], self.coordinates.shape[1] - 1)[0]
        self.highs.addRows(len(unit_work), unit_work, unit_work, 0, np.zeros(len(unit_work), int), [], [])
        self.add(sparse.hstack([equilibrium, sparse.csr_array(-loads[:, None])], format="csr"), base, -np.inf)
        self.add_planes(np.flatnonzero(outline(self.checks)[self.checks.planes[1]]))
        self.use_interior_points(len(self.used) > _LARGE)

    def use_interior_points(self, wanted: bool) -> None:
        self.is_interior = wanted
        self.highs.setOptionValue("solver", "ipm" if wanted else "simplex")
        self.highs.setOptionValue("run_crossover", "off")

    def add(self, columns: Sparse, costs: Floats, lower: float) -> None:
        bounds = np.full(len(costs), lower), np.full(len(costs), np.inf)
        self.highs.addCols(len(costs), costs, *bounds, columns.nnz, columns.indptr[:-1], columns.indices, columns.data)

    def add_planes(self, planes: Ints) -> None:
        self.used = np.r_[self.used, planes]
        self.add(self.planes[planes] @ self.coordinates, self.room[planes], 0.0)

    def solve(self) -> float:
        while self.has_mechanism():
            forces = np.array(self.highs.getSolution().row_dual)
            excess = self.planes @ (self.coordinates @ forces) - self.room
            excess[self.used] = 0
            violated = np.flatnonzero(excess > _VIOLATED)
            if not len(violated):
                if self.is_interior:  # its multipliers blend all the mechanisms that tie, and none is quite zero
                    self.highs.setOptionValue("run_crossover", "on")
                    self.has_mechanism()
                return float(forces[-1])
            self.add_planes(violated[best_of_each(self.checks.planes[0][violated], -excess[violated])])
            self.highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        return np.inf

    def has_mechanism(self) -> bool:
        known = highspy.HighsModelStatus
        if self.is_interior:
            self.highs.run()
            if self.highs.getModelStatus() == known.kOptimal:
                return True
            self.use_interior_points(False)
        for _ in range(2):
            self.highs.run()
            if (status := self.highs.getModelStatus()) in (known.kOptimal, known.kInfeasible):
                return bool(status == known.kOptimal)
            self.highs.clearSolver()  # once more, from cold
            self.highs.setOptionValue("presolve", "off")
        raise AnalysisError(f"the limit-analysis program was not solved ({self.highs.modelStatusToString(status)})")

    def mechanism(self) -> tuple[Floats, Floats]:
        multipliers = np.maximum(self.highs.getSolution().col_value[-len(self.used) :], 0)
        weights = np.bincount(self.checks.planes[0][self.used], multipliers, len(self.checks))
        return weights.astype(float), self.planes[self.used].T @ multipliers


def outline(checks: Checks) -> Bools:
    """For each surface, the planes that lean furthest towards each axis and diagonal. They bound what it bounds."""
    chosen = np.zeros(len(checks.normals), dtype=bool)
    directions = np.stack(np.meshgrid(*[[-1.0, 0.0, 1.0]] * checks.normals.shape[1]), axis=-1)
    for first, last in zip(checks.first_plane[:-1], checks.first_plane[1:], strict=True):
        leaning = checks.normals[first:last] @ directions.reshape(-1, checks.normals.shape[1]).T
        chosen[first + leaning.argmax(axis=0)] = True
    return chosen
