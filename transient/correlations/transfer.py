"""Sizing a liquid transfer line by hand. Source: lecture notes on cryogenic pipelines.

All of these hold for a liquid of constant properties, in steady flow.
"""

import numpy as np

from transient.correlations.ranges import check_range
from transient.support.typing import Values


def liquid_warming(
    heat: Values,
    mass_flow: Values,
    specific_heat: Values,
    joule_thomson: Values,
    pressure_drop: Values,
) -> Values:
    """t₂ − t₁ = Q/(G c_p) − α_h Δp, in K. α_h, in K/Pa, is negative: throttling warms a liquid.

    >>> round(liquid_warming(754, 2, 1699, -0.313e-6, 1.63e5), 3)
    0.273
    """
    return heat / (mass_flow * specific_heat) - joule_thomson * pressure_drop


def optimal_velocity(
    heat_flux: Values,
    friction_factor: Values,
    density: Values,
    pump_efficiency: Values = 0.7,
    fittings_ratio: Values = 0.0,
) -> Values:
    """The velocity, in m/s, at which a given mass flow warms least from heat leak and pumping.

    w = 1.17 [qη/(λρ(1 + 0.8A))]^(1/3), where `fittings_ratio` is A = Σζ/(λl/D).
    Range: η from 0.6 to 0.8.

    >>> round(float(optimal_velocity(20, 0.018, 1142, 0.7, 0.0889)), 3)
    1.006
    """
    check_range("The optimal velocity", "pump efficiency", pump_efficiency, 0.6, 0.8)
    losses = friction_factor * density * (1 + 0.8 * fittings_ratio)
    return 1.17 * np.cbrt(heat_flux * pump_efficiency / losses)


def bore_for_velocity(mass_flow: Values, density: Values, velocity: Values) -> Values:
    """In m.

    >>> round(float(bore_for_velocity(2, 1142, 1.006)), 4)
    0.0471
    """
    return np.sqrt(4 * mass_flow / (np.pi * density * velocity))


def warming_at_velocity(
    velocity: Values,
    mass_flow: Values,
    length: Values,
    heat_flux: Values,
    friction_factor: Values,
    density: Values,
    specific_heat: Values,
    pump_efficiency: Values = 0.7,
    fittings_ratio: Values = 0.0,
) -> Values:
    """The warming, in K, of a line whose bore gives `velocity`; `optimal_velocity` minimises it.

    The fittings keep the loss coefficient that makes A = `fittings_ratio` at the optimum.

    >>> round(float(warming_at_velocity(1.0, 2, 300, 20, 0.018, 1142, 1699)), 3)
    0.31
    """
    best = optimal_velocity(heat_flux, friction_factor, density, pump_efficiency, fittings_ratio)
    bore, best_bore = (bore_for_velocity(mass_flow, density, w) for w in (velocity, best))
    heads = friction_factor * length * (1 / bore + fittings_ratio / best_bore)
    leak = heat_flux * np.pi * bore * length / mass_flow
    return (leak + heads * velocity**2 / (2 * pump_efficiency)) / specific_heat


def required_inlet(
    outlet_pressure: Values,
    outlet_temperature: Values,
    mass_flow: Values,
    bore: Values,
    length: Values,
    friction_factor: Values,
    loss_coefficient: Values,
    heat_flux: Values,
    density: Values,
    specific_heat: Values,
) -> tuple[Values, Values]:
    """The inlet pressure and temperature that a delivery needs. All friction is counted as heat.

    >>> pressure, temperature = required_inlet(2e5, 90.3, 2, 0.04, 300, 0.018, 12, 20, 1142, 1699)
    >>> round(pressure), round(temperature, 2)
    (363028, 89.99)
    """
    velocity = mass_flow / (density * np.pi / 4 * bore**2)
    drop = (friction_factor * length / bore + loss_coefficient) * density * velocity**2 / 2
    gained = heat_flux * np.pi * bore * length / mass_flow + drop / density
    return outlet_pressure + drop, outlet_temperature - gained / specific_heat


def outlet_quality(
    heat: Values,
    mass_flow: Values,
    pressure_drop: Values,
    subcooling: Values,
    density: Values,
    specific_heat: Values,
    latent_heat: Values,
    pump_efficiency: Values = 0.7,
) -> Values:
    """x = Q/(Gr) + vΔp/(ηr) − c_p(T_s,out − T_store)/r. The outlet is liquid when x < 0.

    `subcooling` is the outlet's boiling point less the storage temperature. The print puts the
    matching inequality under its two-phase heading. Range: η from 0.6 to 0.8.

    >>> round(outlet_quality(754, 2, 1.63e5, 7.2, 1142, 1699, 206e3), 4)
    -0.0566
    """
    check_range("The outlet quality", "pump efficiency", pump_efficiency, 0.6, 0.8)
    gained = heat / mass_flow + pressure_drop / (density * pump_efficiency)
    return (gained - specific_heat * subcooling) / latent_heat


def evaporation_length(
    bore: Values,
    mass_flux: Values,
    heat_flux: Values,
    latent_heat: Values,
    specific_heat: Values,
    subcooling: Values = 0.0,
) -> Values:
    """The length, in m, in which the liquid evaporates fully: l/d = ρw [r + c_p Δt]/(4q).

    >>> evaporation_length(0.01, 100, 5000, 200e3, 2000, 5)
    10.5
    """
    return bore * mass_flux * (latent_heat + specific_heat * subcooling) / (4 * heat_flux)
