"""The axes that every analysis stores."""

from collections.abc import Iterable

import numpy as np

from transient.results.result import Variable
from transient.support.typing import Values


def label_axis(name: str, labels: Iterable[str]) -> dict[str, Variable]:
    return {name: Variable((name,), np.array(list(labels), dtype=str))}


def time_axis(name: str, times: Values) -> dict[str, Variable]:
    return {name: Variable((name,), np.asarray(times, dtype=float), "s")}


def point_axis(pipes: Values, distances: Values, elevations: Values) -> dict[str, Variable]:
    """Places in pipes. Each pipe's points stand together, by distance from its `from` end."""
    return {
        "point": Variable(("point",), np.arange(len(distances))),
        "point_pipe": Variable(("point",), np.asarray(pipes, dtype=str)),
        "point_distance": Variable(("point",), np.asarray(distances, dtype=float), "m"),
        "point_elevation": Variable(("point",), np.asarray(elevations, dtype=float), "m"),
    }
