"""From TOML or Python to a validated, immutable model in SI."""

from transient.scenario.analyses import Cooldown, Surge
from transient.scenario.fluid import Fluid
from transient.scenario.links import Pipe, Valve
from transient.scenario.loader import load
from transient.scenario.materials import LumpedMass, Material
from transient.scenario.model import Scenario
from transient.scenario.nodes import Inflow, Junction, Outflow, Reservoir

__all__ = [
    "Cooldown",
    "Fluid",
    "Inflow",
    "Junction",
    "LumpedMass",
    "Material",
    "Outflow",
    "Pipe",
    "Reservoir",
    "Scenario",
    "Surge",
    "Valve",
    "load",
]
