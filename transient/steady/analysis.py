"""The steady analysis."""

from typing import Any

from transient.results.result import Result
from transient.scenario.model import Scenario
from transient.steady.feasible import chosen_models, solve
from transient.steady.network import NoSteadyFlow
from transient.steady.solve import PressureRunsOut, Solution, converge
from transient.steady.summary import main_ends, result_arrays, summarize
from transient.steady.system import gather_system
from transient.support.typing import Progress

REFINED = ("pressure_drop", "mass_flow")


def _spread(solution: Solution) -> dict[str, Any]:
    """The whole line again by each model that applies, in the pipes that name none."""
    scenario, (inlet, outlet) = solution.system.scenario, main_ends(solution)
    open_choices = {
        n: m for n, m in chosen_models(solution).items() if not scenario.pipes[n].two_phase_model
    }
    spread: dict[str, Any] = {}
    for model in dict.fromkeys(model for models in open_choices.values() for model in models):
        swapped = {name: model for name, models in open_choices.items() if model in models}
        try:
            other = converge(solution.copy({**solution.models, **swapped}))
        except (NoSteadyFlow, PressureRunsOut):
            spread[model] = {"pressure_drop": None, "mass_flow": None}
        else:
            drop = other.pressure[inlet] - other.pressure[outlet]
            spread[model] = {"pressure_drop": drop, "mass_flow": other.supplied.sum()}
    return spread


def check(scenario: Scenario) -> list[str]:
    return summarize(solve(gather_system(scenario)))["warnings"]


def run(scenario: Scenario, progress: Progress, refinement: int = 1) -> Result:
    system = gather_system(scenario, refinement)
    solution = solve(system)
    progress(0.5)
    summary = summarize(solution)
    summary["results"]["model_spread"] = _spread(solution)
    return Result.of(scenario, summary, result_arrays(solution), system.density)
