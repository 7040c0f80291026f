"""Seeded random networks."""

import numpy as np

from tests.lines import pipe, reservoir, surge


def random_network(seed, closing=True):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 14))
    heights = rng.uniform(0, 2, count).round(2)
    nodes = {f"n{i}": {"elevation": f"{height} m"} for i, height in enumerate(heights)}
    nodes["n0"] |= reservoir(rng.uniform(6, 30))
    ends = [(int(rng.integers(i)), i) for i in range(1, count)]
    ends += [rng.choice(count, 2, replace=False) for _ in range(rng.integers(3))]
    pipes = {}
    for index, (start, end) in enumerate(ends):
        friction = {"roughness": "20 um"} if rng.random() < 0.6 else {"friction_factor": 0.02}
        length = abs(heights[start] - heights[end]) + 10 ** rng.uniform(-2, 2.5)
        bore = rng.uniform(0.08, 0.3)
        pipes[f"p{index}"] = pipe(f"n{start}", f"n{end}", length, bore, **friction)
    valves = {}
    for index in range(rng.integers(1, 5)):
        nodes[f"out{index}"] = reservoir(2)
        valve = {
            "from": f"n{rng.integers(1, count)}",
            "to": f"out{index}",
            "kv": rng.uniform(1, 12),
        }
        if closing:
            stroke = "closing_time" if rng.random() < 0.8 else "opening_time"
            valve[stroke] = f"{10 ** rng.uniform(-2, 0)} s"
            valve["characteristic"] = str(rng.choice(["linear", "ball", "gate", "butterfly"]))
        valves[f"v{index}"] = valve
    return surge(nodes, pipes, {"duration": "1.5 s"}, valves=valves)
