"""Warnings for a run that leaves what the equations assume, or ends too soon."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from transient.correlations.ranges import gathering
from transient.support.errors import listing
from transient.support.typing import Flags
from transient.surge.arrays import pipe_flows
from transient.surge.extremes import cavity_volumes, pipe_extremes
from transient.surge.grid import event_end, shortest_event
from transient.surge.simulation import Simulation
from transient.thermal.ducts import check_friction_range

MOST_MACH = 0.05
MOST_COMPRESSION = 0.02
MOST_VOID = 0.1
ROUGHEST = 0.05


def _named(run: Simulation, chosen: Flags) -> str:
    return listing(run.system.pipes.names[pipe] for pipe in np.flatnonzero(chosen))


def _assumptions(run: Simulation, results: dict[str, Any]) -> Iterator[str]:
    pipes, liquid = run.system.pipes, run.system.liquid
    speed = np.abs(pipe_flows(run)).max(axis=0) / (liquid.density * pipes.area)
    if (fast := speed > MOST_MACH * pipes.wave_speed).any():
        yield (
            f"The flow reaches {(speed / pipes.wave_speed).max():.0%} of the wave speed in "
            f"{_named(run, fast)}. The equations neglect terms of that relative size."
        )
    swing = pipe_extremes(run, "highest") - pipe_extremes(run, "lowest")
    compression = swing.max() / (liquid.bulk_modulus or np.inf)
    if compression > MOST_COMPRESSION:
        yield (
            f"The pressure swing compresses the liquid by {compression:.0%}, but density and wave "
            "speed are held constant. A real liquid stiffens, so the peak may be higher."
        )
    out_of_range: list[str] = []
    with gathering(out_of_range):
        reynolds = speed * liquid.density * pipes.area * pipes.reynolds_per_flow
        for index in np.flatnonzero((pipes.curvature > 0) | (pipes.relative_roughness > ROUGHEST)):
            check_friction_range(
                run.system.scenario.pipes[pipes.names[index]], max(reynolds[index], 1)
            )
    yield from out_of_range
    if not results["cavitation"]:
        return
    yield (
        "The liquid cavitates. The first peak and the time of the first collapse match tests; "
        "later peaks are usually overstated, by up to 40% in measured cases."
    )
    if results["max_cavity_volume"] > MOST_VOID * pipes.area @ pipes.length:
        yield (
            f"A cavity grows past {MOST_VOID:.0%} of the line's volume. The model keeps cavities "
            "at fixed points and the pipes full, so the flow after that is not reliable."
        )


def _coverage(run: Simulation, results: dict[str, Any]) -> Iterator[str]:
    system, grid = run.system, run.grid
    if not system.schedules() and not event_end(system):
        if results["unsteadiness"] < 1e-3:
            yield "Nothing changes during the run: no valve moves and no schedule varies."
        return
    still_open = cavity_volumes(run)[1]
    if grid.duration < event_end(system) + results["round_trip_time"]:
        yield (
            f"The run ends at {grid.duration:.4g} s, before the event ({event_end(system):.4g} s) "
            "and one round trip of its wave are over. A longer duration may show a higher peak."
        )
    elif results["max_pressure_time"] > 0.995 * grid.duration:
        yield "The pressure is still rising when the run ends. Give a longer duration."
    elif results["cavitation"] and still_open > 0.7 * results["max_cavity_volume"]:
        yield (
            "The largest cavity is still open when the run ends, and its collapse may give the "
            "highest peak. Give a longer duration."
        )
    event = shortest_event(system, grid.duration)
    blurred = event < 5 * grid.time_step
    if blurred and results["round_trip_time"] < 20 * grid.time_step:
        yield "The time step resolves neither the event nor its wave. Give a shorter time_step."
    elif blurred and (short := grid.reaches == 0).any():
        yield (
            f"A wave crosses {_named(run, short)} in less than a step, and the event is as quick. "
            "Ringing within so short a pipe is not resolved; a shorter time_step would show it."
        )


def cautions(run: Simulation, results: dict[str, Any]) -> list[str]:
    return [*_assumptions(run, results), *_coverage(run, results)]
