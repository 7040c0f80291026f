"""The loss along a distributing manifold (Ruzaikin, Lukashov and Fedorenko 2016)."""

from collections.abc import Callable

import numpy as np

from transient.correlations.two_phase_friction import Phases, homogeneous
from transient.support.typing import Values

TEE_LOSS = 0.7


def manifold_drop(
    mass_flow: Values,
    quality: Values,
    phases: Phases,
    bore: Values,
    section_length: Values,
    outlets: int,
    multiplier: Callable[[Values, Values, Values, Phases], Values] | None = None,
) -> Values:
    """In Pa, from the inlet past the last of `outlets` equal branches.

    Each section loses its homogeneous friction, and each tee 0.7 velocity heads; the paper counts
    no recovery of pressure. `multiplier`, such as `friedel`, replaces the friction's φ².
    Range: R134a at 5 to 31 g/s, where measurement was 1.3 to 2 times this.

    >>> r134a = Phases(1102, 66.3, 1.42e-4, 1.29e-5)
    >>> round(float(manifold_drop(0.0305, 0.21, r134a, 0.01252, 0.1223, 6)))
    273
    """
    swelling = homogeneous(quality, phases.density_ratio)
    thinning = homogeneous(quality, phases.liquid_viscosity / phases.vapor_viscosity) ** -0.25
    drop = 0.0
    for passed in range(outlets):
        flux = mass_flow * (1 - passed / outlets) / (np.pi / 4 * bore**2)
        reynolds = flux * bore / phases.liquid_viscosity
        factor = np.where(reynolds < 2300, 64 / reynolds, 0.316 * reynolds**-0.25)
        friction = multiplier(quality, flux, bore, phases) if multiplier else swelling * thinning
        heads = factor * section_length / bore * friction + TEE_LOSS * swelling
        drop = drop + heads * flux**2 / (2 * phases.liquid_density)
    return drop
