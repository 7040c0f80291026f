"""Unit expressions. Pint sees single checked names only, because it evaluates raw text."""

import functools
import re
from collections import Counter
from typing import Any, NamedTuple

from transient.support.cache import cache_folder, remembered
from transient.support.constants import ATMOSPHERE
from transient.support.errors import closest, quoted


class Unit(NamedTuple):
    """A value in this unit is `value * scale + offset` in SI."""

    label: str
    scale: float
    offset: float = 0.0
    dimension: tuple[tuple[str, int], ...] = ()


_PRESSURE = (("[length]", -1), ("[mass]", 1), ("[time]", -2))
_TEMPERATURE_ZERO = {"delta_degC": 273.15, "delta_degF": 459.67 / 1.8}

# Names that pint lacks, or reads as something that no pipe designer means.
_SPELLINGS = {
    **dict.fromkeys(("C", "°C", "degC", "degc", "celsius"), "delta_degC"),
    **dict.fromkeys(("F", "°F", "degF", "degf", "fahrenheit"), "delta_degF"),
    **dict.fromkeys(("R", "°R", "degr"), "degR"),
    **dict.fromkeys(("°K", "degK"), "K"),
    "lbm": "lb",
    "mil": "thou",
    "rev": "revolution",
    "Btu": "Btu_it",
    "BTU": "Btu_it",
    "kcal": "kilocal_it",
    "bbl": "oil_barrel",
    "mH2O": "meter_H2O",
    "mmH2O": "millimeter_H2O",
    "ftH2O": "foot_H2O",
    '"': "inch",
    "'": "foot",
    "%": "percent",
    **{"м": "m", "мм": "mm", "км": "km", "с": "s", "мин": "min", "ч": "h", "кг": "kg", "л": "L"},
    **{"Па": "Pa", "кПа": "kPa", "МПа": "MPa", "бар": "bar", "К": "K", "Вт": "W"},
}
_COMPOUNDS = {
    "gpm": "gal/min",
    "lpm": "L/min",
    "lps": "L/s",
    "cfm": "ft3/min",
    "cfs": "ft3/s",
    "fps": "ft/s",
    "pas": "Pa s",
    "mpas": "mPa s",
    "kgK": "kg K",
}
# These mean one thing however they are capitalised. "mpa" does not.
_ANY_CASE = {
    name.lower(): name
    for name in ("bar", "psi", "kPa", "GPa", "atm", "kg", "ft", "in", "rpm", "kW", "kJ", "sec")
}
_COMMON = "m mm ft in s ms min h Pa kPa MPa bar barg psi psig atm K degC kg g lb L gal W kW J cP"
_AMBIGUOUS = {
    "ton": 'Write "t" for 1000 kg, or "short_ton"',
    "Mm": 'Write "mm" or "km"',
    "ML": 'Write "mL" or "m3"',
    "Ms": 'Write "ms"',
}
_FACTOR = re.compile(r"((?:[^\W\d]|[°%\"'])+(?:2O)?)(?:\^?(-?[1-4]))?")
_REFERENCE = re.compile(r"(.+?)[ _]?(?:\((g|a|abs|gauge)\)|(gauge|abs|g|a))", re.IGNORECASE)


@functools.cache
def _registry() -> Any:
    import pint

    try:
        return pint.UnitRegistry(cache_folder=cache_folder() / "pint")
    except Exception:  # whatever is wrong with its cache, pint works without one
        return pint.UnitRegistry()


@remembered("pint")
def _look_up(name: str) -> tuple[float, dict[str, int]]:
    import pint

    try:
        unit = _registry().Unit(_registry().get_name(name))
        zero, one = (_registry().Quantity(x, unit).to_base_units().magnitude for x in (0.0, 1.0))
    except (pint.PintError, ValueError, ArithmeticError):
        raise KeyError(name) from None
    if zero != 0:
        raise KeyError(name)
    return one, dict(unit.dimensionality)


def _factors(label: str) -> list[tuple[str, int]]:
    """Names and powers. All that follows a slash divides, as in "W/m2 K"."""
    factors = []
    label = label.replace("**", "^").replace("° ", "°").replace("deg ", "deg")
    if label.count("(") != label.count(")") or re.search(r"\([^)]*/", label):
        raise KeyError(label)
    for position, part in enumerate(label.split("/")):
        words = re.split(r"(?:[ *·⋅.()]|-(?!\d)|(?<=\d)(?=K))+", part.strip(" ()"))
        for word in words:
            if word == "1" and position == 0:
                continue
            match = _FACTOR.fullmatch(word)
            if not match:
                raise KeyError(word)
            power = int(match[2] or 1) * (-1 if position else 1)
            compound = _COMPOUNDS.get(match[1]) or _COMPOUNDS.get(match[1].lower())
            name = _SPELLINGS.get(match[1]) or _ANY_CASE.get(match[1].lower(), match[1])
            inner = _factors(compound) if compound else [(name, 1)]
            factors += [(name, power * exponent) for name, exponent in inner]
    return factors


def _product(label: str) -> Unit:
    factors = _factors(label)
    scale = 1.0
    dimension: Counter[str] = Counter()
    for name, power in factors:
        if name in _AMBIGUOUS:
            raise ValueError(f"the unit {quoted(name)} is ambiguous. {_AMBIGUOUS[name]}")
        size, bases = _look_up(name)
        scale *= size**power
        dimension.update({base: exponent * power for base, exponent in bases.items()})
    alone = len(factors) == 1 and factors[0][1] == 1
    offset = _TEMPERATURE_ZERO.get(factors[0][0], 0.0) if alone else 0.0
    return Unit(label, scale, offset, tuple(sorted(pair for pair in dimension.items() if pair[1])))


def _referenced_pressure(label: str) -> Unit | None:
    """A unit such as barg, bar(g) or psia."""
    match = _REFERENCE.fullmatch(label)
    if not match or label.endswith(("Pa", "PA", "pa", "kg", "Hg")):
        return None
    try:
        unit = _product(match[1])
    except KeyError:
        return None
    if unit.dimension != _PRESSURE:
        return None
    gauge = (match[2] or match[3]).lower().startswith("g")
    return Unit(label, unit.scale, ATMOSPHERE if gauge else 0.0, _PRESSURE)


@functools.lru_cache(maxsize=512)
def parse_unit(label: str) -> Unit:
    """The unit that a normalized `label` names. Raises ValueError with a likely fix.

    >>> parse_unit("bar(g)")[1:3]
    (100000.0, 101325.0)
    """
    try:
        return _referenced_pressure(label) or _product(label)
    except (KeyError, OverflowError) as error:
        match = closest(str(error.args[0]), _COMMON.split())
        fix = f'. Did you mean "{match}"?' if match else ""
        raise ValueError(f"{quoted(label)} is not a known unit{fix}") from None


def difference_unit(unit: Unit) -> Unit:
    """The unit for a difference of two values: "bar" for "barg"."""
    match = _REFERENCE.fullmatch(unit.label)
    label = match[1] if match and _referenced_pressure(unit.label) else unit.label
    return Unit(label, unit.scale, 0.0, unit.dimension)
