"""What the collapse model assumes, and the signs that a structure lies outside it."""

import numpy as np

from betaframe_core.arrays import Bools, Floats
from betaframe_core.errors import some
from betaframe_core.model.frame import Frame
from betaframe_core.model.resistances import DEFAULT_COV, resistance_pattern
from betaframe_structural.capacities import MAX_SLENDERNESS
from betaframe_structural.elastic import ElasticStructure
from betaframe_structural.yield_checks import YieldChecks

_SWAY_RATIO = 10.0  # of the elastic sway buckling load to the collapse load; below it, sway takes a tenth off


def _names(frame: Frame, chosen: Bools | list[bool]) -> str:
    return some([frame.member_names[index] for index in np.flatnonzero(chosen)])


def _by_rule(frame: Frame, mode: str) -> Bools:
    """The members whose mean resistance in `mode` comes from the capacity rule."""
    patterns = [resistance_pattern(frame.structure, member).modes(member.type) for member in frame.members]
    return np.array([any(key == mode and not r.has_mean for key, r in modes.items()) for modes in patterns])


def capacity_warnings(frame: Frame) -> list[str]:
    ends = frame.sections(np.arange(len(frame.members))[:, None], np.array([0.0, 1.0]))
    thin = (ends.diameter / ends.thickness > MAX_SLENDERNESS * (1 + 1e-9)).any(axis=1)
    buckles = _by_rule(frame, "compression")
    cases = (
        (
            thin & (buckles | _by_rule(frame, "bending")),
            f"These tubes have D/t above {MAX_SLENDERNESS:.0f}, so their capacity rules are extrapolated",
        ),
        (
            buckles & np.isnan(ends.inertia[:, 0]),
            "Buckling is not checked, which is optimistic, in these members whose sections give no inertia",
        ),
        (
            frame.is_beam & ~frame.is_tube & (not frame.is_plane),
            "A general section is as stiff and strong about one axis as about any other, and fails in torsion only if "
            "its resistance pattern says so. That is optimistic for an open section. Members",
        ),
    )
    return [f"{message}: {_names(frame, chosen)}." for chosen, message in cases if chosen.any()]


def ductility_warnings(frame: Frame) -> list[str]:
    patterns = [resistance_pattern(frame.structure, member).modes(member.type) for member in frame.members]
    brittle = [any(resistance.post_failure < 1 for resistance in modes.values()) for modes in patterns]
    if not any(brittle):
        return []
    return [
        "This analysis is ideally plastic and ignores post_failure, so it is optimistic for members that shed load "
        f"when they fail: {_names(frame, brittle)}."
    ]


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


def capacity_assumptions(frame: Frame, checks: YieldChecks) -> list[str]:
    structure, correlation = frame.structure, frame.structure.resistance_correlation
    unnamed = [member.resistance is None for member in frame.members]
    notes = []
    if any(unnamed):
        scatter = ", ".join(f"{cov:.2f} in {mode}" for mode, cov in DEFAULT_COV.items())
        notes.append(
            f"Default resistances for the {sum(unnamed)} members that name none: lognormal and ductile, with the "
            f"capacity rule as the mean, and a cov of {scatter}. A truss member fails in tension or compression only."
        )
    for name, pattern in structure.resistances.items():
        if any(member.resistance == name for member in frame.members):
            notes.append(f"Members with the resistance '{name}' fail only in: {', '.join(pattern.modes('beam'))}.")
    if _by_rule(frame, "compression").any():
        longer = _by_rule(frame, "compression") & (np.abs(checks.buckling_lengths / frame.lengths - 1) > 1e-9)
        notes.append(
            "Buckling follows the ISO 19902 column curve, from secondary sources and without partial factors. The "
            "buckling length is the distance between points held sideways (K = 1, or 2 for a cantilever) unless given."
            + (f" It differs from the member's own length for: {_names(frame, longer)}." if longer.any() else "")
        )
    if any(component.mode == "bending" for component in checks.components):
        notes.append(
            "Hinges form at member ends, and in the span of a loaded or tapered member. Unless an interaction is "
            "given, a tube's hinge follows M/Mp <= cos(pi N / 2 Np), by planes at most 1.8% inside. Buckling, shear "
            "and torsion are separate checks: they do not weaken the hinge."
        )
    given = "" if correlation.model_fields_set else " (the default)"
    notes.append(
        f"Resistances are correlated {correlation.within:g} within a member and {correlation.between_members:g} "
        f"between members{given}, and independent of the loads. One sampled below zero counts as zero."
    )
    return [*notes, "Joints, piles and soil do not fail. Fatigue and fracture are not considered."]
