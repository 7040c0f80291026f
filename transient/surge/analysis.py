"""The surge analysis."""

from transient.results.result import Result
from transient.scenario.model import Scenario
from transient.support.typing import Progress
from transient.surge.arrays import result_arrays
from transient.surge.grid import choose_grid
from transient.surge.simulation import simulate
from transient.surge.start import steady_start
from transient.surge.summary import summarize
from transient.surge.system import gather_system

# The results that `--refine` compares.
REFINED = ("max_pressure", "min_pressure")


def check(scenario: Scenario) -> list[str]:
    system = gather_system(scenario)
    choose_grid(system, steady_start(system))
    return system.warnings


def run(scenario: Scenario, progress: Progress, refinement: int = 1) -> Result:
    system = gather_system(scenario)
    start = steady_start(system)
    simulation = simulate(system, start, choose_grid(system, start, refinement), progress)
    summary, arrays = summarize(simulation), result_arrays(simulation)
    return Result.of(scenario, summary, arrays, system.liquid.density)
