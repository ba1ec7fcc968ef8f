"""`method: auto` beside OpenTURNS's subset sampling, both at a cov of 0.05, on the 16 reference problems.

OpenTURNS's sample size is raised until its own reported cov meets the target, and only that last run is counted.

    uv run --group benchmarks python -m benchmarks.openturns_subset
"""

import json
import time

import numpy as np
import openturns as ot

import betaframe
from betaframe_core.expressions.parser import parse
from tests.support import CASES

TARGET, SEEDS = 0.05, 5


def distribution(variable: dict) -> ot.Distribution:
    if variable["distribution"] == "uniform":
        return ot.Uniform(variable["lower"], variable["upper"])
    if variable["distribution"] == "lognormal":
        return ot.LogNormalMuSigma(variable["mean"], variable["std"]).getDistribution()
    return ot.Normal(variable["mean"], variable["std"])


def by_openturns(problem: dict, seed: int) -> tuple[float, int, float]:
    """Both sides evaluate the same vectorised expression."""
    names = list(problem["variables"])
    program = parse(problem["expression"], names)
    inputs = ot.RandomVector(ot.JointDistribution([distribution(v) for v in problem["variables"].values()]))
    size, calls = 500, []

    def evaluate(x: ot.Sample) -> np.ndarray:
        calls.append(len(x))
        return program(dict(zip(names, np.asarray(x).T, strict=True)), len(x))[:, None]

    function = ot.PythonFunction(len(names), 1, func_sample=evaluate)
    while True:
        calls.clear()
        ot.RandomGenerator.SetSeed(seed)
        algorithm = ot.SubsetSampling(
            ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.LessOrEqual(), 0.0)
        )
        algorithm.setBlockSize(size)
        algorithm.setMaximumOuterSampling(1)
        start = time.perf_counter()
        algorithm.run()
        seconds, result = time.perf_counter() - start, algorithm.getResult()
        if (cov := result.getCoefficientOfVariation()) <= TARGET:
            return result.getProbabilityEstimate(), sum(calls), seconds
        size = 100 * int(np.ceil(size * min(max((cov / TARGET) ** 2, 1.03), 10) / 100))


def by_betaframe(problem: dict, seed: int) -> tuple[float, int, float]:
    start = time.perf_counter()
    result = betaframe.limit_state(problem["expression"], problem["variables"], target_cov=TARGET, seed=seed)
    return result.pf, result.evaluations, time.perf_counter() - start


def main() -> None:
    problems = json.loads((CASES / "limit-states.json").read_text())
    by_betaframe(problems[0], 0)
    print("| Problem | Error | Evaluations | Seconds | OpenTURNS: error | Evaluations | Seconds |\n" + "|---" * 7 + "|")
    ratios = []
    for problem in problems:
        cells, counts = [], []
        for method in (by_betaframe, by_openturns):
            pf, evaluations, seconds = np.array([method(problem, seed) for seed in range(SEEDS)]).T
            error = np.sqrt(np.mean((pf / problem["pf"] - 1) ** 2))
            cells += [f"{error:.1%}", f"{np.median(evaluations):,.0f}", f"{np.median(seconds):.2f}"]
            counts.append(np.median(evaluations))
        ratios.append(counts[0] / counts[1])
        print(f"| {problem['name']} | {' | '.join(cells)} |", flush=True)
    print(f"\nMedian ratio of evaluations: {np.median(ratios):.3f}")


if __name__ == "__main__":
    main()
