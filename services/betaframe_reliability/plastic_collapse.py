"""The `plastic_collapse` analysis: search for mechanisms, simulate the structure, and repeat until the two agree."""

import numpy as np

from betaframe_core.collapse.model import IDEAL_PLASTICITY, CollapseModel
from betaframe_core.errors import AnalysisError
from betaframe_core.runtime.steps import Progress
from betaframe_core.schema.results import Mechanism, PlasticCollapseResult, SimulationRound
from betaframe_reliability.caveats import probability_warnings, reconciled, search_warnings
from betaframe_reliability.design_points import index_of, likeliest
from betaframe_reliability.mixture import Estimate
from betaframe_reliability.sampling import leading_load
from betaframe_reliability.search import Search
from betaframe_reliability.simulation import Simulation
from betaframe_reliability.union import union

LISTED = 20
AGREEMENT = 0.02  # in beta, between the structure and the known mechanisms on the same samples
_ROUNDS = 6
_LEAST_WORK, _MOST_WORK = 4.0, 3000.0  # in `Solver.cost`, for the samples of one round


def plastic_collapse(
    model: CollapseModel, target_cov: float, random: np.random.Generator, progress: Progress
) -> PlasticCollapseResult:
    progress("design points of the components")
    search = Search(model, progress)
    search.start()
    library, rounds = search.library, []
    # Never stop at the first sight of the target: a small sample says little about what the search has missed.
    least = int(np.clip(_LEAST_WORK / search.cost, 400, 10_000))
    most = int(np.clip(_MOST_WORK / search.cost, 4000, 5_000_000))
    for number in range(1, _ROUNDS + 1):
        leading = leading_load(model, library.points)
        known = union(
            library.margins, library.points, model.joint, leading, min(target_cov / 2, 0.01), random, progress
        )
        simulation, count = Simulation(search, known, leading), least
        while count:
            simulation.run(count, random, f"simulating, round {number}")
            if not _agree(simulation) and number < _ROUNDS:
                break
            count = simulation.estimate.still_needed(target_cov, most)
        estimate = simulation.estimate
        rounds.append(
            SimulationRound(
                mechanisms=len(simulation.margins),
                beta_upper=known.estimate.beta,
                samples=estimate.samples,
                beta=estimate.beta,
                cov=estimate.cov,
                unexplained=simulation.unexplained,
            )
        )
        if _agree(simulation) or number == _ROUNDS:
            break
        library.add(simulation.found)
        search.descend()
    _refuse_if_optimistic(estimate, known.estimate)

    log_upper, ranked = reconciled(
        model,
        known.estimate,
        likeliest(library.margins, model.joint, library.points, library.kinds(2 * LISTED), LISTED),
    )
    warnings = model.warnings + model.ductility_warnings + search_warnings(library.points, "mechanisms")
    return PlasticCollapseResult(
        beta=estimate.beta,
        pf=estimate.pf,
        cov=estimate.cov,
        samples=estimate.samples,
        beta_upper=index_of(log_upper),
        cov_upper=known.estimate.cov,
        mechanisms=[
            Mechanism(
                beta=index_of(log),
                pf=np.exp(log),
                permanent_only=bool(library.permanent_only[row]),
                components=library.components(row),
            )
            for row, log in ranked
        ],
        rounds=rounds,
        warnings=warnings + probability_warnings(model, estimate, target_cov) + _search_warnings(search, simulation),
        assumptions=[*model.assumptions, IDEAL_PLASTICITY],
    )


def _agree(simulation: Simulation) -> bool:
    return simulation.unexplained < 1e-3 or simulation.explained.beta - simulation.estimate.beta <= AGREEMENT


def _refuse_if_optimistic(simulated: Estimate, known: Estimate) -> None:
    """The known mechanisms are a lower bound on pf, so a simulation clearly below it has gone wrong."""
    if simulated.log_pf < known.log_pf - 6 * np.hypot(simulated.cov, known.cov) - 0.01:
        raise AnalysisError(
            f"the simulation gives beta {simulated.beta:.3f}, above the {known.beta:.3f} that the known mechanisms "
            "allow, so it cannot be trusted. Try a smaller target_cov"
        )


def _search_warnings(search: Search, simulation: Simulation) -> list[str]:
    warnings = []
    if not _agree(simulation):
        warnings.append(
            f"After {_ROUNDS} rounds the known mechanisms explain only {1 - simulation.unexplained:.0%} of the "
            "simulated pf. Use beta, not beta_upper, and repeat with another seed: the true cov may be larger."
        )
    if search.starts_left_out:
        total = len(search.component_points)
        warnings.append(
            f"The structure is large, so searches started from only the {total - search.starts_left_out:,} likeliest "
            f"of its {total:,} components. A local mechanism elsewhere may have been missed, which is optimistic."
        )
    return warnings
