"""The flow of a gas through a valve."""

import numpy as np

from transient.support.compiled import compiled
from transient.support.typing import Values

# The share of its inlet pressure that a typical globe valve can drop before it chokes.
CHOKING_DROP = 0.7


@compiled
def gas_valve_flux(inlet_pressure: Values, outlet_pressure: Values, density: Values) -> Values:
    """Mass flow over the valve's flow area, with the expansion factor of IEC 60534-2-1.

    `density` is the inlet's. Range: turbulent flow; x_T F_γ is taken as 0.7.

    >>> round(float(gas_valve_flux(10e5, 1e5, 10.0)))
    2494
    """
    share = np.minimum(1 - outlet_pressure / inlet_pressure, CHOKING_DROP)
    return (1 - share / (3 * CHOKING_DROP)) * np.sqrt(2 * density * inlet_pressure * share)
