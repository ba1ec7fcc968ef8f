"""Waves against reference values from a separate implementation, and against the equations that they must satisfy."""

import numpy as np
import pytest

from betaframe_core.model.waves import WaveRangeError, regular_wave
from betaframe_core.schema.loads import Wave


@pytest.mark.parametrize(
    ("theory", "height", "period", "expected"),
    [
        ("airy", 25, 17, [373.166, 12.500, 6.690, 5.586, 3.141]),
        ("stokes5", 25, 17, [392.319, 15.330, 7.713, 5.969, 3.166]),
        ("stokes5", 11.5, 9.9, [159.876, 6.467, 4.575, 3.535, 0.442]),
    ],
)
def test_length_crest_and_velocity(theory, height, period, expected):
    wave = regular_wave(Wave(theory=theory, height=height, period=period), 70)
    speeds = wave.kinematics(np.zeros(3), np.array([wave.crest, 0, -70]))[0][:, 0]
    assert [wave.length, wave.crest, *speeds] == pytest.approx(expected, abs=1.5e-3)


@pytest.mark.parametrize(("height", "period", "depth"), [(16, 13, 50), (2, 5, 3000), (4, 9, 14)])
def test_water_stays_in_the_surface_and_accelerates_as_its_velocity_changes(height, period, depth):
    wave = regular_wave(Wave(height=height, period=period), depth)
    angle, step = np.linspace(0, 2 * np.pi, 25), 1e-5
    velocity, acceleration = wave.kinematics(angle, wave.surface(angle))
    slope = wave.wavenumber * (wave.surface(angle + step) - wave.surface(angle - step)) / (2 * step)
    rise = (velocity[:, 0] - wave.length / period) * slope
    assert velocity[:, 1] == pytest.approx(rise, abs=0.03 * rise.max())
    later, earlier = (wave.kinematics(angle + shift, wave.surface(angle))[0] for shift in (-step, step))
    assert acceleration == pytest.approx((later - earlier) / (2 * step) * 2 * np.pi / period, abs=1e-6)


@pytest.mark.parametrize("theory", ["airy", "stokes5"])
@pytest.mark.parametrize(
    ("height", "period", "depth", "cause"), [(3, 12, 6, "outside"), (9, 5, 100, "breaks"), (17, 14, 20, "breaks")]
)
def test_a_wave_beyond_its_theory_is_refused(theory, height, period, depth, cause):
    with pytest.raises(WaveRangeError, match=cause):
        regular_wave(Wave(theory=theory, height=height, period=period), depth)


def test_any_wave_is_refused_or_sound():
    random, accepted = np.random.default_rng(3), 0
    for height, period, depth in np.exp(random.uniform(np.log([0.05, 2, 1]), np.log([40, 30, 3000]), (300, 3))):
        try:
            wave = regular_wave(Wave(height=height, period=period), depth)
        except WaveRangeError:
            continue
        accepted += 1
        assert wave.crest - wave.trough == pytest.approx(height)
        assert height / 2 <= wave.crest < 0.8 * height
        assert 0 < wave.kinematics(np.zeros(1), np.array([wave.crest]))[0][0, 0] < wave.length / period
    assert 100 < accepted < 280
