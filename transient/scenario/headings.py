"""The name and the unit in a column's heading."""

import re

from transient.scenario.cells import Row
from transient.scenario.numbers import normalized
from transient.scenario.units import Unit, parse_unit

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_DATUM = re.compile(
    r"(?i)(?<![a-z])(m|ft) ?(?:a\.?m?\.?s\.?l\.?|a?od|ahd|msl|n[ah]?[np]|ü\. ?nh?n|navd ?88)(?!\w)"
)
# In a heading all in capitals, M is a metre and S a second. MPA and MS stay unknown.
_CAPITALS = re.compile(r"(?<![A-Z])(?:[KM]?M|S|MIN|HR?)(?![A-Z])")
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_REFERENCES = ("g", "a", "abs", "gauge")
# Pint knows these as units, but at the end of a heading they are labels, as in "Sensor A".
_LABEL = re.compile(r"[^mshK%мсч]|in|at|(?i:pt|no|id)")


def known_unit(text: str) -> Unit | None:
    try:
        return parse_unit(normalized(text)) if text else None
    except ValueError:
        return None


def _bare(cell: str) -> str:
    match = _BRACKETED.fullmatch(cell)
    inner = (match[2] or match[3] or "") if match and not match[1] else cell
    return inner.strip("-– ")


def _lowered_units(heading: str) -> str:
    name, bracket, unit = re.split(r"([(\[]|$)", heading, maxsplit=1)
    return name + bracket + _CAPITALS.sub(lambda match: match[0].lower(), unit)


def _name_and_unit(heading: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(heading)
    if match and (unit := match[2] or match[3] or "").lower() not in _REFERENCES:
        return match[1].rstrip(", "), unit.strip("-– ")
    for gap in re.finditer(r"\s+in\s+|\s*[,/_]\s*|\s+|(?=%)", heading):
        name, rest = heading[: gap.start()], heading[gap.end() :]
        is_label = _LABEL.fullmatch(rest) or (rest == "min" and gap[0].isspace())
        for unit in dict.fromkeys((rest.replace("_per_", "/").replace("_", "/"), rest)):
            if name and " " not in unit and not is_label and known_unit(unit):
                return name, unit
    return heading, ""


def headings(above: list[Row], indices: list[int]) -> list[tuple[str, str, str]]:
    """The name, unit and whole heading of some columns, from the one or two rows over them."""
    rows = [
        [" ".join(row[index][:200].split()) if index < len(row) else "" for index in indices]
        for row in above[-2:] or [[]]
    ]
    last = [_DATUM.sub(r"\1", cell.translate(_WIDE_BRACKETS)) for cell in rows[-1]]
    last = [_lowered_units(cell) if cell.isupper() else cell for cell in last]
    units = [_bare(cell) for cell in last]
    if len(rows) == 2 and all(known_unit(unit) for unit in units if unit):
        return [(name, unit, name) for name, unit in zip(rows[0], units, strict=True)]
    return [(*_name_and_unit(cell), whole) for cell, whole in zip(last, rows[-1], strict=True)]
