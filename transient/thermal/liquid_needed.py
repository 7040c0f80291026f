"""Bounds on the liquid that it takes to cool a line."""

from transient.properties.tables import FluidTables, enthalpy_at, isobar, saturation_at
from transient.scenario.fluid import Fluid
from transient.support.errors import refusal
from transient.thermal.fluid_tables import require_covered


def entering_enthalpy(
    fluid: Fluid, tables: FluidTables, pressure: float, temperature: float | None
) -> float:
    """From the fluid's quality, or else from `temperature`. At saturation it is a liquid."""
    saturated = saturation_at(tables, isobar(tables, pressure))
    if temperature is not None:
        require_covered(tables, "fluid.temperature", temperature)
        is_liquid = (
            temperature <= saturated.temperature * (1 + 2e-5) and pressure > tables.triple_pressure
        )
        enthalpy = enthalpy_at(tables, pressure, temperature, is_liquid)
        subcritical = pressure < tables.critical_pressure
        return min(enthalpy, saturated.liquid_enthalpy) if is_liquid and subcritical else enthalpy
    if not tables.triple_pressure <= pressure < tables.critical_pressure:
        problem = (
            f"has no meaning at {pressure / 1e5:.4g} bar: the fluid boils only from "
            f"{tables.triple_pressure / 1e5:.3g} to {tables.critical_pressure / 1e5:.4g} bar"
        )
        raise refusal("fluid.quality", problem, "Give a temperature.")
    latent_heat = saturated.vapor_enthalpy - saturated.liquid_enthalpy
    return saturated.liquid_enthalpy + (fluid.quality or 0.0) * latent_heat


def liquid_bounds(
    tables: FluidTables, heat: float, entering: float, pressure: float, warm: float
) -> tuple[float, float | None]:
    """The least, if all the vapor leaves as warm as the line began, and the most, if saturated."""
    least = heat / (enthalpy_at(tables, pressure, warm, False) - entering)
    to_evaporate = saturation_at(tables, isobar(tables, pressure)).vapor_enthalpy - entering
    return (
        least,
        heat / to_evaporate if pressure < tables.critical_pressure and to_evaporate > 0 else None,
    )
