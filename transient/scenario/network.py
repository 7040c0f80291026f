"""The [network] table: what holds for all of an imported network."""

from transient.scenario.quantities import Speed
from transient.scenario.table import Table


class Network(Table):
    """A file's `epanet` key is replaced by the network's own tables, and these notes, as it loads."""

    wave_speed: Speed | None = None
    demands_follow_pressure: bool = False
    imported_from: str | None = None
    not_carried_over: tuple[str, ...] = ()
