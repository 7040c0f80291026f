"""The heat that walls hold, as tables for kernels."""

import math

import numpy as np

from transient.properties.materials import WallMaterial
from transient.scenario.model import Scenario
from transient.support.compiled import inlined
from transient.support.errors import refusal
from transient.support.typing import Floats, Values

# Even in √T, which suits a specific heat that vanishes towards 0 K.
_NODES = 2048
_NODES_PER_ROOT = 36.0
TEMPERATURES = (np.arange(_NODES) / _NODES_PER_ROOT) ** 2

MOST_HEAT_BEYOND_FIT = 0.15


class WallShelf:
    """Collects the materials that a line uses. Row i of `table` is material i's J/kg."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.materials: list[WallMaterial] = []
        self._rows: list[Floats] = []

    def index(self, name: str) -> int:
        for index, material in enumerate(self.materials):
            if material.name == name:
                return index
        material = self.scenario.material(name)
        if "specific_heat" not in material.fits:
            problem = f"is missing, so {name} has no heat capacity"
            raise refusal(
                f"materials.{name}.specific_heat", problem, 'Give it, as in "400 J/kg/K".'
            )
        middles = (TEMPERATURES[1:] + TEMPERATURES[:-1]) / 2
        gains = material.fits["specific_heat"](middles) * np.diff(TEMPERATURES)
        self.materials.append(material)
        self._rows.append(np.append(0.0, np.cumsum(gains)))
        return len(self.materials) - 1

    def density(self, name: str) -> float:
        density = self.scenario.material(name).density
        if density is None:
            problem = f"is missing, so {name} has no heat capacity"
            raise refusal(f"materials.{name}.density", problem, 'Give it, as in "7900 kg/m3".')
        return density

    @property
    def table(self) -> Floats:
        return np.array(self._rows or [TEMPERATURES])

    def energy(self, materials: Values, temperatures: Values) -> Floats:
        """In J/kg."""
        materials, temperatures = np.broadcast_arrays(materials, temperatures)
        energy = np.zeros(materials.shape)
        for index, row in enumerate(self.table):
            energy = np.where(
                materials == index, np.interp(temperatures, TEMPERATURES, row), energy
            )
        return energy

    def range_warnings(self, coldest: float, hottest: float, refuse_at: str = "") -> list[str]:
        """Where a fit ends, its last value is held. Given a key, refuse if much rests on that."""
        warnings = []
        for index, material in enumerate(self.materials):
            fit = material.fits["specific_heat"]
            if fit.covers(coldest) and fit.covers(hottest):
                continue
            problem = (
                f"the specific heat of {material.name} is fitted from {fit.lowest:g} to "
                f"{fit.highest:g} K, and the wall goes from {coldest:.4g} to {hottest:.4g} K, "
                "outside that range"
            )
            ends = np.array([coldest, hottest])
            whole = np.ptp(self.energy(index, ends))
            inside = np.ptp(self.energy(index, np.clip(ends, fit.lowest, fit.highest)))
            if refuse_at and inside < (1 - MOST_HEAT_BEYOND_FIT) * whole:
                fix = f"Stay within it, or give [materials.{material.name}] a mean specific_heat."
                raise refusal(refuse_at, problem, fix)
            warnings.append(f"T{problem[1:]}; there the nearest value is used.")
        return warnings


@inlined
def wall_energy(table: Floats, material: int, temperature: float) -> tuple[float, float]:
    """In J/kg, and its slope, the specific heat."""
    position = math.sqrt(temperature) * _NODES_PER_ROOT if temperature > 0 else 0.0
    node = int(min(position, _NODES - 1.5))
    step = table[material, node + 1] - table[material, node]
    specific_heat = step * _NODES_PER_ROOT**2 / (2 * node + 1)
    above = temperature - (node / _NODES_PER_ROOT) ** 2
    return table[material, node] + specific_heat * above, specific_heat
