"""A pump in all four quadrants, in Suter's form."""

import functools
from pathlib import Path

import numpy as np

from transient.support.typing import Floats

_BLEND = np.radians(25)


@functools.cache
def radial_pump() -> tuple[Floats, Floats, Floats]:
    """The angle π + atan2(v, n), and the head and the torque over n² + v², all as shares of rated.

    Source: the figures published with EDF's ThermoSysPro. Range: pumps of low specific speed.

    >>> angle, head, torque = radial_pump()
    >>> float(np.interp(1.25 * np.pi, angle, head))
    0.5
    """
    degrees, head, torque = np.loadtxt(
        Path(__file__).with_name("radial_pump.csv"), delimiter=",", skiprows=4
    ).T
    return np.radians(degrees), head, torque


def with_own_curve(flows: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """Angles and heads on a pump's own curve, which blend into the radial pump's beyond it."""
    angle, head, _ = radial_pump()
    flow = np.union1d(flows, np.linspace(flows[0], flows[-1], 200))
    own_angle, own_head = np.pi + np.arctan(flow), np.interp(flow, flows, heads) / (1 + flow**2)
    gaps = own_head[[0, -1]] - np.interp(own_angle[[0, -1]], angle, head)
    before, after = angle < own_angle[0] - 1e-6, angle > own_angle[-1] + 1e-6
    fading = np.maximum(
        1 - np.where(before, own_angle[0] - angle, angle - own_angle[-1]) / _BLEND, 0
    )
    head = head + np.where(before, gaps[0], gaps[1]) * fading
    return np.concatenate([angle[before], own_angle, angle[after]]), np.concatenate(
        [head[before], own_head, head[after]]
    )
