"""The collapse kernel: the ideal plastic collapse factor and its mechanism, compiled by numba.

The load is pushed onto the structure through a spring, in a few steps that each go several times further. In each
step plastic deformation returns the forces to the yield surfaces, by Goldfarb and Idnani's dual active-set method:
the active planes N have the matrix G = N S N' + spring e e', with e their values under the load, kept as a Cholesky
factor. A violated plane enters, its multiplier growing from zero, and an active plane whose multiplier falls to zero
on the way is released. Each entry raises a strictly convex energy, so the method cannot cycle. The run ends when a
further push would add no load: the flow is then the mechanism, and gives its safety margin.

The final forces are certified to be in equilibrium and inside every plane, so by the static theorem the factor is
never above the true one. A run that fails this is DOUBTFUL, for the linear program to repeat.

The compiled functions share one file because numba's cache does not see a change in another.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from betaframe_core.arrays import Floats, Ints

COLLAPSED, COLLAPSED_UNDER_BASE, CARRIED, DOUBTFUL = range(4)
_ZERO_PIVOT = 1e-14  # of the energy that a motion would store if no node could move
_NEAR_MECHANISM = 1e-5  # stored energy over plastic work: it bounds the share of the factor still to be gained
_VIOLATED = 1e-8
_CERTIFIED = 1e-6
_SPRING, _FIRST_PUSH, _GROWTH, _LAST_PUSH = 0.1, 4.0, 6.0, 1e9
_CANDIDATES, _WORTH_TRYING = 32, 0.1  # the checks tried between two scans, and their least share of the worst excess

_unsigned = np.uint64  # an index that cannot be negative spares a test, and lets a loop be vectorised
_index: Any = np.int64  # a bare literal would have numba compile the function that takes it twice
_F = TypeVar("_F", bound=Callable[..., Any])
# Nothing compiled allocates, so reference counting (_nrt), which would take most of the time, is off.
_OPTIONS = {
    "nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}, "_nrt": False, "no_cfunc_wrapper": True,
}  # fmt: skip


def _compiled(function: _F) -> _F:
    return cast(_F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def _entry(function: _F) -> _F:
    return cast(_F, numba.njit(cache=True, **_OPTIONS)(function))


class Arrays(NamedTuple):
    """`Mechanics`, in the form that compiled code takes."""

    first_row: Ints
    first_plane: Ints  # by check, as are the next four
    last_plane: Ints
    reach: Floats  # the length of the longest normal
    first_force: Ints
    force_count: Ints
    normals: Floats  # (coordinate, plane)
    row_pointers: Ints
    row_columns: Ints
    row_values: Floats
    self_stress: Floats
    balance_pointers: Ints
    balance_columns: Ints
    balance_values: Floats


class Outputs(NamedTuple):
    status: Ints
    factor: Floats
    pivots: Ints
    weights: Floats
    flow: Floats


class _Active(NamedTuple):
    """The active planes. The slot after the last one holds the plane that is entering."""

    check: Ints
    plane: Ints
    normal: Floats  # on the member's natural forces
    energy: Floats  # G's diagonal term, if no node could move
    room: Floats  # limit - a . y under the base load, if elastic
    drive: Floats  # a . y under the scaled load, if elastic
    multiplier: Floats
    cholesky: Floats
    coupling: Floats
    forward: Floats
    null: Floats


class _Work(NamedTuple):
    y: Floats
    no_load: Floats
    deformed: Ints
    place: Ints  # of a member's first force in `deformed`, if it is there
    plastic: Floats
    stress: Floats
    on_planes: Floats
    candidate: Ints
    excess: Floats
    pivots: Ints  # one number


class _Sample(NamedTuple):
    limits: Floats
    base: Floats
    scaled: Floats
    spring: float


@_compiled
def _substitute(active: _Active, size: int) -> float:
    """Solve L forward = coupling and L' null = forward, and give |forward|^2."""
    cholesky, forward, null = active.cholesky, active.forward, active.null
    squared = 0.0
    for i in range(size):
        total = active.coupling[i]
        for j in range(i):
            total -= cholesky[i, j] * forward[j]
        forward[i] = null[i] = total / cholesky[i, i]
        squared += forward[i] ** 2
    for i in range(size - 1, -1, -1):
        null[i] = value = null[i] / cholesky[i, i]
        for j in range(i):
            null[j] -= value * cholesky[i, j]
    return squared


@_compiled
def _release(active: _Active, slot: int, size: int) -> None:
    """Take a plane out, and restore the factor's triangle by Givens rotations."""
    for i in range(slot, size):
        active.check[i], active.plane[i] = active.check[i + 1], active.plane[i + 1]
        active.room[i], active.drive[i] = active.room[i + 1], active.drive[i + 1]
        active.energy[i], active.multiplier[i] = active.energy[i + 1], active.multiplier[i + 1]
        active.coupling[i] = active.coupling[i + 1]
        for j in range(6):
            active.normal[i, j] = active.normal[i + 1, j]
    cholesky, cosines, sines = active.cholesky, active.forward, active.null
    for i in range(slot, size - 1):
        for j in range(slot):
            cholesky[i, j] = cholesky[i + 1, j]
        carried = cholesky[i + 1, slot]
        for j in range(slot, i):
            following = cholesky[i + 1, j + 1]
            cholesky[i, j] = cosines[j] * carried + sines[j] * following
            carried = cosines[j] * following - sines[j] * carried
        cholesky[i, i] = length = np.sqrt(carried**2 + cholesky[i + 1, i + 1] ** 2)
        cosines[i], sines[i] = carried / length, cholesky[i + 1, i + 1] / length


@_compiled
def _describe(model: Arrays, active: _Active, slot: int, sample: _Sample) -> None:
    """Fill in the entering plane and its column of G."""
    check, plane = active.check[slot], active.plane[slot]
    start, count, normal = model.first_force[check], model.force_count[check], active.normal
    for i in range(6):
        normal[slot, i] = 0.0
    active.room[slot], active.drive[slot] = sample.limits[check], 0.0
    active.multiplier[slot] = 0.0
    for row in range(model.first_row[check], model.first_row[check + 1]):
        term = model.normals[row - model.first_row[check], plane]
        active.room[slot] -= term * sample.base[row]
        active.drive[slot] += term * sample.scaled[row]
        for entry in range(model.row_pointers[row], model.row_pointers[row + 1]):
            normal[slot, model.row_columns[entry] - start] += term * model.row_values[entry]
    for other in range(slot + 1):
        active.coupling[other] = sample.spring * active.drive[slot] * active.drive[other]
    active.energy[slot] = active.coupling[slot]
    for i in range(count):
        term = normal[slot, i]
        if term != 0.0:
            active.energy[slot] += term**2
            influence = model.self_stress[start + i]
            for other in range(slot + 1):
                other_check, total = _unsigned(active.check[other]), 0.0
                other_start = model.first_force[other_check]
                for j in range(model.force_count[other_check]):
                    total += influence[_unsigned(other_start + j)] * normal[other, j]
                active.coupling[other] += term * total


@_compiled
def _enter(active: _Active, size: int, excess: float) -> int:
    """Bring in the plane at slot `size`, which is violated by `excess`. Gives the new size, or -1 if it cannot."""
    multiplier, null = active.multiplier, active.null
    while True:
        pivot = active.coupling[size] - _substitute(active, size)
        energy = active.energy[size]
        for i in range(size):
            energy += null[i] ** 2 * active.energy[i]
        singular = pivot <= _ZERO_PIVOT * energy or size + 2 >= len(multiplier)
        step, blocking = np.inf if singular else max(excess, 0.0) / pivot, _index(-1)
        for i in range(size):
            if null[i] > 0 and multiplier[i] < step * null[i] and null[i] ** 2 * active.energy[i] > 1e-20 * energy:
                step, blocking = max(multiplier[i], 0.0) / null[i], i
        if singular and blocking < 0:
            return -1
        for i in range(size):
            multiplier[i] -= step * null[i]
        multiplier[size] += step
        if blocking < 0:
            for j in range(size):
                active.cholesky[size, j] = active.forward[j]
            active.cholesky[size, size] = np.sqrt(pivot)
            return size + 1
        excess -= 0.0 if singular else step * pivot
        _release(active, blocking, size)
        size -= 1


@_compiled
def _tighten(active: _Active, size: int, push: float) -> int:
    """Keep the active planes at yield for a new push, releasing those that would unload. Gives the new size."""
    while True:
        for i in range(size):
            active.coupling[i] = push * active.drive[i] - active.room[i]
        _substitute(active, size)
        lowest, slot = 0.0, _index(-1)
        for i in range(size):
            active.multiplier[i] = active.null[i]
            if active.null[i] < lowest:
                lowest, slot = active.null[i], i
        if slot < 0:
            return size
        _release(active, slot, size)
        size -= 1


@_compiled
def _gather_plastic(model: Arrays, active: _Active, size: int, work: _Work) -> int:
    """List the natural forces that have a plastic deformation, with its value, and give their number."""
    count = 0
    for slot in range(size):
        check = _unsigned(active.check[slot])
        start = model.first_force[check]
        place = work.place[_unsigned(start)]
        if not (0 <= place < count and work.deformed[_unsigned(place)] == start):  # the member's first active plane
            place = work.place[_unsigned(start)] = count
            for i in range(model.force_count[check]):
                work.deformed[_unsigned(count)], work.plastic[_unsigned(count)] = start + i, 0.0
                count += 1
        for i in range(model.force_count[check]):
            work.plastic[_unsigned(place + i)] += active.multiplier[slot] * active.normal[slot, i]
    return count


@_compiled
def _update_stress(model: Arrays, work: _Work, count: int) -> None:
    """The self-stress, -S p, from `count` plastic deformations. Four rows at a time spare the memory."""
    stress, self_stress, deformed, plastic = work.stress, model.self_stress, work.deformed, work.plastic
    for j in range(len(stress)):
        stress[j] = 0.0
    for i in range(count, count + 3):
        deformed[i], plastic[i] = 0, 0.0
    for i in range(0, count, 4):
        a, b, c, d = deformed[i], deformed[i + 1], deformed[i + 2], deformed[i + 3]
        pa, pb, pc, pd = plastic[i], plastic[i + 1], plastic[i + 2], plastic[i + 3]
        for j in range(len(stress)):
            stress[j] -= (
                pa * self_stress[a, j] + pb * self_stress[b, j] + pc * self_stress[c, j] + pd * self_stress[d, j]
            )


@_compiled
def _update_member_stress(model: Arrays, work: _Work, count: int, check: int) -> None:
    """The same for the member of one check. S is symmetric, so its rows serve as columns."""
    for i in range(model.force_count[check]):
        force, total = _unsigned(model.first_force[check] + i), 0.0
        for j in range(count):
            total += model.self_stress[force, _unsigned(work.deformed[j])] * work.plastic[j]
        work.stress[force] = -total


@_compiled
def _update_y(model: Arrays, work: _Work, sample: _Sample, factor: float, first: int, last: int) -> None:
    pointers, columns, values = model.row_pointers, model.row_columns, model.row_values
    for place in range(last - first):
        row = _unsigned(first + place)
        total = sample.base[row] + factor * sample.scaled[row]
        entry, end = pointers[row], pointers[_unsigned(first + place + 1)]
        while entry < end:
            total += values[_unsigned(entry)] * work.stress[_unsigned(columns[_unsigned(entry)])]
            entry += 1
        work.y[row] = total


@_compiled
def _worst_plane(model: Arrays, work: _Work, check: int) -> tuple[int, float]:
    """The plane of one check with the largest a . y, and that value."""
    first, row, values = model.first_plane[check], model.first_row[check], work.on_planes
    count, coordinates, normals = model.last_plane[check] - first, model.first_row[check + 1] - row, model.normals
    if count == 1:
        return first, work.y[row] * normals[0, first]
    for i in range(count):
        values[i] = 0.0
    for place in range(coordinates):
        y = work.y[row + place]
        for i in range(count):
            values[i] += y * normals[place, _unsigned(first + i)]
    worst, highest = 0, values[0]
    for i in range(1, count):
        if values[i] > highest:
            worst, highest = i, values[i]
    return first + worst, highest


@_compiled
def _scan(model: Arrays, work: _Work, limits: Floats) -> int:
    """List the most violated checks, worst first, and give their number."""
    candidate, excess, y, first_row = work.candidate, work.excess, work.y, model.first_row
    found, least = 0, _VIOLATED
    for check in range(len(limits)):
        row, end = first_row[check], first_row[check + 1]
        if model.last_plane[check] - model.first_plane[check] == 1:
            over = y[_unsigned(row)] * model.normals[0, _unsigned(model.first_plane[check])] - limits[check]
        else:
            squared = 0.0
            while row < end:
                squared += y[_unsigned(row)] ** 2
                row += 1
            if squared * model.reach[check] ** 2 <= (limits[check] + least) ** 2:
                continue
            over = _worst_plane(model, work, check)[1] - limits[check]
        if not over <= least:
            place = found = min(found, len(excess) - 1)
            while place > 0 and excess[place - 1] < over:
                candidate[place], excess[place] = candidate[place - 1], excess[place - 1]
                place -= 1
            candidate[place], excess[place] = check, over
            found += 1
            least = max(least, _WORTH_TRYING * excess[0], excess[found - 1] if found == len(excess) else 0.0)
    return found


@_compiled
def _factor(active: _Active, size: int, spring: float, push: float) -> float:
    """The load factor: the push, less what the spring has given way."""
    moved = 0.0
    for slot in range(size):
        moved += active.multiplier[slot] * active.drive[slot]
    return push - spring * moved


@_compiled
def _return_to_yield(model: Arrays, active: _Active, size: int, work: _Work, sample: _Sample, push: float) -> int:
    """Add violated planes until there is none. Gives the new size, or -1 if the way is lost."""
    forces = len(work.stress)
    while work.pivots[0] < 2000 + 20 * forces:
        deformed, factor = _gather_plastic(model, active, size, work), _factor(active, size, sample.spring, push)
        _update_stress(model, work, deformed)
        _update_y(model, work, sample, factor, model.first_row[0], len(work.y))
        found, entered = _scan(model, work, sample.limits), False
        for index in range(found):
            check = work.candidate[index]
            if entered:
                _update_member_stress(model, work, deformed, check)
                _update_y(model, work, sample, factor, model.first_row[check], model.first_row[check + 1])
            plane, value = _worst_plane(model, work, check)
            excess = value - sample.limits[check]
            skip = not excess > max(_VIOLATED, _WORTH_TRYING * work.excess[0])
            for slot in range(size):  # the excess of an active plane is rounding
                skip |= (active.check[slot] == check) & (active.plane[slot] == plane)
            if not skip:
                active.check[size], active.plane[size], entered = check, plane, True
                work.pivots[0] += 1
                _describe(model, active, size, sample)
                size = _enter(active, size, excess)
                if size < 0:
                    return size
                deformed, factor = (
                    _gather_plastic(model, active, size, work),
                    _factor(active, size, sample.spring, push),
                )
        if not entered:
            return size if found == 0 or work.excess[0] <= _CERTIFIED else -1
    return -1


@_compiled
def _balanced(model: Arrays, work: _Work) -> bool:
    for equation in range(len(model.balance_pointers) - 1):
        total = 0.0
        for entry in range(model.balance_pointers[equation], model.balance_pointers[equation + 1]):
            total += model.balance_values[entry] * work.stress[model.balance_columns[entry]]
        if not abs(total) <= _CERTIFIED:
            return False
    return True


@_compiled
def _is_mechanism(active: _Active, size: int, work: _Work, spring: float, factor: float) -> bool:
    """Whether a further push would add only plastic flow, and no load. The flow is left in `null`."""
    for slot in range(size):
        active.coupling[slot] = spring * active.drive[slot]
    stored = spring - _substitute(active, size)
    energy = backwards = plastic_work = 0.0
    for slot in range(size):
        term = active.null[slot] ** 2 * active.energy[slot]
        energy += term
        backwards += term if active.null[slot] < 0 else 0.0
        plastic_work += active.multiplier[slot] * active.drive[slot] * factor
    if stored <= _ZERO_PIVOT * energy and backwards <= _ZERO_PIVOT * energy:
        return True
    # Rounded coordinates leave near-mechanisms, which gain a last millionth from ever larger deformations.
    stored = 0.0
    for i in range(len(work.stress)):
        stored += work.stress[i] ** 2
    for slot in range(size):
        active.null[slot] = active.multiplier[slot]
    return stored < _NEAR_MECHANISM * plastic_work


@_compiled
def _load(
    model: Arrays, active: _Active, work: _Work, limits: Floats, base: Floats, scaled: Floats, enough: float
) -> tuple[int, float, int]:
    """Raise `scaled` on top of `base`, to collapse or to the factor `enough`. Gives the status, factor and size."""
    largest = 0.0
    for row in range(len(scaled)):
        largest = max(largest, abs(scaled[row]))
    if largest == 0.0:
        return CARRIED, np.inf, 0
    sample, push = _Sample(limits, base, scaled, _SPRING / largest**2), min(_FIRST_PUSH / largest, 2 * enough)
    size = _index(0)
    while push * largest < _LAST_PUSH:
        size = _return_to_yield(model, active, _tighten(active, size, push), work, sample, push)
        if size < 0:
            break
        factor = _factor(active, size, sample.spring, push)
        if factor >= enough or _is_mechanism(active, size, work, sample.spring, factor):
            if not _balanced(model, work):
                break
            return (CARRIED, np.inf, 0) if factor >= enough else (COLLAPSED, max(factor, 0.0), size)
        push *= _GROWTH
    return DOUBTFUL, 0.0, 0


@_entry
def _collapse_each(
    model: Arrays, active: _Active, work: _Work, limits: Floats, loads: Floats, enough: float, out: Outputs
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


def run_batch(model: Arrays, limits: Floats, loads: Floats, enough: float = np.inf) -> Outputs:
    """Load each sample to collapse, or to the factor `enough`: limits (samples, checks), loads (samples, 2, rows)."""
    (count, checks), rows, forces = limits.shape, loads.shape[2], len(model.self_stress)
    slots = forces + 3
    active = _Active(
        np.empty(slots, np.int64), np.empty(slots, np.int64), np.empty((slots, 6)), np.empty(slots), np.empty(slots),
        np.empty(slots), np.empty(slots), np.empty((slots, slots)), np.empty(slots), np.empty(slots), np.empty(slots),
    )  # fmt: skip
    work = _Work(
        np.empty(rows), np.zeros(rows), np.empty(slots, np.int64), np.zeros(forces, np.int64), np.empty(slots),
        np.empty(forces), np.empty(model.normals.shape[1]), np.empty(_CANDIDATES, np.int64), np.empty(_CANDIDATES),
        np.empty(1, np.int64),
    )  # fmt: skip
    out = Outputs(
        np.empty(count, np.int64), np.empty(count), np.empty(count, np.int64), np.zeros((count, checks)),
        np.zeros((count, rows)),
    )  # fmt: skip
    _collapse_each(model, active, work, limits, loads, float(enough), out)
    return out
