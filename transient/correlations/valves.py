"""Valve capacity, and its share against the stem's travel."""

from collections.abc import Callable

import numpy as np

from transient.support.typing import Values

# A valve passes the mass flow  area * √(2 ρ Δp).
AREA_PER_KV = 1 / 3600 / np.sqrt(2 * 1e5 / 1000)
KV_PER_CV = 0.865

RANGEABILITY = 50.0
_SEAT_TRAVEL = 0.05


def linear(travel: Values) -> Values:
    return travel


def equal_percentage(travel: Values) -> Values:
    """R^(travel − 1) with R = 50, falling linearly to the seat over the last 5% of travel.

    >>> round(float(equal_percentage(0.5)), 4)
    0.1414
    """
    lifted = np.maximum(travel, _SEAT_TRAVEL)
    return RANGEABILITY ** (lifted - 1) * travel / lifted


def _throttled(open_area: Values, open_loss: float) -> Values:
    """The share of capacity when a jet through `open_area` of the bore expands and loses its head.

    The jet contracts by Weisbach's 0.62 + 0.38 A³; `open_loss` is the loss when fully open.
    """
    jet = open_area * (0.62 + 0.38 * open_area**3)
    return jet * np.sqrt(open_loss / (open_loss * jet**2 + (1 - jet) ** 2))


def _overlap(offset: Values) -> Values:
    """The area common to two equal circles `offset` diameters apart, as a share of one."""
    return 2 / np.pi * (np.arccos(offset) - offset * np.sqrt(1 - offset**2))


def gate(travel: Values) -> Values:
    """A round gate that uncovers a crescent. Generic: a maker's table is better.

    >>> round(float(gate(0.5)), 2)
    0.28
    """
    return _throttled(1 - _overlap(travel), open_loss=0.15)


def ball(travel: Values) -> Values:
    """A full-bore ball, whose port slides off the bore over a quarter turn. Generic."""
    return _throttled(_overlap(1 - travel), open_loss=0.1)


def butterfly(travel: Values) -> Values:
    """A thin disc, open by 1 − cos θ of the bore over a quarter turn. Generic."""
    return _throttled(2 * np.sin(np.pi / 4 * travel) ** 2, open_loss=0.3)


CHARACTERISTICS: dict[str, Callable[[Values], Values]] = {
    "linear": linear,
    "equal_percentage": equal_percentage,
    "ball": ball,
    "butterfly": butterfly,
    "gate": gate,
}
