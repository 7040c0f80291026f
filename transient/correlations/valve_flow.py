"""The flow of a gas, a liquid or both through a valve, after IEC 60534-2-1."""

import numpy as np

from transient.support.compiled import compiled
from transient.support.typing import Values

# Of a typical globe valve: x_T F_γ, the share of its inlet pressure that a gas can drop, and F_L.
CHOKING_DROP = 0.7
PRESSURE_RECOVERY = 0.9


@compiled
def choking_drop(
    inlet_pressure: Values, void: Values, vapor_pressure: Values, critical_pressure: Values
) -> Values:
    """The drop past which the flow grows no more. It is taken as linear in the void."""
    flashing = vapor_pressure * (0.96 - 0.28 * np.sqrt(vapor_pressure / critical_pressure))
    as_liquid = PRESSURE_RECOVERY**2 * (inlet_pressure - flashing)
    return as_liquid + void * (CHOKING_DROP * inlet_pressure - as_liquid)


@compiled
def valve_flux(drop: Values, most_drop: Values, density: Values, void: Values) -> Values:
    """Mass flow over the valve's flow area. `density` and `void` are the inlet's.

    Range: turbulent flow. A gas, whose void is 1, gets the standard's expansion factor.

    >>> round(float(valve_flux(9e5, choking_drop(10e5, 1.0, 0.0, 1.0), 10.0, 1.0)))
    2494
    """
    drop = np.minimum(drop, most_drop)
    return (1 - void * drop / (3 * most_drop)) * np.sqrt(2 * density * drop)
