"""A surge scenario resolved into numbers: its liquid, nodes, pipes and devices."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from transient.scenario.analyses import Surge
from transient.scenario.curves import Curve
from transient.scenario.fluid import Liquid
from transient.scenario.model import Scenario
from transient.scenario.nodes import Inflow, Outflow, Reservoir, SurgeTank
from transient.support.constants import ATMOSPHERE
from transient.support.errors import refusal
from transient.support.typing import Floats
from transient.surge.devices.base import Device, Site
from transient.surge.devices.leak import follows_pressure
from transient.surge.devices.registry import gather_devices
from transient.surge.pipes import Pipes, gather_pipes


@dataclass(frozen=True)
class System:
    """Nodes are counted as in `node_names`; the devices' own, such as the open air, follow."""

    scenario: Scenario
    analysis: Surge
    liquid: Liquid
    vapor_pressure: float
    node_names: list[str]
    node_count: int
    pressures: dict[int, Curve]
    outflows: dict[int, Curve]
    pipes: Pipes
    devices: list[Device]
    warnings: list[str]

    @property
    def elevations(self) -> Floats:
        return np.array([node.elevation for node in self.scenario.all_nodes.values()], dtype=float)

    def schedules(self) -> list[Curve]:
        """Everything that the user makes change in time."""
        curves = [*self.pressures.values(), *self.outflows.values()]
        curves += [curve for device in self.devices for curve in device.schedules()]
        return [curve for curve in curves if curve.varies]

    def flow_can_grow(self) -> bool:
        """Whether the event does more than throttle the flow."""
        return (
            any(curve.varies for curve in self.pressures.values())
            or any(max(map(abs, c.y)) > abs(c.first) for c in self.outflows.values())
            or any(device.can_raise_flow() for device in self.devices)
        )


def _liquid(scenario: Scenario, warnings: list[str]) -> Liquid:
    pressures = [n.pressure.first for n in scenario.nodes.values() if isinstance(n, Reservoir)]
    pressures += [
        ATMOSPHERE for n in scenario.nodes.values() if isinstance(n, SurgeTank) and n.level
    ]
    reference = max(pressures, default=cast(Surge, scenario.analysis).initial_pressure)
    if reference is None:
        fix = 'Make one node type = "reservoir", or give analysis.initial_pressure.'
        raise refusal("nodes", "nothing sets the pressure of the line", fix)
    liquid = scenario.fluid.liquid(reference)
    if cast(Surge, scenario.analysis).friction == "unsteady" and not liquid.viscosity:
        raise refusal("fluid.viscosity", "is needed for unsteady friction", "Give it.")
    if liquid.vapor_pressure is None:
        warnings.append(
            "fluid.vapor_pressure is not given, so the liquid is taken to part at 0 Pa."
        )
        return replace(liquid, vapor_pressure=0.0)
    return liquid


def gather_system(scenario: Scenario) -> System:
    network = scenario.network
    warnings = [
        f"Not carried over from {network.imported_from}: {what}"
        for what in network.not_carried_over
    ]
    liquid = _liquid(scenario, warnings)
    vapor_pressure = float(liquid.vapor_pressure or 0.0)
    node_index = {name: index for index, name in enumerate(scenario.all_nodes)}
    site = Site(scenario, liquid.density, vapor_pressure, node_index)
    pressures, outflows = {}, {}
    for name, node in scenario.nodes.items():
        if isinstance(node, Reservoir):
            pressures[node_index[name]] = node.pressure
            if min(node.pressure.y) < vapor_pressure * (1 - 1e-9):
                raise refusal(
                    f"nodes.{name}.pressure",
                    f"is below the vapor pressure, {vapor_pressure / 1e5:.5g} bar absolute, "
                    "so the fluid is not a liquid there",
                    "Raise it or cool the fluid. For a gauge pressure write barg or psig.",
                )
        elif isinstance(node, Inflow | Outflow) and not follows_pressure(site, node):
            flow = node.flow.as_mass_flow(liquid.density)
            outflows[node_index[name]] = flow.scaled(-1.0) if isinstance(node, Inflow) else flow
    devices = gather_devices(site)
    return System(
        scenario=scenario,
        analysis=cast(Surge, scenario.analysis),
        liquid=liquid,
        vapor_pressure=vapor_pressure,
        node_names=list(node_index),
        node_count=len(node_index) + len(site.surroundings),
        pressures=pressures | site.surroundings,
        outflows=outflows,
        pipes=gather_pipes(scenario, liquid, node_index, warnings),
        devices=devices,
        warnings=warnings,
    )
