"""The linear elastic structure: K = A k A', factorised once for every load pattern."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from betaframe_core.arrays import Floats, Ints, Sparse, ranges
from betaframe_core.errors import AnalysisError
from betaframe_core.model.equilibrium import Equilibrium, section_matrix
from betaframe_core.model.frame import Frame
from betaframe_core.model.patterns import LoadPattern
from betaframe_structural.elements import SpanLoads, flexibility

_ILL_CONDITIONED = (
    "the stiffness matrix is too ill-conditioned to trust: the structure is nearly a mechanism, or its members differ "
    "too much in stiffness. Join nodes with a tie, not with a very stiff or very short member"
)


class ElasticStructure:
    """Arrays of results have a row a load pattern."""

    def __init__(self, frame: Frame, patterns: list[LoadPattern]) -> None:
        self.frame = frame
        self.equilibrium = equilibrium = Equilibrium(frame)
        self._member, self._place = ranges(equilibrium.counts)
        blocks = [np.linalg.inv(f[:n, :n]) for f, n in zip(flexibility(frame), equilibrium.counts, strict=True)]
        blocks += [spring.stiffness for spring in equilibrium.springs]
        self.member_stiffness: Sparse = sparse.csr_array(sparse.block_diag(blocks))
        self._recovery = (self.member_stiffness @ equilibrium.matrix.T).tocsr()
        self.stiffness: Sparse = (equilibrium.matrix @ self._recovery).tocsc()
        try:
            self._factor = splu(self.stiffness, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        except RuntimeError:
            raise AnalysisError(_ILL_CONDITIONED) from None

        self.spans = [SpanLoads(frame, pattern.members) for pattern in patterns]
        self.nodal_loads = np.zeros((len(patterns), equilibrium.active.size))
        fixed_end = np.zeros((equilibrium.matrix.shape[1], len(patterns)))
        for index, (pattern, span) in enumerate(zip(patterns, self.spans, strict=True)):
            self.nodal_loads[index] = (pattern.nodal + span.nodal()).ravel()
            fixed_end[: len(self._member), index] = span.deformations()[self._member, self._place]
        self.loads: Floats = (equilibrium.motion.T @ self.nodal_loads.T).T
        forces, movement = self._balance(-(self.member_stiffness @ fixed_end), self.loads.T)
        self.forces: Floats = forces.T
        self.displacements: Floats = (equilibrium.motion @ movement).T

    def solve(self, loads: Floats) -> Floats:
        """K^-1 loads."""
        return np.asarray(self._factor.solve(loads)) if loads.size else loads

    def _balance(self, forces: Floats, loads: Floats) -> tuple[Floats, Floats]:
        """Let the nodes move until `forces` balance `loads`, a column a case. The repeats remove rounding."""
        matrix = self.equilibrium.matrix
        size = (abs(matrix) @ np.abs(forces) + np.abs(loads)).max(axis=0, initial=0)
        movement = np.zeros_like(loads)
        for attempt in range(6):
            residual = loads - matrix @ forces
            if attempt >= 2 and (np.abs(residual).max(axis=0, initial=0) <= 1e-9 * size).all():
                return forces, movement
            change = self.solve(residual)
            forces, movement = forces + self._recovery @ change, movement + change
        raise AnalysisError(_ILL_CONDITIONED)

    def self_stress(self) -> Floats:
        """S = k - k A' K^-1 A k: the natural forces, with their sign changed, from unit plastic deformations."""
        count, equations = self.member_stiffness.shape[0], self.stiffness.shape[0]
        matrix = np.empty((count, count))
        for start in range(0, count, 256):
            locked = self.member_stiffness[start : start + 256].toarray().T
            matrix[start : start + 256] = self._balance(locked, np.zeros((equations, locked.shape[1])))[0].T
        return matrix

    def span_forces(self, member: Ints, position: Floats) -> Floats:
        """(patterns, stations, 6): section forces from the loads along members, taken as simply supported."""
        return np.array([span.section_forces(member, position) for span in self.spans]).reshape(-1, len(member), 6)

    def section_forces(self, member: Ints, position: Floats) -> Floats:
        """(patterns, stations, 6)."""
        natural = np.zeros((len(self.forces), len(self.frame.members), 6))
        natural[:, self._member, self._place] = self.forces[:, : len(self._member)]
        influence = section_matrix(self.frame.lengths[member], position)
        return np.asarray(np.einsum("sij,psj->psi", influence, natural[:, member]) + self.span_forces(member, position))
