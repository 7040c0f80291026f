"""The [analysis] table: which question is asked of the line."""

from typing import Annotated, Literal

from pydantic import Field

from transient.scenario.quantities import SHARE, CoolingRate, Duration, Pressure, Temperature
from transient.scenario.table import Table

Cells = Annotated[int, Field(ge=4, le=100_000, strict=True)]


class Surge(Table):
    """Pressure waves in a liquid-full network."""

    type: Literal["surge"] = "surge"
    duration: Duration | None = None
    time_step: Duration | None = None
    friction: Literal["auto", "steady", "quasi_steady"] = "auto"
    cavitation: Literal["gas", "vapor"] = "gas"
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


Analysis = Annotated[Surge | Cooldown | Steady | Fill, Field(discriminator="type")]
