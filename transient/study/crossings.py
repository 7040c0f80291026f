"""Every place where a costly function passes through zero. It is NaN where it has no value."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

CLOSER_LOOKS = 5
PRECISION = 1e-7  # of the value
MOST_CROSSINGS = 20


@dataclass(frozen=True)
class Crossing:
    """`x` is the nearest to zero of two points that close it in, `low` and `high`."""

    x: float
    low: float
    high: float
    resolved: bool = True


class _NoValue(Exception):
    pass


def _doubtful(known: dict[float, float]) -> set[float]:
    """The middles of intervals that may hide crossings: at a turn near zero, and beside a gap."""
    points = sorted(known.items())
    middles = {
        (x0 + x1) / 2 for (x0, y0), (x1, y1) in pairwise(points) if math.isnan(y0) != math.isnan(y1)
    }
    # Mirrored at the ends, where a turn may lie in the first or last interval.
    padded = [points[1], *points, points[-2]]
    for (x0, y0), (x1, y1), (x2, y2) in zip(padded, padded[1:], padded[2:], strict=False):
        turns = y0 * y1 > 0 and y1 * y2 > 0 and abs(y1) <= min(abs(y0), abs(y2))
        if turns and abs(y1) < 2 * max(abs(y0 - y1), abs(y2 - y1)):
            middles |= {(x0 + x1) / 2, (x1 + x2) / 2}
    return middles


def find_crossings(
    function: Callable[[Sequence[float]], Sequence[float]], scan: Sequence[float]
) -> list[Crossing]:
    """`function` takes many points at once, so that they can run side by side."""
    from scipy.optimize import brentq

    known = dict(zip(scan, function(scan), strict=True))
    for _ in range(CLOSER_LOOKS):
        middles = sorted(_doubtful(known))
        known.update(zip(middles, function(middles), strict=True))

    def at(x: float) -> float:
        if x not in known:
            (known[x],) = function([x])
        if math.isnan(known[x]):
            raise _NoValue
        return known[x]

    def brackets() -> list[tuple[float, float]]:
        valid = sorted(x for x, y in known.items() if not math.isnan(y))
        return [(x0, x1) for x0, x1 in pairwise(valid) if known[x0] * known[x1] < 0]

    floor = 1e-11 * (scan[-1] - scan[0])
    for low, high in brackets()[:MOST_CROSSINGS]:
        with contextlib.suppress(_NoValue):
            brentq(at, low, high, xtol=floor, rtol=PRECISION, disp=False)
    crossings = [Crossing(x, x, x) for x, y in known.items() if y == 0]
    for low, high in brackets():
        nearest = min(low, high, key=lambda x: abs(known[x]))
        resolved = high - low <= 4 * (floor + PRECISION * abs(nearest))
        crossings.append(Crossing(nearest, low, high, resolved))
    return sorted(crossings, key=lambda one: one.x)
