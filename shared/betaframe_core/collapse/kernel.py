"""The collapse kernel: elastic-plastic loading from one yield event to the next, compiled by numba.

The active planes N have the matrix G = N S N', kept as a Cholesky factor, and plastic rates that solve G mu = e, with
e the planes' elastic rates. A plane that is reached enters as in Goldfarb and Idnani's dual method: its rate grows
from zero, and an active plane whose rate falls to zero on the way is released. If its pivot is zero and nothing is
released, the structure is a mechanism. Each entry lowers a strictly convex energy, so the method cannot cycle.

The final state is certified to be in equilibrium and inside every plane. By the static theorem the factor is then
never above the true one. A run that fails this is reported as DOUBTFUL, for the linear program to repeat.

The compiled functions share one file because numba's cache does not see a change in another.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from betaframe_core.arrays import Floats, Ints

COLLAPSED, COLLAPSED_UNDER_BASE, UNBOUNDED, DOUBTFUL = range(4)
_APPENDED, _IDLE, _MECHANISM = range(3)
_ZERO_PIVOT = 1e-13  # of the energy that the trial motion would store if no node could move
_ZERO_RATE = 1e-10
_CERTIFIED = 1e-7
_MAX_IDLE = 256
_unsigned = np.uint64  # an index that cannot be negative spares a test, and lets a loop be vectorised
_F = TypeVar("_F", bound=Callable[..., Any])


def _compiled(function: _F) -> _F:
    return cast(_F, numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})(function))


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
    stiffness: Floats
    balance_pointers: Ints
    balance_columns: Ints
    balance_values: Floats


class _Active(NamedTuple):
    """The active planes. The slot after the last one holds the plane that is entering."""

    check: Ints
    plane: Ints
    normal: Floats  # on the member's natural forces
    energy: Floats  # normal . k normal
    elastic_rate: Floats
    rate: Floats
    cholesky: Floats
    coupling: Floats
    forward: Floats
    null: Floats


@_compiled
def _describe(model: Arrays, active: _Active, slot: int, load: Floats) -> float:
    """Fill in the entering plane and its column of G, and give its diagonal term."""
    check, plane = active.check[slot], active.plane[slot]
    start, count = model.first_force[check], model.force_count[check]
    normal = active.normal
    for i in range(6):
        normal[slot, i] = 0.0
    elastic_rate = 0.0
    for row in range(model.first_row[check], model.first_row[check + 1]):
        term = model.normals[row - model.first_row[check], plane]
        elastic_rate += term * load[row]
        for entry in range(model.row_pointers[row], model.row_pointers[row + 1]):
            normal[slot, model.row_columns[entry] - start] += term * model.row_values[entry]
    active.elastic_rate[slot] = elastic_rate
    energy = 0.0
    for i in range(count):
        energy += normal[slot, i] ** 2 * model.stiffness[start + i]
    active.energy[slot] = energy
    for other in range(slot + 1):
        other_start, total = model.first_force[active.check[other]], 0.0
        for i in range(count):
            for j in range(model.force_count[active.check[other]]):
                total += normal[slot, i] * model.self_stress[start + i, other_start + j] * normal[other, j]
        active.coupling[other] = total
    return float(active.coupling[slot])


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
        active.check[i], active.plane[i], active.rate[i] = active.check[i + 1], active.plane[i + 1], active.rate[i + 1]
        active.energy[i], active.elastic_rate[i] = active.energy[i + 1], active.elastic_rate[i + 1]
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
def _enter(model: Arrays, active: _Active, size: int, load: Floats, excess: float) -> tuple[int, int]:
    """Bring in the plane at slot `size`, which is being crossed at the rate `excess`. Gives the outcome and size."""
    diagonal = _describe(model, active, size, load)
    rate, null = active.rate, active.null
    rate[size] = 0.0
    untouched = True
    while True:
        pivot = diagonal - _substitute(active, size)
        energy, work, gross_work = active.energy[size], active.elastic_rate[size], abs(active.elastic_rate[size])
        for i in range(size):
            energy += null[i] ** 2 * active.energy[i]
            work -= null[i] * active.elastic_rate[i]
            gross_work += abs(null[i] * active.elastic_rate[i])
        singular = pivot <= _ZERO_PIVOT * energy or size + 2 >= len(rate)
        if singular and untouched and work <= 1e-8 * gross_work:
            return _IDLE, size  # the load does no work on this motion: the crossing was rounding
        step, blocking = np.inf if singular else max(excess, 0.0) / pivot, -1
        for i in range(size):
            if null[i] > 0 and rate[i] < step * null[i] and null[i] ** 2 * active.energy[i] > 1e-20 * energy:
                step, blocking = max(rate[i], 0.0) / null[i], i
        if singular and blocking < 0:
            return _MECHANISM, size
        for i in range(size):
            rate[i] -= step * null[i]
        rate[size] += step
        if blocking < 0:
            for j in range(size):
                active.cholesky[size, j] = active.forward[j]
            active.cholesky[size, size] = np.sqrt(pivot)
            return _APPENDED, size + 1
        excess -= 0.0 if singular else step * pivot
        _release(active, blocking, size)
        size -= 1
        untouched = False


@_compiled
def _rates(
    model: Arrays, active: _Active, size: int, load: Floats, plastic: Floats, stress: Floats, dy: Floats
) -> None:
    """The rates of the self-stress, -S p, and of y."""
    self_stress = model.self_stress
    for i in range(len(plastic)):
        plastic[i] = stress[i] = 0.0
    for slot in range(size):
        start = model.first_force[active.check[slot]]
        for i in range(model.force_count[active.check[slot]]):
            plastic[start + i] += active.rate[slot] * active.normal[slot, i]
    for i in range(len(plastic)):
        value = plastic[i]
        if value != 0.0:
            for j in range(len(stress)):
                stress[j] -= value * self_stress[i, j]
    pointers, columns, values = model.row_pointers, model.row_columns, model.row_values
    for row in range(len(dy)):
        total = load[row]
        for entry in range(pointers[row], pointers[row + 1]):
            total += values[_unsigned(entry)] * stress[_unsigned(columns[_unsigned(entry)])]
        dy[row] = total


@_compiled
def _project(normals: Floats, first: int, last: int, y: Floats, row: int, count: int, out: Floats) -> None:
    """a . y for each plane of one check."""
    for i in range(last - first):
        out[i] = 0.0
    for place in range(count):
        value = y[row + place]
        for i in range(last - first):
            out[i] += value * normals[place, _unsigned(first + i)]


@_compiled
def _listed(checks: Ints, planes: Ints, size: int, check: int, plane: int) -> bool:
    found = False
    for i in range(size):
        found |= checks[i] == check and planes[i] == plane
    return found


class _State(NamedTuple):
    y: Floats
    dy: Floats
    room: Floats  # for each check, a lower bound on limit - a . y
    speed: Floats  # and an upper bound on a . dy
    at_plane: Floats
    towards_plane: Floats
    idle_check: Ints
    idle_plane: Ints


@_compiled
def _next_event(
    model: Arrays, active: _Active, size: int, state: _State, idle: int, limits: Floats, step: float, floor: float
) -> tuple[float, int, int, float]:
    """The first plane reached within `step`: (step, check or -1, plane, rate). A check too far away is passed over."""
    y, dy, room, at, towards = state.y, state.dy, state.room, state.at_plane, state.towards_plane
    first_row, normals = model.first_row, model.normals
    found_check, found_plane, found_rate = -1, -1, 0.0
    for check in range(len(limits)):
        row, count = first_row[check], first_row[check + 1] - first_row[check]
        squared = dy[row] ** 2
        for place in range(1, count):
            squared += dy[row + place] ** 2
        state.speed[check] = speed = model.reach[check] * (abs(dy[row]) if count == 1 else np.sqrt(squared))
        if speed <= floor or speed * step <= room[check]:
            continue
        first, last, limit = model.first_plane[check], model.last_plane[check], limits[check]
        _project(normals, first, last, y, row, count, at)
        _project(normals, first, last, dy, row, count, towards)
        highest, slowest = -np.inf, max(floor, _ZERO_RATE * speed)
        for i in range(last - first):
            highest = max(highest, at[i])
            if (
                at[i] + step * towards[i] > limit
                and towards[i] > slowest
                and (step > 0 or towards[i] > found_rate)
                and not _listed(active.check, active.plane, size, check, first + i)
                and not _listed(state.idle_check, state.idle_plane, idle, check, first + i)
            ):
                step = max(limit - at[i], 0.0) / towards[i]
                found_check, found_plane, found_rate = check, first + i, towards[i]
        room[check] = limit - highest
    return step, found_check, found_plane, found_rate


@_compiled
def _admissible(model: Arrays, state: _State, limits: Floats, stress: Floats) -> bool:
    """Whether the self-stress is in equilibrium, and y inside every plane."""
    for equation in range(len(model.balance_pointers) - 1):
        total = 0.0
        for entry in range(model.balance_pointers[equation], model.balance_pointers[equation + 1]):
            total += model.balance_values[entry] * stress[model.balance_columns[entry]]
        if not abs(total) <= _CERTIFIED:
            return False
    for check in range(len(limits)):
        if not state.room[check] >= 0:
            row, first, last = model.first_row[check], model.first_plane[check], model.last_plane[check]
            _project(model.normals, first, last, state.y, row, model.first_row[check + 1] - row, state.at_plane)
            if not state.at_plane[: last - first].max() <= limits[check] + _CERTIFIED:
                return False
    return True


@_compiled
def _record(model: Arrays, active: _Active, size: int, weights: Floats, flow: Floats) -> None:
    """Write out the mechanism: the entering plane at unit rate, and the active ones at minus `null`."""
    active.null[size] = -1.0
    for slot in range(size + 1):
        check, multiplier = active.check[slot], -active.null[slot]
        if multiplier > 0:
            weights[check] += multiplier
            for row in range(model.first_row[check], model.first_row[check + 1]):
                flow[row] += multiplier * model.normals[row - model.first_row[check], active.plane[slot]]


@_compiled
def _follow(
    model: Arrays, active: _Active, state: _State, limits: Floats, loads: Floats, weights: Floats, flow: Floats
) -> tuple[int, float, int]:
    """Apply loads[0] in full, then raise loads[1] to collapse. Gives the status, the factor and the event count."""
    forces = len(model.stiffness)
    plastic, stress_rate, stress = np.empty(forces), np.empty(forces), np.zeros(forces)
    y, dy, room, speed = state.y, state.dy, state.room, state.speed
    for row in range(len(y)):
        y[row] = 0.0
    for check in range(len(room)):
        room[check] = limits[check]
    events = 0
    for stage in range(2):
        load, factor, size, idle = loads[stage], 0.0, 0, 0
        floor = 0.0
        for row in range(len(load)):
            floor = max(floor, _ZERO_RATE * abs(load[row]))
        while True:
            _rates(model, active, size, load, plastic, stress_rate, dy)
            most = 1.0 - factor if stage == 0 else np.inf
            step, check, plane, excess = _next_event(model, active, size, state, idle, limits, most, floor)
            if step == np.inf:
                return (UNBOUNDED if size == 0 and _admissible(model, state, limits, stress) else DOUBTFUL), step, events
            factor += step
            for row in range(len(y)):
                y[row] += step * dy[row]
            for i in range(len(room)):
                room[i] -= step * speed[i]
            for i in range(forces):
                stress[i] += step * stress_rate[i]
            if check < 0:
                break
            events += 1
            active.check[size], active.plane[size] = check, plane
            outcome, size = _enter(model, active, size, load, excess)
            if outcome == _MECHANISM and _admissible(model, state, limits, stress):
                _record(model, active, size, weights, flow)
                return (COLLAPSED, factor, events) if stage else (COLLAPSED_UNDER_BASE, 0.0, events)
            if outcome == _MECHANISM or idle == _MAX_IDLE or events > 1000 + 100 * forces:
                return DOUBTFUL, factor, events
            state.idle_check[idle], state.idle_plane[idle] = check, plane
            idle = idle + 1 if outcome == _IDLE else 0
    return DOUBTFUL, 0.0, events


@_compiled
def run_batch(
    model: Arrays, limits: Floats, loads: Floats, weights: Floats, flows: Floats
) -> tuple[Ints, Floats, Ints]:
    """`_follow` for each sample: limits (samples, checks), loads (samples, 2, coordinates), outputs zeroed."""
    slots, rows, checks = len(model.stiffness) + 3, loads.shape[2], limits.shape[1]
    active = _Active(
        np.empty(slots, np.int64), np.empty(slots, np.int64), np.empty((slots, 6)), np.empty(slots), np.empty(slots),
        np.empty(slots), np.empty((slots, slots)), np.empty(slots), np.empty(slots), np.empty(slots),
    )  # fmt: skip
    planes = model.normals.shape[1]
    state = _State(
        np.empty(rows), np.empty(rows), np.empty(checks), np.empty(checks), np.empty(planes), np.empty(planes),
        np.empty(_MAX_IDLE, np.int64), np.empty(_MAX_IDLE, np.int64),
    )  # fmt: skip
    count = len(limits)
    status, factors, events = np.empty(count, np.int64), np.empty(count), np.empty(count, np.int64)
    for i in range(count):
        status[i], factors[i], events[i] = _follow(model, active, state, limits[i], loads[i], weights[i], flows[i])
    return status, factors, events
