"""`result.json`: every analysis's result."""

import math
from collections.abc import Iterator
from typing import Literal

from betaframe_core.schema import results
from betaframe_core.schema.degradation import FootingState
from betaframe_core.schema.lifetime_results import LifetimeYear
from betaframe_core.schema.limit_state_results import LimitStateResult
from betaframe_core.schema.modal import ModalResult
from betaframe_core.schema.progressive_results import (
    CollapseSimulationResult,
    FailureTreeResult,
    PushoverResult,
    Redundancy,
)
from betaframe_core.schema.summary import StructureSummary

Measure = Literal["beta", "load_factor", "base_shear", "displacement", "frequency"]


class Wrapping(results.Outcome):
    """The result of an analysis that repeats another."""

    def parts(self) -> Iterator[tuple[str, "AnalysisResult"]]:
        """The other's results, each with the words that place it."""
        yield from ()


class SweepPoint(results.Output):
    value: float
    figure: results.Unbounded  # the sweep's measure; None also if the point failed
    result: "AnalysisResult"


class SweepResult(Wrapping):
    type: Literal["sweep"] = "sweep"
    parameter: str
    measure: Measure
    governing: float  # the value with the worst figure
    points: list[SweepPoint]
    beta: results.Unbounded = None  # this and the next two combine the points by their probabilities
    pf: float | None = None
    cov: float | None = None

    def parts(self) -> Iterator[tuple[str, "AnalysisResult"]]:
        return ((f"at {point.value:g}", point.result) for point in self.points)


class DegradationPoint(results.Output):
    cycles: float
    youngs_modulus: float | None  # the least of the footings'; None if the soil's state was not found
    footings: dict[str, FootingState]
    figure: results.Unbounded
    result: "AnalysisResult"


class SoilDegradationResult(Wrapping):
    type: Literal["soil_degradation"] = "soil_degradation"
    measure: Measure
    governing: float  # the cycles with the worst figure
    points: list[DegradationPoint]

    @property
    def worst(self) -> DegradationPoint:
        return next(point for point in self.points if point.cycles == self.governing)

    def parts(self) -> Iterator[tuple[str, "AnalysisResult"]]:
        return ((f"after {point.cycles:g} cycles", point.result) for point in self.points)


class Standing(results.Output):
    """One variant of a structure. A figure is None if it is infinite, or if the repeated analysis does not give it."""

    beta: results.Unbounded = None
    pf: float | None = None
    cov: float | None = None
    beta_member: results.Unbounded = None
    beta_first: results.Unbounded = None
    pf_first: float | None = None
    beta_path: results.Unbounded = None
    redundancy: Redundancy | None = None
    load_factor: results.Unbounded = None
    mass: float | None = None
    reason: str | None = None  # why the loads are unsupported; there is then no result
    result: "AnalysisResult | None" = None


class DamageCase(Standing):
    removed: list[str]
    robustness: results.Unbounded  # pf over the intact structure's
    robustness_cov: float | None
    residual_factor: float | None  # the load factor over the intact structure's


class RobustnessResult(Wrapping):
    type: Literal["robustness"] = "robustness"
    weaken: float | None
    intact: Standing
    cases: list[DamageCase]

    @property
    def ranked(self) -> list[DamageCase]:
        """The worst first, and those that failed last."""
        return sorted(
            self.cases,
            key=lambda case: (
                case.pf is None,
                -(case.pf or 0),
                math.inf if case.load_factor is None else case.load_factor,
            ),
        )

    def parts(self) -> Iterator[tuple[str, "AnalysisResult"]]:
        return ((label, item.result) for label, item in self.standings() if item.result is not None)

    def standings(self) -> list[tuple[str, Standing]]:
        verb = "without" if self.weaken is None else "with weaker"
        return [("intact", self.intact), *((f"{verb} {', '.join(case.removed)}", case) for case in self.cases)]


class CompareResult(Wrapping):
    type: Literal["compare"] = "compare"
    variants: dict[str, Standing]

    def parts(self) -> Iterator[tuple[str, "AnalysisResult"]]:
        return ((f"in {label}", item.result) for label, item in self.variants.items() if item.result is not None)

    def standings(self) -> list[tuple[str, Standing]]:
        return [(f"as '{label}'", item) for label, item in self.variants.items()]


class KeyYear(results.Output):
    year: int
    result: "AnalysisResult"  # of the repeated analysis, for that year alone


class LifetimeResult(Wrapping):
    type: Literal["lifetime"] = "lifetime"
    beta: results.Unbounded  # this and the next two are cumulative, to the last year
    pf: float
    cov: float
    samples: int
    age: int  # the years survived, for which there are no figures
    target_beta: float | None
    target_is_cumulative: bool
    target_crossed: int | None  # the first year below the target
    years: list[LifetimeYear]
    key_years: list[KeyYear]


AnalysisResult = (
    results.StaticResult
    | ModalResult
    | results.WaveLoadsResult
    | results.LimitLoadResult
    | results.FirstFailureResult
    | results.PlasticCollapseResult
    | results.LowerBoundResult
    | PushoverResult
    | FailureTreeResult
    | CollapseSimulationResult
    | LimitStateResult
    | SweepResult
    | SoilDegradationResult
    | RobustnessResult
    | CompareResult
    | LifetimeResult
    | results.FailedAnalysis
)
for _model in (SweepPoint, DegradationPoint, Standing, DamageCase, KeyYear):
    _model.model_rebuild()


def _errors(name: str, analysis: AnalysisResult) -> Iterator[tuple[str, str]]:
    if isinstance(analysis, results.FailedAnalysis):
        yield name, analysis.error
    for place, part in analysis.parts() if isinstance(analysis, Wrapping) else ():
        yield from _errors(f"{name} {place}", part)


class Provenance(results.Output):
    """With the seed, all that a result depends on."""

    input_hash: str  # SHA-256 of the study file's bytes
    files: dict[str, str]  # and of each file that it imports
    code_hash: str
    versions: dict[str, str]


class Result(results.Output):
    betaframe: Literal[1] = 1
    name: str
    seed: int
    version: str
    provenance: Provenance | None = None  # None in a result that an earlier release wrote
    analyses: dict[str, AnalysisResult]
    structure: StructureSummary | None = None

    @property
    def errors(self) -> dict[str, str]:
        """For each analysis that failed, and each part of a wrapper."""
        return dict(error for name, analysis in self.analyses.items() for error in _errors(name, analysis))
