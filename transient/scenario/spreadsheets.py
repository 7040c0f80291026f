"""Columns of numbers from a CSV file, as a spreadsheet, a logger or a surveyor saves it."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from transient.scenario.numbers import normalized, split_number
from transient.scenario.text import file_mistake, read_text
from transient.scenario.units import parse_unit
from transient.support.errors import quoted

_NUMBER = re.compile(
    r"[-+−]? ?[.,]?\d[\d.,' \xa0\u202f]*(?:[eE][-+]?\d+|\+\d\d[\d.,]*)? ?([^\W\d]\S{0,7}|°\w|%|\")?"
)
_STATION = re.compile(r"^(\d+)\+(\d{2,3})(?!\d)")
_UNIT_IN_HEADING = re.compile(r"(.*?)\s*(?:\[(.+)\]|\((.+)\)|[,/_]\s*(\S+)|\s+in\s+(\S+))\s*")
_BLANKS = {"", "-", "nan", "n/a", "#n/a", "na", "null"}


@dataclass(frozen=True)
class Column:
    """`values` has None where a cell is empty."""

    name: str
    unit: str
    values: list[float | None]


def _is_number(cell: str) -> bool:
    return len(cell) < 60 and _NUMBER.fullmatch(cell) is not None


def _is_data(row: list[str]) -> bool:
    return sum(map(_is_number, row)) >= 2


def _rows(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        return [re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?|\S+", line) for line in lines]
    try:
        return [
            [cell.strip() for cell in row]
            for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        ]
    except csv.Error:
        return []


def _split(lines: list[str]) -> tuple[list[list[str]], str]:
    """By the delimiter that gives the most rows of numbers; a comma only if no other does."""

    def score(delimiter: str) -> int:
        return sum(map(_is_data, _rows(lines[:500], delimiter)))

    marked = max(";\t|", key=score)
    delimiter = marked if 2 * score(marked) >= max(score(","), 1) else "," if score(",") else " "
    return _rows(lines, delimiter), delimiter


def _decimal_mark(cells: list[str], delimiter: str) -> str | None:
    """From the cells that can be read only one way. None leaves "1,200" to be refused."""

    def shows(mark: str) -> bool:
        plain = re.compile(
            rf"(?:^|[-+ ])0[{mark}]\d|\d{{4}}[{mark}]\d|[{mark}](?:\d{{1,2}}|\d{{4,}})(?![\d.,])|\d[.,' ]\d{{3}}(?<![{mark}]\d{{3}})[{mark}]"
        )
        return any(plain.search(cell) for cell in cells)

    if shows(",") != shows("."):
        return "," if shows(",") else "."
    return (
        "," if delimiter == ";" and not shows(".") and any("," in cell for cell in cells) else None
    )


def _is_unit(text: str) -> bool:
    try:
        return bool(text) and bool(parse_unit(normalized(text)))
    except ValueError:
        return False


def _heading(above: list[list[str]], index: int) -> tuple[str, str]:
    """A column's name and unit, from the one or two rows over it."""
    cells = [row[index] if index < len(row) else "" for row in above[-2:]]
    last = cells[-1].strip("[]() ") if cells else ""
    if len(cells) == 2 and all(
        _is_unit(cell.strip("[]() ")) or cell in ("", "-") for cell in above[-1]
    ):
        return cells[0], last.strip("-")
    match = _UNIT_IN_HEADING.fullmatch(cells[-1][:200]) if cells else None
    unit = next((group for group in match.groups()[1:] if group), "") if match else ""
    if match and (match[2] or match[3] or _is_unit(unit)):
        return match[1], unit.strip("- ")
    return cells[-1] if cells else "", ""


def _column(
    path: Path, name: str, unit: str, cells: list[tuple[int, str]], mark: str | None
) -> Column:
    values: list[float | None] = []
    for line, cell in cells:
        if cell.lower() in _BLANKS:
            values.append(None)
            continue
        try:
            value, own_unit = split_number(_STATION.sub(r"\1\2", cell), mark)
        except ValueError as error:
            problem, _, fix = str(error).partition(". ")
            raise file_mistake(path, f"line {line}: {problem}", f"{fix or 'Correct it'}.") from None
        if own_unit and own_unit != (unit := unit or own_unit):
            raise file_mistake(
                path,
                f"line {line}: {quoted(cell)} is not in {unit}, like the rest",
                "Use one unit.",
            )
        values.append(value)
    return Column(name, unit, values)


def read_columns(path: Path) -> list[Column]:
    """The columns of numbers. Title rows, notes at the end and columns of text are passed over."""
    rows, delimiter = _split(read_text(path).split("\n"))
    numbered = [(line, row) for line, row in enumerate(rows, 1) if any(row)]
    is_data = [_is_data(row) and not row[0].startswith("#") for _, row in numbered]
    if not any(is_data):
        raise file_mistake(path, "holds no rows of two or more numbers", "Save the table as CSV.")
    first, last = is_data.index(True), len(is_data) - is_data[::-1].index(True)
    above = [
        [row[0].lstrip("# "), *row[1:]] for _, row in numbered[:first] if sum(map(bool, row)) > 1
    ]
    data = [
        (line, row)
        for line, row in numbered[first:last]
        if not row[0].startswith("#") and row not in above
    ]
    width = max(len(row) for _, row in data)
    if (
        delimiter == ","
        and above
        and any(row[len(above[-1]) :] and any(row[len(above[-1]) :]) for _, row in data)
    ):
        problem = "a row has more cells than the header, so its commas may be decimal marks"
        raise file_mistake(
            path, problem, "Save it with semicolons between the columns, or with decimal points."
        )
    mark = _decimal_mark([cell for _, row in data for cell in row if _is_number(cell)], delimiter)
    columns = []
    for index in range(min(width, 1000)):
        cells = [(line, row[index] if index < len(row) else "") for line, row in data]
        filled = [cell for _, cell in cells if cell.lower() not in _BLANKS]
        if 2 * sum(map(_is_number, filled)) > len(filled):
            columns.append(_column(path, *_heading(above, index), cells, mark))
    return columns
