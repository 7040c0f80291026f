"""The [analysis] table: which question is asked of the line."""

from typing import Annotated, Literal

from pydantic import Field

from transient.scenario.fluid import require_known_fluid
from transient.scenario.quantities import (
    NUMBER,
    SHARE,
    CoolingRate,
    Duration,
    Length,
    Pressure,
    PressureDifference,
    Share,
    Temperature,
)
from transient.scenario.table import Name, Table
from transient.support.constants import ATMOSPHERE

Cells = Annotated[int, Field(ge=4, le=100_000, strict=True)]


class Surge(Table):
    """Pressure waves in a liquid-full network."""

    type: Literal["surge"] = "surge"
    duration: Duration | None = None
    time_step: Duration | None = None
    friction: Literal["auto", "steady", "quasi_steady", "unsteady"] = "auto"
    cavitation: Literal["gas", "vapor", "thermal"] = "gas"
    condensation_time: Duration | None = None
    occasional_allowance: Share = 0.0
    vapor_margin: PressureDifference = 0.0
    initial_pressure: Pressure | None = None


class Cooldown(Table):
    """A line cooled, or warmed, by gas."""

    type: Literal["cooldown"] = "cooldown"
    initial_temperature: Temperature
    target_temperature: Temperature | None = None
    duration: Duration | None = None
    time_step: Duration | None = None
    cells: Cells | None = None
    max_cooling_rate: CoolingRate | None = None


class Steady(Table):
    """Pressure, temperature and quality along lines that take up heat."""

    type: Literal["steady"] = "steady"
    pump_efficiency: Annotated[float, SHARE.between(0.01)] = 0.7


class Fill(Table):
    """Liquid into a warm line."""

    type: Literal["fill"] = "fill"
    initial_temperature: Temperature
    initial_pressure: Pressure | None = None
    target_temperature: Temperature | None = None
    duration: Duration | None = None
    time_step: Duration | None = None
    cells: Cells | None = None


class Geyser(Table):
    """A heated line under a tank."""

    type: Literal["geyser"] = "geyser"
    duration: Duration | None = None
    time_step: Duration | None = None
    cells: Cells | None = None


class Soak(Table):
    """Heat into a line that stands still: open to its tank, or shut in."""

    type: Literal["soak"] = "soak"
    initial_pressure: Pressure | None = None
    duration: Duration | None = None
    time_step: Duration | None = None
    cells: Cells | None = None


class DeadEnd(Table):
    """Liquid or gas let into a closed line that holds gas."""

    type: Literal["dead_end"] = "dead_end"
    initial_pressure: Pressure
    initial_temperature: Temperature
    gas: Name | None = None
    polytropic_index: Annotated[float, NUMBER.between(1, 1.7)] | None = None
    vent_diameter: Length | None = None
    vent_pressure: Pressure = ATMOSPHERE
    ignition_temperature: Temperature = 500.0
    duration: Duration | None = None
    time_step: Duration | None = None
    cells: Cells | None = None

    def check(self) -> None:
        if self.gas:
            require_known_fluid("gas", self.gas)


Analysis = Annotated[
    Surge | Cooldown | Steady | Fill | Geyser | Soak | DeadEnd, Field(discriminator="type")
]
