"""Weight and buoyancy against Archimedes."""

import numpy as np
import pytest

from tests.support import DENSITY, G, analyse, study_of, tube

AREA, DISPLACED = tube()[0], np.pi * 0.4**2


@pytest.mark.parametrize(
    ("flooded", "load", "displaced"),
    [(False, {}, DISPLACED), (True, {}, AREA), (["AB"], {}, AREA), (False, {"buoyancy": False}, 0)],
)
def test_an_inclined_tube_floats_between_the_bed_and_still_water(flooded, load, displaced):
    nodes, loads = {"A": [0, 0, -27], "B": [30, 0, 13]}, {"weight": {"self_weight": True, **load}}
    study = study_of(nodes, ["AB"], {"A": "fixed"}, loads, sea={"depth": 20}, structure={"flooded": flooded})
    weight, lift = DENSITY * G * AREA * 50, 1025 * G * displaced * 25
    expected = [0, 0, weight - lift, 0, lift * 12.75 - weight * 15, 0]
    assert analyse(study, "static").reactions["A"] == pytest.approx(expected, abs=1e-2)


def test_a_lumped_mass_weighs_at_its_offset():
    structure = {"masses": {"B": {"mass": 1000, "offset": [2, 1]}, "A": 500}}
    study = study_of(
        {"A": [0, 0], "B": [0, 5]}, ["AB"], {"A": "fixed"}, {"w": {"self_weight": True}}, structure=structure
    )
    assert analyse(study, "static").reactions["A"] == pytest.approx(
        [0, G * (1500 + DENSITY * AREA * 5), 2000 * G], abs=1e-6
    )
