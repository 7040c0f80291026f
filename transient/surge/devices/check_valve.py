"""A check valve. With a closing delay it lets a reverse flow build up, and then slams."""

import math
from typing import Any

from transient.scenario import plant
from transient.support.compiled import inlined
from transient.support.records import CurveShelf, record_type
from transient.support.typing import Record
from transient.surge.devices.base import Device, OneWay, Site, Trace, resistance_of


class CheckValve(OneWay):
    record_type = record_type(link=int, delay=float, reversed_for=float, most_reversed=float)

    def __init__(self, site: Site, name: str, valve: plant.CheckValve) -> None:
        super().__init__(site, "check_valves", name, valve)
        self.delay, self.offset = valve.closing_delay, self.static_drop + valve.cracking_pressure
        self.resistance = resistance_of(valve.flow_area, site.density)

    @classmethod
    def gather(cls, site: Site) -> list[Device]:
        return [cls(site, name, valve) for name, valve in site.scenario.check_valves.items()]

    def steady_drop(self, flow: float) -> tuple[float, float]:
        return self.offset + self.resistance * flow * abs(flow), 2 * self.resistance * abs(flow)

    def response_time(self) -> float:
        return 2 * self.delay or math.inf

    def passes_waves(self) -> bool:
        return not self.is_closed

    def pack(self, record: Record, link: Record, curves: CurveShelf, time_step: float) -> None:
        record["delay"], record["reversed_for"] = self.delay, self.delay if self.is_closed else 0.0
        link["offset"], link["quadratic"] = self.offset, self.resistance

    def summary(self, record: Record, trace: Trace) -> dict[str, Any]:
        return {**super().summary(record, trace), "max_reverse_flow": record["most_reversed"]}


@inlined
def prepare_check_valve(valve: Record, link: Record, time_step: float) -> None:
    if link.flow != 0:
        valve.reversed_for = valve.reversed_for + time_step if link.flow < 0 else 0.0
    valve.most_reversed = max(valve.most_reversed, -link.flow)
    link.is_one_way = valve.reversed_for >= valve.delay
