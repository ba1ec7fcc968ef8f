"""Small systems whose probability of failure is known by quadrature or in closed form."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from tests.support import analyse, lognormal, normal, study_of

BOTH = pytest.mark.parametrize("kind", ["first_failure", "plastic_collapse"])
Z = np.linspace(-9, 9, 3601)


def peer(variable):
    mean, std = variable["mean"], abs(variable["mean"]) * variable["cov"]
    shape, scale = np.sqrt(np.log1p(variable["cov"] ** 2)), std * np.sqrt(6) / np.pi
    return {
        "normal": lambda: stats.norm(mean, std),
        "lognormal": lambda: stats.lognorm(shape, scale=mean * np.exp(-(shape**2) / 2)),
        "gumbel": lambda: stats.gumbel_r(mean - np.euler_gamma * scale, scale),
    }[variable["distribution"]]()


def gumbel(mean, cov):
    return {"distribution": "gumbel", "mean": mean, "cov": cov}


def quantiles(variable):
    return np.where(Z < 0, peer(variable).ppf(stats.norm.cdf(Z)), peer(variable).isf(stats.norm.sf(Z)))


def expectation(values):
    """Over a standard normal variable, from values at Z."""
    return np.trapezoid(values * stats.norm.pdf(Z), Z)


def bundles(groups, variables, loads, **structure):
    """Groups of parallel bars, each hanging from its own support. `groups`: name to (count, resistance pattern)."""
    study = study_of({}, [], {}, loads, variables=variables)
    parts = study["structure"]
    for place, (name, (count, pattern)) in enumerate(groups.items()):
        parts["nodes"] |= {f"{name}-top": [place, 1], name: [place, 0]}
        parts["supports"] |= {f"{name}-top": "pinned", name: ["x"]}
        parts["resistances"][name] = pattern
        bar = {"nodes": [f"{name}-top", name], "type": "truss", "section": "s", "material": "steel", "resistance": name}
        parts["members"] |= {f"{name}{number}": bar for number in range(count)}
    parts |= structure
    return study


def pull(variable, *nodes, permanent=False):
    return {"factor": variable, "permanent": permanent, "nodal": {node: [0, -1] for node in nodes or "a"}}


def assert_pf(result, expected):
    assert result.pf == pytest.approx(expected, rel=4 * result.cov + 1e-3)
    assert result.cov <= 0.05
    assert result.beta == pytest.approx(stats.norm.isf(result.pf))


@BOTH
@pytest.mark.parametrize(
    ("resistance", "load"),
    [
        (normal(10, 0.1), normal(4, 0.25)),
        (lognormal(10, 0.1), lognormal(2, 0.35)),
        (lognormal(10, 0.2), gumbel(4, 0.125)),
        (normal(10, 0.1), gumbel(2, 0.3)),
        (gumbel(10, 0.2), normal(5, 0.05)),
        (normal(10, 0.15), lognormal(1, 0.4)),
        (normal(2, 0.1), lognormal(3, 0.3)),
    ],
    ids=range(7),
)
def test_one_bar(kind, resistance, load):
    result = analyse(bundles({"a": (1, {"tension": resistance})}, {"S": load}, {"s": pull("S")}), kind)
    exact = expectation(peer(load).sf(np.maximum(quantiles(resistance), 0)))
    assert_pf(result, exact)
    single = result.beta_member if kind == "first_failure" else result.mechanisms[0].beta
    assert single == pytest.approx(stats.norm.isf(exact), abs=0.02)


@BOTH
def test_an_index_far_in_the_tail(kind):
    study = bundles({"a": (1, {"tension": normal(10, 0.03)})}, {"S": normal(2, 0.2)}, {"s": pull("S")})
    assert analyse(study, kind).beta == pytest.approx(16, abs=0.01)


@BOTH
def test_two_heavy_tailed_loads_have_two_design_points(kind):
    first, second = lognormal(1, 0.6), lognormal(0.5, 0.9)
    study = bundles({"a": (1, {"tension": normal(20, 0)})}, {"S": first, "T": second}, {"s": pull("S"), "t": pull("T")})
    exact = quad(lambda s: peer(first).pdf(s) * peer(second).sf(20 - s), 0, 20, points=[1, 19], epsabs=0)[0]
    assert_pf(analyse(study, kind), exact + peer(first).sf(20))


@BOTH
@pytest.mark.parametrize("load", [normal(0.5, 2.0), gumbel(0.5, 2.0)], ids=["normal", "gumbel"])
def test_a_load_that_reverses(kind, load):
    pattern = {"tension": lognormal(9, 0.1), "compression": lognormal(1.9, 0.05)}
    exact = expectation(
        peer(load).sf(quantiles(pattern["tension"])) + peer(load).cdf(-quantiles(pattern["compression"]))
    )
    assert_pf(analyse(bundles({"a": (1, pattern)}, {"S": load}, {"s": pull("S")}), kind), exact)


@BOTH
def test_a_correlated_series_system(kind):
    groups = {name: (1, {"tension": normal(10, 0.1)}) for name in "abcdefghijkl"}
    study = bundles(
        groups, {"S": normal(5, 0.1)}, {"s": pull("S", *groups)}, resistance_correlation={"between_members": 0.4}
    )
    given_common = stats.norm.logsf((Z * np.sqrt(0.4 + 0.25) - 5) / np.sqrt(0.6))
    assert_pf(analyse(study, kind), expectation(-np.expm1(12 * given_common)))


@BOTH
def test_failure_under_the_permanent_load_counts_though_the_storm_would_relieve_it(kind):
    variables = {"P": normal(6, 0.1), "S": normal(-2, 0.1)}
    study = bundles(
        {"a": (1, {"tension": normal(10, 0.08)})}, variables, {"p": pull("P", permanent=True), "s": pull("S")}
    )
    assert_pf(analyse(study, kind), stats.norm.sf(4))


@BOTH
def test_correlated_loads_add_their_deviations(kind):
    study = bundles(
        {"a": (1, {"tension": normal(6, 0)})},
        {"S": lognormal(1, 0.3), "T": lognormal(1, 0.3)},
        {"s": pull("S"), "t": pull("T")},
    )
    assert_pf(
        analyse(study | {"correlations": [{"between": ["S", "T"], "rho": 1}]}, kind), peer(lognormal(1, 0.3)).sf(3)
    )


@BOTH
def test_dependent_loads_that_oppose_fail_at_both_ends_of_their_range(kind):
    resistance, up, down = lognormal(1.87, 0.1), lognormal(1.6, 0.3), normal(-1.1, 0.47)
    study = bundles(
        {"a": (1, {"tension": resistance})}, {"S": up, "T": normal(1.1, 0.47)}, {"s": pull("S"), "t": pull("T")}
    )
    study["loads"]["t"]["nodal"]["a"] = [0, 1]
    result = analyse(study | {"correlations": [{"between": ["S", "T"], "rho": 1}]}, kind)
    exact = expectation(peer(resistance).cdf(quantiles(up) + quantiles(down)[::-1]))
    assert_pf(result, exact)
    assert getattr(result, "beta_upper", result.beta) == pytest.approx(stats.norm.isf(exact), abs=0.02)


@BOTH
def test_loads_that_cancel_never_fail(kind):
    study = bundles(
        {"a": (1, {"tension": normal(1, 0.1)})},
        {"S": normal(1, 0.1), "T": normal(1, 0.1)},
        {"s": pull("S"), "t": pull("T")},
    )
    study["loads"]["t"]["nodal"]["a"] = [0, 1]
    assert analyse(study | {"correlations": [{"between": ["S", "T"], "rho": 1}]}, kind).pf == 0


@BOTH
def test_a_truncated_weibull_resistance_and_a_gev_load(kind):
    resistance = {"distribution": "weibull", "scale": 10, "shape": 8, "truncate": {"lower": 6}}
    load = {"distribution": "gev", "location": 2, "scale": 0.3, "shape": 0.1}
    strength = stats.weibull_min(8, scale=10)
    exact = quad(lambda r: strength.pdf(r) * stats.genextreme.sf(r, -0.1, 2, 0.3), 6, 20, epsabs=0)[0] / strength.sf(6)
    assert_pf(analyse(bundles({"a": (1, {"tension": resistance})}, {"S": load}, {"s": pull("S")}), kind), exact)


def test_a_negative_resistance_counts_as_zero():
    """With the weak bar at zero the strong one still carries the load, so the linear margin's 3.2 is far too low."""
    study = bundles({"a": (1, {"tension": normal(1, 1.0)})}, {"S": normal(7, 0.05)}, {"s": pull("S")})
    study["structure"]["resistances"]["strong"] = {"tension": normal(10, 0.06)}
    study["structure"]["members"]["b"] = study["structure"]["members"]["a0"] | {"resistance": "strong"}
    result = analyse(study, "plastic_collapse")
    assert_pf(result, expectation(stats.norm.sf((3 + np.maximum(1 + Z, 0)) / np.hypot(0.6, 0.35))))
    assert "counts as zero" in result.warnings[-1]


def test_many_lognormal_bars_need_the_second_order_term():
    """The sum's distribution is by convolution. First-order theory alone is 0.5 off."""
    bar, step = lognormal(1, 0.2), 0.002
    single = np.diff(peer(bar).cdf((np.arange(1500) - 0.5) * step))
    total = single
    for _ in range(29):
        total = np.convolve(total, single)[:15_000]
    exact = total @ stats.norm.sf(np.arange(len(total)) * step, 24, 0.96)
    result = analyse(
        bundles({"a": (30, {"tension": bar})}, {"S": normal(24, 0.04)}, {"s": pull("S")}), "plastic_collapse"
    )
    assert_pf(result, exact)
    assert result.mechanisms[0].beta == pytest.approx(stats.norm.isf(exact), abs=0.02)


def test_a_mechanism_that_never_governs_near_the_mean_is_found():
    """Bundle b is the stronger at the mean, and with any one of its bars gone, yet it is the likelier to fail."""
    groups = {"a": (1, {"tension": normal(11.3, 0.02)}), "b": (40, {"tension": lognormal(0.3, 0.25)})}
    result = analyse(bundles(groups, {"S": normal(10, 0.005)}, {"s": pull("S", "a", "b")}), "plastic_collapse")
    assert {item.member[0] for item in result.mechanisms[0].components} == {"b"}
    assert result.beta < 4.8 < 5.6 < result.mechanisms[1].beta


@BOTH
@pytest.mark.parametrize(
    ("load", "pf"), [({"distribution": "uniform", "lower": 0, "upper": 1}, 0), (normal(5000, 0.01), 1)]
)
def test_certainty_is_a_null_index_with_a_warning(kind, load, pf):
    resistance = {"distribution": "uniform", "lower": 2, "upper": 3}
    result = analyse(bundles({"a": (1, {"tension": resistance})}, {"S": load}, {"s": pull("S")}), kind)
    assert (result.pf, result.beta, f"pf is {pf}" in result.warnings[-1]) == (pf, None, True)


@BOTH
@pytest.mark.parametrize(("load", "pf"), [(1, 0), (3, 1)])
def test_a_study_with_no_scatter(kind, load, pf):
    assert analyse(bundles({"a": (2, {"tension": normal(1, 0)})}, {}, {"s": pull(load)}), kind).pf == pf
