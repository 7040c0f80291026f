"""The [analysis] table: which question is asked of the line."""

from typing import Literal

from transient.scenario.quantities import Duration, Pressure
from transient.scenario.table import Table


class Surge(Table):
    """Pressure waves in a liquid-full network."""

    type: Literal["surge"] = "surge"
    duration: Duration | None = None
    time_step: Duration | None = None
    friction: Literal["auto", "steady", "quasi_steady"] = "auto"
    cavitation: Literal["gas", "vapor"] = "gas"
    initial_pressure: Pressure | None = None


Analysis = Surge
