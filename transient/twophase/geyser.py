"""The geyser analysis: a heated line under a tank."""

import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from transient.results.result import Result
from transient.scenario.analyses import Geyser
from transient.scenario.model import Scenario
from transient.scenario.nodes import Reservoir
from transient.support.errors import refusal
from transient.support.typing import Progress
from transient.twophase.geyser_screen import screen
from transient.twophase.records import LIQUID
from transient.twophase.simulation import Simulation
from transient.twophase.standing import heat_leak, standing_liquid, wetted_series

REFINED = ("period", "max_pressure", "min_pressure")

ERUPTION_SHARE = 0.1  # of the line's liquid
DEFAULT_SATURATIONS = 5
LONGEST_DEFAULT = 48 * 3600


def _prepare(scenario: Scenario, refinement: int) -> tuple[Simulation, dict[str, Any]]:
    series = wetted_series(scenario, from_top=True)
    tank, key = series.inlet, f"nodes.{series.legs[0].start}"
    if not isinstance(tank, Reservoir):
        raise refusal(key, "a geyser needs a tank at the top of the line", "Make it a reservoir.")
    if tank.elevation <= min(scenario.all_nodes[name].elevation for name in series.node_names):
        problem = "the line has no rise to its tank, so it cannot geyser"
        raise refusal(
            f"{key}.elevation", problem, "Put the tank above the foot; elevations default to 0."
        )
    simulation = standing_liquid(series, tank.pressure.first, tank.elevation, refinement)
    heat_leak(simulation)
    screened, run = screen(simulation), simulation.line.run
    default = min(DEFAULT_SATURATIONS * screened["time_to_saturate"], LONGEST_DEFAULT)
    run["end"] = cast(Geyser, scenario.analysis).duration or max(default, 60.0)
    run["longest_step"] = np.minimum(
        run["longest_step"], min(run["end"][0], max(screened["time_to_saturate"], 60.0)) / 500
    )
    run["eruption_threshold"] = ERUPTION_SHARE * simulation.line.cells["mass"][1:-1, LIQUID].sum()
    return simulation, screened


def _warnings(simulation: Simulation, results: dict[str, Any]) -> Iterator[str]:
    if results["geyser"]:
        yield (
            "The geyser model is verified but not validated against a measurement. Its vapor "
            "condenses slowly and its hammer grows on a finer grid, so take the peak as a "
            "least value."
        )
    elif results["screen_boils"] and simulation.run["time"] < 2 * results["time_to_saturate"]:
        yield (
            "No eruption yet, but the heat balance says that the line will boil. Give a longer "
            "duration."
        )
    elif results["boiling_time"] is not None:
        yield (
            "The line boils steadily, without eruptions. A little more heat or height may make "
            "it geyser."
        )


def check(scenario: Scenario) -> list[str]:
    _prepare(scenario, 1)
    return []


def run(scenario: Scenario, progress: Progress, refinement: int = 1) -> Result:
    simulation, screened = _prepare(scenario, refinement)
    simulation.advance_to_end(progress)
    state = simulation.run
    eruptions = simulation.line.eruptions[: state["eruptions"]]
    results = {
        "geyser": len(eruptions) > 0,
        "eruptions": state["eruptions"],
        "boiling_time": state["boiling_from"] if state["boiling_from"] < math.inf else None,
        "first_eruption_time": eruptions["start"][0] if len(eruptions) else None,
        "period": np.diff(eruptions["time"]).mean() if len(eruptions) > 1 else None,
        "expelled_mass": eruptions["expelled"].max(initial=0.0),
        "expelled_share": eruptions["expelled"].max(initial=0.0)
        * ERUPTION_SHARE
        / state["eruption_threshold"],
        "eruption_times": eruptions["time"][:100],
        "heat": heat_leak(simulation),
        **screened,
    }
    return simulation.result({"results": results, "warnings": list(_warnings(simulation, results))})
