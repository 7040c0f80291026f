"""A plain method of characteristics for one pipe from a tank, sharing no code with the package."""

import numpy as np


def one_pipe(end, tank, flow, length, bore, speed, factor, duration, reaches=100, density=1000.0):
    """`end(time, wave, impedance, step)` gives the last point's flow. Returns its pressure."""
    area, step = np.pi / 4 * bore**2, length / reaches / speed
    impedance, resistance = speed / area, factor * length / reaches / (2 * density * bore * area**2)
    flows = np.full(reaches + 1, float(flow))
    pressures = tank - resistance * flow**2 * np.arange(reaches + 1)
    times, history = np.arange(0, duration, step), [pressures[-1]]
    for time in times[1:]:
        carried = (impedance - resistance * abs(flows)) * flows
        ahead, back = (pressures + carried)[:-1], (pressures - carried)[1:]
        pressures[1:-1] = (ahead[:-1] + back[1:]) / 2
        flows[1:-1] = (ahead[:-1] - back[1:]) / (2 * impedance)
        flows[0], flows[-1] = (tank - back[0]) / impedance, end(time, ahead[-1], impedance, step)
        pressures[-1] = ahead[-1] - impedance * flows[-1]
        history.append(pressures[-1])
    return times, np.array(history)
