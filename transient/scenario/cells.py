"""Splitting a text table into cells, whatever separates them."""

import csv
import re

Row = list[str]

_NUMBER = re.compile(
    r"[-+−–]? ?[.,]?\d[\d.,'’ \xa0\u202f]*(?:[eE][-+]?\d+|\+\d\d[\d.,]*)? ?"
    r"(?:[^\W\d]\S{0,7}|°\w|%|\")?"
)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}|\d{4}\.\d\d\.\d\d")
_SPACED_CELL = re.compile(r"[^\s\[(]+(?:\s?[\[(][^\])]{0,40}[\])]+)?|\S+")
_SAMPLE = 2000  # lines


def is_number(cell: str) -> bool:
    """It looks like one, with or without a unit. It may still be mistyped."""
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell)) and not _DATE.fullmatch(cell)


def is_data(row: Row) -> bool:
    return sum(map(is_number, row)) >= 2


def _spaced(line: str) -> Row:
    cells = _SPACED_CELL.findall(line.removeprefix("# "))
    if line.startswith("# ") and cells:
        cells[0] = f"# {cells[0]}"
    # Headings of several words can be told apart only by wider gaps.
    wide = re.split(r"\s{2,}", line.strip())
    return wide if len(wide) > 1 and not is_data(cells) else cells


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        return [_spaced(line) for line in lines]
    rows: list[Row] = []
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            # A cell of several lines leaves empty rows, so that a row's place is its line.
            rows += [[]] * (reader.line_num - len(rows) - 1) + [row]
    except csv.Error:  # a stray quote, which must not swallow the rows after it
        rows = [_lone_row(line, delimiter) for line in lines]
    return [[cell.strip() for cell in row] for row in rows]


def _lone_row(line: str, delimiter: str) -> Row:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return line.split(delimiter)


def split_cells(text: str) -> tuple[list[Row], str]:
    """A row for each line, and the delimiter. A comma is one only if it is no decimal mark."""
    lines = text.split("\n")
    sample = [line[:2000] for line in lines if line.strip()][:_SAMPLE]

    def score(delimiter: str) -> int:
        rows = _rows(sample, delimiter)
        if delimiter == " ":
            rows = [
                row for row in rows if not any("," in (cell[0], cell[-1]) for cell in row if cell)
            ]
        return sum(map(is_data, rows))

    scores = {delimiter: score(delimiter) for delimiter in ";\t|, "}
    delimiter = max(";\t|", key=scores.__getitem__)
    if 2 * scores[delimiter] < max(scores[","], scores[" "], 1):
        delimiter = " " if scores[" "] >= max(scores[","], 1) else ","
    return _rows(lines, delimiter), delimiter
