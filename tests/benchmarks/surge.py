"""One line, shut at its end, beside rthym-moc and a bare stencil."""

import math

import rthym_moc

import transient
from tests.benchmarks.stencil import bare_stencil
from tests.benchmarks.timing import best_times, peak_memory, report

LENGTH, BORE, WAVE_SPEED, VELOCITY = 1200.0, 0.5, 1200.0, 1.0
FLOW = VELOCITY * math.pi / 4 * BORE**2


def our_line(reaches, steps, head=200.0, **analysis):
    time_step = LENGTH / WAVE_SPEED / reaches
    size = {"length": f"{LENGTH} m", "diameter": f"{BORE} m", "wave_speed": f"{WAVE_SPEED} m/s"}
    times = {"time_step": f"{time_step} s", "duration": f"{steps * time_step} s"}
    scenario = transient.Scenario(
        fluid={"density": "1000 kg/m3", "viscosity": "1 cP", "vapor_pressure": "2.3 kPa"},
        nodes={
            "tank": {"type": "reservoir", "pressure": f"{head * 9806.65} Pag"},
            "end": {"type": "outflow", "flow": [["0 s", f"{FLOW} m3/s"], ["10 ms", "0 m3/s"]]},
        },
        pipes={"line": {"from": "tank", "to": "end", "roughness": "0.2 mm", **size}},
        analysis={"type": "surge", **times, **analysis},
    )
    return lambda: transient.run(scenario)


def their_line(reaches, steps):
    """It has no wave-speed input. A rigid wall gives 4000 ft/s, and the length suits that."""
    time_step = LENGTH / WAVE_SPEED / reaches

    def run():
        solver = rthym_moc.MOCSolver()
        solver.add_node(rthym_moc.node_si("tank", "PressureBoundary", head_m=200.0))
        solver.add_node(rthym_moc.node_si("end", "Junction", head_m=197.8, demand_m3s=FLOW))
        size = {"length_m": 4000 * 0.3048, "diameter_mm": 1e3 * BORE, "roughness": 130.0}
        solver.add_pipe(rthym_moc.pipe_si("line", "tank", "end", flow_m3s=FLOW, **size))
        rthym_moc.set_demand_schedule_si(solver, "end", [(0.0, FLOW), (0.01, 0.0)])
        return solver.run(total_time=steps * time_step, dt=time_step, k_bru=0)

    return run


def require_same_problem(ours, theirs):
    """The two must agree on the peak and on when the wave is back, or the race is not fair."""
    result, other = ours(), theirs()
    head = (result.series("node_pressure", "end") - 101_325) / 9806.65
    their_head = 0.3048 * other["node_head"]["end"]
    assert math.isclose(head.max(), their_head.max(), rel_tol=0.02), (head.max(), their_head.max())
    back, theirs_back = result["time"][head < 150][0], other["time"][their_head < 150][0]
    assert math.isclose(back, theirs_back, rel_tol=0.01), (back, theirs_back)


def main(_arguments):
    for reaches, steps, target in ((1000, 100_000, 4), (100, 1_000_000, 3)):
        ours, theirs = our_line(reaches, steps), their_line(reaches, steps)
        require_same_problem(our_line(reaches, 5 * reaches), their_line(reaches, 5 * reaches))
        times = best_times(ours, theirs, lambda: bare_stencil(reaches, steps))  # noqa: B023
        report(f"Speed over rthym-moc's, {reaches} reaches", times[1] / times[0], at_least=target)
        if reaches == 1000:
            report("Speed over a bare stencil's, 1000 reaches", times[2] / times[0], at_least=0.8)
    cavitating = our_line(1000, 100_000, head=30)
    assert cavitating().summary["results"]["cavitation"]
    following = our_line(1000, 100_000, friction="quasi_steady")
    unsteady = our_line(1000, 100_000, friction="unsteady")
    million = our_line(1_000_000, 10_000)
    plain, parted, followed, remembered, large = best_times(
        our_line(1000, 100_000), cavitating, following, unsteady, million
    )
    report(
        "Rate on a million points over the rate on a thousand", 100 * plain / large, at_least=0.6
    )
    report("Time with unsteady friction over a plain run", remembered / plain, at_most=4)
    report("Time of a cavitating run over a plain one", parted / plain, at_most=3)
    report("Time with friction that follows the flow, over a plain run", followed / plain)
    short, long = (peak_memory(our_line(1000, steps)) for steps in (100_000, 1_000_000))
    report("Memory of a surge of ten times the steps", long / short, at_most=1.05)
