import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import transient
from tests.lines import JOUKOWSKY
from tests.study.lines import AREA, FLOW, PEAK, line
from transient.cli.main import app
from transient.study.crossings import find_crossings


def crossings(function):
    return find_crossings(lambda xs: [function(x) for x in xs], np.linspace(0, 10, 11).tolist())


@pytest.mark.parametrize(
    ("function", "roots"),
    [
        (lambda x: math.cos(x), [math.pi / 2, 3 * math.pi / 2, 5 * math.pi / 2]),
        (lambda x: (x - 4.3) * (x - 4.4), [4.3, 4.4]),
        (lambda x: (x - 0.2) * (x - 0.4), [0.2, 0.4]),
        (lambda x: x - 10, [10]),
        (lambda x: x - 2.6 if x > 2.4 else math.nan, [2.6]),
        (lambda x: (x - 4.3) ** 2 + 0.01, []),
    ],
)
def test_crossings_are_found_even_between_scanned_points(function, roots):
    assert [one.x for one in crossings(function)] == pytest.approx(roots, rel=1e-6)


def test_a_crossing_inside_a_gap_is_not_resolved():
    (found,) = crossings(lambda x: math.nan if 4.5 < x < 5.5 else x - 5.1)
    assert not found.resolved and found.low < 5.1 < found.high


def test_the_command_finds_joukowskys_flow_or_says_that_there_is_none(tmp_path):
    def solve(target):
        arguments = ["solve", JOUKOWSKY, "--set", "analysis.duration=10 ms", "--out", tmp_path]
        arguments += ["--vary", f"{FLOW}=1 kg/s:8 kg/s", "--target", f"{PEAK}={target}"]
        done = CliRunner().invoke(app, [*map(str, arguments), "--json", "--points", "5"])
        return done.exit_code, json.loads(done.stdout)

    status, found = solve("24 barg")
    assert status == 0 and found["value"] == pytest.approx(501325 * AREA / 1154.7005, rel=1e-5)
    status, found = solve("90 bar")
    assert (status, found["status"], found["value"]) == (1, "none", None)
    assert "nearest at 8 kg/s" in found["message"]


def test_two_answers_are_both_given_and_neither_is_the_value():
    # The surge is ρa|v| whichever way the flow ran, once its reflection has come back.
    tables = line()
    tables["analysis"]["duration"] = "0.3 s"
    tables["valves"]["main"] = {**tables["valves"]["main"], "initial_flow": None, "kv": 10}
    vary = {"nodes.outlet.pressure": "10 bar:31 bar"}
    found = transient.solve(tables, vary, f"{PEAK}=27 bar", points=6, workers=1).summary
    drop = 1e5 * (7e5 * AREA / 1000 * 3.6 / 10) ** 2  # from the definition of Kv
    assert (found["status"], found["value"]) == ("several", None)
    assert found["values"] == pytest.approx([20e5 - drop, 20e5 + drop], rel=1e-3)


def test_a_flag_turns_where_the_down_surge_reaches_vapor_pressure():
    tables = line()
    tables["analysis"] |= {"duration": "0.3 s", "cavitation": "vapor"}
    vary = {FLOW: "5 kg/s:25 kg/s"}
    found = transient.solve(tables, vary, "results.cavitation=true", points=5, workers=1).summary
    assert found["value"] == pytest.approx((20e5 - 2300) * AREA / 1000, rel=1e-3)
    assert found["crossings"][0]["output"] is True


def test_a_jump_past_the_target_is_no_answer():
    vary = {"analysis.duration": "99 ms:102 ms"}  # 20 steps, and then 21
    found = transient.solve(line(), vary, "results.duration=102.5 ms", points=3, workers=1).summary
    assert (found["status"], found["value"]) == ("unmet", None)
    assert found["crossings"][0]["value"] == pytest.approx(0.1, rel=1e-4)
