"""A line whose surge is known exactly: no friction, and a flow that stops at once."""

import csv
import math

from tests.lines import pipe, reservoir, surge

AREA = math.pi * 0.1**2 / 4
FLOW, TANK = "valves.main.initial_flow", "nodes.tank.pressure"
PEAK = "results.max_pressure"


def line(**tables):
    valve = {
        "from": "valve",
        "to": "outlet",
        "initial_flow": "5 kg/s",
        "opening": [["0 s", 1], ["10 ms", 0]],
    }
    return surge(
        {"tank": reservoir(20), "outlet": reservoir(10)},
        {"line": pipe("tank", "valve")},
        {"duration": "0.15 s", "time_step": "5 ms"},
        valves={"main": valve},
        **tables,
    )


def joukowsky(flow, tank=20e5):
    return tank + 1000 * flow / AREA


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
