"""Running a scenario, whichever analysis it names."""

import os
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from transient.results.result import Result
from transient.scenario.loader import load
from transient.scenario.model import Scenario
from transient.support.errors import ScenarioError
from transient.support.typing import Progress

Source = Scenario | str | os.PathLike[str] | Mapping[str, Any]

# Each module has check(scenario), run(scenario, progress, refinement) and REFINED.
_ANALYSES = {
    "surge": "transient.surge.analysis",
    "cooldown": "transient.cooldown.analysis",
    "steady": "transient.steady.analysis",
    "fill": "transient.twophase.fill",
    "geyser": "transient.twophase.geyser",
    "soak": "transient.twophase.soak",
    "dead_end": "transient.dead_end.analysis",
}

GRID_TOLERANCE = 0.03


def _prepared(source: Source) -> tuple[Scenario, Any]:
    scenario = source if isinstance(source, Scenario) else load(source)
    return scenario, import_module(_ANALYSES[scenario.analysis.type])


def _add_refinement(result: Result, finer: Result, keys: tuple[str, ...]) -> None:
    coarse, fine = result.summary["results"], finer.summary["results"]
    moved = result.summary["refinement"] = {}
    for key in keys:
        if coarse.get(key) is None or fine.get(key) is None:
            continue
        # A low pressure is judged against the peak: next to vacuum any change is a large share.
        scale = abs(coarse["max_pressure" if key == "min_pressure" else key]) or abs(fine[key])
        change = (fine[key] - coarse[key]) / scale if scale else 0.0
        moved[key] = {"value": coarse[key], "refined": fine[key], "change": change}
        if abs(change) > GRID_TOLERANCE:
            result.summary["warnings"].append(
                f"{key} moves by {change:+.1%} on a grid twice as fine, so it depends on the grid."
            )


def run(scenario: Source, *, refine: bool = False, progress: Progress | None = None) -> Result:
    """Run a scenario, or the file that holds one. Writes nothing.

    With `refine`, the run is repeated on a grid twice as fine, and `summary["refinement"]` says
    how far the answers moved. `progress` is called now and then with the share that is done.
    Raises ScenarioError for bad input and SolverError for a failed solve.
    """
    scenario, analysis = _prepared(scenario)
    report = progress or (lambda _share: None)
    first_part = 0.2 if refine else 1.0
    try:
        result = analysis.run(scenario, lambda share: report(first_part * share))
        if refine:
            finer = analysis.run(scenario, lambda share: report(0.2 + 0.8 * share), 2)
            _add_refinement(result, finer, analysis.REFINED)
    except ScenarioError as error:
        raise scenario.located(error) from None
    if name := scenario.fluid.coolprop_name:
        result.summary["models"].append(f"Properties of {name}: CoolProp (Bell and others 2014)")
    return result


def check(scenario: Source) -> list[str]:
    """Find what `run` would refuse, without the run. Returns the warnings known by then."""
    scenario, analysis = _prepared(scenario)
    try:
        return analysis.check(scenario)
    except ScenarioError as error:
        raise scenario.located(error) from None
