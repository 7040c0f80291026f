"""Friction in helical coils, from Mao, Guo and others 2010.

The two-phase functions give φ² for steam and water, which multiplies Ito's all-liquid loss.
"""

import numpy as np

from transient.correlations.ranges import check_range
from transient.support.compiled import compiled
from transient.support.typing import Values


@compiled
def ito_turbulent(reynolds: Values, curvature: Values) -> Values:
    """`ito` with no check of its range."""
    return 0.304 * reynolds**-0.25 + 0.029 * np.sqrt(curvature)


def ito(reynolds: Values, curvature: Values) -> Values:
    """Darcy's factor in a smooth coil (Ito 1959). `curvature` is the bore over the coil's diameter.

    Range: turbulent flow, with Re (d/D)² from 0.034 to 300.

    >>> round(float(ito(1e5, 10 / 301)), 5)
    0.02238
    """
    check_range("ito", "Reynolds number", reynolds, 4000, np.inf)
    check_range("ito", "value of Re (d/D)²", reynolds * curvature**2, 0.034, 300)
    return ito_turbulent(reynolds, curvature)


def _chisholm_form(quality: Values, density_ratio: Values, constant: Values) -> Values:
    return 1 + (density_ratio - 1) * (constant + quality**2)


def mao(
    quality: Values,
    density_ratio: Values,
    reynolds: Values,
    pressure: Values = None,
    mass_flux: Values = None,
) -> Values:
    """Range: 8 to 21 MPa, 1200 to 4000 kg/(m² s), x from 0.1 to 0.96. Re is the all-liquid one.

    `pressure` and `mass_flux` serve only to check the range.

    >>> round(mao(0.5, 17.0, 1.37e5), 1)
    20.8
    """
    check_range("mao", "quality", quality, 0.1, 0.96)
    if pressure is not None:
        check_range("mao", "pressure", np.divide(pressure, 1e6), 8, 21, "MPa")
    if mass_flux is not None:
        check_range("mao", "mass flux", mass_flux, 1200, 4000, "kg/(m² s)")
    shape = quality**0.679 * (1 - quality) ** 0.458
    return _chisholm_form(
        quality, density_ratio, 1.738 * shape * density_ratio**-0.302 * reynolds**0.091
    )


def bi(quality: Values, density_ratio: Values, pressure: Values) -> Values:
    """Bi's correlation. Range: 4 to 18 MPa, with one set of constants each side of 12 MPa.

    >>> round(float(bi(0.5, 17.0, 8e6)), 1)
    20.8
    """
    check_range("bi", "pressure", np.divide(pressure, 1e6), 4, 18, "MPa")
    low = 1.955 * quality**0.698 * (1 - quality) ** 0.291
    high = 1.378 * quality**0.277 * (1 - quality) ** 0.0738
    return _chisholm_form(
        quality, density_ratio, np.where(np.less_equal(pressure, 12e6), low, high)
    )


def guo(quality: Values, mass_flux: Values, pressure: Values = None) -> Values:
    """Guo's correlation. It has no density ratio in it, and the paper states no range for it, so
    the range checked is the one where the paper compares it with data: 8 to 21 MPa.

    >>> round(guo(0.5, 1200), 2)
    14.63
    """
    if pressure is not None:
        check_range("guo", "pressure", np.divide(pressure, 1e6), 8, 21, "MPa")
    return 1 + (4.25 * quality - 2.55 * quality**1.5) * mass_flux**0.34
