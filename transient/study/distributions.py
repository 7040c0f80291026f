"""Distributions of an input, such as normal(12 barg, 0.3 bar)."""

import re
from typing import Any

import numpy as np

from transient.scenario.units import Unit
from transient.study.inputs import Input, amount, in_one_unit, mistakes_of
from transient.support.errors import quoted

FORMS = (
    "uniform(LOW, HIGH), triangular(LOW, MODE, HIGH), normal(MEAN, DEVIATION), "
    "normal(MEAN, DEVIATION, LOW, HIGH) or lognormal(MEDIAN, FACTOR)"
)


def _deviation(text: str, mean: float, unit: Unit) -> float:
    """A difference, so no zero point applies: 2 degC is 2 K."""
    number, own = amount(text)
    if own.label == "%" and unit.dimension:
        if unit.offset:
            raise ValueError(f"a share of a value in {unit.label} is ambiguous. Give it a unit")
        return abs(mean) * number / 100
    if own.dimension != unit.dimension or bool(own.label) != bool(unit.label):
        raise ValueError(f"the deviation {quoted(text)} is not of the mean's kind. Match its unit")
    return number * own.scale / unit.scale


def _normal(parts: list[str]) -> tuple[Any, Unit]:
    from scipy import stats

    (mean, *ends), unit = in_one_unit([parts[0], *parts[2:]])
    deviation = _deviation(parts[1], mean, unit)
    low, high = ends or (-np.inf, np.inf)
    if not (deviation > 0 and low <= mean <= high and low < high):
        raise ValueError("normal needs a DEVIATION above 0, and its MEAN from LOW to HIGH")
    limits = (low - mean) / deviation, (high - mean) / deviation
    return stats.truncnorm(*limits, mean, deviation), unit


def _distribution(text: str) -> tuple[Any, Unit]:
    from scipy import stats

    form = re.fullmatch(r"(\w+) ?\((.*)\)", text.strip())
    name, inside = (form[1].lower(), form[2]) if form else ("", "")
    parts = [part.strip() for part in inside.split(";" if ";" in inside else ",")]
    match name, len(parts):
        case "normal", 2 | 4:
            return _normal(parts)
        case "uniform", 2:
            (low, high), unit = in_one_unit(parts)
            if not low < high:
                raise ValueError("uniform needs LOW below HIGH")
            return stats.uniform(low, high - low), unit
        case "triangular", 3:
            (low, mode, high), unit = in_one_unit(parts)
            if not (low <= mode <= high and low < high):
                raise ValueError("triangular needs LOW, MODE and HIGH in rising order")
            return stats.triang((mode - low) / (high - low), low, high - low), unit
        case "lognormal", 2:
            (median, unit), (factor, pure) = map(amount, parts)
            if median <= 0 or unit.offset or factor <= 1 or pure.label:
                raise ValueError(
                    "lognormal needs a MEDIAN above 0 in an absolute unit, and a FACTOR above 1"
                )
            return stats.lognorm(np.log(factor), scale=median), unit
    raise ValueError(f"{quoted(text)} is not a distribution. Write {FORMS}")


def draw(key: str, text: str, shares: np.ndarray) -> Input:
    """The values below which these `shares` of the distribution lie."""
    with mistakes_of(key), np.errstate(all="ignore"):
        distribution, unit = _distribution(str(text))
        values = distribution.ppf(shares)
        if not np.isfinite(values).all():
            raise ValueError(f"{quoted(text)} is too wide")
    return Input.of(key, values, unit)
