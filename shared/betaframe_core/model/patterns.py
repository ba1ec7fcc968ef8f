"""A load pattern as the loads service hands it on, and the factors that multiply the patterns."""

from dataclasses import dataclass, field

import numpy as np

from betaframe_core.arrays import Bools, Floats, Ints
from betaframe_core.formats.text import parse_number
from betaframe_core.schema.study import Study

CELLS = 24  # members are integrated in a multiple of this many cells, so that sections are checked at cell borders
STATIONS = {"start": 0.0, "middle": 0.5, "end": 1.0}  # where an expression can ask for a member's forces


@dataclass(frozen=True)
class MemberLoads:
    """Distributed loads, as forces in global axes at quadrature points along members."""

    member: Ints
    position: Floats
    force: Floats

    @staticmethod
    def join(parts: list["MemberLoads"]) -> "MemberLoads":
        return MemberLoads(
            np.concatenate([np.zeros(0, np.int64), *(part.member for part in parts)]),
            np.concatenate([np.zeros(0), *(part.position for part in parts)]),
            np.concatenate([np.zeros((0, 3)), *(part.force for part in parts)]),
        )


@dataclass(frozen=True)
class LoadPattern:
    nodal: Floats  # (nodes, 6)
    members: MemberLoads
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class LoadFactors:
    """The factor on each pattern: `constant + selector @ variables`."""

    names: list[str]
    permanent: Bools
    constant: Floats
    selector: Floats  # (patterns, the study's variables), ones and zeros
    mean: Floats
    std: Floats

    def at(self, x: Floats) -> Floats:
        """The factors at values of the joint variables, which begin with the study's own."""
        return np.asarray(self.constant + x[..., : self.selector.shape[1]] @ self.selector.T)

    @staticmethod
    def of(study: Study) -> "LoadFactors":
        names = list(study.variables)
        constant, selector = np.zeros(len(study.loads)), np.zeros((len(study.loads), len(names)))
        for index, load in enumerate(study.loads.values()):
            if load.factor in study.variables:
                selector[index, names.index(load.factor)] = 1
            else:
                constant[index] = parse_number(load.factor or "1")
        mean, std = np.array([variable.moments() for variable in study.variables.values()]).reshape(-1, 2).T
        permanent = np.array([load.permanent for load in study.loads.values()], dtype=bool)
        return LoadFactors(list(study.loads), permanent, constant, selector, constant + selector @ mean, selector @ std)


@dataclass(frozen=True)
class ElasticResponses:
    """Responses that are linear in the load factors. Each name is a response's kind and then its arguments."""

    names: list[list[str]]
    units: list[Floats]  # (patterns, parts) for each
    factors: LoadFactors
    warnings: list[str]
    assumptions: list[str]
