"""Properties of cross-sections."""

from dataclasses import dataclass

import numpy as np

from betaframe_core.arrays import Floats


@dataclass(frozen=True)
class Sections:
    """Arrays of one shape, a value a cross-section. A property that a general section does not give is NaN."""

    diameter: Floats
    thickness: Floats
    area: Floats
    inertia: Floats
    plastic_modulus: Floats
    shear_area: Floats  # plastic; for a general section, elastic too
    torsion_constant: Floats
    hydrodynamic_diameter: Floats


def tubes(diameter: Floats, thickness: Floats) -> Sections:
    bore = diameter - 2 * thickness
    area = np.pi / 4 * (diameter**2 - bore**2)
    inertia = np.pi / 64 * (diameter**4 - bore**4)
    plastic_modulus = (diameter**3 - bore**3) / 6
    return Sections(diameter, thickness, area, inertia, plastic_modulus, 2 / np.pi * area, 2 * inertia, diameter)


def elastic_shear_area(sections: Sections, poisson: Floats) -> Floats:
    """Timoshenko's shear area. A tube has Hutchinson's coefficient for a hollow circle, as in SubDyn."""
    ratio = (1 - 2 * sections.thickness / sections.diameter) ** 2
    coefficient = (6 * (1 + poisson) ** 2 * (1 + ratio) ** 2) / (
        (1 + ratio) ** 2 * (7 + 14 * poisson + 8 * poisson**2) + 4 * ratio * (5 + 10 * poisson + 4 * poisson**2)
    )
    return np.where(np.isnan(ratio), sections.shear_area, coefficient * sections.area)
