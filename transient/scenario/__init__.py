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
    "Accumulator",
    "AirValve",
    "CheckValve",
    "Cooldown",
    "DeadEnd",
    "Fill",
    "Fluid",
    "Geyser",
    "Inflow",
    "Junction",
    "LumpedMass",
    "Material",
    "Orifice",
    "Outflow",
    "Packing",
    "Pipe",
    "Pump",
    "ReducingValve",
    "ReliefValve",
    "Reservoir",
    "RuptureDisc",
    "Scenario",
    "Soak",
    "Steady",
    "Surge",
    "SurgeTank",
    "Valve",
    "load",
]
