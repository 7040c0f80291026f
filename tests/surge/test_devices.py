"""Each device against an exact or independent solution."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import transient
from tests.lines import at, mistakes, pipe, reservoir, run_case, surge, warned
from tests.surge.textbook import one_pipe

AREA = np.pi / 4 * 0.1**2
IMPEDANCE = 1000 / AREA
FLOW = 1000 * AREA  # 1 m/s, which makes a surge of 10 bar
AIR, GRAVITY = 101_325, 9.80665


def stopped(node, bar=20, duration=1.0, **analysis):
    """A flow that stops at once at 10 ms, with `node` at the end, where the wave starts."""
    end = {"type": "outflow", "flow": [["9.9 ms", f"{FLOW} kg/s"], ["10 ms", "0 kg/s"]]}
    pipes = {"line": pipe("tank", "device"), "stub": pipe("device", "end", 1e-4)}
    times = {"duration": f"{duration} s", "time_step": "0.5 ms", **analysis}
    return surge({"tank": reservoir(bar), "device": node, "end": end}, pipes, times)


def hole(diameter, drop):
    return 0.62 * np.pi / 4 * diameter**2 * np.sqrt(2000 * drop)


def test_accumulator_follows_a_plain_method_of_characteristics():
    result = run_case("plant/accumulator")
    initial = result.summary["nodes"]["valve"]["initial_pressure"]
    capacity, gas = 477.44 / np.sqrt(initial - AIR), {"volume": 2.0, "inflow": 0.0}

    def end(time, wave, impedance, step):
        def state(pressure):
            through = max(1 - time / 2.1, 0) ** 1.5 * capacity * np.sqrt(pressure - AIR)
            inflow = (wave - pressure) / impedance - through
            return gas["volume"] - step * (inflow + gas["inflow"]) / 2000, inflow

        pressure = brentq(lambda p: p * state(p)[0] ** 1.2 - initial * 2**1.2, 2e5, 5e6)
        gas["volume"], gas["inflow"] = state(pressure)
        return (wave - pressure) / impedance

    times, pressure = one_pipe(end, 14.71e5 + AIR, 477.44, 600, 0.5, 1200, 0.018, 12)
    assert at(result, "valve", times) == approx(pressure, rel=1e-3)


def test_the_inlet_loss_of_a_large_accumulator_takes_its_share_of_the_wave():
    vessel = {"type": "accumulator", "gas_volume": "1000 m3", "inlet_diameter": "20 mm"}
    result = transient.run(stopped(vessel | {"inlet_loss": 2}))
    per_flow = 2 / (2000 * (np.pi / 4 * 0.02**2) ** 2)
    rise = brentq(lambda dp: dp - IMPEDANCE * (FLOW - np.sqrt(dp / per_flow)), 0, 1e6)
    assert at(result, "device", 0.1) - 20e5 == approx(rise, rel=1e-3)


def test_a_surge_tank_swings_as_a_rigid_column():
    result = transient.run(stopped({"type": "surge_tank", "area": "0.05 m2"}, 2, 60))
    frequency = np.sqrt(GRAVITY * AREA / (100 * 0.05))
    tank = result.summary["nodes"]["device"]
    assert tank["max_level"] - tank["initial_level"] == approx(AREA / 0.05 / frequency, rel=2e-3)
    assert tank["max_pressure_time"] == approx(np.pi / 2 / frequency, rel=0.02)


def test_a_surge_tank_spills_at_its_rim():
    tank = {"type": "surge_tank", "area": "0.05 m2", "height": "10.5 m"}
    result = transient.run(stopped(tank, 2, 30))
    assert result.summary["nodes"]["device"]["max_level"] == approx(10.5)
    assert warned(result, "spills")


def test_a_large_relief_valve_holds_its_set_pressure_and_passes_the_rest():
    valve = {"type": "relief_valve", "set_pressure": "24 bar", "kv": 500, "overpressure": 0.001}
    result = transient.run(stopped(valve))
    assert at(result, "device", 0.1) == approx(24e5, rel=1e-4)
    assert result.summary["nodes"]["device"]["max_relief_flow"] == approx(0.6 * FLOW, rel=0.01)
    assert result.series("link_mass_flow", "device:relief_valve").min() == 0


@pytest.mark.parametrize(
    "device",
    [
        {"type": "relief_valve", "set_pressure": "21 bar", "diameter": "8 mm"},
        {"type": "rupture_disc", "burst_pressure": "25 bar", "diameter": "8 mm"},
        {"leak_area": [["9.9 ms", "0 m2"], ["10 ms", f"{0.62 * np.pi / 4 * 0.008**2} m2"]]},
    ],
)
def test_an_open_hole_meets_the_characteristic(device):
    exact = brentq(lambda p: p - 20e5 - IMPEDANCE * (FLOW - hole(0.008, p - AIR)), AIR, 30e5)
    assert at(transient.run(stopped(device)), "device", 0.1) == approx(exact, rel=1e-4)


def test_a_disc_stays_whole_below_its_pressure():
    disc = {"type": "rupture_disc", "burst_pressure": "31 bar", "diameter": "8 mm"}
    assert at(transient.run(stopped(disc)), "device", 0.1) == approx(30e5, rel=1e-4)


def falling_supply(bar, **tables):
    """A line whose supply drops from 20 bar at 10 ms."""
    supply = {"type": "reservoir", "pressure": [["9.9 ms", "20 bar"], ["10 ms", f"{bar} bar"]]}
    return surge({"supply": supply, **tables.pop("nodes")}, **tables)


def test_a_demand_follows_the_root_of_the_gauge_pressure():
    tap = {"type": "outflow", "flow": "5 kg/s", "follows_pressure": True}
    result = transient.run(
        falling_supply(15, nodes={"tap": tap}, pipes={"line": pipe("supply", "tap")})
    )

    def unmet(p):
        return p - 10e5 - IMPEDANCE * 5 * (1 - np.sqrt((p - AIR) / (20e5 - AIR)))

    assert at(result, "tap", 0.2) == approx(brentq(unmet, AIR, 20e5), rel=1e-5)


def test_a_demand_below_atmospheric_pressure_draws_nothing_and_says_so():
    tap = {"type": "outflow", "flow": "5 kg/s", "follows_pressure": True, "elevation": "15 m"}
    result = transient.run(surge({"tank": reservoir(2), "tap": tap}, {"p": pipe("tank", "tap")}))
    assert abs(result["link_mass_flow"]).max() < 1e-9
    assert warned(result, "tap", "draws nothing")


@pytest.mark.parametrize("delay", [0, 0.05])
def test_a_check_valve_slams_with_the_reverse_flow_that_its_delay_allows(delay):
    line = falling_supply(
        15,
        nodes={"end": reservoir(20)},
        pipes={"line": pipe("valve", "end")},
        check_valves={"flap": {"from": "supply", "to": "valve", "closing_delay": f"{delay} s"}},
    )
    line["nodes"]["end"] = {"type": "outflow", "flow": "1 kg/s"}
    result = transient.run(line)
    reverse = 5e5 / IMPEDANCE - 1 if delay else 0
    assert result.summary["check_valves"]["flap"]["max_reverse_flow"] == approx(reverse, abs=1e-6)
    assert at(result, "valve", 0.04) == approx(15e5 if delay else 20e5 - IMPEDANCE)
    assert at(result, "valve", 0.1) == approx(20e5 - IMPEDANCE)


def test_a_reducing_valve_holds_its_outlet_until_the_supply_is_too_low():
    supply = [["0 s", "20 bar"], ["1 s", "12 bar"], ["2 s", "12 bar"], ["3 s", "6 bar"]]
    nodes = {"supply": {"type": "reservoir", "pressure": supply}, "drain": reservoir(1)}
    line = surge(
        nodes,
        {"in": pipe("supply", "a", 10), "out": pipe("b", "c", 10)},
        {"duration": "6 s"},
        reducing_valves={"reducer": {"from": "a", "to": "b", "kv": 40, "set_pressure": "8 bar"}},
        valves={"user": {"from": "c", "to": "drain", "kv": 10}},
    )
    result = transient.run(line)
    assert at(result, "b", np.linspace(0, 2, 50)) == approx(8e5, rel=1e-6)
    mean = at(result, "b", np.linspace(5, 6, 500)).mean()
    assert mean == approx(1e5 + 5e5 / (1 + (10 / 40) ** 2), rel=1e-3)


def test_an_orifice_loses_what_its_jet_loses_on_expanding():
    line = surge(
        {"tank": reservoir(5), "drain": reservoir(4)},
        {"in": pipe("tank", "a"), "out": pipe("b", "drain")},
        orifices={"plate": {"from": "a", "to": "b", "diameter": "40 mm"}},
    )
    flow = transient.run(line).series("link_mass_flow", "plate")
    jet = 0.62 * np.pi / 4 * 0.04**2
    assert (flow / jet - flow / AREA) ** 2 / 2000 == approx(1e5, rel=1e-6)


def test_a_valve_trips_when_the_wave_reaches_its_sensor():
    valve = {"from": "end", "to": "drain", "kv": 10, "closing_time": "10 ms"}
    line = falling_supply(
        15,
        nodes={"drain": reservoir(1)},
        pipes={"line": pipe("supply", "end")},
        valves={"guard": valve | {"trip_below": "18 bar"}},
    )
    result = transient.run(line)
    assert result.summary["valves"]["guard"]["trip_time"] == approx(0.11, abs=1e-3)
    assert not result.series("link_mass_flow", "guard")[result["time"] > 0.125].any()


def test_a_wide_air_valve_holds_atmospheric_pressure_while_the_column_runs_on():
    feed = {"type": "inflow", "flow": [["9.9 ms", f"{FLOW} kg/s"], ["10 ms", "0 kg/s"]]}
    valve = {"type": "air_valve", "inlet_diameter": "100 mm"}
    pipes = {"stub": pipe("feed", "valve", 1e-4), "line": pipe("valve", "tank")}
    nodes = {"feed": feed, "valve": valve, "tank": reservoir(AIR / 1e5 + 2)}
    result = transient.run(surge(nodes, pipes, {"time_step": "0.5 ms"}))
    # The column runs on at 0.8 m/s for one round trip and at 0.4 m/s for the next.
    assert result.summary["nodes"]["valve"]["max_air_volume"] == approx(0.24 * AREA, rel=0.01)
    assert at(result, "valve", np.linspace(0.02, 0.5, 20)) == approx(AIR, rel=1e-3)


def pumped(lift=3.0, length=10, duration=2, **pump):
    rated = {"from": "sump", "to": "outlet", "rated_flow": "8 kg/s", "rated_head": "40 m"}
    return surge(
        {"sump": reservoir(2), "top": reservoir(2 + lift)},
        {"line": pipe("outlet", "top", length)},
        {"duration": f"{duration} s"},
        pumps={"pump": rated | pump},
    )


def test_a_pump_follows_its_curve_by_the_affinity_laws():
    curve = [[f"{flow} kg/s", f"{50 - flow**2 / 6.4} m"] for flow in np.linspace(0, 16, 33)]
    speed = [["0 s", 1], ["1 s", 0.9]]
    result = transient.run(pumped(curve=curve, speed=speed, duration=8))
    flow = result.series("link_mass_flow", "pump")
    for found, share in ((flow[0], 1), (flow[-1], 0.9)):
        assert 50 * share**2 - found**2 / 6.4 == approx(3e5 / 1000 / GRAVITY, rel=5e-3)


def test_a_pump_starts_up_against_its_check_valve_and_reaches_its_rated_point():
    line = pumped(0.4 * GRAVITY, duration=8, speed=[["0 s", 0], ["1 s", 1]], check_valve=True)
    flow = transient.run(line).series("link_mass_flow", "pump")
    assert flow.min() == 0
    assert flow[-1] == approx(8, rel=2e-3)


def test_a_tripped_pump_runs_down_and_back_as_the_rigid_column_equations_say():
    from transient.correlations.pumps import radial_pump

    angle, head, torque = radial_pump()
    rise, spin = 1000 * GRAVITY * 40, 300.0
    rated_torque = 8 * GRAVITY * 40 / 0.75 / spin

    def rates(_, state):
        share, speed = state
        where, size = np.pi + np.arctan2(share, speed), share**2 + speed**2
        push = rise * (size * np.interp(where, angle, head) - 1)
        braking = rated_torque * size * np.interp(where, angle, torque)
        return push * AREA / 10 / 8, -braking / (0.05 * spin)

    exact = solve_ivp(rates, (0, 8), (1, 1), rtol=1e-8, dense_output=True).sol
    trip = {"trip_time": "0 s", "inertia": "0.05 kg*m2", "rated_speed": f"{spin} rad/s"}
    result = transient.run(pumped(rise / 1e5, duration=8, **trip))
    assert result.series("link_mass_flow", "pump") == approx(8 * exact(result["time"])[0], abs=0.1)
    assert result.summary["pumps"]["pump"]["final_speed"] == approx(exact(8)[1], rel=2e-3)
    assert exact(8)[1] < -1


def test_a_pump_that_cannot_meet_its_static_head_is_named():
    assert "pumps.pump" in mistakes(pumped(lift=9))[0]
    assert warned(transient.run(pumped(lift=9, check_valve=True)), "pump", "static head")


def test_a_lost_suction_margin_warns_and_fails_its_check():
    result = transient.run(pumped(npsh_required="25 m"))
    (check,) = (one for one in result.summary["checks"] if one["name"] == "suction_head")
    assert check["value"] == approx((2e5 - 2300) / 1000 / GRAVITY)
    assert not check["passed"]
    assert warned(result, "suction margin")
