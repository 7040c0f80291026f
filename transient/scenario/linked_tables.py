"""Keys whose table is in a CSV file. They are read as a scenario loads, and stored with it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from transient.scenario.spreadsheets import Column, read_columns
from transient.support.errors import Mistake, ScenarioError, listing, quoted, refusal, suggestion

_TIME = r"time|^t$|zeit|врем"
# For each key, the headings that its two columns are known by.
HEADINGS = {
    "profile": (
        r"chain|^ch\b|stat|dist|length|^kp|^x$|пикет|расст",
        r"elev|level|height|invert|^rl|^z$|alt|höhe|отмет|высот",
    ),
    "curve": (r"flow|capacity|^q\b|расход|подач", r"head|^h\b|напор"),
    "characteristic": (r"travel|open|stroke|lift|position", r"kv|cv|capacity|flow|share"),
    "opening": (_TIME, r"open|travel|position|stroke"),
    "speed": (_TIME, r"speed"),
    "flow": (_TIME, r"flow"),
    "pressure": (_TIME, r"pres|^p\b"),
    "temperature": (_TIME, r"temp"),
    "leak_area": (_TIME, r"area"),
}


def _pick(columns: list[Column], key: str, wanted: Any) -> list[Column]:
    names = [column.name for column in columns]
    if wanted is not None:
        for name in wanted:
            if name not in names:
                raise refusal(
                    "",
                    f"has no column of numbers named {quoted(name)}",
                    suggestion(str(name), names),
                )
        return [columns[names.index(name)] for name in wanted]
    found = [
        [c for c in columns if re.search(pattern, c.name, re.IGNORECASE)]
        for pattern in HEADINGS[key]
    ]
    if all(len(matches) == 1 for matches in found) and found[0] != found[1]:
        return [matches[0] for matches in found]
    if len(columns) != 2:
        fix = f'Name two: {key} = {{ csv = "...", columns = ["...", "..."] }}.'
        raise refusal(
            "", f"does not show which columns to use of {listing(map(quoted, names), 10)}", fix
        )
    return columns


def _pairs(key: str, link: Mapping[str, Any], folder: Path) -> list[list[str]]:
    lists_are_pairs = all(
        isinstance(link[one], list) and len(link[one]) == 2 for one in link if one != "csv"
    )
    if not (set(link) <= {"csv", "columns", "units"} and lists_are_pairs):
        raise refusal(
            "",
            "takes csv, and two names in each of columns and units",
            'Write it like { csv = "a.csv", units = ["m", "m"] }.',
        )
    columns = _pick(
        read_columns(folder / str(link["csv"]).replace("\\", "/")), key, link.get("columns")
    )
    units = link.get("units") or [column.unit for column in columns]
    rows = [
        row
        for row in zip(*(column.values for column in columns), strict=True)
        if row != (None, None)
    ]
    if any(None in row for row in rows):
        raise refusal(
            "", "has a row with one of its two cells empty", "Fill it in, or delete the row."
        )
    if rows[0][0] > rows[-1][0] and key in ("curve", "characteristic"):  # type: ignore[operator]
        rows.reverse()
    return [
        [f"{value!r} {unit}".strip() for value, unit in zip(row, units, strict=True)]
        for row in rows
    ]


def inline_tables(tables: dict[str, Any], folder: Path, source: str, prefix: str = "") -> None:
    """Replace each `key = "file.csv"` or `key = { csv = ... }` by the file's pairs."""
    for key, value in tables.items():
        names_file = isinstance(value, str) and value.lower().endswith((".csv", ".tsv", ".txt"))
        if key in HEADINGS and (names_file or (isinstance(value, Mapping) and "csv" in value)):
            link = {"csv": value} if names_file else value
            try:
                tables[key] = _pairs(key, link, folder)
            except ScenarioError as error:
                (mistake,) = error.mistakes
                raise ScenarioError(
                    Mistake(
                        f"{prefix}{key}", f"{link['csv']}: {mistake.problem}", mistake.fix, source
                    )
                ) from None
        elif isinstance(value, Mapping):
            tables[key] = dict(value)
            inline_tables(tables[key], folder, source, f"{prefix}{key}.")
