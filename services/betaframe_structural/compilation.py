"""Compiles a structure, its loads and its resistances into the collapse model."""

import numpy as np
from scipy import sparse

from betaframe_core.arrays import Floats, Ints, Sparse
from betaframe_core.collapse.model import CollapseModel, Mechanics
from betaframe_core.collapse.solver import Solver
from betaframe_core.errors import AnalysisError
from betaframe_core.model.equilibrium import MY, MZ, section_matrix
from betaframe_core.model.patterns import CELLS, LoadFactors
from betaframe_core.probability.joint import Joint, grouped_joint
from betaframe_core.probability.marginals import Marginals
from betaframe_structural import caveats
from betaframe_structural.elastic import ElasticStructure
from betaframe_structural.static import displacement_warnings, stiffness_assumptions
from betaframe_structural.stiffness import StiffnessSystem
from betaframe_structural.yield_checks import YieldChecks

MAX_NATURAL_FORCES = 16_000
_DIVISIONS = np.array([1, 2, 4, 6, 8, 12, 24])  # each divides CELLS
_MISSED_MOMENT = 0.01  # of the plastic moment: what may go unseen between two stations


def compile_structure(elastic: ElasticStructure, variables: Joint, factors: LoadFactors) -> CollapseModel:
    frame, equilibrium = elastic.frame, elastic.equilibrium
    if (count := equilibrium.matrix.shape[1]) > MAX_NATURAL_FORCES:
        raise AnalysisError(
            f"the structure has {count:,} natural forces (1 a bar, 6 a space beam) and the limit is "
            f"{MAX_NATURAL_FORCES:,}: its self-stress matrix alone would take {8 * count**2 / 1e9:.1f} GB"
        )
    varying = frame.is_tapered.copy()
    for span in elastic.spans:
        varying[span.member] = True

    # A first model, with a hinge at mid-span, shows how high the loads get and so how closely stations must stand.
    checks = YieldChecks(equilibrium, 2 * varying.astype(np.int64))
    mechanics = _mechanics(elastic, checks)
    if (varying & frame.is_beam).any():
        level = np.abs(factors.mean) + 4 * factors.std
        level = np.maximum(level, 1.2 * np.abs(_collapse_factors(mechanics, factors)))
        checks = YieldChecks(equilibrium, np.where(varying, _divisions(elastic, checks, level), 0))
        mechanics = _mechanics(elastic, checks)

    correlation = frame.structure.resistance_correlation
    resistances = grouped_joint(
        Marginals.of(checks.resistances),
        np.array(checks.component_member),
        correlation.within,
        correlation.between_members,
    )
    return CollapseModel(
        mechanics,
        checks.components,
        variables.beside(resistances),
        factors,
        warnings=displacement_warnings(elastic, factors.mean)
        + caveats.capacity_warnings(frame)
        + caveats.sway_warnings(elastic, _collapse_factors(mechanics, factors)),
        ductility_warnings=caveats.ductility_warnings(frame),
        assumptions=stiffness_assumptions(frame) + caveats.capacity_assumptions(frame, checks),
    )


def _collapse_factors(mechanics: Mechanics, factors: LoadFactors) -> Floats:
    """The factor on each pattern when the mean structure collapses; the mean factors if it never does."""
    base, scaled = factors.mean * factors.permanent, factors.mean * ~factors.permanent
    factor = Solver(mechanics).solve(np.ones((1, len(mechanics.checks))), base[None], scaled[None]).factor[0]
    return np.asarray(base + factor * scaled) if np.isfinite(factor) else factors.mean


def _divisions(elastic: ElasticStructure, checks: YieldChecks, level: Floats) -> Ints:
    """For each member, the fewest parts such that the moment between stations strays little from a straight line."""
    frame = elastic.frame
    count, grid = len(frame.members), np.linspace(0, 1, CELLS + 1)
    forces = elastic.span_forces(np.repeat(np.arange(count), len(grid)), np.tile(grid, count))
    moments = forces[..., [MY, MZ]].reshape(len(forces), count, len(grid), 2)
    per_capacity = np.zeros(count)
    np.maximum.at(per_capacity, checks.row_member, checks.row_multiplier * (checks.row_force == MY))
    chosen = np.full(count, _DIVISIONS[-1])
    for parts in _DIVISIONS[::-1]:
        step = CELLS // parts
        chords = np.array([np.interp(grid, grid[::step], unit) for unit in np.eye(parts + 1)])
        stray = np.linalg.norm(moments - np.einsum("pmsc,sg->pmgc", moments[:, :, ::step], chords), axis=-1)
        chosen[np.tensordot(level, stray, 1).max(axis=1) * per_capacity <= _MISSED_MOMENT] = parts
    for member in np.flatnonzero(frame.is_tapered & frame.is_beam):
        modulus = frame.sections(np.full(len(grid), member), grid).plastic_modulus
        for parts in _DIVISIONS[chosen[member] <= _DIVISIONS]:
            chosen[member], step = parts, CELLS // parts
            if (np.interp(grid, grid[::step], modulus[::step]) <= (1 + _MISSED_MOMENT) * modulus).all():
                break
    return chosen


def _mechanics(elastic: ElasticStructure, checks: YieldChecks) -> Mechanics:
    equilibrium = elastic.equilibrium
    member, position, force = checks.row_member, checks.row_position, checks.row_force
    index = np.arange(len(member))
    terms = section_matrix(elastic.frame.lengths[member], position)[index, force] * checks.row_multiplier[:, None]
    row, place = np.nonzero((terms != 0) & (np.arange(6) < equilibrium.counts[member, None]))
    rows = sparse.csr_array(
        (terms[row, place], (row, equilibrium.starts[member[row]] + place)),
        shape=(len(member), equilibrium.matrix.shape[1]),
    )
    particular = elastic.span_forces(member, position)[:, index, force] * checks.row_multiplier

    scale = _force_scale(rows, equilibrium.force_lengths)
    rows = (rows @ sparse.diags_array(scale)).tocsr()
    forces = elastic.forces / scale
    in_elastic = (rows @ forces.T).T + particular
    # Rounding would give a member that carries nothing a tiny load, and so a way to fail.
    noise = 1e-11 * np.abs(np.hstack([forces, in_elastic])).max(axis=1, keepdims=True)
    in_elastic[np.abs(in_elastic) < noise] = 0
    balance = equilibrium.matrix @ sparse.diags_array(scale)
    largest = abs(balance).max(axis=1).toarray() if balance.shape[0] else np.zeros(0)
    balance = (sparse.diags_array(1 / largest) @ balance).tocsr()
    self_stress = StiffnessSystem(balance, sparse.eye_array(len(scale), format="csr")).self_stress()
    return Mechanics(
        checks.checks,
        rows,
        particular,
        in_elastic,
        self_stress,
        balance,
        elastic.loads / largest,
    )


def _force_scale(rows: Sparse, lengths: Floats) -> Floats:
    """The size of each natural force at yield; a typical size for one that never yields, or is very strong."""
    strongest = abs(rows).max(axis=0).toarray() * lengths
    typical = np.median(strongest[strongest > 0])
    return np.asarray(lengths / np.where(strongest > 0, np.maximum(strongest, typical / 1e3), typical))
