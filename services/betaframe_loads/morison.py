"""Wave forces on members by Morison's formula, and the search for the worst phase.

With v and a the water's velocity and acceleration normal to the member, the force on a unit of length is
rho Cd D |v| v / 2 + rho Cm pi D^2 a / 4. At phase 0 the crest is at the origin, and it moves one wavelength along the
heading in 360 degrees.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from betaframe_core.arrays import Floats
from betaframe_core.model.frame import Frame
from betaframe_core.model.patterns import MemberLoads
from betaframe_core.model.waves import regular_wave
from betaframe_core.schema.loads import Sea, Wave
from betaframe_core.schema.results import PhasePoint
from betaframe_loads.wetting import Cells

PHASES = np.arange(-180.0, 180.0, 5.0)


class WaveLoading:
    def __init__(self, frame: Frame, sea: Sea, wave: Wave) -> None:
        self.frame, self.sea = frame, sea
        self.wave = regular_wave(wave, sea.depth)
        heading = np.radians(wave.heading)
        self.along = np.array([np.cos(heading), 0.0 if frame.is_plane else np.sin(heading), 0.0])
        self.cells = Cells.of(frame, self.wave.length / 100).between(sea.bed, sea.level + self.wave.crest)
        supports = frame.points[[frame.node_index[name] for name in frame.structure.supports]]
        self.pivot = np.r_[supports[:, :2].mean(axis=0), sea.bed]

    def forces(self, phase: float) -> MemberLoads:
        frame, sea, wave = self.frame, self.sea, self.wave

        def angle(points: Floats) -> Floats:
            return np.asarray(wave.wavenumber * (points @ self.along) - np.radians(phase))

        wet = self.cells.where(lambda points: points[:, 2] - sea.level <= wave.surface(angle(points))).quadrature(3)
        points, axis = frame.point_at(wet.member, wet.position), frame.axes[wet.member, 0]
        motions = [part @ [self.along, [0, 0, 1]] for part in wave.kinematics(angle(points), points[:, 2] - sea.level)]
        velocity, acceleration = (part - (part * axis).sum(axis=1, keepdims=True) * axis for part in motions)
        diameter = frame.sections(wet.member, wet.position).hydrodynamic_diameter[:, None]
        drag = 0.5 * sea.drag * diameter * np.linalg.norm(velocity, axis=1, keepdims=True) * velocity
        inertia = sea.inertia * np.pi / 4 * diameter**2 * acceleration
        return MemberLoads(wet.member, wet.position, sea.density * (drag + inertia) * wet.length[:, None])

    def resultant(self, phase: float) -> PhasePoint:
        """Base shear along the heading, and the moment about the sea bed under the centre of the supports."""
        loads = self.forces(phase)
        moment = np.cross(self.frame.point_at(loads.member, loads.position) - self.pivot, loads.force).sum(axis=0)
        return PhasePoint(
            phase=phase,
            base_shear=loads.force.sum(axis=0) @ self.along,
            overturning_moment=moment @ np.cross([0, 0, 1], self.along),
        )

    def peak(self, curve: list[PhasePoint], measure: Callable[[PhasePoint], float]) -> PhasePoint:
        """The largest of `measure` over phase: each high point of the curve at `PHASES` is refined."""
        values = np.array([measure(point) for point in curve])
        high = (values > np.roll(values, 1)) & (values >= np.roll(values, -1))
        candidates = [curve[int(values.argmax())]]
        for phase in PHASES[high & (values >= values.max() - 0.1 * np.ptp(values))]:
            best = minimize_scalar(
                lambda trial: -measure(self.resultant(trial)),
                bounds=(phase - 5, phase + 5),
                method="bounded",
                options={"xatol": 1e-3},
            )
            candidates.append(self.resultant((float(best.x) + 180) % 360 - 180))
        return max(candidates, key=measure)
