"""The engine against solutions in closed form."""

import math

import numpy as np
import pytest
from fluids.friction import Colebrook
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import transient
from tests.lines import at, pipe, reservoir, run_case, surge

AREA = math.pi / 4 * 0.1**2
FLOW = 1000 * AREA  # 1 m/s, so that Joukowsky's rise is 10 bar


def stopping(flow=FLOW, within=1e-3):
    return {"type": "outflow", "flow": [["0 s", f"{flow} kg/s"], [f"{within} s", "0 kg/s"]]}


@pytest.mark.parametrize(
    ("anchoring", "factor"),
    [("expansion_joints", 1), ("anchored", 0.91), ("anchored_upstream", 0.85)],
)
def test_wave_speed_of_each_anchoring(anchoring, factor):
    result = run_case(
        "surge/joukowsky", pipes__line__anchoring=anchoring, analysis__duration="0.1 s"
    )
    expected = (1000 * (1 / 2e9 + 50 * factor / 200e9)) ** -0.5
    assert result.summary["pipes"]["line"]["wave_speed"] == pytest.approx(expected)


def test_michaud_rise_of_a_slow_linear_stop():
    line = surge(
        {"tank": reservoir(20), "end": stopping(within=0.8)}, {"line": pipe("tank", "end")}
    )
    results = transient.run(line).summary["results"]
    assert results["max_pressure"] - 20e5 == pytest.approx(2 * 1000 * 100 * 1 / 0.8)
    assert results["joukowsky_rise"] == pytest.approx(10e5)
    assert (results["round_trip_time"], results["closing_time"]) == pytest.approx((0.2, 0.8))


def test_a_tee_divides_a_wave_and_a_dead_end_doubles_it():
    pipes = {
        "feed": pipe("tank", "tee", 1000, 0.2),
        "branch": pipe("tee", "end", 100),
        "stub": pipe("cap", "tee", 73.3),
    }
    result = transient.run(surge({"tank": reservoir(20), "end": stopping(), "cap": {}}, pipes))
    passed = 10e5 * 2 * 1 / (4 + 1 + 1)
    assert at(result, "tee", 0.15) - 20e5 == pytest.approx(passed)
    assert at(result, "cap", 0.2) - 20e5 == pytest.approx(2 * passed)


def test_a_valve_in_line_raises_one_side_and_lowers_the_other():
    valve = {"from": "a", "to": "b", "initial_flow": f"{FLOW} kg/s", "closing_time": "1 ms"}
    pipes = {"up": pipe("tank", "a"), "down": pipe("b", "out")}
    result = transient.run(
        surge({"tank": reservoir(20), "out": reservoir(19)}, pipes, valves={"v": valve})
    )
    assert (at(result, "a", 0.1), at(result, "b", 0.1)) == pytest.approx((30e5, 9e5))


@pytest.mark.parametrize("layout", ["parallel", "series"])
def test_two_valves_at_a_node_act_as_their_equivalent(layout):
    def valve(start, end, kv):
        return {"from": start, "to": end, "kv": kv, "closing_time": "0.3 s"}

    def history(valves):
        nodes = {"tank": reservoir(8), "out": reservoir(2)}
        result = transient.run(surge(nodes, {"line": pipe("tank", "a")}, valves=valves))
        assert result.summary["results"]["cavitation"]
        return result.series("node_pressure", "a")[result["time"] < 0.55]

    pair = {"one": valve("a", "out", 8), "two": valve("out", "a", 12)}
    if layout == "series":
        pair = {"one": valve("a", "b", 100 / 3), "two": valve("b", "out", 25)}
    assert history(pair) == pytest.approx(history({"one": valve("a", "out", 20)}), abs=500)


def test_opening_from_shut_establishes_the_flow_as_a_rigid_column_does():
    valve = {"from": "a", "to": "out", "kv": 400, "opening_time": "1 ms"}
    line = surge(
        {"tank": reservoir(3), "out": reservoir(2)},
        {"line": pipe("tank", "a", roughness="0.05 mm")},
        {"duration": "20 s"},
        valves={"v": valve},
    )

    def acceleration(_, speed):
        friction = Colebrook(max(speed[0] * 1e5, 4000), 5e-4) * 1000 * 500 * speed[0] ** 2
        return (1e5 - friction - 1e5 * (speed[0] * AREA * 3600 / 400) ** 2) / (1000 * 100)

    reference = solve_ivp(acceleration, (0, 20), [0.0], t_eval=[5, 20], rtol=1e-8).y[0] * FLOW
    result = transient.run(line)
    flows = np.interp([5, 20], result["time"], result.series("link_mass_flow", "line"))
    assert flows == pytest.approx(reference, rel=0.01)


def test_a_reservoir_step_doubles_at_a_dead_end():
    tank = {"type": "reservoir", "pressure": [["0 s", "5 bar"], ["0 s", "7 bar"]]}
    result = transient.run(surge({"tank": tank, "cap": {}}, {"line": pipe("tank", "cap")}))
    assert (at(result, "cap", 0.05), at(result, "cap", 0.2)) == pytest.approx((5e5, 9e5))


@pytest.mark.parametrize("model", ["gas", "vapor"])
def test_column_separation_follows_the_wave_diagram(model):
    """With 2.5 bar in hand, each round trip takes 0.5 m/s off a column that leaves at 0.75."""
    tank = reservoir(2.523)
    line = surge(
        {"tank": tank, "end": stopping()},
        {"line": pipe("tank", "end")},
        {"duration": "1.15 s", "cavitation": model},
    )
    result = transient.run(line)
    pressure, time = result.series("node_pressure", "end"), result["time"]
    assert time[(time > 0.3) & (pressure > 5e5)][0] == pytest.approx(1.0, abs=0.01)
    assert result.summary["results"]["max_cavity_volume"] == pytest.approx(0.2 * AREA, rel=0.02)
    assert min(result[name].min() for name in ("pressure", "pressure_min", "node_pressure")) >= 2300


def test_laminar_start_obeys_poiseuille_and_hydrostatics():
    nodes = {"tank": reservoir(3, elevation="10 m"), "out": reservoir(3)}
    line = surge(nodes, {"line": pipe("tank", "out", 100, 0.002, roughness="1 um")})
    flow = 1000 * math.pi * 0.002**4 * (1000 * 9.80665 * 10) / (128 * 1e-3 * 100)
    assert transient.run(line).summary["pipes"]["line"]["initial_mass_flow"] == pytest.approx(flow)


def test_turbulent_start_obeys_colebrook():
    line = surge(
        {"a": reservoir(5), "b": reservoir(3)},
        {"line": pipe("a", "b", roughness="0.1 mm", loss_coefficient=3)},
    )
    speed = brentq(lambda w: (Colebrook(w * 1e5, 1e-3) * 1000 + 3) * 500 * w**2 - 2e5, 0.1, 50)
    assert transient.run(line).summary["pipes"]["line"]["initial_velocity"] == pytest.approx(speed)


def test_a_chain_of_pipes_shorter_than_a_step_keeps_its_inertia():
    pipes = {f"p{i}": pipe(f"n{i}", f"n{i + 1}", 0.5) for i in range(20)}
    nodes = {"n0": reservoir(20), "n20": stopping(within=2)}
    result = transient.run(surge(nodes, pipes, {"time_step": "20 ms"}))
    assert result.summary["results"]["grid_points"] == 0
    assert at(result, "n20", 0.9) - 20e5 == pytest.approx(1000 * 10 * 0.5, rel=1e-6)


def test_pipes_that_do_not_fit_the_step_keep_their_travel_time():
    line = surge(
        {"tank": reservoir(20), "end": stopping(within=0.05)},
        {"line": pipe("tank", "end", 104)},
        {"time_step": "10 ms", "duration": "4.3 s"},
    )
    result = transient.run(line)
    tenth_crossing = brentq(lambda time: at(result, "end", time) - 20e5, 4.1, 4.28)
    assert tenth_crossing == pytest.approx(10 * 0.416 + 0.025, abs=0.003)


def test_the_error_falls_with_the_step():
    def peak(step):
        result = run_case("surge/gradual_closure", analysis__time_step=f"{step} s")
        return at(result, "valve", 3.0)

    coarse, medium, fine = (abs(peak(step) - peak(1e-4)) for step in (0.05, 0.025, 0.0125))
    assert coarse > 1.8 * medium > 1.8**2 * fine
