"""A wave's load against phase, the phase that is applied, and what the engineer should know about both."""

import numpy as np

from betaframe_core.errors import some
from betaframe_core.model.waves import WaveRangeError, regular_wave
from betaframe_core.runtime.steps import Progress
from betaframe_core.schema.loads import Wave
from betaframe_core.schema.results import PhasePoint, WaveLoadsResult
from betaframe_loads.morison import PHASES, WaveLoading

_THEORIES = {"airy": "Airy (linear, unstretched)", "stokes5": "Stokes fifth-order"}


def analyse_wave(loading: WaveLoading, given: Wave, progress: Progress) -> WaveLoadsResult:
    curve = []
    for phase in PHASES:
        progress(f"phase {phase:.0f} degrees")
        curve.append(loading.resultant(phase))
    shear = loading.peak(curve, lambda point: point.base_shear)
    moment = loading.peak(curve, lambda point: point.overturning_moment)
    applied = shear if given.phase is None else loading.resultant(given.phase)
    sea, wave = loading.sea, loading.wave
    defaults = [key for key in ("density", "drag", "inertia") if key not in sea.model_fields_set]
    assumptions = [
        f"Wave: {_THEORIES[given.theory]} theory, height {given.height:g} m, period {given.period:g} s, heading "
        f"{given.heading:g} degrees, in {sea.depth:g} m of water with its surface at {sea.level:g} m. It is applied at "
        f"phase {applied.phase:.1f} degrees, {'that of largest base shear' if given.phase is None else 'as given'}.",
        f"Morison's formula with Cd {sea.drag:g}, Cm {sea.inertia:g} and water of {sea.density:g} kg/m3"
        + (f" (by default: {some(defaults)})" if defaults else "")
        + ", normal to each member, joint to joint, from the sea bed to the true free surface.",
        "The wave load is quasi-static and keeps its pattern whatever its factor. It leaves out current, wind, marine "
        "growth, appurtenances, slamming and wave in deck.",
    ]
    return WaveLoadsResult(
        base_shear=shear.base_shear,
        overturning_moment=moment.overturning_moment,
        wavelength=wave.length,
        crest=wave.crest,
        trough=wave.trough,
        applied=applied,
        phases=curve,
        warnings=_wave_warnings(loading, given) + _fit_warnings(loading) + _phase_warnings(applied, curve, moment),
        assumptions=assumptions,
    )


def _wave_warnings(loading: WaveLoading, given: Wave) -> list[str]:
    wave, warnings = loading.wave, []
    if wave.height > 0.85 * wave.breaking_height:
        warnings.append(
            f"The wave is at {wave.height / wave.breaking_height:.0%} of its breaking height, where this theory "
            "underestimates the velocity in the crest."
        )
    if given.theory == "airy":
        try:
            crest = regular_wave(given.model_copy(update={"theory": "stokes5"}), wave.depth).crest
        except WaveRangeError:
            crest = np.inf
        if crest > 1.1 * wave.crest:
            higher = f"{crest:.2f} m by Stokes' theory" if np.isfinite(crest) else "much higher in a real wave"
            warnings.append(
                f"This wave is too steep for Airy's theory, which may underestimate the load: its crest of "
                f"{wave.crest:.2f} m is {higher}."
            )
    return warnings


def _fit_warnings(loading: WaveLoading) -> list[str]:
    """Signs that the structure and the sea do not belong together, or that Morison's formula does not hold."""
    frame, sea, wave, cells = loading.frame, loading.sea, loading.wave, loading.cells
    warnings = []
    heights = frame.points[frame.ends.ravel(), 2]
    if sea.level + wave.crest > heights.max():
        warnings.append(
            f"The crest ({sea.level + wave.crest:.2f} m) is above the top of the model ({heights.max():g} m). "
            "The load on a deck or on anything else up there is not included."
        )
    if heights.min() > sea.bed + 0.2 * sea.depth:
        warnings.append(
            f"The model ends at {heights.min():g} m, far above the sea bed at {sea.bed:g} m. "
            "Check sea.depth, and sea.level if still water is not at 0."
        )
    wide = frame.sections(cells.member, cells.start).hydrodynamic_diameter > 0.2 * wave.length
    if wide.any():
        names = some([frame.member_names[index] for index in np.unique(cells.member[wide])])
        warnings.append(f"Morison's formula does not hold for members wider than a fifth of the wavelength: {names}.")
    return warnings


def _phase_warnings(applied: PhasePoint, curve: list[PhasePoint], moment: PhasePoint) -> list[str]:
    warnings = []
    strongest = max(curve, key=lambda point: abs(point.base_shear))
    if abs(strongest.base_shear) > 1.02 * abs(applied.base_shear):
        warnings.append(
            f"The base shear is larger at phase {strongest.phase:.0f} degrees ({strongest.base_shear:.4g} N) than at "
            f"the phase applied ({applied.base_shear:.4g} N)."
        )
    if moment.overturning_moment > 1.02 * abs(applied.overturning_moment):
        warnings.append(
            f"The overturning moment is larger at phase {moment.phase:.0f} degrees ({moment.overturning_moment:.4g} "
            f"Nm) than at the phase applied ({applied.overturning_moment:.4g} Nm). Run that phase too."
        )
    return warnings
