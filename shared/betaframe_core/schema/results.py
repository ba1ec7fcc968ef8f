"""What a study gives back. An infinite index or load factor is None, so that the JSON is strict."""

import math
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from betaframe_core.schema.structure import Mode

Unbounded = Annotated[float | None, BeforeValidator(lambda x: None if x is None or math.isinf(x) else x)]


class Output(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Component(Output):
    """One way in which one part of a member can fail. It has one random resistance."""

    member: str
    mode: Mode
    location: Literal["start", "span", "end"] | None = None


class RankedComponent(Component):
    beta: Unbounded
    pf: float


class YieldingComponent(Component):
    share: float  # of the mechanism's plastic work, at mean resistances


class Mechanism(Output):
    beta: Unbounded
    pf: float
    permanent_only: bool
    components: list[YieldingComponent]


class Influence(Output):
    """One variable, or a group of like ones, at the design point. A resistance is measured relative to its mean."""

    name: str
    variables: int
    importance: float
    design_value: float
    partial_factor: float | None  # the design value over the characteristic one
    dbeta_dmean: float | None
    dbeta_dstd: float | None
    dbeta_dscale: float  # for a factor on the variable itself


class Outcome(Output):
    type: str
    status: Literal["successful", "failed"] = "successful"
    warnings: list[str] = Field(default_factory=list)
    assumptions: list[str] = Field(default_factory=list)


class FailedAnalysis(Outcome):
    status: Literal["failed"] = "failed"
    error: str


class MemberForces(Output):
    axial: float  # at mid-length; tension is positive
    start: list[float]
    end: list[float]


class StaticResult(Outcome):
    type: Literal["static"] = "static"
    mass: float
    lumped_mass: float
    directions: list[str]
    displacements: dict[str, list[float]]
    member_forces: dict[str, MemberForces]
    reactions: dict[str, list[float]]
    total_load: list[float]
    total_reaction: list[float]


class PhasePoint(Output):
    phase: float
    base_shear: float
    overturning_moment: float


class WaveLoadsResult(Outcome):
    type: Literal["wave_loads"] = "wave_loads"
    base_shear: float
    overturning_moment: float
    wavelength: float
    crest: float
    trough: float
    applied: PhasePoint
    phases: list[PhasePoint]


class LimitLoadResult(Outcome):
    type: Literal["limit_load"] = "limit_load"
    load_factor: Unbounded
    kernel_load_factor: Unbounded
    first_factor: Unbounded
    components: list[YieldingComponent]


class Probability(Outcome):
    beta: Unbounded
    pf: float
    cov: float
    samples: int
    influences: list[Influence]


class FirstFailureResult(Probability):
    type: Literal["first_failure"] = "first_failure"
    beta_member: Unbounded
    components: list[RankedComponent]


class SimulationRound(Output):
    """One comparison of the known mechanisms with a simulation of the structure."""

    mechanisms: int
    beta_upper: Unbounded
    samples: int
    beta: Unbounded
    cov: float
    unexplained: float  # the share of the simulated pf that no known mechanism accounts for


class PlasticCollapseResult(Probability):
    type: Literal["plastic_collapse"] = "plastic_collapse"
    beta_upper: Unbounded
    cov_upper: float
    mechanisms: list[Mechanism]
    rounds: list[SimulationRound]
