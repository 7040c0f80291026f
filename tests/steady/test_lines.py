import math
import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fluids.compressible import isothermal_gas
from scipy.integrate import solve_ivp

import transient
from tests.lines import CASES, WATER, mistakes, pipe, reservoir, run_case, surge, warned
from tests.surge.networks import random_network
from transient.correlations.coils import ito
from transient.correlations.transfer import evaporation_length

BOILING = CASES / "steady" / "boiling_line.toml"


def steady(fluid, nodes, pipes, **tables):
    return {
        "fluid": fluid,
        "nodes": nodes,
        "pipes": pipes,
        "analysis": {"type": "steady"},
        **tables,
    }


def test_a_boiling_line_agrees_with_a_forward_march_on_coolprop():
    summary = transient.run(BOILING).summary
    inlet, flux = summary["nodes"]["inlet"]["pressure"], 0.04 / (math.pi / 4 * 0.015**2)

    def volume(pressure, enthalpy):
        return 1 / PropsSI("D", "P", pressure, "H", enthalpy, "Nitrogen")

    def slopes(_, state):
        pressure, enthalpy = state
        here, heating = volume(*state), 150 * math.pi * 0.015 / 0.04 - 9.80665 * 6 / 80
        by_pressure, by_enthalpy = (
            volume(pressure + 1, enthalpy) - here,
            volume(pressure, enthalpy + 1) - here,
        )
        losses = 0.022 / 0.015 * flux**2 * here / 2 + 9.80665 * 6 / 80 / here
        return [-(losses + flux**2 * by_enthalpy * heating) / (1 + flux**2 * by_pressure), heating]

    start = [inlet, PropsSI("H", "P", inlet, "T", 80, "Nitrogen")]
    outlet = solve_ivp(slopes, (0, 80), start, rtol=1e-7, max_step=2).y[0, -1]
    assert inlet - outlet == pytest.approx(inlet - 1.3e5, rel=2e-3)
    line = summary["pipes"]["line"]
    assert sum(
        line[f"{part}_drop"] for part in ("friction", "momentum", "gravity")
    ) == pytest.approx(inlet - 1.3e5)


@pytest.mark.parametrize(
    "model", ["homogeneous", "martinelli", "friedel", "muller_steinhagen_heck"]
)
def test_two_pressures_give_back_the_flow_that_needed_them(model):
    named = {"pipes__line__two_phase_model": model}
    inlet = run_case("steady/boiling_line", **named).summary["nodes"]["inlet"]["pressure"]
    tank = {"type": "reservoir", "pressure": f"{inlet} Pa"}
    found = run_case("steady/boiling_line", nodes__inlet=tank, **named).summary["results"]
    assert found["mass_flow"] == pytest.approx(0.04, rel=1e-4)
    drawn = run_case(
        "steady/boiling_line",
        nodes__inlet=tank,
        nodes__outlet={"type": "outflow", "flow": "40 g/s"},
        **named,
    )
    assert drawn.summary["nodes"]["outlet"]["pressure"] == pytest.approx(1.3e5, rel=1e-4)


def test_a_pipe_drawn_backwards_and_cut_in_two_gives_the_same():
    whole = transient.load(BOILING)
    half = {**whole.as_tables()["pipes"]["line"], "length": "40 m"}
    pipes = {"line": {**half, "to": "mid"}, "back": {**half, "from": "outlet", "to": "mid"}}
    cut = transient.run(
        whole.with_overrides({"pipes": pipes, "nodes.mid.elevation": "3 m"})
    ).summary
    assert cut["results"]["pressure_drop"] == pytest.approx(
        transient.run(whole).summary["results"]["pressure_drop"], rel=1e-3
    )
    assert cut["pipes"]["back"]["mass_flow"] == pytest.approx(-0.04)


def test_liquid_boils_and_dries_where_the_heat_balance_says():
    result = run_case(
        "steady/boiling_line",
        nodes__outlet={"pressure": "10 bar", "elevation": "0 m"},
        pipes__line={"heat_flux": "3000 W/m2", "friction_factor": 0},
    )
    entering = PropsSI("H", "P", 10e5, "T", 80, "Nitrogen")
    liquid, vapor = PropsSI("H", "P", 10e5, "Q", [0, 1], "Nitrogen")
    line = result.summary["pipes"]["line"]
    assert line["boiling_start"] == pytest.approx(
        (liquid - entering) * 0.04 / (3000 * math.pi * 0.015), rel=2e-3
    )
    dry = evaporation_length(0.015, 0.04 / (math.pi / 4 * 0.015**2), 3000, vapor - entering, 0)
    assert np.interp(1, result["quality"], result["point_distance"]) == pytest.approx(dry, rel=2e-3)
    assert (line["regimes"][0], line["regimes"][-1]) == ("liquid", "vapor")


def test_a_long_gas_line_is_nearly_isothermal():
    line = steady(
        {"name": "Helium", "temperature": "300 K"},
        {"a": reservoir(5), "b": reservoir(2)},
        {"p": pipe("a", "b", 1000, 0.05, friction_factor=0.02)},
    )
    expected = isothermal_gas(
        PropsSI("D", "P", 5e5, "T", 300, "Helium"), 0.02, 5e5, 2e5, 1000, 0.05
    )
    assert transient.run(line).summary["results"]["mass_flow"] == pytest.approx(expected, rel=3e-3)


def test_a_choked_line_passes_the_same_into_any_pressure():
    def flow(bar):
        result = run_case(
            "steady/boiling_line",
            nodes={"inlet": reservoir(12), "outlet": reservoir(bar)},
            fluid__quality=0,
            pipes__line__length="6 m",
        )
        assert warned(result, "chokes")
        return result.summary["results"]["mass_flow"]

    assert flow(1) == pytest.approx(flow(2), rel=1e-4)


@pytest.mark.parametrize(
    ("overrides", "key", "words"),
    [
        (
            {"fluid.quality": 0.5, "pipes.line.length": "6 m", "nodes.inlet.flow": "1 kg/s"},
            "inlet",
            "choke",
        ),
        (
            {"nodes": {"inlet": reservoir(5), "outlet": {"type": "outflow", "flow": "2 kg/s"}}},
            "outlet",
            "choke",
        ),
        (
            {
                "fluid": {"name": "Argon", "temperature": "84 K"},
                "pipes.line.heat_flux": "0 W/m2",
                "nodes": {
                    "inlet": reservoir(3),
                    "outlet": {"type": "outflow", "flow": "0.34 kg/s"},
                },
            },
            "outlet",
            "triple point",
        ),
    ],
)
def test_too_large_a_flow_is_refused_with_the_largest_that_passes(overrides, key, words):
    (message,) = mistakes(BOILING, overrides)
    assert words in message and f"nodes.{key}.flow" in message
    largest = float(re.search(r"passes is ([\d.]+) kg/s", message)[1])
    scenario = transient.load(BOILING, overrides)
    transient.run(scenario.with_overrides({f"nodes.{key}.flow": f"{0.99 * largest} kg/s"}))
    assert mistakes(scenario.as_tables(), {f"nodes.{key}.flow": f"{1.02 * largest} kg/s"})


@pytest.mark.parametrize("seed", range(15))
def test_any_network_of_liquid_agrees_with_the_start_of_a_surge(seed):
    network = random_network(seed, closing=False)
    start = transient.run(network).summary["nodes"]
    found = transient.run(transient.load(network, {"analysis.type": "steady"})).summary["nodes"]
    for name, node in start.items():
        assert found[name]["pressure"] == pytest.approx(node["initial_pressure"], abs=2)


def test_a_manifold_reports_how_unevenly_it_divides():
    pipes = {
        "feed": pipe("in", "h", 1),
        "near": pipe("h", "out", 10, 0.02, friction_factor=0.02),
        "far": pipe("h", "out", 40, 0.02, friction_factor=0.02),
    }
    found = transient.run(
        steady(WATER, {"in": {"type": "inflow", "flow": "0.9 kg/s"}, "out": reservoir(2)}, pipes)
    ).summary["results"]
    assert found["branch_flows"] == pytest.approx({"near": 0.6, "far": 0.3})
    assert found["maldistribution"] == pytest.approx(2 / 3)


def test_a_model_is_chosen_and_the_others_shown():
    helium = run_case("steady/helium_two_phase", pipes__line__two_phase_model=None).summary
    assert helium["pipes"]["line"]["two_phase_model"] == "son_filippov"
    named = run_case("steady/helium_two_phase", pipes__line__two_phase_model="friedel").summary
    assert helium["results"]["model_spread"]["friedel"]["pressure_drop"] == pytest.approx(
        named["results"]["pressure_drop"], rel=1e-5
    )
    assert (
        run_case("steady/steam_coil", pipes__line__two_phase_model=None).summary["pipes"]["line"][
            "two_phase_model"
        ]
        == "mao"
    )


def test_a_coil_has_itos_friction_in_a_surge_and_a_bed_is_refused():
    nodes = {"a": reservoir(5), "b": {"type": "outflow", "flow": "1 kg/s"}}
    line = surge(
        nodes,
        {"p": pipe("a", "b", 10, 0.02, roughness="1 um", coil_diameter="0.5 m")},
        {"friction": "quasi_steady"},
    )
    result = transient.run(line)
    assert result.summary["pipes"]["p"]["friction_factor"] == pytest.approx(
        ito(4 / (math.pi * 0.02e-3), 0.04)
    )
    assert np.ptp(result["node_pressure"], axis=0).max() < 0.01
    assert (
        "packed bed"
        in mistakes(line, {"pipes.p.packing": {"sphere_diameter": "1 mm", "porosity": 0.4}})[0]
    )


def test_a_bed_is_a_regenerator_in_a_cooldown():
    packing = {"sphere_diameter": "2 mm", "porosity": 0.4}
    bed = {
        "length": "0.2 m",
        "packing": packing,
        "wall_thickness": None,
        "heat_transfer_coefficient": "800 W/m2/K",
    }
    found = run_case("cooldown/short_line", pipes__line=bed).summary["results"]
    solid = 0.6 * math.pi / 4 * 0.05**2 * 0.2
    assert found["xi"] == pytest.approx(800 * 6 * solid / 0.002 / 52)
    assert found["wall_time_constant"] == pytest.approx(7900 * 400 * 0.002 / 6 / 800)
    assert found["cooldown_time"] == pytest.approx(found["exact_time"], rel=2e-3)


def random_tree(seed):
    rng = np.random.default_rng(seed)
    name = ["Nitrogen", "Oxygen", "ParaHydrogen", "Methane", "Helium", "Water"][seed % 6]
    outlet = rng.uniform(1.1, 1.5)
    supply = outlet * (1 + 10 ** rng.uniform(-1.3, -0.35 if name == "Helium" else 0.6))
    boiling_point = PropsSI("T", "P", supply * 1e5, "Q", 0, name)
    fluid = (
        {"quality": rng.choice([0, 0.2])}
        if rng.random() < 0.4
        else {"temperature": f"{boiling_point * rng.uniform(0.85, 0.99)} K"}
    )
    parents = [int(rng.integers(i)) for i in range(1, int(rng.integers(2, 7)))]
    nodes, pipes = {"n0": reservoir(supply)}, {}
    for child, parent in enumerate(parents, 1):
        heat = {
            "heat_flux": f"{10 ** rng.uniform(0, 1.5 if name == 'Helium' else 2.4)} W/m2",
            "roughness": "2 um",
        }
        pipes[f"p{child}"] = pipe(
            f"n{parent}", f"n{child}", 10 ** rng.uniform(0.5, 2.3), rng.uniform(0.01, 0.05), **heat
        )
        nodes[f"n{child}"] = {"elevation": f"{rng.uniform(-1, 0.3)} m"} | (
            {} if child in parents else reservoir(outlet)
        )
    return steady({"name": name, **fluid}, nodes, pipes)


@pytest.mark.parametrize("seed", range(18))
def test_random_boiling_trees_balance(seed):
    found = transient.run(random_tree(seed)).summary["results"]
    assert found["mass_flow"] > 0
    assert found["mass_error"] < 1e-9 and abs(found["energy_error"]) < 1e-6
