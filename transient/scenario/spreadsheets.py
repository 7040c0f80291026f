"""Columns of numbers from a CSV file, as a spreadsheet, a logger or a surveyor saves it."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from transient.scenario.cells import Row, is_data, is_number, split_cells
from transient.scenario.headings import headings, known_unit
from transient.scenario.numbers import split_number
from transient.scenario.text import file_mistake, read_text
from transient.support.errors import ScenarioError, quoted

MOST_COLUMNS = 1000

Numbered = list[tuple[int, Row]]

_STATION = re.compile(r"^(\d+)\+(\d{2,3})(?!\d)")
_BLANKS = {"", "-", "–", "—", "nan", "n/a", "#n/a", "na", "null"}
_COMMENT = re.compile(r"#(?!N/A|[A-ZА-Я/0]+[!?]|#+$)|//")
_TOTAL = re.compile(r"(?i)(total|sum|summe|mean|average|итого|всего)\b")
_STARTS_AS_NUMBER = re.compile(r"[-+−]?\.?\d+(?![\d/:-]|\.\d+\.)|#")
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Column:
    """`values` has None where a cell is empty. `lines` has the line of each in the file."""

    name: str
    unit: str
    values: list[float | None]
    heading: str = ""
    lines: tuple[int, ...] = ()


def _cell(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _decimal_mark(cells: list[str]) -> str | None:
    """From the cells that can be read only one way."""

    def shows(mark: str, other: str) -> bool:
        plain = re.compile(
            rf"(?:^|[-+−])0?[{mark}]\d|\d{{4}}[{mark}]\d|[{mark}](?:\d\d?|\d{{4,}})(?![\d.,])"
            rf"|\d[{other}' \xa0\u202f]\d{{3}}[{mark}]|[{other}]\d{{3}}[{other}]\d{{3}}"
        )
        return any(plain.search(cell) for cell in cells)

    comma, point = shows(",", "."), shows(".", ",")
    return None if comma == point else "," if comma else "."


def _refuse_grouping(cells: list[str]) -> None:
    """Beside 950, "1.200" may well be twelve hundred."""
    unsure = next(filter(_EITHER_WAY.fullmatch, cells), None)
    if unsure and any(re.fullmatch(r"-?[1-9]\d{1,2}", cell) for cell in cells):
        raise ValueError(
            f"the mark in {quoted(unsure)} is ambiguous. Save it without thousands separators"
        )


def _values(
    path: Path, unit: str, cells: list[tuple[int, str]], mark: str | None
) -> tuple[str, list[float | None]]:
    values: list[float | None] = []
    first_with: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        if cell.lower() in _BLANKS:
            values.append(None)
            continue
        try:
            value, own_unit = split_number(_STATION.sub(r"\1\2", cell), mark)
        except ValueError as error:
            raise _mistake(path, f"line {line}: ", error) from None
        if own_unit or (value and not unit):
            first_with.setdefault(own_unit, (line, cell))
        values.append(value)
    unit = unit or next(iter(first_with), "")
    for own_unit, (line, cell) in first_with.items():
        known = known_unit(own_unit)
        if own_unit and not known:
            raise file_mistake(path, f"line {line}: {quoted(cell)} is not a number", "Correct it.")
        usual = known_unit(unit)
        if own_unit != unit and not (known and usual and known[1:] == usual[1:]):
            problem = f"line {line}: {quoted(cell)} is not in the unit of its column"
            raise file_mistake(path, problem, "Use one unit.")
    return unit, values


def _mistake(path: Path, place: str, error: ValueError) -> ScenarioError:
    problem, _, fix = str(error).partition(". ")
    return file_mistake(path, f"{place}{problem}", f"{fix or 'Correct it'}.")


def _number_columns(rows: list[Row]) -> list[int]:
    """Those in which most of the filled cells are numbers."""
    balance: Counter[int] = Counter()
    for row in rows:
        for index, cell in enumerate(row[:MOST_COLUMNS]):
            if cell.lower() not in _BLANKS:
                balance[index] += 1 if is_number(cell) else -1
    return sorted(index for index, excess in balance.items() if excess > 0)


def _span(numbered: Numbered) -> tuple[int, int, list[int]]:
    """Where the table starts and stops among titles and notes, and its columns of numbers."""
    rows = [row for _, row in numbered]
    full = [n for n, row in enumerate(rows) if is_data(row) and not _COMMENT.match(row[0])]
    while full and _TOTAL.match(rows[full[-1]][0]):
        full.pop()
    if not full:
        return 0, 0, []
    # A title such as "Rated,2900 rpm,50 Hz" starts with a label, and has the header after it.
    plain = next((n for n in full if is_number(rows[n][0])), 0)
    if plain and not any(map(is_number, rows[plain - 1])):
        full = [n for n in full if n >= plain]
    indices = _number_columns([rows[n] for n in full])

    def is_spoilt(n: int) -> bool:
        """A first or last row with a slip in it is refused, not taken for a note."""
        row, cells = rows[n], [_cell(rows[n], index) for index in indices]
        if not cells or _COMMENT.match(row[0]) or _TOTAL.match(row[0]):
            return False
        if cells[0].lower() in _BLANKS:
            return any(map(is_number, cells)) and not any(row[: indices[0]])
        follows_a_row = (
            n
            and numbered[n - 1][0] + 1 == numbered[n][0]
            and all(_cell(rows[n - 1], index) for index in indices)
        )
        if follows_a_row and len(cells) > 1 and all(map(is_number, cells[1:])):
            return True
        looks_right = bool(_STARTS_AS_NUMBER.match(cells[0])) and any(map(is_number, cells))
        return looks_right and (len(cells[0].split()) == 1 or any(cells[1:]))

    start, stop = full[0], full[-1] + 1
    while start and is_spoilt(start - 1):
        start -= 1
    while stop < len(rows) and is_spoilt(stop):
        stop += 1
    return start, stop, indices


def _refuse_shifted(path: Path, header: Row, data: Numbered, delimiter: str) -> None:
    usual = sum(map(is_number, data[0][1]))
    for line, row in data:
        if delimiter == "," and header and any(map(is_number, row[len(header) :])):
            problem = f"line {line} has more cells than the header; its commas may be decimal marks"
            fix = "Save it with semicolons between the columns, or with decimal points."
            raise file_mistake(path, problem, fix)
        if delimiter == " " and sum(map(is_number, row)) != usual:
            problem = f"line {line} does not have {usual} numbers, as line {data[0][0]} has"
            raise file_mistake(path, problem, "Correct it, or put commas between the columns.")


def read_columns(path: Path) -> list[Column]:
    """The columns of numbers. Title rows, notes at the end and columns of text are passed over."""
    rows, delimiter = split_cells(read_text(path))
    numbered = [(line, row) for line, row in enumerate(rows, 1) if any(row)]
    start, stop, indices = _span(numbered)
    if not indices:
        raise file_mistake(path, "holds no rows of two or more numbers", "Save the table as CSV.")
    above = [
        [row[0].lstrip("#/ "), *row[1:]] for _, row in numbered[:start] if sum(map(bool, row)) > 1
    ]
    repeats = {tuple(row) for row in above if not is_data(row)}
    data = [
        (line, row)
        for line, row in numbered[start:stop]
        if not _COMMENT.match(row[0]) and tuple(row) not in repeats
    ]
    if len(data) * len(indices) > 10 * sum(len(row) for _, row in data):
        raise file_mistake(path, "its rows differ too much in length", "Save the table as CSV.")
    _refuse_shifted(path, above[-1] if above else [], data, delimiter)
    if delimiter == " " and above and len(above[-1]) not in {len(row) for _, row in data}:
        above = []  # its words cannot be matched to the columns
    mark = _decimal_mark([_cell(row, index) for _, row in data for index in indices])
    lines, columns = tuple(line for line, _ in data), []
    for index, (name, unit, heading) in zip(indices, headings(above, indices), strict=True):
        cells, own_mark = [_cell(row, index) for _, row in data], mark
        if mark is None and delimiter != ",":
            try:
                _refuse_grouping(cells)
            except ValueError as error:
                raise _mistake(path, "", error) from None
            if delimiter == ";" and not any("." in cell for cell in cells):
                own_mark = ","
        unit, values = _values(path, unit, list(zip(lines, cells, strict=True)), own_mark)
        columns.append(Column(name, unit, values, heading, lines))
    return columns
