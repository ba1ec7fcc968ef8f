"""Buckling lengths that do not shrink when a member is cut into elements, or has something merely attached."""

from itertools import combinations

import numpy as np

from betaframe_core.arrays import Floats, Ints
from betaframe_structural.elastic import ElasticStructure

_STRAIGHT = np.cos(np.radians(15))
# The most that a held node may give sideways, as a share of what it would on a pinned span. The first is Winter's full
# bracing. At a crossing the other brace's tension helps too, so there it is enough that it shares the load.
_HELD, _HELD_AT_CROSSING = 0.24, 0.55


def buckling_lengths(elastic: ElasticStructure) -> Floats:
    """The length of the straight run of beams that a member is part of, between nodes that hold it sideways.

    A run that ends in the air is a cantilever, and counts twice. A member's own `buckling_length` comes first.
    """
    frame, equilibrium = elastic.frame, elastic.equilibrium
    supported = equilibrium.held[:, :3].copy()
    for spring in equilibrium.springs:
        supported[spring.node, spring.slots[spring.slots < 3]] = True
    meeting: list[list[int]] = [[] for _ in frame.points]
    for member, ends in enumerate(frame.ends):
        for node in ends:
            meeting[node].append(member)

    run, in_the_air = np.arange(len(frame.members)), np.zeros(len(frame.members))
    doubtful = []
    for node, members in enumerate(meeting):
        outwards = {m: frame.axes[m, 0] * (1 if frame.ends[m, 0] == node else -1) for m in members if frame.is_beam[m]}
        straight = [(a, b) for a, b in combinations(outwards, 2) if outwards[a] @ outwards[b] < -_STRAIGHT]
        across = sum(int((supported[node] & (np.abs(axis) < _STRAIGHT)).sum()) for axis in list(outwards.values())[:1])
        if (
            len(members) == len(outwards) == 1
            and across < frame.structure.dimension - 1
            and not equilibrium.is_tied[node]
        ):
            in_the_air[members[0]] = 1
        elif straight and len(members) == 2 and not across and not equilibrium.is_tied[node]:
            run[run == run[members[1]]] = run[members[0]]
        else:
            doubtful += [(node, a, b, _HELD_AT_CROSSING if len(straight) > 1 else _HELD) for a, b in straight]
    # Short spans first, and one at a time: each verdict lengthens the spans that the next one is judged on.
    for node, a, b, limit in sorted(doubtful, key=lambda joint: frame.lengths[list(joint[1:3])].sum()):
        if run[a] != run[b] and _give(elastic, node, [np.flatnonzero(run == run[m]) for m in (a, b)]) > limit:
            run[run == run[b]] = run[a]
    lengths = (np.bincount(run, frame.lengths) * np.where(np.bincount(run, in_the_air) > 0, 2, 1))[run]
    return np.array([member.buckling_length or length for member, length in zip(frame.members, lengths, strict=True)])


def _give(elastic: ElasticStructure, node: int, spans: list[Ints]) -> float:
    """How far a node between two spans moves off the line of their far ends, in its softest direction, under a force
    that those ends resist; as a share of how far it would if the spans were one pinned beam and nothing else."""
    frame = elastic.frame
    lengths = np.array([frame.lengths[span].sum() for span in spans])
    ends = [frame.ends[span].ravel() for span in spans]
    far = [nodes[np.linalg.norm(frame.points[nodes] - frame.points[node], axis=1).argmax()] for nodes in ends]
    bending = [frame.youngs_modulus[span] * frame.sections(span, np.full(len(span), 0.5)).inertia for span in spans]
    pinned = (
        (lengths.prod() / lengths.sum()) ** 2
        / 3
        * sum((frame.lengths[s] / b).sum() for s, b in zip(spans, bending, strict=True))
    )
    loads = np.zeros((len(frame.points), 6, 2))
    for place, share in ((node, 1.0), (far[0], -lengths[1] / lengths.sum()), (far[1], -lengths[0] / lengths.sum())):
        loads[place, :3] += share * frame.axes[spans[0][0], 1:].T
    free = elastic.equilibrium.motion.T @ loads.reshape(-1, 2)
    return float(np.linalg.eigvalsh(free.T @ elastic.system.solve(free))[-1] / pinned)
