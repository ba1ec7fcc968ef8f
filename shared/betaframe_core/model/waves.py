"""Regular waves: Airy's linear theory and Fenton's (1985) fifth-order Stokes theory, and their range of validity.

raschii supplies each theory. Its wave is turned into Fourier series, which give accelerations too and do not overflow
in deep water. Lengths are in metres, with z up from still water. There is no current: the mean Eulerian velocity is 0.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from betaframe_core.arrays import Floats
from betaframe_core.schema.loads import GRAVITY, Wave

MAX_URSELL = 40.0  # Hedges' (1995) border between Stokes and cnoidal waves
_ORDERS = np.arange(1, 6)


class WaveRangeError(ValueError):
    """The wave breaks, or its theory does not describe it."""


@dataclass(frozen=True)
class RegularWave:
    """A wave of permanent form. `angle` is k s - omega t, with s along the heading: 0 under the crest."""

    height: float
    period: float
    depth: float
    length: float
    surface_terms: Floats
    velocity_terms: Floats  # of the horizontal velocity at still water

    @property
    def wavenumber(self) -> float:
        return 2 * np.pi / self.length

    @property
    def crest(self) -> float:
        return float(self.surface(np.array(0.0)))

    @property
    def trough(self) -> float:
        return float(self.surface(np.array(np.pi)))

    @property
    def ursell(self) -> float:
        return self.height * self.length**2 / self.depth**3

    @property
    def breaking_height(self) -> float:
        return _breaking_height(self.length, self.depth)

    def surface(self, angle: Floats) -> Floats:
        return np.asarray(np.cos(angle[..., None] * _ORDERS) @ self.surface_terms)

    def kinematics(self, angle: Floats, z: Floats) -> tuple[Floats, Floats]:
        """Velocity and local acceleration, each (..., 2): along the heading, and up."""
        k = self.wavenumber * _ORDERS
        rising, falling = np.exp(k * z[..., None]), np.exp(-k * (z[..., None] + 2 * self.depth))
        terms = self.velocity_terms / (1 + np.exp(-2 * k * self.depth))
        along, up = terms * (rising + falling), terms * (rising - falling)
        cos, sin = np.cos(angle[..., None] * _ORDERS), np.sin(angle[..., None] * _ORDERS)
        frequencies = 2 * np.pi / self.period * _ORDERS
        velocity = np.stack([(along * cos).sum(axis=-1), (up * sin).sum(axis=-1)], axis=-1)
        return velocity, np.stack([(along * sin) @ frequencies, -(up * cos) @ frequencies], axis=-1)


def regular_wave(wave: Wave, depth: float) -> RegularWave:
    """The wave of the given theory, or a `WaveRangeError` that says why there is none."""
    deep_length = GRAVITY * wave.period**2 / (2 * np.pi)
    x = 2 * np.pi * depth / deep_length
    linear_length = 2 * np.pi * depth / brentq(lambda kd: kd * np.tanh(kd) - x, 0, x + 2, xtol=1e-14)
    # No wave is 1.3 times as long as the linear one inside the theories' range: beyond this, do not even fit one.
    _check_range(wave, depth, linear_length, longest=1.3 * linear_length)
    felt_depth = min(depth, 3 * deep_length)  # a deeper bed changes nothing, and overflows raschii

    def model(length: float) -> Any:
        import raschii

        theory = raschii.AiryWave if wave.theory == "airy" else raschii.StokesWave
        return theory(wave.height, felt_depth, length, g=GRAVITY)

    try:
        length = brentq(lambda trial: model(trial).period - wave.period, 0.95 * linear_length, 1.35 * linear_length)
    except ValueError:
        raise WaveRangeError(f"no {wave.theory} wave has this height and period: it is outside the range") from None
    _check_range(wave, depth, length, longest=length)
    fitted, stations = model(length), np.arange(16) / 16 * length
    samples = (
        fitted.surface_elevation(stations, include_depth=False),
        fitted.velocity(stations, felt_depth, all_points_wet=True)[:, 0],
    )
    surface, velocity = (np.fft.rfft(values).real[_ORDERS] / 8 for values in samples)
    result = RegularWave(wave.height, wave.period, depth, float(length), surface, velocity)
    _check_form(result, wave)
    return result


def _breaking_height(length: float, depth: float) -> float:
    """The lower of Miche's limit on steepness and McCowan's limit in shallow water."""
    return min(0.142 * length * float(np.tanh(2 * np.pi * depth / length)), 0.78 * depth)


def _check_range(wave: Wave, depth: float, length: float, longest: float) -> None:
    if wave.height > _breaking_height(longest, depth):
        raise WaveRangeError(
            f"the wave breaks: a height of {wave.height:g} m is above the breaking limit, about "
            f"{_breaking_height(length, depth):.3g} m for a period of {wave.period:g} s in {depth:g} m of water"
        )
    if (ursell := wave.height * length**2 / depth**3) > MAX_URSELL:
        raise WaveRangeError(
            f"the wave is outside the range of the {wave.theory} theory: the water is too shallow for it (the Ursell "
            f"number H L^2 / d^3 is {ursell:.1f}, and the limit is {MAX_URSELL:.0f})"
        )


def _check_form(result: RegularWave, wave: Wave) -> None:
    """A series that has left its range shows a second crest in the trough, or water that runs backwards."""
    profile = result.surface(np.linspace(0, np.pi, 181))
    second_crest = (profile - np.minimum.accumulate(profile)).max()
    speeds = result.kinematics(np.zeros(20), np.linspace(-result.depth, result.crest, 20))[0][:, 0]
    if not (second_crest <= 0.01 * wave.height and speeds[-1] > 0 and speeds.min() >= -1e-9 * speeds[-1]):
        raise WaveRangeError(f"the wave is outside the range of the {wave.theory} theory: its series does not converge")
