import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import transient
from tests.lines import CASES, WATER, at, mistakes, pipe, reservoir, run_case, warned


def dead_end(fluid, supply, pipes, valve=None, **analysis):
    return {
        "fluid": fluid,
        "nodes": {"tank": reservoir(supply), "cap": {}},
        "pipes": pipes,
        "valves": {"v": {"from": "a", "to": "b", "kv": 1e6, "opening_time": "0 s"}}
        if valve is None
        else valve,
        "analysis": {"type": "dead_end", "initial_temperature": "300 K", **analysis},
    }


COLUMN = {"full": pipe("tank", "a", 10, 0.05), "empty": pipe("b", "cap", 2, 0.05)}


def test_a_slug_strikes_a_vacuum_with_rho_a_w():
    found = transient.run(dead_end(WATER, 2, COLUMN, initial_pressure="0 bar")).summary["results"]
    speed = math.sqrt(2 * (2e5 - 2300) / 1000 * math.log(12 / 10))
    assert found["impact_velocity"] == pytest.approx(speed, rel=0.025)
    assert found["max_pressure"] == pytest.approx(2e5 + 1e6 * speed, rel=0.03)
    assert found["max_gas_temperature"] is None and abs(found["mass_error"]) < 1e-3


@pytest.mark.parametrize("vent", [0, 0.002])
def test_a_gas_cushion_follows_a_rigid_column(vent):
    area, orifice = math.pi / 4 * 0.05**2, 0.62 * math.pi / 4 * vent**2

    def pressure(state):
        return 1e5 * (state[2] / (2 - state[0]) * 2) ** 1.4

    def rates(_, state):
        share = min(max(1 - 101_325 / pressure(state), 0), 0.7)
        density = 1e5 / (287.05 * 300) * state[2] / (2 - state[0]) * 2
        venting = orifice * (1 - share / 2.1) * math.sqrt(2 * density * pressure(state) * share)
        return [
            state[1],
            (3e5 - pressure(state)) / (1000 * (10 + state[0])),
            -venting / (1e5 / (287.05 * 300) * 2 * area),
        ]

    peak = pressure(solve_ivp(rates, (0, 0.7), [0, 0, 1], max_step=1e-3).y).max()
    keys = {"vent_diameter": f"{vent} m"} if vent else {}
    found = transient.run(
        dead_end(WATER, 3, COLUMN, initial_pressure="1 bar", duration="0.7 s", **keys)
    ).summary
    assert found["nodes"]["cap"]["max_pressure"] == pytest.approx(peak, rel=0.015)
    assert found["results"]["max_gas_temperature"] == pytest.approx(
        300 * (peak / 1e5) ** (0.4 / 1.4), rel=0.01
    )


@pytest.mark.parametrize("ratio", [3, 10, 30])
def test_a_sudden_opening_is_the_exact_shock_tube_with_its_reflection(ratio):
    gamma, sound, no_wall = (
        5 / 3,
        math.sqrt(5 / 3 * 208.13 * 300),
        {"heat_transfer_coefficient": "0 W/m2/K"},
    )
    tube = {"driver": pipe("tank", "a", 2, **no_wall), "driven": pipe("b", "cap", 1, **no_wall)}
    line = dead_end(
        {"name": "Argon", "temperature": "300 K"},
        ratio / 10,
        tube,
        initial_pressure="0.1 bar",
        duration="3 ms",
        cells=400,
    )
    result, squeeze = transient.run(line), (gamma - 1) / (gamma + 1)

    def driver_needed(shock):
        speed = (shock - 1) / math.sqrt(2 * gamma * (2 * gamma + (gamma + 1) * (shock - 1)))
        return shock * (1 - (gamma - 1) * speed) ** (-2 * gamma / (gamma - 1))

    def heating(jump):
        return jump * (1 + squeeze * jump) / (jump + squeeze)

    shock = brentq(lambda shock: driver_needed(shock) - ratio, 1, 6)
    reflected = ((2 * squeeze + 1) * shock - squeeze) / (squeeze * shock + 1)
    arrival = 1 / (sound * math.sqrt(1 + (gamma + 1) / (2 * gamma) * (shock - 1)))
    assert result["time"][result.series("node_pressure", "cap") > 1e4 * shock][0] == pytest.approx(
        arrival, rel=0.03
    )
    assert at(result, "cap", 1.1 * arrival) == pytest.approx(1e4 * shock * reflected, rel=0.03)
    behind = result["fluid_temperature"][np.searchsorted(result["frame"], 1.12 * arrival), -3]
    assert behind == pytest.approx(300 * heating(shock) * heating(reflected), rel=0.03)


def test_the_wall_and_a_slow_rise_keep_oxygen_below_ignition():
    slow = [["0 s", "1 atm"], ["6 s", "100 bar"]]
    result = run_case(
        "hazards/oxygen_compression",
        nodes__supply__pressure=slow,
        analysis={"duration": "6 s", "cells": 16},
        pipes__hose__heat_transfer_coefficient=None,
    )
    found = result.summary["results"]
    assert (
        found["max_gas_temperature"]
        < 500
        < found["isentropic_temperature"]
        == pytest.approx(981.4, rel=1e-3)
    )
    assert result.summary["checks"][0]["passed"] and not warned(result, "ignition")
    assert abs(found["mass_error"]) < 1e-9 and abs(found["energy_error"]) < 1e-9


def test_another_resident_gas_keeps_its_own_heating():
    slow = [["0 s", "1 atm"], ["0.5 s", "10 bar"]]
    found = run_case(
        "hazards/oxygen_compression", analysis__gas="Argon", nodes__supply__pressure=slow
    ).summary["results"]
    assert found["max_gas_temperature"] == pytest.approx(293.15 * (10 / 1.01325) ** 0.4, rel=0.01)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"nodes.cap": reservoir(1)}, "not closed"),
        ({"fluid.temperature": "200 degC"}, "already boiling"),
        ({"analysis.initial_pressure": "9 bar"}, "nothing enters"),
        ({"analysis.gas": "Aire"}, '"Air"'),
        ({"analysis.duration": "1e9 s"}, "limit"),
    ],
)
def test_bad_input(overrides, words):
    (message,) = mistakes(CASES / "hazards" / "gas_pocket.toml", overrides)
    assert words in message
