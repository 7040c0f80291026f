"""Two graph searches, small enough not to be worth importing scipy.sparse for."""

import heapq
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from transient.support.typing import Integers


def components(count: int, first: Iterable[int], second: Iterable[int]) -> Integers:
    """For each of `count` vertices, the lowest vertex that the edges join it to."""
    parent = list(range(count))

    def root(vertex: int) -> int:
        while parent[vertex] != vertex:
            parent[vertex] = parent[parent[vertex]]
            vertex = parent[vertex]
        return vertex

    for one, other in zip(first, second, strict=True):
        low, high = sorted((root(int(one)), root(int(other))))
        parent[high] = low
    return np.array([root(vertex) for vertex in range(count)], dtype=np.int64)


def shortest_paths(
    edges: Iterable[tuple[Any, Any, float]], sources: Iterable[Any]
) -> tuple[dict[Any, float], dict[Any, int]]:
    """Each reachable vertex's distance from the nearest source, and the last edge on the way."""
    neighbours: dict[Hashable, list[tuple[Any, float, int]]] = {}
    for index, (one, other, length) in enumerate(edges):
        neighbours.setdefault(one, []).append((other, length, index))
        neighbours.setdefault(other, []).append((one, length, index))
    distance: dict[Any, float] = {}
    reached_by: dict[Any, int] = {}
    queue = [(0.0, -1, source) for source in sorted(sources)]
    while queue:
        so_far, edge, vertex = heapq.heappop(queue)
        if vertex not in distance:
            distance[vertex], reached_by[vertex] = so_far, edge
            for other, length, index in neighbours.get(vertex, ()):
                if other not in distance:
                    heapq.heappush(queue, (so_far + length, index, other))
    return distance, reached_by
