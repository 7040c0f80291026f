"""The weight that a past change of flow has in the friction of a pipe.

The extra pressure gradient is (16μ/D²) ∫ W(τ − τ′) ∂V/∂τ′ dτ′, with τ = 4νt/D².
"""

import numpy as np

from transient.support.typing import Values

_ZIELKE_SHORT = (0.282095, -1.25, 1.057855, 0.9375, 0.396696, -0.351563)
_ZIELKE_RATES = (26.3744, 70.8493, 135.0198, 218.9216, 322.5544)


def zielke(tau: Values) -> Values:
    """W in laminar flow (Zielke 1968), which is exact.

    >>> round(float(zielke(0.001)), 2)
    7.71
    """
    short = sum(term * tau ** ((power - 1) / 2) for power, term in enumerate(_ZIELKE_SHORT))
    return np.where(tau < 0.02, short, sum(np.exp(-rate * tau) for rate in _ZIELKE_RATES))


def vardy_brown_decay(reynolds: Values) -> Values:
    return reynolds ** np.log10(15.29 / reynolds**0.0567) / 12.86


def vardy_brown(tau: Values, reynolds: Values) -> Values:
    """W in turbulent flow (Vardy and Brown 2003). Range: smooth pipes, Re from 2000 to 1e8.

    >>> round(float(vardy_brown(1e-4, 1e4)), 1)
    26.8
    """
    return np.exp(-vardy_brown_decay(reynolds) * tau) / (2 * np.sqrt(np.pi * tau))
