"""Measurements from a CSV file, each matched to a trace. What is not certain is refused."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from transient.report.traces import Trace
from transient.scenario.numbers import normalized
from transient.scenario.spreadsheets import Column, read_columns
from transient.scenario.text import file_mistake
from transient.scenario.units import Unit, parse_unit
from transient.support.errors import listing, quoted, suggestion
from transient.support.typing import Floats

_AXES = {"time": "s", "distance": "m"}
_LINKING_WORDS = {"at", "in", "of", "the", "measured"}
_SYMBOLS = {"Pa": "p", "K": "t"}


@dataclass(frozen=True)
class Measured:
    """A CSV file, and what its headings do not say.

    `columns` maps a heading to a trace, or to "time" or "distance". `units` maps a heading to
    its unit. `shift` is added to the file's times, in seconds.
    """

    file: Path | str
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    shift: float = 0.0


def _unit(column: Column) -> Unit | None:
    try:
        return parse_unit(normalized(column.unit)) if column.unit else None
    except ValueError:
        return None


def _dimension(units: str) -> tuple[tuple[str, int], ...]:
    return () if units == "1" else parse_unit(units).dimension


def _fits(column: Column, units: str) -> bool:
    unit = _unit(column)
    if unit is None:
        return units == "1" and column.unit in ("", "1")
    wanted = (units, "m3/s") if units == "kg/s" else (units,)
    return unit.dimension in map(_dimension, wanted)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _names(heading: str, trace: Trace) -> bool:
    """Whether a heading is the trace's place, with at most words for its quantity."""
    said, place = _words(heading), _words(trace.place)
    spare = {*_words(trace.variable), *_LINKING_WORDS, _SYMBOLS.get(trace.units)}
    return any(
        said[first : first + len(place)] == place
        and {*said[:first], *said[first + len(place) :]} <= spare
        for first in range(len(said) if place else 0)
    )


class _Reader:
    def __init__(self, measured: Measured, density: float | None) -> None:
        self.path, self.measured, self.density = Path(measured.file), measured, density
        columns = [
            replace(column, name=column.name or f"column {number}")
            for number, column in enumerate(read_columns(self.path), 1)
        ]
        headings = [column.name for column in columns]
        for heading in (*measured.columns, *measured.units):
            if heading not in headings:
                problem = f"has no column of numbers {quoted(heading)}"
                raise file_mistake(self.path, problem, suggestion(heading, headings))
            if headings.count(heading) > 1:
                problem = f"has several columns {quoted(heading)}"
                raise file_mistake(self.path, problem, "Give each its own heading.")
        self.columns = [replace(c, unit=measured.units.get(c.name, c.unit)) for c in columns]
        self.notes = [
            f"The file gives {quoted(old.name)} in {old.unit}; it is read in {new.unit}, as asked."
            for old, new in zip(columns, self.columns, strict=True)
            if old.unit and old.unit != new.unit
        ]

    def in_si(self, column: Column, units: str) -> Floats:
        name = quoted(column.name)
        if not _fits(column, units):
            problem = f"is in {quoted(column.unit)}, which is not a unit like {units}"
            problem = problem if column.unit else "has no unit"
            fix = f"Put its unit in the heading, in brackets, or add --unit '{column.name}=UNIT'."
            raise file_mistake(self.path, f"the column {name} {problem}", fix)
        unit = _unit(column) or Unit("", 1.0)
        values = np.array(column.values, dtype=float) * unit.scale + unit.offset
        if unit.dimension == _dimension(units):
            return values
        if self.density is None:
            problem = f"the column {name} is a volume flow, and the runs have no single density"
            raise file_mistake(self.path, problem, "Give it as a mass flow.")
        self.notes.append(f"{name} is turned into a mass flow at {self.density:.5g} kg/m3.")
        return values * self.density

    def axis(self) -> tuple[Column, str]:
        """The column that the others are drawn against, and whether it is time or distance."""
        given = self.measured.columns
        found = [(c, given[c.name]) for c in self.columns if given.get(c.name) in _AXES]
        free = [column for column in self.columns if column.name not in given]
        found = found or [(c, "time") for c in free if _fits(c, "s") or _words(c.name) == ["time"]]
        found = found or [(c, "distance") for c in free[:1] if _fits(c, "m")]
        if len(found) != 1:
            problem = "several columns" if found else "no column with a unit"
            fix = (
                "It needs one of elapsed time or of distance, not clock times. Name it with "
                "--column 'HEADING=time' or 'HEADING=distance', and --unit 'HEADING=s'. "
                f"The columns of numbers are: {listing((c.name for c in self.columns), 20)}."
            )
            raise file_mistake(self.path, f"has {problem} of time", fix)
        return found[0]

    def match(self, column: Column, traces: list[Trace]) -> Trace | None:
        """The one trace that the heading names."""
        named = [trace for trace in traces if trace.name == column.name]
        named = named or [t for t in traces if _words(t.variable) == _words(column.name)]
        if not named:
            named = [trace for trace in traces if _names(column.name, trace)]
            named = [trace for trace in named if _fits(column, trace.units)] or named
        if len(named) > 1:
            problem = f"the column {quoted(column.name)} may be {listing(t.name for t in named)}"
            raise file_mistake(self.path, problem, f"Choose: --column '{column.name}=TRACE'.")
        return named[0] if named else None

    def trace(self, column: Column, x: Floats, like: Trace) -> Trace:
        values = self.in_si(column, like.units)
        kept = np.isfinite(x) & np.isfinite(values)
        if lost := int((np.isfinite(values) & ~kept).sum()):
            self.notes.append(f"{quoted(column.name)}: {lost} left out for an empty time or place.")
        x, values = x[kept], values[kept]
        if not len(x):
            problem = f"the column {quoted(column.name)} has no value beside a time or distance"
            raise file_mistake(self.path, problem, "Fill it in, or remove it.")
        if like.axis == "time" and (np.diff(x) < 0).any():
            fix = "Keep one recording in the file, in the order of time."
            raise file_mistake(self.path, "its times go backwards", fix)
        how = f", in {column.unit}" if column.unit else ""
        if like.units == "Pa":
            how += " (gauge)" if (unit := _unit(column)) and unit.offset else " (absolute)"
        self.notes.append(f"{quoted(column.name)} is read as {like.name}{how}.")
        order = np.argsort(x, kind="stable")
        return replace(like, x=x[order], values=values[order])


def read_measured(
    measured: Measured,
    traces: dict[str, Trace],
    find: Callable[[str], Trace],
    density: float | None,
) -> tuple[list[tuple[str, Trace]], list[str]]:
    """Each column that is used, as its heading and its trace, and notes on how it was read."""
    reader = _Reader(measured, density)
    x_column, against = reader.axis()
    axis = "time" if against == "time" else "length"
    if measured.shift and axis != "time":
        raise file_mistake(reader.path, "has no times to shift", "Leave out --shift.")
    x = reader.in_si(x_column, _AXES[against]) + measured.shift
    shifted = f", plus {measured.shift:g} s" if measured.shift else ""
    reader.notes.append(f"{quoted(x_column.name)} is the {against}, in {x_column.unit}{shifted}.")
    candidates = [trace for trace in traces.values() if trace.axis == axis]
    # Once the user names columns, the rest are not wanted.
    choosing = any(name not in _AXES for name in measured.columns.values())
    found, unused = [], []
    for column in (column for column in reader.columns if column is not x_column):
        if column.name in measured.columns:
            like: Trace | None = find(measured.columns[column.name])
        elif choosing:
            like = None
        elif re.fullmatch(r"\w+\..+@.+", column.name):
            like = find(column.name)
        else:
            like = reader.match(column, candidates)
        if like is None:
            unused.append(column)
        elif like.axis != axis:
            problem = f"its rows are by {against}, and {like.name} is not"
            raise file_mistake(reader.path, problem, "Choose another trace.")
        else:
            found.append((column.name, reader.trace(column, x, like)))
    if not found:
        first = unused[0] if unused else x_column
        fitting = [t.name for t in candidates if _fits(first, t.units)]
        fix = (
            f"Say what was measured: --column '{first.name}=TRACE', where TRACE is one of "
            f"{listing(fitting or (trace.name for trace in candidates), 25)}."
        )
        fix = fix if candidates else f"This result has nothing against {against}."
        raise file_mistake(reader.path, "no heading names a trace of the result", fix)
    if unused:
        names = listing((quoted(column.name) for column in unused), 20)
        reader.notes.append(f"Not compared: {names}. Name a trace for each with --column.")
    return found, reader.notes
