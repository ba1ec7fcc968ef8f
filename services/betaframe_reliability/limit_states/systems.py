"""Systems of limit states, to first order. A system fails when every component of any one of its cut sets fails."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from betaframe_core.arrays import Floats, Ints
from betaframe_core.schema.limit_state_results import SystemResult
from betaframe_reliability import multinormal
from betaframe_reliability.design_points import index_of
from betaframe_reliability.limit_states.design_search import DesignSearch
from betaframe_reliability.limit_states.function import DesignPoint, LimitState
from betaframe_reliability.limit_states.local_search import nearest_point
from betaframe_reliability.mixture import Estimate, Mixture

_TARGET_COV = 0.005


@dataclass(frozen=True)
class Part:
    """A component, on only the `columns` of u that it depends on."""

    name: str
    g: LimitState
    columns: Ints

    def widened(self, dimension: int) -> LimitState:
        return LimitState(lambda u: self.g.function(u[:, self.columns]), dimension, self.g.account)


@dataclass(frozen=True)
class _Planes:
    betas: Floats
    directions: Floats


def first_order_system(
    parts: list[Part], cut_sets: list[list[int]], dimension: int, random: np.random.Generator
) -> tuple[SystemResult, list[DesignPoint]]:
    """The result, and each cut set's design points. It has no pf if any search did not converge."""
    alone = [_own_planes(part, dimension, random) for part in parts]
    points: list[DesignPoint] = []
    events: list[_Planes] = []
    complete = all(planes is not None for planes in alone)
    for members in cut_sets if complete else []:
        own = [planes for index in members if (planes := alone[index]) is not None]
        if len(members) == 1:
            events += [_Planes(own[0].betas[[k]], own[0].directions[[k]]) for k in range(len(own[0].betas))]
            points += [
                DesignPoint(beta * row, row)
                for beta, row in zip(own[0].betas, own[0].directions, strict=True)
                if beta > 0
            ]
        elif all(len(planes.betas) for planes in own):
            planes, point = _joint_planes([parts[index].widened(dimension) for index in members], own)
            events += [planes] if planes else []
            points += [point] if point else []
            complete &= planes is not None
    betas = {
        part.name: float(planes.betas.min(initial=np.inf)) for part, planes in zip(parts, alone, strict=True) if planes
    }
    if not complete:
        return SystemResult(components=betas), points
    log_pf, bounds = _probability(events, random)
    return SystemResult(components=betas, beta=index_of(log_pf), pf=np.exp(log_pf), pf_bounds=bounds), points


def _own_planes(part: Part, dimension: int, random: np.random.Generator) -> _Planes | None:
    """A plane for each design point of one component: none if it cannot fail, and None if no search converged."""
    safe = part.g.at(np.zeros(part.g.dimension)) > 0
    search = DesignSearch(part.g if safe else part.g.reversed(), random).run()
    if not search.trustworthy and (search.stalled or not safe or not search.complete):
        return None
    found, sign = (search.points, 1) if safe else (search.points[:1], -1)
    directions = np.zeros((len(found), dimension))
    directions[:, part.columns] = np.reshape(
        [sign * point.direction for point in found], (len(found), len(part.columns))
    )
    return _Planes(np.array([sign * point.beta for point in found]), directions)


def _joint_planes(members: list[LimitState], own: list[_Planes]) -> tuple[_Planes | None, DesignPoint | None]:
    """A cut set's planes: the tangents at the joint design point, or a component's own where it does not bind."""
    planes = _Planes(np.array([item.betas[0] for item in own]), np.array([item.directions[0] for item in own]))
    start = planes.directions.T @ multinormal.joint_weights(planes.betas, planes.directions)
    if (planes.betas <= 0).all():
        return planes, None
    point = nearest_point(members, start)
    if point is None:
        return None, None
    for index, member in enumerate(members):
        gradient = member.gradient(point.u)
        length = float(np.linalg.norm(gradient))
        if length > 0 and abs(member.at(point.u)) < 0.5 * length:  # far from binding, a tangent here would mislead
            planes.directions[index] = -gradient / length
            planes.betas[index] = (member.at(point.u) - gradient @ point.u) / length
    return planes, point


def _probability(events: list[_Planes], random: np.random.Generator) -> tuple[float, tuple[float, float] | None]:
    """The union of the events, each an intersection of planes; and Ditlevsen's bounds, if each is a single plane."""
    if not events:
        return -np.inf, (0.0, 0.0)
    if all(len(event.betas) == 1 for event in events):
        betas = np.concatenate([event.betas for event in events])
        directions = sparse.csr_array(np.vstack([event.directions for event in events]))
        low, high = multinormal.ditlevsen_bounds(betas, directions)
        return float(np.log(np.clip(multinormal.union(betas, directions, _TARGET_COV, random).pf, low, high))), (
            low,
            high,
        )
    if len(events) == 1:
        return multinormal.intersection(
            events[0].betas, sparse.csr_array(events[0].directions), _TARGET_COV, random
        ).log_pf, None
    return _union_of_intersections(events, random).log_pf, None


def _union_of_intersections(events: list[_Planes], random: np.random.Generator) -> Estimate:
    """Importance sampling of the flat system, around each event's joint design point."""
    centres = np.array(
        [event.directions.T @ multinormal.joint_weights(event.betas, event.directions) for event in events]
    )
    distance = np.linalg.norm(centres, axis=1)
    mixture = Mixture.around(centres, np.sqrt(ndtr(-np.minimum(distance, 30))))

    def draw(count: int) -> Floats:
        u, log_weight = mixture.draw(random, count)
        failed = np.any([(u @ event.directions.T >= event.betas).all(axis=1) for event in events], axis=0)
        return np.where(failed, log_weight, -np.inf)

    return multinormal.sample_until(draw, _TARGET_COV, centres.shape[1] + sum(len(event.betas) for event in events))
