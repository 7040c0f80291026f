"""Whether a riser can shed its heat without boiling, from the heat balance alone."""

from typing import Any

import numpy as np

from transient.properties.tables import isobar, liquid_at, saturation_at
from transient.support.constants import GRAVITY
from transient.twophase.momentum import MIXING_LENGTH
from transient.twophase.records import LIQUID
from transient.twophase.simulation import Simulation
from transient.twophase.state import HIGHEST_SATURATION


def screen(simulation: Simulation) -> dict[str, Any]:
    """On the line as it starts, which runs from the tank to the foot."""
    tables, cells, walls = (
        simulation.problem.tables,
        simulation.line.cells[1:-1],
        simulation.line.walls,
    )
    pressures = np.minimum(cells["pressure"], HIGHEST_SATURATION * tables.critical_pressure)
    boiling = np.array(
        [saturation_at(tables, isobar(tables, p)).liquid_enthalpy for p in pressures]
    )
    subcooling = np.maximum(boiling - cells["enthalpy"][:, LIQUID], 0.0)
    liquid = liquid_at(tables, isobar(tables, pressures[0]), cells["enthalpy"][0, LIQUID])
    leak = np.bincount(walls["cell"] - 1, walls["heat_leak"], len(cells))
    metal = np.bincount(walls["cell"] - 1, walls["wall_mass"] * walls["specific_heat"], len(cells))
    to_boil = subcooling * (cells["mass"][:, LIQUID] + metal / liquid.specific_heat)

    # Buoyancy carries ρA l² √(g β'·dh/dz) dh/dz upwards, which must be all the heat from below.
    from_below = np.maximum(np.cumsum(leak[::-1])[::-1] - leak / 2, 0.0)
    lift = (
        GRAVITY
        * np.abs(cells["rise"])
        / cells["length"]
        * max(-liquid.density_per_enthalpy, 0.0)
        / liquid.density
    )
    carrying = liquid.density * cells["area"] * (MIXING_LENGTH * cells["bore"]) ** 2 * np.sqrt(lift)
    gradient = (from_below / np.maximum(carrying, 1e-30)) ** (2 / 3)
    warming = np.cumsum(gradient * cells["length"]) - gradient * cells["length"] / 2
    if flow := simulation.line.faces["mass_flow"][0, LIQUID]:
        warming = np.minimum(warming, (np.cumsum(leak) if flow > 0 else from_below) / abs(flow))
    return {
        "screen_boils": bool((warming > subcooling).any()),
        "screen_heat_ratio": float(min((warming / np.maximum(subcooling, 1e-9)).max(), 1e6)),
        "time_to_saturate": to_boil.sum() / leak.sum(),
        "least_bleed": float((np.cumsum(leak) / np.maximum(subcooling, 1e-9)).max()),
    }
