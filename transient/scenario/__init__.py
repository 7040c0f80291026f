"""From TOML or Python to a validated, immutable model in SI."""

from transient.scenario.analyses import Cooldown, DeadEnd, Fill, Geyser, Soak, Steady, Surge
from transient.scenario.fluid import Fluid
from transient.scenario.links import Packing, Pipe, Valve
from transient.scenario.loader import load
from transient.scenario.materials import LumpedMass, Material
from transient.scenario.model import Scenario
from transient.scenario.nodes import (
    Accumulator,
    AirValve,
    Inflow,
    Junction,
    Outflow,
    ReliefValve,
    Reservoir,
    RuptureDisc,
    SurgeTank,
)
from transient.scenario.plant import CheckValve, Orifice, Pump, ReducingValve

__all__ = [
    "Cooldown",
    "DeadEnd",
    "Fill",
    "Accumulator",
    "AirValve",
    "ReliefValve",
    "RuptureDisc",
    "SurgeTank",
    "CheckValve",
    "Orifice",
    "Pump",
    "ReducingValve",
    "Fluid",
    "Geyser",
    "Inflow",
    "Junction",
    "LumpedMass",
    "Material",
    "Outflow",
    "Packing",
    "Pipe",
    "Reservoir",
    "Scenario",
    "Soak",
    "Steady",
    "Surge",
    "Valve",
    "load",
]
