"""The ductile kernel: the ideal plastic collapse factor and its mechanism.

The load is pushed onto the structure through a spring, in a few steps that each go several times further. In each
step plastic deformation returns the forces to the yield surfaces, by the dual active-set method. The run ends when a
further push would add no load: the flow is then the mechanism, and gives its safety margin.

The final forces are certified to be in equilibrium and inside every plane, so by the static theorem the factor is
never above the true one. A run that fails this is DOUBTFUL, for the linear program to repeat.
"""

from typing import NamedTuple

import numpy as np

from betaframe_core.arrays import Floats, Ints
from betaframe_core.collapse.active_set import (
    CERTIFIED,
    Active,
    Arrays,
    Sample,
    Work,
    balanced,
    describe,
    enter,
    gather_plastic,
    load_factor,
    substitute,
    tighten,
    update_stress,
    update_y,
    workspace,
    worst_plane,
)
from betaframe_core.collapse.jit import compiled, entry, signed, unsigned

COLLAPSED, COLLAPSED_UNDER_BASE, CARRIED, DOUBTFUL = range(4)
_ZERO_PIVOT = 1e-14  # of the energy that a motion would store if no node could move
_NEAR_MECHANISM = 1e-5  # stored energy over plastic work: it bounds the share of the factor still to be gained
_VIOLATED = 1e-8
_SPRING, _FIRST_PUSH, _GROWTH, _LAST_PUSH = 0.1, 4.0, 6.0, 1e9
_PAST = 1.01  # of `enough`: the factor that a push aims at
_WORTH_TRYING = 0.1  # between two scans: the least share of the worst excess


class Outputs(NamedTuple):
    status: Ints
    factor: Floats
    pivots: Ints
    weights: Floats
    flow: Floats


@compiled
def _update_check(model: Arrays, work: Work, sample: Sample, factor: float, count: int, check: int) -> None:
    """The self-stress in one check's member, and its y. S is symmetric, so its rows serve as columns."""
    for i in range(model.force_count[check]):
        force, total = unsigned(model.first_force[check] + i), 0.0
        for j in range(count):
            total += model.self_stress[force, unsigned(work.deformed[j])] * work.plastic[j]
        work.stress[force] = -total
    for row in range(model.first_row[check], model.first_row[check + 1]):
        total = sample.base[row] + factor * sample.scaled[row]
        for term in range(model.row_pointers[row], model.row_pointers[row + 1]):
            total += model.row_values[term] * work.stress[model.row_columns[term]]
        work.y[row] = total


@compiled
def _scan(model: Arrays, work: Work, limits: Floats) -> int:
    """List the most violated checks, worst first, and give their number."""
    candidate, excess, y, first_row = work.candidate, work.excess, work.y, model.first_row
    found, least = 0, _VIOLATED
    for check in range(len(limits)):
        row, end = first_row[check], first_row[check + 1]
        if model.single[check] != 0:
            over = y[unsigned(row)] * model.single[check] - limits[check]
        else:
            squared = 0.0
            while row < end:
                squared += y[unsigned(row)] ** 2
                row += 1
            if squared * model.reach[check] ** 2 <= (limits[check] + least) ** 2:
                continue
            over = worst_plane(model, work, check)[1] - limits[check]
        if not over <= least:
            place = found = min(found, len(excess) - 1)
            while place > 0 and excess[place - 1] < over:
                candidate[place], excess[place] = candidate[place - 1], excess[place - 1]
                place -= 1
            candidate[place], excess[place] = check, over
            found += 1
            least = max(least, _WORTH_TRYING * excess[0], excess[found - 1] if found == len(excess) else 0.0)
    return found


@compiled
def _return_to_yield(model: Arrays, active: Active, size: int, work: Work, sample: Sample, push: float) -> int:
    """Add violated planes until there is none. Gives the new size, or -1 if the way is lost."""
    while work.pivots[0] < work.pivots[1]:
        deformed, factor = gather_plastic(model, active, size, work), load_factor(active, size, sample.spring, push)
        update_stress(model, work, deformed)
        update_y(model, work, sample, factor)
        found, entered = _scan(model, work, sample.limits), False
        for index in range(found):
            check = work.candidate[index]
            if entered:
                _update_check(model, work, sample, factor, deformed, check)
            plane, value = worst_plane(model, work, check)
            excess = value - sample.limits[check]
            skip = not excess > max(_VIOLATED, _WORTH_TRYING * work.excess[0])
            for slot in range(size):  # the excess of an active plane is rounding
                skip |= (active.check[slot] == check) & (active.plane[slot] == plane)
            if not skip:
                active.check[size], active.plane[size], entered = check, plane, True
                work.pivots[0] += 1
                describe(model, active, size, sample)
                size = enter(active, size, excess, _ZERO_PIVOT)
                if size < 0:
                    return size
                deformed, factor = (
                    gather_plastic(model, active, size, work),
                    load_factor(active, size, sample.spring, push),
                )
        if not entered:
            return size if found == 0 or work.excess[0] <= CERTIFIED else -1
    return -1


@compiled
def _is_mechanism(model: Arrays, active: Active, size: int, work: Work, spring: float, factor: float) -> bool:
    """Whether a further push would add only plastic flow, and no load. The flow is left in `null`."""
    for slot in range(size):
        active.coupling[slot] = spring * active.drive[slot]
    stored = spring - substitute(active, size)
    energy = backwards = plastic_work = 0.0
    for slot in range(size):
        term = active.null[slot] ** 2 * active.energy[slot]
        energy += term
        backwards += term if active.null[slot] < 0 else 0.0
        plastic_work += active.multiplier[slot] * active.drive[slot] * factor
    if stored <= _ZERO_PIVOT * energy and backwards <= _ZERO_PIVOT * energy:
        return True
    # Rounded coordinates leave near-mechanisms, which gain a last millionth from ever larger deformations.
    # The stored energy is p' S p. A sum of squares rounds less, but lacks the forces that are not watched.
    stored = squares = 0.0
    for i in range(gather_plastic(model, active, size, work)):
        stored -= work.plastic[i] * work.stress[work.deformed[i]]
    for i in range(len(work.stress)):
        squares += work.stress[i] ** 2
    for slot in range(size):
        active.null[slot] = active.multiplier[slot]
    return max(stored, squares) < _NEAR_MECHANISM * plastic_work


@compiled
def _load(
    model: Arrays, active: Active, work: Work, limits: Floats, base: Floats, scaled: Floats, enough: float
) -> tuple[int, float, int]:
    """Raise `scaled` on top of `base`, to collapse or to the factor `enough`. Gives the status, factor and size."""
    largest = 0.0
    for row in range(len(scaled)):
        largest = max(largest, abs(scaled[row]))
    if largest == 0.0:
        return CARRIED, np.inf, 0
    sample, push = Sample(limits, base, scaled, _SPRING / largest**2), min(_FIRST_PUSH / largest, _PAST * enough)
    size, last_push, last_factor = signed(0), 0.0, 0.0
    while push * largest < _LAST_PUSH:
        size = _return_to_yield(model, active, tighten(active, size, push), work, sample, push)
        if size < 0:
            break
        factor = load_factor(active, size, sample.spring, push)
        if factor >= enough or _is_mechanism(model, active, size, work, sample.spring, factor):
            if not balanced(model, work):
                break
            return (CARRIED, np.inf, 0) if factor >= enough else (COLLAPSED, max(factor, 0.0), size)
        # Most pivots come near collapse, so a run that needs only `enough` is not pushed far beyond it.
        wanted = 1.5 * (_PAST * enough - factor) * (push - last_push) / max(factor - last_factor, 1e-9 * push)
        last_push, last_factor, push = push, factor, min(_GROWTH * push, push + wanted)
    return DOUBTFUL, 0.0, 0


@entry
def _collapse_each(
    model: Arrays, active: Active, work: Work, limits: Floats, loads: Floats, enough: float, out: Outputs
) -> None:
    for i in range(len(limits)):
        work.pivots[0] = 0
        for stage in range(2):  # the base load alone, then the scaled load on top of it
            base, goal = (loads[i, 0], enough) if stage else (work.no_load, 1.0)
            status, factor, size = _load(model, active, work, limits[i], base, loads[i, stage], goal)
            if status == COLLAPSED and stage == 0:
                status, factor = COLLAPSED_UNDER_BASE, 0.0
            if status != CARRIED:
                break
        out.status[i], out.factor[i], out.pivots[i] = status, factor, work.pivots[0]
        for slot in range(size):
            check, rate = active.check[slot], max(active.null[slot], 0.0)
            out.weights[i, check] += rate
            for row in range(model.first_row[check], model.first_row[check + 1]):
                out.flow[i, row] += rate * model.normals[row - model.first_row[check], active.plane[slot]]


def run_batch(model: Arrays, limits: Floats, loads: Floats, enough: float, most_pivots: int) -> Outputs:
    """Load each sample to collapse, or to the factor `enough`: limits (samples, checks), loads (samples, 2, rows)."""
    (count, checks), rows = limits.shape, loads.shape[2]
    active, work = workspace(model)
    work.pivots[1] = most_pivots
    out = Outputs(
        np.empty(count, np.int64), np.empty(count), np.empty(count, np.int64), np.zeros((count, checks)),
        np.zeros((count, rows)),
    )  # fmt: skip
    _collapse_each(model, active, work, limits, loads, float(enough), out)
    return out
