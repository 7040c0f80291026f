"""Keys whose table is in a CSV file. They are read as a scenario loads, and stored with it."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from transient.scenario.headings import known_unit
from transient.scenario.spreadsheets import Column, read_columns
from transient.support.errors import Mistake, ScenarioError, listing, quoted, refusal, suggestion

_TIME = r"time|^t$|zeit|врем"
# For each key, the headings that its two columns are known by.
HEADINGS = {
    "profile": (
        r"chain|^ch\b|^sta|dist|length|^kp|^x$|пикет|расст",
        r"elev|level|height|invert|^rl|^z$|^alt|höhe|отмет|высот",
    ),
    "curve": (r"flow|capacity|^q\b|расход|подач", r"head|^h\b|^tdh|напор"),
    "characteristic": (r"travel|open|stroke|lift|position", r"kv|cv|capacity|flow|share"),
    "opening": (_TIME, r"open|travel|position|stroke"),
    "speed": (_TIME, r"speed"),
    "flow": (_TIME, r"flow"),
    "pressure": (_TIME, r"pres|^p\b"),
    "temperature": (_TIME, r"temp"),
    "leak_area": (_TIME, r"area"),
}
# These have the right unit and the wrong meaning, so they are used only if they are named.
_LOOKALIKES = re.compile(r"(?i)depth|cover|tiefe|глубин|east|north|npsh|clos(ed|ure)")
_GAUGE = re.compile(r"(?i)gauge|gage|\(g\)|изб|überdruck")
_WITHOUT_UNIT = ("characteristic", "opening", "speed")
_TEXT_FILES, _WORKBOOKS = (".csv", ".tsv", ".txt", ".dat"), (".xlsx", ".xls", ".ods")


def _named(columns: list[Column], name: Any) -> Column:
    found = [column for column in columns if str(name) in (column.name, column.heading)]
    if len(found) > 1:
        problem = f"has {len(found)} columns named {quoted(name)}"
        raise refusal("", problem, "Give the whole heading, or rename one.")
    if not found:
        fix = suggestion(str(name), [column.name for column in columns])
        raise refusal("", f"has no column of numbers named {quoted(name)}", fix)
    return found[0]


def _recognised(columns: list[Column], key: str) -> list[Column]:
    usable = [column for column in columns if not _LOOKALIKES.search(column.name)]
    if {"x", "y", "z"} <= {column.name.lower() for column in columns}:
        usable = [column for column in usable if column.name.lower() != "x"]  # a map's, then
    first, second = (
        [column for column in usable if re.search(pattern, column.name, re.IGNORECASE)]
        for pattern in HEADINGS[key]
    )
    if len(first) == len(second) == 1 and first[0] is not second[0]:
        return first + second
    if len(columns) == len(usable) == 2:
        are_swapped = first == usable[1:] or second == usable[:1]
        if not are_swapped:
            return usable
        if not (first and second):
            return usable[::-1]
    names = listing((quoted(column.name) for column in columns), 10)
    fix = f'Name two: {key} = {{ csv = "...", columns = ["...", "..."] }}.'
    raise refusal("", f"does not show which columns to use of {names}", fix)


def _unit(column: Column, given: Any, is_needed: bool) -> str:
    unit, name = column.unit if given is None else str(given), quoted(column.heading or column.name)
    own, chosen = known_unit(column.unit), known_unit(unit)
    fix = 'Put it in the heading, as in "Length (m)", or add units = ["...", "..."] beside csv.'
    if is_needed and not unit:
        raise refusal("", f"the column {name} has no unit", fix)
    if own and chosen and own.dimension == chosen.dimension:
        if not math.isclose(own.scale, chosen.scale):
            problem = f"the column {name} is in {column.unit}, and units says {unit}"
            raise refusal("", problem, "Make them agree.")
        if given is None and not own.offset and _GAUGE.search(column.heading) and is_needed:
            problem = f"the column {name} seems to be gauge, and {unit} is absolute"
            raise refusal("", problem, 'Say which in units, as in ["s", "barg"].')
    return unit


def _rows(x: Column, y: Column) -> list[tuple[float, float]]:
    rows = []
    for line, first, second in zip(x.lines, x.values, y.values, strict=True):
        if first is not None and second is not None:
            rows.append((first, second))
        elif first is not None or second is not None:
            problem = f"line {line} has one of its two cells empty"
            raise refusal("", problem, "Fill it in, or delete the row.")
    return rows


def _pairs(key: str, link: Mapping[str, Any], folder: Path) -> list[list[str]]:
    lists = [link[one] for one in link if one != "csv"]
    are_pairs = all(isinstance(one, list | tuple) and len(one) == 2 for one in lists)
    if not (set(link) <= {"csv", "columns", "units"} and are_pairs):
        fix = 'Write it like { csv = "a.csv", units = ["m", "m"] }.'
        raise refusal("", "takes csv, and two names in each of columns and units", fix)
    path = folder / str(link["csv"]).replace("\\", "/")
    if path.suffix.lower() in _WORKBOOKS:
        raise refusal("", "is a workbook", "Save its sheet as CSV.")
    columns = read_columns(path)
    wanted = link.get("columns")
    x, y = [_named(columns, name) for name in wanted] if wanted else _recognised(columns, key)
    given = link.get("units", (None, None))
    units = [
        _unit(x, given[0], key != "characteristic"),
        _unit(y, given[1], key not in _WITHOUT_UNIT),
    ]
    rows = _rows(x, y)
    if key in ("curve", "characteristic") and rows[0][0] > rows[-1][0]:
        rows.reverse()
    is_capacity = re.search(r"(?i)\b[kc]vs?\b", y.name) and units[1] != "%"
    if key == "characteristic" and is_capacity and (full := rows[-1][1]) > 0:
        rows, units[1] = [(travel, capacity / full) for travel, capacity in rows], ""
    return [
        [f"{value!r} {unit}".strip() for value, unit in zip(row, units, strict=True)]
        for row in rows
    ]


def inline_tables(tables: dict[str, Any], folder: Path, source: str, prefix: str = "") -> None:
    """Replace each `key = "file.csv"` or `key = { csv = ... }` by the file's pairs."""
    for key, value in tables.items():
        names_file = isinstance(value, str) and value.lower().endswith(_TEXT_FILES + _WORKBOOKS)
        if key in HEADINGS and (names_file or (isinstance(value, Mapping) and "csv" in value)):
            link = {"csv": value} if names_file else value
            try:
                tables[key] = _pairs(key, link, folder)
            except ScenarioError as error:
                (mistake,) = error.mistakes
                problem = f"{link['csv']}: {mistake.problem}"
                raise ScenarioError(Mistake(prefix + key, problem, mistake.fix, source)) from None
        elif isinstance(value, Mapping):
            tables[key] = dict(value)
            inline_tables(tables[key], folder, source, f"{prefix}{key}.")
