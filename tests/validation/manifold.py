"""Ruzaikin, Lukashov and Fedorenko's R134a manifold, on a geometry fitted to their calculations."""

import warnings
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI

from transient.correlations import two_phase_friction as friction
from transient.correlations.manifold import manifold_drop

CELSIUS, GRAMS, QUALITY, MEASURED, CALCULATED = np.loadtxt(
    Path(__file__).with_name("manifold_r134a.csv"), delimiter=",", skiprows=3
).T
LIQUID = QUALITY == 0
PHASES = friction.Phases(
    *(
        PropsSI(key, "T", CELSIUS + 273.15, "Q", x, "R134a")
        for key, x in zip("DDVVI", (0, 1, 0, 1, 0), strict=True)
    )
)
MODELS = {
    "homogeneous, as in the paper": None,
    "martinelli": friction.martinelli,
    "son_filippov": friction.son_filippov,
    "muller_steinhagen_heck": friction.muller_steinhagen_heck,
    "friedel": friction.friedel,
}


def drops(multiplier=None):
    with warnings.catch_warnings(action="ignore"):
        return manifold_drop(GRAMS / 1e3, QUALITY, PHASES, 0.01252, 0.1223, 6, multiplier)


def liquid_scale():
    """The one fitted constant: least squares in pascals, on the seven liquid rows alone."""
    plain = drops()[LIQUID]
    return MEASURED[LIQUID] @ plain / (plain @ plain)


def two_phase_errors(multiplier):
    return (liquid_scale() * drops(multiplier) / MEASURED - 1)[~LIQUID]


def table():
    lines = [
        f"| Friction, all scaled by {liquid_scale():.3f} | Mean error | Range |",
        "|---|---|---|",
    ]
    for name, multiplier in MODELS.items():
        errors = two_phase_errors(multiplier)
        lines.append(
            f"| {name} | {np.abs(errors).mean():.1%} | {errors.min():+.0%} to {errors.max():+.0%} |"
        )
    return "\n".join(lines)
