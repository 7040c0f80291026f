"""Baker's 1954 map of the regimes of two-phase flow in a horizontal pipe."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from transient.support.typing import Values

_LB_PER_FT3 = 16.018463
_LB_PER_H_FT2 = 1.3562299e-3

# The usual fit of the six boundaries: ln By as a polynomial in ln Bx.
BOUNDARIES = (
    (9.774459, -0.6548),
    (8.67694, -0.1901),
    (11.3976, -0.6084, 0.0779),
    (10.7448, -1.6265, 0.2839),
    (14.569802, -1.0173),
    (7.8206, -0.2189),
)
# The fourth boundary ends on the first here. Its parabola goes on, and would call a mist slug flow.
_SLUGS_FROM = 5.5
REGIMES = ("stratified", "wavy", "plug", "slug", "annular", "dispersed", "bubbly")


def baker_parameters(
    liquid_density: Values, vapor_density: Values, liquid_viscosity: Values, surface_tension: Values
) -> tuple[Values, Values]:
    """Baker's λ and ψ, which are 1 for air and water. The lecture notes print ψ inverted.

    >>> [round(float(value), 2) for value in baker_parameters(998, 1.2, 1e-3, 0.073)]
    [1.0, 1.0]
    """
    thickness = liquid_viscosity / 1e-3 * (998 / liquid_density) ** 2
    return np.sqrt(vapor_density / 1.2 * liquid_density / 998), 0.073 / surface_tension * np.cbrt(
        thickness
    )


def baker_coordinates(
    mass_flux: Values,
    quality: Values,
    liquid_density: Values,
    vapor_density: Values,
    liquid_viscosity: Values,
    surface_tension: Values,
) -> tuple[Values, Values]:
    """Bx and By, from SI. They are in the map's own units: By is in lb/(h ft²). Range: 0 < x < 1.

    >>> [round(float(value)) for value in baker_coordinates(200, 0.1, 998, 1.2, 1e-3, 0.073)]
    [9, 14744]
    """
    liquid, vapor = liquid_density / _LB_PER_FT3, vapor_density / _LB_PER_FT3
    mean = np.sqrt(liquid * vapor)
    fluid = mean * np.cbrt(1e3 * liquid_viscosity / liquid**2) / (1e3 * surface_tension)
    return 531 * (1 - quality) / quality * fluid, 2.16 * mass_flux * quality / _LB_PER_H_FT2 / mean


def baker_regime(bx: Values, by: Values) -> Values:
    """The name of the regime at a point of the map.

    >>> baker_regime([9, 9, 1000], [14744, 1000, 100]).tolist()
    ['annular', 'stratified', 'stratified']
    """
    under = [np.log(by) < polyval(np.log(bx), boundary) for boundary in BOUNDARIES]
    rules = (
        (under[0] & under[1], "stratified"),
        (under[0], "wavy"),
        (under[4] & under[5], "plug"),
        (under[4] & under[3] & (np.asarray(bx) > _SLUGS_FROM), "slug"),
        (~under[4] & (np.asarray(bx) > 150), "bubbly"),
        (under[2], "annular"),
    )
    return np.select([rule[0] for rule in rules], [rule[1] for rule in rules], "dispersed")
