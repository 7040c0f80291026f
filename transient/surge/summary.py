"""The summary of a surge."""

from typing import Any

import numpy as np

from transient.results.result import rows_by_name
from transient.surge.arrays import sample_times
from transient.surge.cautions import cautions
from transient.surge.checks import design_checks
from transient.surge.devices.base import Trace
from transient.surge.extremes import (
    cavitation_zones,
    cavity_volumes,
    largest_forces,
    located_extreme,
    node_cavities,
    pipe_extremes,
)
from transient.surge.friction import follows_flow
from transient.surge.hand_check import hand_check
from transient.surge.simulation import Simulation

_CAVITY_MODELS = {
    "gas": "discrete gas-cavity model (Wylie 1984)",
    "vapor": "discrete vapor-cavity model (Wylie and Streeter 1993)",
    "thermal": "discrete cavities whose vapor condenses with a lag, fitted to DLR's nitrogen tests",
}


def _results(run: Simulation) -> dict[str, Any]:
    grid, zones = run.grid, cavitation_zones(run)
    largest, forces = cavity_volumes(run)[0], largest_forces(run)[0]
    return {
        **located_extreme(run, "highest"),
        **located_extreme(run, "lowest"),
        **hand_check(run),
        "max_force": forces.max(),
        "max_force_pipe": run.system.pipes.names[forces.argmax()],
        "vapor_pressure": run.system.vapor_pressure,
        "density": run.system.liquid.density,
        "cavitation": bool(zones),
        "cavitation_zones": zones,
        "max_cavity_volume": largest if zones else 0.0,
        "duration": grid.duration,
        "time_step": grid.time_step,
        "steps": grid.steps,
        "grid_points": grid.points,
        "wave_speed_adjustment": np.abs(grid.bend).max(),
        "mass_error": run.mass_error,
    }


def _nodes(run: Simulation) -> dict[str, Any]:
    names = run.system.node_names
    nodes = run.state.nodes[: len(names)]
    return rows_by_name(
        names,
        elevation=run.system.elevations,
        initial_pressure=run.start.pressure[: len(names)],
        max_pressure=nodes["highest"],
        max_pressure_time=nodes["highest_step"] * run.grid.time_step,
        min_pressure=nodes["lowest"],
        min_pressure_time=nodes["lowest_step"] * run.grid.time_step,
        max_cavity_volume=node_cavities(run),
    )


def _pipes(run: Simulation) -> dict[str, Any]:
    pipes, flow = run.system.pipes, run.start.pipe_flow
    force, force_time = largest_forces(run)
    at_rest = np.isnan(pipes.given_factor) & (np.abs(flow) * pipes.reynolds_per_flow < 1)
    return rows_by_name(
        pipes.names,
        length=pipes.length,
        diameter=pipes.bore,
        wave_speed=pipes.wave_speed,
        initial_mass_flow=flow,
        initial_velocity=flow / (run.system.liquid.density * pipes.area),
        friction_factor=np.where(at_rest, None, pipes.friction_factor(flow)),  # type: ignore[call-overload]
        max_pressure=pipe_extremes(run, "highest"),
        min_pressure=pipe_extremes(run, "lowest"),
        max_force=force,
        max_force_time=force_time,
        reaches=run.grid.reaches,
    )


def _models(run: Simulation) -> list[str]:
    analysis, follows = run.system.analysis, follows_flow(run.system, run.start)
    models = [
        "Method of characteristics for an elastic liquid in an elastic pipe (Wylie and "
        "Streeter 1993)",
        f"Column separation: {_CAVITY_MODELS[analysis.cavitation]}",
    ]
    if np.isnan(run.system.pipes.given_factor).any():
        held = "following the flow" if follows.any() else "held at its initial value"
        models.append(f"Friction factor: Colebrook 1939, {held}")
    if analysis.friction == "unsteady":
        models.append(
            "Unsteady friction: Zielke 1968 if laminar, Vardy and Brown 2003 if turbulent"
        )
    if run.system.scenario.pumps:
        models.append(
            "Pumps: four-quadrant curves of a radial pump, in Suter's form (Wylie and "
            "Streeter 1993)"
        )
    return models


def summarize(run: Simulation) -> dict[str, Any]:
    system, recording, results = run.system, run.recording, _results(run)
    summary: dict[str, Any] = {"results": results, "nodes": _nodes(run), "pipes": _pipes(run)}
    warnings, time = [*system.warnings, *cautions(run, results)], sample_times(run)
    checks = design_checks(system, results, summary["pipes"])

    def pressure_at(node: int) -> np.ndarray:
        inside = node < len(system.node_names)
        return recording.node_pressure[:, node] if inside else system.pressures[node](time)

    for record in (record for table in run.state.devices for record in table):
        device, flow = system.devices[record["link"]], recording.link_flow[:, record["link"]]
        trace = Trace(
            time,
            flow,
            pressure_at(device.from_node),
            pressure_at(device.to_node),
            run.state.nodes["lowest"][device.from_node],
            run.state.links["passed"][record["link"]] * run.grid.time_step,
        )
        entry = summary.setdefault(device.section, {}).setdefault(device.name, {})
        entry |= device.summary(record, trace)
        checks += device.checks(record, trace)
        warnings += device.warnings(record, trace)
    return {**summary, "checks": checks, "warnings": warnings, "models": _models(run)}
