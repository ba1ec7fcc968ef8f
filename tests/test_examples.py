"""Every example runs as it stands, and its figures come in the order that theory demands."""

import pytest

import betaframe
from tests.support import EXAMPLES, check

NOISE = 0.03  # in beta


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """One folder, so that the steps which examples share are run once."""
    return tmp_path_factory.mktemp("examples")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_an_example(path, out):
    assert check(path).warnings == []
    if path.stem == "jacket":  # the README's first command, in tests/client/test_cli.py
        return
    result = betaframe.run(path, out=out)
    assert result.errors == {}
    assert "(beta) of" in (out / "report.html").read_text(encoding="utf-8")
    of_type = {analysis.type: analysis for analysis in result.analyses.values()}
    for kind in {"pushover", "limit_load"} & of_type.keys():
        assert 1 < of_type[kind].first_factor <= of_type[kind].load_factor * (1 + 1e-9)
    if tree := of_type.get("failure_tree"):
        assert tree.beta_first - NOISE <= tree.beta_bounds[0] <= tree.beta <= tree.beta_bounds[1]
        assert of_type.get("collapse_simulation", tree).beta == pytest.approx(tree.beta, abs=NOISE)
    for kind in {"first_failure", "lower_bound"} & of_type.keys() if "plastic_collapse" in of_type else ():
        assert of_type[kind].beta <= of_type["plastic_collapse"].beta + NOISE
    if life := of_type.get("lifetime"):
        assert life.beta < min(year.beta_annual for year in life.years)
    if damage := of_type.get("robustness"):
        assert damage.ranked[0].beta < damage.intact.beta
