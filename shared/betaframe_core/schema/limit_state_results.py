"""The result of a `limit_state` analysis."""

from typing import Literal

from pydantic import Field

from betaframe_core.schema.results import Influence, Outcome, Output, Unbounded


class Stage(Output):
    evaluations: int
    pf: float
    cov: float | None


class MethodEstimate(Output):
    """`cov` is None for a method that does not sample, and for a sampler that met no failure."""

    method: str
    beta: Unbounded
    pf: float
    cov: float | None = None
    interval: tuple[float, float] | None = None  # of pf, at 95%
    evaluations: int = 0
    history: list[Stage] = Field(default_factory=list)


class PointResult(Output):
    beta: float
    values: dict[str, float]


class SormResult(Output):
    """pf by each formula, or None where it does not apply; and the curvatures at the nearest design point."""

    curvatures: list[float]
    breitung: float | None
    improved_breitung: float | None
    tvedt: float | None


class SystemResult(Output):
    """To first order. A component whose search did not converge is absent, and the system then has no pf."""

    components: dict[str, Unbounded]
    beta: Unbounded = None
    pf: float | None = None
    pf_bounds: tuple[float, float] | None = None  # Ditlevsen's, for a series system


class SurfaceResult(Output):
    polynomial: str
    regions: int
    design_points: int
    fit_error: float  # root mean square, over the standard deviation of the limit state
    largest_error: float
    mean: float
    std: float
    skewness: float
    kurtosis: float
    curve_type: str
    pf_curve: float
    pf_surface: float


class CombinationResult(Output):
    probability: float
    result: "LimitStateResult"


class LimitStateResult(MethodEstimate, Outcome):
    type: Literal["limit_state"] = "limit_state"
    checks: list[MethodEstimate] = Field(default_factory=list)
    design_points: list[PointResult] = Field(default_factory=list)
    influences: list[Influence] = Field(default_factory=list)
    sorm: SormResult | None = None
    system: SystemResult | None = None
    response_surface: SurfaceResult | None = None
    combinations: dict[str, CombinationResult] = Field(default_factory=dict)


CombinationResult.model_rebuild()
