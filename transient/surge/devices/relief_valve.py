"""A relief valve, whose flow grows in proportion from its set pressure to its full lift."""

import math
from typing import Any

from transient.scenario import nodes
from transient.support.compiled import inlined
from transient.support.errors import refusal
from transient.support.records import CurveShelf, record_type
from transient.support.typing import Record
from transient.surge.devices.base import Device, NodeDevice, Site, Trace, resistance_of


class ReliefValve(NodeDevice):
    record_type = record_type(link=int, lifts_at=float, per_flow=float, open_resistance=float)

    def __init__(self, site: Site, name: str, valve: nodes.ReliefValve) -> None:
        super().__init__(site, name, valve.back_pressure, "relief_valve")
        self.valve = valve

    @classmethod
    def gather(cls, site: Site) -> list[Device]:
        return [
            cls(site, name, node)
            for name, node in site.scenario.nodes.items()
            if isinstance(node, nodes.ReliefValve)
        ]

    def settle(self, flow: float, from_pressure: float, to_pressure: float) -> None:
        if from_pressure > self.valve.set_pressure:
            problem = f"is below the steady pressure, {from_pressure / 1e5:.4g} bar absolute"
            raise refusal(f"{self.key}.set_pressure", problem, "Raise it.")

    def pack(self, record: Record, link: Record, curves: CurveShelf, time_step: float) -> None:
        lifts_at, overpressure = (
            self.valve.set_pressure - self.valve.back_pressure,
            self.valve.overpressure,
        )
        resistance = resistance_of(self.valve.flow_area, self.site.density)
        full_flow = math.sqrt(lifts_at * (1 + overpressure) / resistance)
        record["lifts_at"], record["per_flow"], record["open_resistance"] = (
            lifts_at,
            lifts_at * overpressure / full_flow,
            resistance,
        )
        link["is_one_way"] = link["is_blocked"] = True

    def summary(self, record: Record, trace: Trace) -> dict[str, Any]:
        return {"max_relief_flow": trace.flow.max(), "relieved_mass": trace.passed}


@inlined
def relief_drop(valve: Record, flow: float) -> tuple[float, float]:
    lifting, full = valve.lifts_at + valve.per_flow * flow, valve.open_resistance * flow * flow
    return (
        (full, 2 * valve.open_resistance * flow)
        if flow > 0 and full > lifting
        else (lifting, valve.per_flow)
    )
