"""Friction and heat transfer of one phase in a passage."""

from typing import Any

import numpy as np

from transient.correlations.convection import pipe_nusselt
from transient.correlations.friction import darcy_factor
from transient.properties.tables import Phase
from transient.scenario.links import Pipe
from transient.support.compiled import compiled
from transient.support.typing import Record

# The fields of a cell that describe its passage. A negative "given" value is one not given.
DUCT_FIELDS = {
    "bore": float,
    "area": float,
    "relative_roughness": float,
    "given_factor": float,
    "given_film": float,
}


def duct_of(pipe: Pipe) -> dict[str, Any]:
    film = pipe.heat_transfer_coefficient
    return {
        "bore": pipe.bore,
        "area": pipe.area,
        "relative_roughness": pipe.roughness / pipe.bore,
        "given_factor": -1.0 if pipe.friction_factor is None else pipe.friction_factor,
        "given_film": -1.0 if film is None else film,
    }


def wetted_perimeter(pipe: Pipe) -> float:
    return np.pi * pipe.bore


@compiled
def friction_factor(duct: Record, reynolds: float) -> float:
    if duct.given_factor >= 0:
        return duct.given_factor
    return darcy_factor(max(reynolds, 1e-6), duct.relative_roughness)


@compiled
def film_coefficient(duct: Record, mass_flux: float, fluid: Phase) -> float:
    if duct.given_film >= 0:
        return duct.given_film
    reynolds = abs(mass_flux) * duct.bore / fluid.viscosity
    prandtl = fluid.viscosity * fluid.specific_heat / fluid.conductivity
    return pipe_nusselt(reynolds, prandtl) * fluid.conductivity / duct.bore
