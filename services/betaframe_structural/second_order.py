"""Estimates of the second-order effects that the model leaves out, so that a study is told when they matter."""

import numpy as np

from betaframe_core.arrays import Floats
from betaframe_core.model.equilibrium import MY, MZ, N
from betaframe_structural.capacities import bending_strength, column_strength
from betaframe_structural.caveats import by_rule, names_of
from betaframe_structural.elastic import ElasticStructure

_SWAY_RATIO = 10.0  # of the elastic sway buckling load to the collapse load; below it, sway takes a tenth off


def sway_ratio(elastic: ElasticStructure, factors: Floats) -> float:
    """The multiple of the given loads at which their axial forces, acting on the displaced nodes, buckle the frame.

    The trial shapes are the deflection under the loads, and under loads of the same size turned along each axis, as
    in Horne's method. They see the whole frame sway, and not a brace buckle, which the column curve covers.
    """
    frame, equilibrium = elastic.frame, elastic.equilibrium
    loads = (factors @ elastic.nodal_loads).reshape(-1, 6)
    turned = np.linalg.norm(loads[:, :3], axis=1)[None, :, None] * np.eye(3, 6)[:, None, :]
    trials = equilibrium.motion.T @ np.r_[loads[None], turned].reshape(4, -1).T
    shapes = elastic.system.solve(trials)
    energies, combinations = np.linalg.eigh(trials.T @ shapes)
    kept = energies > 1e-10 * energies.max()
    movement = (equilibrium.motion @ shapes @ combinations[:, kept] / np.sqrt(energies[kept])).reshape(
        len(loads), 6, kept.sum()
    )
    drift = frame.axes[:, 1:] @ (movement[frame.ends[:, 1], :3] - movement[frame.ends[:, 0], :3])
    compression = -(factors @ elastic.forces)[equilibrium.starts] / frame.lengths
    largest = np.linalg.eigvalsh(np.einsum("m,mdi,mdj->ij", compression, drift, drift)).max(initial=0)
    return 1 / float(largest) if largest > 0 else np.inf


def sway_warnings(elastic: ElasticStructure, collapse_factors: Floats) -> list[str]:
    ratio = sway_ratio(elastic, collapse_factors)
    if ratio >= _SWAY_RATIO:
        return []
    return [
        f"Second-order (P-delta) effects matter and are not included: the frame buckles elastically at {ratio:.2g} "
        f"times its collapse load. By Merchant and Rankine's formula its strength may be {1 / (1 + ratio):.0%} lower."
    ]


def beam_column_warnings(
    elastic: ElasticStructure, lengths: Floats, base: Floats, scaled: Floats, first: float
) -> list[str]:
    """The factor at which a member reaches Cm M / (1 - N / Ne) = Mp cos(pi N / 2 Nc), if well below `first`.

    Cm is 1 for the moment at mid-span and 0.6 for those at the ends, whose peak amplification moves into the span.
    """
    frame = elastic.frame
    members = np.flatnonzero(frame.is_beam & by_rule(frame, "compression") & by_rule(frame, "bending"))
    if not len(members) or not 0 < first < np.inf:
        return []
    member, position = np.repeat(members, 3), np.tile([0.0, 0.5, 1.0], len(members))
    sections, young, stress = frame.sections(member, position), frame.youngs_modulus[member], frame.yield_stress[member]
    shares = np.linspace(0, 1, 101)
    forces = np.tensordot(base + np.outer(first * shares, scaled), elastic.section_forces(member, position), 1)
    thrust, moment = np.maximum(-forces[..., N], 0), np.hypot(forces[..., MY], forces[..., MZ])
    euler, column = (
        np.pi**2 * young * sections.inertia / lengths[member] ** 2,
        column_strength(sections, young, stress, lengths[member]),
    )
    capacity = bending_strength(sections, young, stress) * np.cos(np.pi / 2 * np.minimum(thrust / column, 1))
    over = np.where(position == 0.5, 1.0, 0.6) * moment > capacity * (1 - thrust / euler)
    if not over[shares < 0.9].any():
        return []
    early = np.isin(np.arange(len(frame.members)), member[over[shares < 0.9].any(axis=0)])
    return [
        "Axial force amplifies the moments in slender members, and that is not included. As beam-columns, these would "
        f"fail from about {shares[over.any(axis=1).argmax()]:.0%} of the first-failure load found here, so every "
        f"figure is optimistic: {names_of(frame, early)}."
    ]
