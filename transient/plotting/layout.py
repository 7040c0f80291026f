"""Where to draw the nodes of a network."""

import numpy as np

from transient.plotting.route import LinkGraph
from transient.results.result import Result
from transient.support.graph import shortest_paths
from transient.support.typing import Floats

_PIVOTS = 20


def _by_distances(names: list[str], edges: list[tuple[str, str, float]]) -> Floats:
    """Pivot MDS (Brandes and Pich 2006), on lengths evened out so that short links still show."""
    typical = np.sqrt(np.mean([length for _, _, length in edges]))
    evened = [(start, end, np.sqrt(length) + typical / 2) for start, end, length in edges]
    columns: list[Floats] = []
    for _ in range(_PIVOTS):
        pivot = names[int(np.argmax(np.min(columns, axis=0)))] if columns else names[0]
        found = shortest_paths(evened, [pivot])[0]
        beyond = max(found.values()) + typical
        columns.append(np.array([found.get(name, beyond) for name in names]))
        if len(columns) == len(names):
            break
    squares = np.array(columns).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, sizes, _ = np.linalg.svd(squares, full_matrices=False)
    places = axes[:, :2] * np.sqrt(sizes[:2]) * (sizes[:2] > 1e-9 * sizes[0])
    return places * (-1 if places[0, 0] > 0 else 1)


def node_places(result: Result, graph: LinkGraph) -> dict[str, Floats]:
    """The nodes' own positions if all have one."""
    names = list(dict.fromkeys(node for edge in graph.edges for node in edge[:2]))
    given = [result.inputs.get("nodes", {}).get(name, {}).get("position") for name in names]
    places = np.array(given, dtype=float) if all(given) else _by_distances(names, graph.edges)
    return dict(zip(names, places, strict=True))
