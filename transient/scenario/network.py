"""The [network] table: what holds for all of an imported network."""

from transient.scenario.quantities import Speed
from transient.scenario.table import Table


class Network(Table):
    """As a scenario loads, its `epanet` key gives way to the network's tables and these notes."""

    wave_speed: Speed | None = None
    demands_follow_pressure: bool = False
    imported_from: str | None = None
    not_carried_over: tuple[str, ...] = ()
