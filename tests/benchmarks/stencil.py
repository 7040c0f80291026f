"""The limit on one core: a bare stencil with envelopes and a vapor-pressure test."""

import numba
import numpy as np


@numba.njit(fastmath=True)
def _step(p_left, q_left, p_right, q_right, pressure, flow, highest, lowest):
    below = 0
    for i in range(len(pressure)):
        forward = p_left[i] + q_left[i] * (1.0 - 1e-11 * abs(q_left[i]))
        backward = p_right[i] - q_right[i] * (1.0 - 1e-11 * abs(q_right[i]))
        pressure[i] = here = 0.5 * (forward + backward)
        flow[i] = 0.5 * (forward - backward)
        highest[i], lowest[i] = max(highest[i], here), min(lowest[i], here)
        below += here < 2300.0
    return below


@numba.njit
def bare_stencil(reaches, steps):
    p, q = np.full((2, reaches + 1), 2e6), np.full((2, reaches + 1), 1e6)
    highest, lowest = p[0, 1:-1].copy(), p[0, 1:-1].copy()
    below = 0
    for step in range(steps):
        old, new = step & 1, 1 - (step & 1)
        inner = p[new, 1:-1], q[new, 1:-1]
        below += _step(p[old, :-2], q[old, :-2], p[old, 2:], q[old, 2:], *inner, highest, lowest)
        q[new, 0] = p[new, 0] - p[old, 1] + q[old, 1]
        p[new, -1], q[new, -1] = p[old, -2] + q[old, -2], 0.0
    return below + highest.max()
