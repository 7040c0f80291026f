"""The check that every analysis with a pressure peak makes."""

from collections.abc import Mapping
from typing import Any

from transient.results.checks import at_most
from transient.scenario.model import Scenario
from transient.support.constants import ATMOSPHERE


def pressure_checks(
    scenario: Scenario, pipes: Mapping[str, Any], allowance: float = 0.0
) -> list[dict[str, Any]]:
    """`pipes` is a summary's. `allowance` raises each design pressure, as a gauge pressure."""
    return [
        at_most(
            "design_pressure",
            name,
            found["max_pressure"],
            ATMOSPHERE + (design - ATMOSPHERE) * (1 + allowance),
            "pressure",
            ATMOSPHERE,
        )
        for name, found in pipes.items()
        if (design := scenario.pipes[name].design_pressure) is not None
    ]
