"""Buckling lengths that do not shrink when a member is cut into several elements."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from betaframe_core.arrays import Floats
from betaframe_core.model.equilibrium import Equilibrium

_STRAIGHT = np.cos(np.radians(15))


def buckling_lengths(equilibrium: Equilibrium) -> Floats:
    """The length of the straight run of beams that a member is part of, between points that hold it sideways.

    A node holds a run if it is tied, is supported across the run, or has a member at an angle. A run that ends in the
    air is a cantilever, and counts twice. A member's own `buckling_length` comes first.
    """
    frame = equilibrium.frame
    supported = equilibrium.held[:, :3].copy()
    for spring in equilibrium.springs:
        supported[spring.node, spring.slots[spring.slots < 3]] = True
    meeting: list[list[int]] = [[] for _ in frame.points]
    for member, ends in enumerate(frame.ends):
        for node in ends:
            meeting[node].append(member)

    links = sparse.lil_array((len(frame.members), len(frame.members)))
    in_the_air = np.zeros(len(frame.members))
    for node, members in enumerate(meeting):
        if not members or equilibrium.is_tied[node] or not frame.is_beam[members].all():
            continue
        outwards = frame.axes[members, 0] * np.where(frame.ends[members, 0] == node, 1, -1)[:, None]
        across = supported[node] & (np.abs(outwards[0]) < _STRAIGHT)
        if across.sum() >= frame.structure.dimension - 1:
            continue
        if len(members) == 1:
            in_the_air[members[0]] = 1
        elif len(members) == 2 and outwards[0] @ outwards[1] < -_STRAIGHT:
            links[members[0], members[1]] = 1
    run = connected_components(links.tocsr(), directed=False)[1]
    lengths = (np.bincount(run, frame.lengths) * np.where(np.bincount(run, in_the_air) > 0, 2, 1))[run]
    return np.array([member.buckling_length or length for member, length in zip(frame.members, lengths, strict=True)])
