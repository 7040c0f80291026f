"""The design checks of a surge."""

from typing import Any

from transient.results.checks import at_least, at_most
from transient.results.design import pressure_checks
from transient.support.constants import ATMOSPHERE
from transient.surge.system import System


def design_checks(
    system: System, results: dict[str, Any], pipes: dict[str, Any]
) -> list[dict[str, Any]]:
    scenario, allowance = system.scenario, system.analysis.occasional_allowance
    checks = pressure_checks(scenario, pipes, allowance)
    for name, pipe in scenario.pipes.items():
        if pipe.allowable_stress and pipe.wall:
            # ASME B31.3's pressure design of straight pipe, with Y = 0.4, solved for the stress.
            stress = (
                (pipes[name]["max_pressure"] - ATMOSPHERE)
                * (pipe.bore + 1.2 * pipe.wall)
                / (2 * pipe.wall)
            )
            checks.append(
                at_most(
                    "hoop_stress", name, stress, pipe.allowable_stress * (1 + allowance), "stress"
                )
            )
        if pipe.allowable_force:
            checks.append(
                at_most("force", name, pipes[name]["max_force"], pipe.allowable_force, "force")
            )
    lowest = system.vapor_pressure + system.analysis.vapor_margin
    margin = at_least(
        "vapor_margin", results["min_pressure_pipe"], results["min_pressure"], lowest, "pressure"
    )
    if results["cavitation"]:
        margin |= {"passed": False, "margin": min(margin["margin"] or 0.0, 0.0)}
    elif not system.analysis.vapor_margin:
        margin["margin"] = 1 - lowest / max(results["min_pressure"], 1e-9)
    return [*checks, margin]
